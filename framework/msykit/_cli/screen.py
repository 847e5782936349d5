"""The terminal. Text is always passed as `Text`, so none of it is read as markup."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from msykit._contract.components import Component, Estimator
from msykit._core.reading import Reading, listed
from msykit._core.wording import number
from msykit._fitting.registry import HOOKS, Registry
from msykit._storage.writing import printable

_WIDTH_OF_A_FILE = 140
_STEP_ROWS, _LONGEST_CELL = 20, 36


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


def _cell(value: Any) -> str:
    return number(value) if isinstance(value, float) else "" if value is None else str(value)


def show_step(section: Mapping[str, Any]) -> None:
    """The first rows of a step's table, on one line each, and its text."""
    say(f"\n{section['title']}", "bold")
    if rows := section.get("rows"):
        lines = [section["columns"], *(list(map(_cell, row)) for row in rows[:_STEP_ROWS])]
        widths = [
            min(max(map(cell_len, column)), _LONGEST_CELL) for column in zip(*lines, strict=True)
        ]
        for number_, line in enumerate(lines):
            cells = [_text(cell.replace("\n", " "), "" if number_ else "bold") for cell in line]
            for cell, width in zip(cells, widths, strict=True):
                cell.truncate(width, overflow="ellipsis", pad=True)
            joined = Text("  ").join(cells)
            joined.rstrip()
            _console().print(joined, no_wrap=True, overflow="ellipsis")
        if len(rows) > _STEP_ROWS:
            say(f"These are the first {_STEP_ROWS} rows of {section['files'][0]}.")
    say(f"\n{section['text']}")
    for reading in section.get("readings", ()):
        for text in (*reading["warnings"], *reading["notes"]):
            say(f"Note: {text}", "dim")


def show_readings(readings: Sequence[Reading]) -> None:
    for reading in readings:
        say(f"{reading.place}: {reading.layout}", "bold")
        by_fate: dict[tuple[str, ...], list[str]] = {}
        for header, *use in reading.columns:
            by_fate.setdefault(tuple(use), []).append(header)
        if lines := [[", ".join(headers), *use] for use, headers in by_fate.items()]:
            show_table(["Column", "Taken as", "Unit", "What became of it"], lines)
        for kind, texts, style in (
            ("Warning", reading.warnings, "yellow"),
            ("Note", [*reading.notes, *reading.left_out], ""),
        ):
            for text in texts:
                say(f"{kind}: {text.removeprefix(f'{reading.place}: ')}", style)
        say("")


def show_rows(rows: Sequence[Mapping[str, Any]]) -> None:
    """Stocks or species as they were read, and then their warnings and faults."""
    remarks = ("warnings", "fault")
    sound = [row for row in rows if len(row.keys() - set(remarks)) > 1]
    columns = list(dict.fromkeys(name for row in sound for name in row if name not in remarks))
    if sound:
        exact = [
            [f"{x:g}" if isinstance(x, float) else x or "" for x in map(row.get, columns)]
            for row in sound
        ]
        show_table(columns, exact)
    warned: dict[str, list[str]] = {}
    for row in (row for row in rows if row.get("warnings")):
        warned.setdefault(row["warnings"], []).append(row["stock"])
    for text, stocks in warned.items():
        say(f"Warning for {listed(stocks)}: {text}", "yellow")
    for row in (row for row in rows if "fault" in row):
        say(f"Fault: {row['fault']}", "red")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    if not (console := Console(stderr=True)).is_terminal:
        yield lambda *_: None
        return
    from rich import progress as bars

    name, stages = bars.TextColumn("{task.description}", markup=False), {}
    columns = name, bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn()
    with bars.Progress(*columns, console=console, transient=True) as bar:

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
