"""The paper's parts as HTML, each with its figures at the resolution for print."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.remarks import placed
from msykit._core.wording import number
from msykit._reading.studies.description import warnings_of
from msykit._report.gallery import Gallery
from msykit._report.pages import render
from msykit._report.pictures import Picture
from msykit._report.sections import confidence
from msykit._report.sections.advice import (
    FROM_CATCH_ALONE,
    advice_in_words,
    is_from_catch_alone,
    points_to_read,
    verdict_rests_on,
)
from msykit._report.stock import stock_sections
from msykit._storage.tables import Row, has_result
from msykit.plots._drawing.files import for_print
from msykit.plots._inputs import as_read

# A table of the data with more indices than this would not fit across a page.
_INDICES_IN_A_TABLE = 6
_DIGITS_OF_DATA = 6


class Chapter(NamedTuple):
    """Some HTML, and the PNG for the `src` of each of its images."""

    html: str
    images: dict[str, bytes]


class _PrintGallery(Gallery):
    """Keeps the figures, so that only those which the paper shows are drawn."""

    def __init__(self) -> None:
        super().__init__(None)
        self.figures: dict[str, Figure] = {}

    def show(self, figure: Figure, path: str) -> Picture:
        name = f"figure-{len(self.figures)}"
        self.figures[name] = figure
        return Picture(name, Markup(name), 0, 0)

    def keep(self, figure: Figure, path: str) -> None:
        """The paper needs no files."""

    def of_fit(self, fit: Assessment, *, leads: bool) -> dict[str, Picture]:
        return super().of_fit(fit, leads=True) if leads else {}


def stock_chapter(
    rows: list[Row],
    fits: list[Assessment],
    faults: list[str],
    scenarios: list[Row],
    traced: list[Assessment],
    is_brief: bool,
) -> Chapter:
    """One that `is_brief` has only the first figures, and no table of its data."""
    gallery = _PrintGallery()
    values = stock_sections(rows, fits, scenarios, traced, gallery)
    stock = values["stock"]
    if stock and not is_brief:
        values["data_picture"] = gallery.show(as_read(stock), "")
        values["data_tables"] = list(_data_tables(stock))
    cautions = dict.fromkeys(
        filter(None, [*faults, *_cautions(values["leader"], rows, fits, stock)])
    )
    html = render("paper_stock.html", cautions=cautions, is_brief=is_brief, **values)
    images = {
        name: for_print(figure, "png")
        for name, figure in gallery.figures.items()
        if f"src='{name}'" in html
    }
    return Chapter(html, images)


def _cautions(
    leader: Row, rows: list[Row], fits: list[Assessment], stock: Stock | None
) -> Iterator[str]:
    """A paper travels without its page, so it has everything that bears on the answer."""
    yield from leader.get("_doubts", ())
    yield from verdict_rests_on(leader)
    for place, advice in enumerate(advice_in_words(leader)):
        for text in advice.caveats:
            yield placed(f"By the rule '{advice.rule}'", text) if place else text
    if leader.get("headline") and "_from_index" in leader and is_from_catch_alone(leader):
        yield FROM_CATCH_ALONE
    yield from points_to_read(leader | {"_flagged": 0})
    said = list(warnings_of(stock)) if stock else []
    yield from said
    for fit in fits:
        texts = [*fit.warnings, *confidence.flagged(fit), *fit.caveats]
        leads = fit.method == leader["method"]
        for text in texts:
            if text not in said:
                yield text if leads else placed(f"By {fit.method}", text)
        said += texts
    for row in rows:
        if row["status"] == "failed" or not any(map(has_result, rows)):
            yield placed(f"{row['method']} gave no result", row["message"])


def _data_tables(stock: Stock) -> Iterator[tuple[list[str], list[list[str]]]]:
    """The catch and the indices by year, as headers and rows."""
    series = [(one.name, one.years, one.values) for one in stock.indices]
    if len(stock.years):
        unit = f" ({stock.catch_unit})" if stock.catch_unit else ""
        series.insert(0, (f"Catch{unit}", stock.years, stock.catch))
    for first in range(0, len(series), _INDICES_IN_A_TABLE + 1):
        some = series[first : first + _INDICES_IN_A_TABLE + 1]
        columns = [dict(zip(years, values, strict=True)) for _, years, values in some]
        rows = [
            [str(year), *(number(column.get(year), _DIGITS_OF_DATA) for column in columns)]
            for year in np.unique(np.concatenate([years for _, years, _ in some]))
        ]
        yield ["Year", *(name for name, _, _ in some)], rows


def step_chapter(section: dict[str, Any], read: Callable[[str], bytes]) -> Chapter:
    """`read` gives the content of a file of the results."""
    images = {
        f"figure-{place}": read(file) for place, file in enumerate(section["figures"].values())
    }
    pictures = {
        caption: Picture(name, Markup(name), 0, 0)
        for caption, name in zip(section["figures"], images, strict=True)
    }
    html = render("paper_step.html", step=section, pictures=pictures, remarks=_remarks(section))
    return Chapter(html, images)


def _remarks(section: dict[str, Any]) -> list[tuple[str, str]]:
    """What unfolds beneath each name on the page, in any of its tables."""
    by_name: dict[str, dict[str, None]] = {}
    for part in (section, *section.get("details", {}).values()):
        listing = part.get("listing") or {"cells": [], "remarks": []}
        for cells, texts in zip(listing["cells"], listing["remarks"], strict=False):
            by_name.setdefault(cells[0][0], {}).update(dict.fromkeys(texts))
    return [(name, " ".join(texts)) for name, texts in by_name.items() if texts]
