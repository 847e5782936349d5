"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Jobs = Annotated[int | None, Option(min=1, help="Processes to use. [default: all cores]")]
NoReport = Annotated[bool, Option("--no-report", help="Leave out figures and pages.")]
Out = Annotated[Path, Option(metavar="DIR", help="Folder for the results.")]
PluginFiles = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE.py", help="A plugin file, which is run.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Do the fits on this dask scheduler's workers.")
]
