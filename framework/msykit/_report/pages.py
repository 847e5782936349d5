"""Fill the report's templates."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2

from msykit._core import wording
from msykit._core.contents import described, fitted_indices, yearly_quantities
from msykit._core.version import __version__
from msykit._report import kobe_map
from msykit._report.advice import advice_in_words, verdict_in_words, verdict_rests_on
from msykit._review.kobe import QUADRANTS
from msykit._storage import layout
from msykit._storage.headline import leading_row
from msykit._storage.layout import Slot
from msykit._storage.tables import NAMES, Row, by_stock

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from msykit._core.assessment import Assessment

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
    environment.filters.update(number=wording.number, label=wording.label, chance=wording.chance)
    environment.globals.update(version=__version__, page_of=layout.page_of, quadrants=QUADRANTS)
    environment.globals.update(advice_in_words=advice_in_words, verdict_in_words=verdict_in_words)
    environment.globals.update(verdict_rests_on=verdict_rests_on, described=described)
    return environment


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def headlines(rows: list[Row]) -> list[Row]:
    """The rows that have a point on the front page's Kobe plot."""
    return [x for x in rows if x["scenario"] == "base" and x.get("headline") and "quadrant" in x]


def kobe_figure(placed: list[Row], figures: str) -> dict[str, bytes]:
    from msykit.plots._files import figure_files
    from msykit.plots._sheets import kobe_of_stocks

    b, f = ([row[name] for row in placed] for name in ("b_bmsy", "f_fmsy"))
    figure = kobe_of_stocks(b, f, [not kobe_map.rests_on_index(row) for row in placed])
    return figure_files(figure, layout.KOBE, figures)


def front_page(record: layout.Record, faults: list[str]) -> bytes:
    placed = headlines(record.rows)
    written = {name for row in record.rows for name in row.get("_tables", ())}
    written |= {"summary", "timeseries"}
    if any("_advice" in row for row in record.rows):
        written |= {"advice", "advice_steps"}
    leaders = [leading_row(group) for group in by_stock(record.rows)]
    return _render(
        "index.html",
        groups=_by_stock_with_headline_first(record.rows),
        statuses=Counter(row["status"] for row in record.rows),
        verdicts=Counter(row.get("verdict") for row in leaders if row["scenario"] == "base"),
        kobe=kobe_map.lay_out(placed),
        several_scenarios=any(row["scenario"] != "base" for row in record.rows),
        record=record,
        notes=[*faults, *record.notes],
        tables=[name for name in NAMES if record.rows and name in written],
    ).encode()


def _by_stock_with_headline_first(rows: list[Row]) -> list[list[Row]]:
    """A skipped method is worth a row only where it leaves the stock with no other."""
    stocks: dict[str, list[Row]] = {}
    for group in by_stock(rows):
        shown = [row for row in group if row["status"] != "skipped"] or group
        stocks.setdefault(group[0]["stock"], []).extend(
            sorted(shown, key=lambda row: not row.get("headline"))
        )
    return list(stocks.values())


def step_page(section: dict[str, Any]) -> str:
    return _render("step.html", step=section)


def stock_page(
    rows: list[Row], fits: list[Assessment], faults: list[str], scenarios: list[Row], figures: str
) -> dict[str, bytes]:
    """A stock's page and figures, by file name. The first fit is its headline."""
    from msykit.plots import _overlays
    from msykit.plots._files import figure_files

    files: dict[str, bytes] = {}
    sections, overlay = [], None
    for fit in fits:
        shown = {}
        for name, file, figure in _figures(fit):
            shown[name] = file
            files |= figure_files(figure, file, figures)
        sections.append(_section(fit) | {"figures": shown})
    if len(compared := [fit for fit in fits if "b_bmsy" in yearly_quantities(fit)]) > 1:
        overlay = Slot(rows[0]["scenario"], rows[0]["stock"], "all.methods").file("figures", ".png")
        files |= figure_files(_overlays.methods(compared), overlay, figures)
    page = _render(
        "stock.html",
        rows=rows,
        leader=leading_row(rows),
        sections=sections,
        faults=faults,
        overlay=overlay,
        scenarios=scenarios,
        scenario_figure=scenarios and _scenario_file(scenarios),
        root="../../",
    )
    return files | {layout.page_of(rows[0]["scenario"], rows[0]["stock"]): page.encode()}


def _section(fit: Assessment) -> dict[str, Any]:
    from msykit._report.summary import cannot_tell, plain_summary

    return {
        "fit": fit,
        "summary": plain_summary(fit),
        "cannot_tell": cannot_tell(fit),
        "tables": {name: table.to_dict("records") for name, table in fit.tables.items()},
        "sparklines": dict(_sparklines(fit)),
        "matrices": list(_matrices(fit)),
        "settings": {name: json.dumps(value) for name, value in fit.settings.items()},
    }


def _scenario_file(rows: list[Row]) -> str:
    return Slot(rows[0]["scenario"], rows[0]["stock"], "all.scenarios").file("figures", ".png")


def scenario_figure(rows: list[Row], fits: list[Assessment], figures: str) -> dict[str, bytes]:
    from msykit.plots import _overlays
    from msykit.plots._files import figure_files

    return figure_files(_overlays.scenarios(rows, fits), _scenario_file(rows), figures)


def _figures(fit: Assessment) -> Iterator[tuple[str, str, Figure]]:
    from msykit.plots import _sheets

    slot = Slot(fit.scenario, fit.stock.name, fit.method)
    for name in (*_FIGURES, *["residuals"] * (len(fitted_indices(fit)) > 1)):
        try:
            figure = getattr(_sheets, name)(fit)
        except _sheets.NoPlotError:
            continue
        suffix = ".png" if name == "overview" else f".{name}.png"
        yield name, slot.file("figures", suffix), figure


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
    from msykit._report.summary import cannot_tell, plain_summary

    section = {"fit": fit, "summary": plain_summary(fit), "cannot_tell": cannot_tell(fit)}
    return _render("notebook.html", section=section)
