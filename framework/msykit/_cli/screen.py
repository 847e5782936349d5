"""The terminal. Text is always passed as `Text`, so none of it is read as markup."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from msykit._contract.components import Component, Estimator
from msykit._core.wording import number
from msykit._fitting.registry import HOOKS, Registry
from msykit._storage.writing import printable

_WIDTH_OF_A_FILE = 140
_STEP_ROWS, _LONGEST_CELL = 20, 48


def _text(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style)


def _console() -> Console:
    console = Console()
    return console if console.is_terminal else Console(width=_WIDTH_OF_A_FILE)


def say(text: str, style: str = "") -> None:
    _console().print(_text(text, style), soft_wrap=True)


def show_table(headers: Sequence[str], rows: Sequence[Sequence[str]], ruled: bool = False) -> None:
    table = Table(
        box=box.HORIZONTALS if ruled else box.SIMPLE_HEAD, show_lines=ruled, pad_edge=False
    )
    for header in headers:
        table.add_column(_text(header), overflow="fold")
    for row in rows:
        table.add_row(*map(_text, row))
    _console().print(table)


def show_step(section: Mapping[str, Any]) -> None:
    """A step's text, and the first rows of its table."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return number(value)
        return (
            "" if value is None else textwrap.shorten(str(value), _LONGEST_CELL, placeholder=" ...")
        )

    say(f"\n{section['title']}", "bold")
    if rows := section.get("rows"):
        show_table(section["columns"], [list(map(cell, row)) for row in rows[:_STEP_ROWS]])
        if len(rows) > _STEP_ROWS:
            say(f"These are the first {_STEP_ROWS} rows of {section['files'][0]}.")
    say(section["text"])


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    console, stages = Console(stderr=True), {}
    name = TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:

        def progress(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bar.add_task(stage)
            bar.update(stages[stage], completed=done, total=total)

        yield progress


def show_components(registry: Registry) -> None:
    for base in HOOKS:
        rows = [
            (name, registry.providers[component].name, "\n".join(_description(component)))
            for name, component in registry.classes(base).items()
        ]
        show_table((base.kind.capitalize(), "Package", "Purpose and settings"), rows)
    for fault in registry.faults:
        say(fault, "red")


def _description(component: type[Component]) -> Iterator[str]:
    yield inspect.cleandoc(component.__doc__ or "").partition("\n")[0]
    if issubclass(component, Estimator):
        for kind in ("priors", "curve", "filters", "summarizer"):
            if names := getattr(component, f"default_{kind}"):
                yield f"  {kind}: {names if isinstance(names, str) else ', '.join(names)}"
    for name, field in component.model_fields.items():
        default = (
            "(required)"
            if field.is_required()
            else f"= {field.get_default(call_default_factory=True)}"
        )
        yield f"  {name} {default}" + (f"  ({field.description})" if field.description else "")
