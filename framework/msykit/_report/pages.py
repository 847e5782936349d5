"""Fill the report's templates."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2

from msykit._core import wording
from msykit._core.version import __version__
from msykit._review.kobe import QUADRANTS
from msykit._storage import layout
from msykit._storage.layout import Slot
from msykit._storage.tables import Row, by_stock

if TYPE_CHECKING:
    from msykit._core.assessment import Assessment

_TABLES = ("summary", "timeseries", "diagnostics", "kobe2", "advice")
_FIGURES = (
    "overview",
    "index_fit",
    "retrospective",
    "hindcast",
    "sensitivity",
    "projection",
)
_CHANCES = {
    "p_green": "green quadrant",
    "p_no_overfishing": "F ≤ Fmsy",
    "p_not_overfished": "B ≥ Bmsy",
}
_MATRIX_COLUMNS = 12


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("msykit._report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=wording.number, label=wording.label)
    environment.globals.update(version=__version__, page_of=layout.page_of, quadrants=QUADRANTS)
    return environment


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def front_page(record: layout.Record, faults: list[str]) -> dict[str, bytes]:
    from msykit.plots._sheets import kobe_of_stocks
    from msykit.plots._style import to_png

    files = {}
    base = [row for row in record.rows if row["scenario"] == "base"]
    placed = [row for row in base if row.get("headline") and "quadrant" in row]
    if placed:
        b, f = ([row[name] for row in placed] for name in ("b_bmsy", "f_fmsy"))
        files[layout.KOBE] = to_png(kobe_of_stocks(b, f, ["status_from" in row for row in placed]))
    # A skipped method is worth a row only where it leaves the stock with no other.
    shown = [
        row
        for group in by_stock(record.rows)
        for row in [row for row in group if row["status"] != "skipped"] or group
    ]
    reviews = {name for row in record.rows for name in row.get("_tables", ())}
    page = _render(
        "index.html",
        rows=shown,
        stocks=len({row["stock"] for row in base}),
        statuses=Counter(row["status"] for row in record.rows),
        placed=Counter(row["quadrant"] for row in placed),
        several_scenarios=len(base) < len(record.rows),
        steps=record.steps,
        notes=[*faults, *record.notes],
        tables=[name for name in _TABLES if record.rows and name in {*_TABLES[:2], *reviews}],
    )
    return files | {layout.INDEX: page.encode()}


def step_page(section: dict[str, Any]) -> str:
    return _render("step.html", step=section)


def stock_page(rows: list[Row], fits: list[Assessment], faults: list[str]) -> dict[str, bytes]:
    """A stock's page and figures, by file name. The first fit is its headline."""
    from msykit._report.summary import plain_summary

    files: dict[str, bytes] = {}
    sections = []
    for fit in fits:
        figures = {}
        for name, file, content in _figures(fit):
            figures[name], files[file] = file, content
        sections.append(
            {
                "fit": fit,
                "summary": plain_summary(fit),
                "figures": figures,
                "tables": {name: table.to_dict("records") for name, table in fit.tables.items()},
                "sparklines": dict(_sparklines(fit)),
                "matrices": list(_matrices(fit)),
                "settings": {name: json.dumps(value) for name, value in fit.settings.items()},
            }
        )
    page = _render("stock.html", rows=rows, sections=sections, faults=faults, root="../../")
    return files | {layout.page_of(rows[0]["scenario"], rows[0]["stock"]): page.encode()}


def _figures(fit: Assessment) -> Iterator[tuple[str, str, bytes]]:
    from msykit.plots import _sheets
    from msykit.plots._style import to_png

    slot = Slot(fit.scenario, fit.stock.name, fit.method)
    for name in _FIGURES:
        try:
            figure = getattr(_sheets, name)(fit)
        except _sheets.NoPlotError:
            continue
        suffix = ".png" if name == "overview" else f".{name}.png"
        yield name, slot.file("figures", suffix), to_png(figure)


def _sparklines(fit: Assessment) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each prior against the draws, as the outlines of two histograms for a table cell."""
    from msykit._review.prior_checks import comparisons

    for name, one in comparisons(fit).items():
        tallest = max(one.prior.max(), one.posterior.max())
        line: dict[str, Any] = {"of": one}
        for part in ("prior", "posterior"):
            steps = "".join(f"V{1 - share / tallest:.3f}h1" for share in getattr(one, part))
            line[part] = f"M0 1{steps}V1"
        yield name, line


def _matrices(fit: Assessment) -> Iterator[dict[str, Any]]:
    """The Kobe II matrices: a row for each level, and a column for each of a few years."""
    if (table := fit.tables.get("kobe2")) is None:
        return
    years = sorted(set(table["year"]))
    years = years[:: -(1 + (len(years) - 1) // _MATRIX_COLUMNS)][::-1]
    for strategy in ("catch", "f_fmsy"):
        own = table[table[strategy].notna() & table["year"].isin(years)]
        for column, title in _CHANCES.items() if len(own) else ():
            rows = [(level, list(part[column])) for level, part in own.groupby(strategy)]
            yield {"title": title, "strategy": strategy, "years": years, "rows": rows}


def notebook_view(fit: Assessment) -> str:
    from msykit._report.summary import plain_summary

    return _render("notebook.html", fit=fit, summary=plain_summary(fit))
