"""A stock's page: the answer, how sure it is, and then the rest, folded away."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit._combining.runs import result_of
from msykit._core.inputs.stock import Stock
from msykit._core.options.run import FigureFormat
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.comparison import Comparison
from msykit._core.outputs.contents import (
    answer_of,
    checklist_of,
    data_of,
    is_from_lengths,
    yearly_quantities,
)
from msykit._core.wording import number
from msykit._reading.studies.description import describe_stock
from msykit._report.gallery import Gallery
from msykit._report.pages import render
from msykit._report.pictures import Picture
from msykit._report.sections import changes, confidence, estimates, priors, projections, rule_tests
from msykit._report.sections.advice import advice_in_words
from msykit._report.sections.checks import check_rows
from msykit._report.sections.helps import what_would_help
from msykit._storage.headline import leading_row
from msykit._storage.layout import Slot, page_of
from msykit._storage.tables import Row, has_result
from msykit.plots import _advice, _overlays, _rule_tests
from msykit.plots._drawing.style import with_unit
from msykit.plots._panels.scaled_indices import scaled_indices

# A longer caveat would push the four panels off the first screen, so it goes below them.
_WORDS_IN_A_CAPTION = 35
_STEPS_IN_A_FIGURE = (
    "Previous run",
    "Today's msykit",
    "Revised data",
    "New years",
    "Today's settings",
)


class _Once:
    """Lets each remark through the first time only. A stock's methods share many."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __call__(self, remarks: Iterable[str]) -> list[str]:
        new = [text for text in dict.fromkeys(remarks) if text and text not in self._said]
        self._said.update(new)
        return new


def stock_page(
    rows: list[Row],
    fits: list[Assessment],
    faults: list[str],
    scenarios: list[Row],
    traced: list[Assessment],
    figures: FigureFormat | None,
) -> dict[str, bytes]:
    """The page and any files of its figures, by name."""
    gallery = Gallery(figures)
    values = stock_sections(rows, fits, scenarios, traced, gallery)
    page = render("stock.html", faults=faults, root="../../", **values)
    leader = values["leader"]
    return gallery.files | {page_of(leader["scenario"], leader["stock"]): page.encode()}


def stock_sections(
    rows: list[Row],
    fits: list[Assessment],
    scenarios: list[Row],
    traced: list[Assessment],
    gallery: Gallery,
) -> dict[str, Any]:
    """All that a page or a paper shows of a stock, under the names that the templates use.

    `scenarios` has a row for each of the stock's scenarios, and `traced` has the fits of the
    first few. The scenarios are drawn only if there are such fits.
    """
    once = _Once()
    leader = leading_row(rows)
    # These stand beside the advice.
    once(leader.get("_doubts", ()))
    values = _sections(fits, rows, leader, gallery, once)
    compared = [fit for fit in fits if "b_bmsy" in yearly_quantities(fit)]
    if len(compared) > 1:
        figure = _overlays.side_by_side(compared)
        values["methods_picture"] = gallery.show(figure, _figure_path(leader, "all.methods"))
    if traced:
        figure = _overlays.scenarios(scenarios, traced)
        values["scenarios_picture"] = gallery.show(figure, _figure_path(leader, "all.scenarios"))
    comparison = rule_tests.comparison_of(leader)
    if comparison and comparison.rows:
        values["rule_pictures"] = _rule_pictures(comparison, leader, gallery)
    stock = _stock_of(leader, fits)
    remarks = [once(_remarks(row)) for row in rows]
    return values | {
        "rows": list(zip(rows, remarks, strict=True)),
        "leader": leader,
        "fits": fits,
        "stock": stock,
        "scenarios": scenarios,
        "tests": rule_tests.tests_in_words(leader),
        "test_headings": rule_tests.HEADINGS,
        "rule_panels": _rule_panels(leader, stock, gallery),
        "changes": changes.changes_in_words(leader),
        "changes_picture": _changes_picture(leader, gallery),
        "history": changes.history_rows(leader),
        "citations": _citations(leader, fits),
    }


def _stock_of(leader: Row, fits: list[Assessment]) -> Stock | None:
    if fits:
        return fits[0].stock
    return Stock._from_record(leader["_stock"]) if "_stock" in leader else None


def _citations(leader: Row, fits: list[Assessment]) -> list[str]:
    """Those of the methods, of the sources of their priors, and of the rules."""
    texts = [data_of(fit).attrs.get("citation") for fit in fits]
    for fit in fits:
        texts += data_of(fit).attrs.get("prior_citations", "").splitlines()
    texts += [advice.get("citation") for advice in leader.get("_advice", ())]
    return [text for text in dict.fromkeys(texts) if text]


def _rule_panels(leader: Row, stock: Stock | None, gallery: Gallery) -> dict[str, Picture]:
    """The catch and the recommended rule's indicators, by their words, if it has any."""
    shown = advice_in_words(leader)[:1]
    if not (shown and shown[0].indicators):
        return {}
    path, source = _figure_path(leader, "all.advice"), f"{leader['stock']}, by {shown[0].rule}"
    panels = {}
    if stock and len(stock.years):
        advised: dict[int, float] = {}
        for one in leader.get("_history") or [result_of(leader, None)]:
            if one["advice"] is not None:
                years = range(one["year"], one["year"] + one["years_in_force"])
                advised |= dict.fromkeys(years, one["advice"])
        figure = _advice.catch_and_advice(stock, advised, source)
        panels["Catch by year, with the advice"] = gallery.show(figure, f"{path}.catch")
    for place, one in enumerate(shown[0].indicators, 1):
        figure = _advice.indicator(one, source)
        panels[f"{one.title} by year"] = gallery.show(figure, f"{path}.indicator-{place}")
    return panels


def _changes_picture(leader: Row, gallery: Gallery) -> Picture | None:
    steps = changes.steps_of(leader)
    catches = [(step.advice, changes.catch_in(leader, step.advice)) for step in steps]
    panels = {
        with_unit("Advised catch", leader.get("_unit", "")): catches,
        "B/Bmsy": [(step.b_bmsy, number(step.b_bmsy)) for step in steps],
    }
    panels = {title: bars for title, bars in panels.items() if any(text for _, text in bars)}
    if not panels:
        return None
    figure = _advice.steps(_STEPS_IN_A_FIGURE, panels, leader["stock"])
    return gallery.show(figure, _figure_path(leader, "all.changes"))


def _sections(
    fits: list[Assessment], rows: list[Row], leader: Row, gallery: Gallery, once: _Once
) -> dict[str, Any]:
    """The answer and each method's section, under the names that the template uses."""
    values: dict[str, Any] = {"others": [], "from_lengths": []}
    for fit in fits:
        leads = fit.method == leader["method"] and leader["headline"]
        if leads:
            values["answer"] = _answer(fit, rows, once)
        if is_from_lengths(fit):
            pictures = gallery.of_lengths(fit, with_lengths=not values["from_lengths"])
            section = _section(fit, pictures, once, leads=False)
            section |= {"answer": answer_of(fit), "warnings": once(fit.warnings), "leads": leads}
            values["from_lengths"].append(section)
        elif leads:
            fit = _with_advice(fit, leader)
            values["lead"] = _section(fit, gallery.of_fit(fit, leads=True), once, leads=True)
        else:
            pictures = gallery.of_fit(fit, leads=False)
            values["others"].append(_section(fit, pictures, once, leads=False))
    return values


def _figure_path(leader: Row, name: str) -> str:
    return Slot(leader["scenario"], leader["stock"], name).file("figures", "")


def _rule_pictures(comparison: Comparison, leader: Row, gallery: Gallery) -> dict[str, Picture]:
    path = _figure_path(leader, "all.rules")
    trade_off = _rule_tests.trade_off(comparison, leader["stock"])
    trajectories = _rule_tests.trajectories(comparison, leader["stock"], leader["_unit"])
    return {
        "trade_off": gallery.show(trade_off, path),
        "trajectories": gallery.show(trajectories, f"{path}.trajectories"),
    }


def _remarks(row: Row) -> list[str]:
    if has_result(row):
        return row.get("_warnings", [])
    return [row["message"]]


def _with_advice(fit: Assessment, leader: Row) -> Assessment:
    """The fit with the run's advice among its tables, so that the plot of the catch can show it."""
    advised = [advice for advice in leader.get("_advice", ()) if advice["catch"] is not None]
    if not advised:
        return fit
    earlier = []
    if "advice" in fit.tables:
        earlier = fit.tables["advice"].to_dict("records")
    return replace(fit, tables={**fit.tables, "advice": pd.DataFrame([*earlier, *advised])})


def _answer(fit: Assessment, rows: list[Row], once: _Once) -> dict[str, Any]:
    """The top of the page, which is not folded away, and is printed."""
    short = [text for text in fit.caveats if len(text.split()) <= _WORDS_IN_A_CAPTION]
    if is_from_lengths(fit):
        short = []
    return {
        "caption": once(short),
        "basis": [confidence.basis(fit), *once(fit.caveats)],
        "warnings": once(fit.warnings),
        "agreement": " ".join([*once(confidence.stood_aside(rows)), confidence.agreement(rows)]),
        "flagged": list(confidence.flagged(fit)),
        "status": estimates.status_rows(fit),
        "helps": what_would_help(fit),
        "inputs": describe_stock(fit.stock),
        "input_notes": once(fit.stock.notes),
    }


def _section(
    fit: Assessment, pictures: dict[str, Picture], once: _Once, *, leads: bool
) -> dict[str, Any]:
    """What is folded away, for one method."""
    return {
        "fit": fit,
        "pictures": pictures,
        "shows_indices": leads and "biomass" in pictures and bool(scaled_indices(fit)),
        "caveats": once(fit.caveats),
        "notes": once(fit.notes),
        "estimates": estimates.estimate_rows(fit),
        "errors": estimates.index_rows(fit),
        "process_sd": estimates.process_error(fit),
        "leads": leads,
        "checks": check_rows(fit),
        "checklist": checklist_of(fit),
        "statistics": estimates.statistics_in_words(fit),
        "priors": priors.prior_rows(fit),
        "projection": projections.projection_in_words(fit, with_records=leads),
        "settings": {name: json.dumps(value) for name, value in fit.settings.items()},
    }
