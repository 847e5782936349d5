"""Options that several built-in commands share. `msykit.options` has those that plugins do too."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

Jobs = Annotated[
    int | None, Option(min=1, help="Processes to use, up to twice the cores. [default: all cores]")
]
PluginFiles = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="FILE.py", help="A plugin file to load. Its code is run."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Do the fits on this dask scheduler's workers.")
]
Names = list[str] | None


def by_name(what: str) -> Any:
    return Option(metavar="NAME", help=what)


def given(**values: Any) -> dict[str, Any]:
    """Only those options that the user set. A value of 0 counts as set."""
    return {
        name: value
        for name, value in values.items()
        if value is not False and value not in (None, [], {})
    }
