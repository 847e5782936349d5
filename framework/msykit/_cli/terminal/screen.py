"""The terminal. Text is always passed as `Text`, so none of it is read as markup."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.text import Text

from msykit._cli.terminal.columns import (
    TIE,
    columns_that_fit,
    table_lines,
    terminal_width,
    tied,
    wrapped,
)
from msykit._contract.components import Component, Estimator
from msykit._core.inputs.reading import Reading, listed
from msykit._core.remarks import parts_of, sentences, without_place
from msykit._core.wording import counted, number
from msykit._fitting.registry import HOOKS, Registry
from msykit._storage.writing import printable

_WIDTH_OF_A_FILE = 140
_STEP_ROWS, _STEP_WARNINGS = 20, 20
# The keys of a checked row that are printed below the table, and not in it.
_REMARKS = ("warnings", "notes", "fault")


def _printable(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def say(text: str, style: str = "") -> None:
    """Print text, wrapped between words, since a terminal would break it in the middle of one."""
    text = _printable(text)
    if width := terminal_width():
        text = "\n".join(wrapped(text, width))
    Console().print(Text(text.replace(TIE, " "), style), soft_wrap=True)


def _table_width() -> int:
    return terminal_width() or _WIDTH_OF_A_FILE


def show_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    cells = [list(map(_printable, row)) for row in (headers, *rows)]
    lines = table_lines(cells[0], cells[1:], _table_width())
    Console().print(Text("\n".join(["", *lines, ""])), soft_wrap=True)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return number(value)
    if value is None:
        return ""
    return str(value).replace("\n", " ")


def show_step(section: Mapping[str, Any]) -> None:
    """The first rows of a step's table, and its text."""
    say(f"\n{section['title']}", "bold")
    if listing := section.get("listing"):
        _show_listing(listing, section["files"])
    elif rows := section.get("rows"):
        headers = section["columns"]
        lines = [list(map(_cell, row)) for row in rows[:_STEP_ROWS]]
        # Some of the width is kept back, so that the names need not wrap.
        count = columns_that_fit(headers, lines, _table_width() * 5 // 6)
        show_table(headers[:count], [line[:count] for line in lines])
        if len(rows) > _STEP_ROWS or count < len(headers):
            say(f"This is the start of {section['files'][0]}.\n")
    say(section["text"])
    warnings = section.get("warnings", [])
    for text in warnings[:_STEP_WARNINGS]:
        say(f"Warning: {text}", "yellow")
    if more := len(warnings[_STEP_WARNINGS:]):
        say(f"And {counted(more, 'more warning')}, which the page lists.", "yellow")
    for reading in section.get("readings", ()):
        for text in reading["warnings"]:
            say(f"Warning: {text}", "yellow")
        for text in reading["notes"]:
            say(f"Note: {text}", "dim")


def _show_listing(listing: Mapping[str, Any], files: Sequence[str]) -> None:
    """The first rows of a listing, in those columns that are marked as brief."""
    places = [place for place, column in enumerate(listing["columns"]) if column["brief"]]
    if not places:
        return
    lines = []
    for cells in listing["cells"][:_STEP_ROWS]:
        name, *others = (cells[place][0] for place in places)
        lines.append([name, *map(tied, others)])
    show_table([listing["columns"][place]["heading"] for place in places], lines)
    if listing["count"] > _STEP_ROWS:
        text = f"These are the first {_STEP_ROWS} of {listing['count']:,} rows."
        if files:
            text += f" {files[0]} has them all."
        say(f"{text}\n")


def show_readings(readings: Sequence[Reading]) -> None:
    """How each table was read. Columns that were treated alike share a line."""
    for reading in readings:
        say(f"{reading.place}: {reading.layout}", "bold")
        by_fate: dict[tuple[str, ...], list[str]] = {}
        for header, *use in reading.columns:
            by_fate.setdefault((*use, reading.reasons.get(header, "")), []).append(header)
        if lines := [[", ".join(headers), *use] for use, headers in by_fate.items()]:
            show_table(["Column", "Taken as", "Unit", "What became of it", "Why"], lines)
        for kind, texts, style in (
            ("Warning", reading.warnings, "yellow"),
            ("Note", [*reading.notes, *reading.left_out], ""),
        ):
            for text in texts:
                say(f"{kind}: {without_place(text)}", style)
        say("")


def show_rows(rows: Sequence[Mapping[str, Any]], said: Sequence[str]) -> None:
    """Stocks or species as they were read, and then any remarks that were not already `said`."""
    _show_as_read(rows)
    for key, kind, style in (("warnings", "Warning", "yellow"), ("notes", "Note", "")):
        for text, stocks in _stocks_by_remark(rows, key, said).items():
            say(f"{kind} for {listed(stocks)}: {text}", style)
    for row in rows:
        if "fault" in row:
            say(f"Fault: {row['fault']}", "red")


def _show_as_read(rows: Sequence[Mapping[str, Any]]) -> None:
    """A table of the rows that have more than a name and remarks."""
    sound = [row for row in rows if len(row.keys() - set(_REMARKS)) > 1]
    if not sound:
        return
    names: dict[str, None] = {}
    for row in sound:
        names |= dict.fromkeys(row)
    columns = [name for name in names if name not in _REMARKS]
    lines = []
    for row in sound:
        lines.append([_as_read(row.get(name)) for name in columns])
    show_table(columns, lines)


def _as_read(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return value or ""


def _stocks_by_remark(
    rows: Sequence[Mapping[str, Any]], key: str, said: Sequence[str]
) -> dict[str, list[str]]:
    """Each text under `key`, without the parts already `said`, and the stocks that have it."""
    by_text: dict[str, list[str]] = {}
    for row in rows:
        if text := sentences(one for one in parts_of(row.get(key) or "") if one not in said):
            name = next(iter(row.values()))
            by_text.setdefault(text, []).append(str(name))
    return by_text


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
    """A component's lines: its purpose, a method's default parts, and each setting."""
    yield inspect.cleandoc(component.__doc__ or "").partition("\n")[0]
    if issubclass(component, Estimator):
        for kind in ("priors", "curve", "filters", "summarizer"):
            names = getattr(component, f"default_{kind}")
            if not names:
                continue
            if not isinstance(names, str):
                names = ", ".join(names)
            yield f"  {kind}: {names}"
    for name, field in component.model_fields.items():
        if field.is_required():
            line = f"  {name} (required)"
        else:
            line = f"  {name} = {field.get_default(call_default_factory=True)}"
        if field.description:
            line += f"  ({field.description})"
        yield line
