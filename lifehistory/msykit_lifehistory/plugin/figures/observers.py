"""The figures from observers' records: deaths by year, coverage, and maps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from msykit.plugin import number
from msykit_lifehistory.plugin.figures.maps import draw_maps
from msykit_lifehistory.plugin.figures.style import figure_with_notes, literal, name_rows
from msykit_lifehistory.risk.finding import AT_RISK
from msykit_lifehistory.risk.unknowns import AT_BEST, AT_WORST, deaths_allowed
from msykit_lifehistory.wording import percent, span_of

if TYPE_CHECKING:
    from msykit_lifehistory.ranking.screening import Screening

_WIDTH, _COLUMNS, _PANEL_HEIGHT = 9.5, 4, 1.35
# The part of its square of the grid that a panel fills: left, right, bottom and top.
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.26, 0.95, 0.18, 0.72
_LONGEST_TITLE = 28
# A limit is drawn only if that leaves the deaths at least this share of the panel.
_LEAST_SHARE = 0.1
_DEATHS, _LIMIT = "#1f5fa8", "#c62828"
_MOST_ROWS, _MOST_YEARS, _MOST_MAPS = 30, 20, 9


def plot_bycatch(result: Screening, most: int, skip: int) -> Figure:
    """The panels share one pair of axes, since hundreds of axes would take a minute to draw."""
    assert result._tables and result._observed
    places = result._observed_in_order[skip : skip + most]
    period = result._observed.estimates.period
    notes = [
        "Deaths a year, in animals: the line is the estimate, and the band its 95% interval. "
        f"The black bar is the mean of {span_of(period)}, which decides the finding. "
        "A dashed red line is the limit, which needs an abundance. "
        "If there are two, the limit is not sure, and lies between them."
    ]
    notes.append("A single year's interval is often too narrow.")
    if any(result._observed.deaths[place].lacks_mortality for place in places):
        notes.append(
            "Where a mortality is missing, the line takes all captures as deaths, "
            "and the band reaches down to the animals that were seen dead."
        )
    columns = max(min(_COLUMNS, len(places)), 1)
    rows = max(math.ceil(len(places) / columns), 1)
    height = rows * _PANEL_HEIGHT * math.sqrt(_COLUMNS / columns)
    figure, (axes,) = figure_with_notes((_WIDTH, height), result._under_a_figure(notes))
    axes.set(xlim=(0, columns), ylim=(1 - rows, 1))
    axes.set_axis_off()
    panels = _Panels(axes)
    for count, place in enumerate(places):
        panels.draw(result, place, count % columns, -(count // columns))
    panels.finish()
    return figure


class _Panels:
    """Gathers the lines of every panel, to add each kind to the axes at once."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._shapes: dict[str, list[Any]] = {
            kind: [] for kind in ("frames", "bands", "deaths", "means", "limits")
        }

    def draw(self, result: Screening, place: int, left: float, bottom: float) -> None:
        assert result._tables and result._observed and result._risk
        table = result._tables.by_year.loc[[place]]
        years, exposure = table["first_year"].to_numpy(), result._evidence.exposures[place]
        limits = [
            one
            for case in (AT_WORST, AT_BEST)
            if (one := deaths_allowed(exposure, case)) is not None
        ]
        highest = table["deaths_high"].max() or 1.0
        shown = [one for one in set(limits) if _LEAST_SHARE * one <= highest]
        top = _round_up(max([highest, *shown]))

        def line(x: Any, y: Any) -> Any:
            across = (np.asarray(x) - years[0] + 0.5) / (years[-1] - years[0] + 1)
            up = np.asarray(y) / top
            return np.column_stack(
                [left + _LEFT + (_RIGHT - _LEFT) * across, bottom + _BOTTOM + (_TOP - _BOTTOM) * up]
            )

        start, end = years[0] - 0.5, years[-1] + 0.5
        # Each year is a step, so that a single year shows too.
        steps = np.column_stack([years - 0.5, years + 0.5]).ravel()
        low, middle, high = (
            table[column].to_numpy().repeat(2) for column in ("deaths_low", "deaths", "deaths_high")
        )
        period, mean = result._observed.estimates.period, result._observed.deaths[place].value
        shapes = self._shapes
        shapes["frames"].append(line([start, start, end], [top, 0, 0]))
        shapes["bands"].append(np.vstack([line(steps, low), line(steps, high)[::-1]]))
        shapes["deaths"].append(line(steps, middle))
        shapes["means"].append(line([period[0] - 0.5, period[-1] + 0.5], [mean, mean]))
        shapes["limits"] += [line([start, end], [limit, limit]) for limit in shown]

        finding = result._risk.risk["finding"][place]
        if not limits:
            finding += "; no limit known"
        elif not shown:
            finding += f"; limit {number(limits[0], 2)}"
        title = literal(result._names["label"][place], _LONGEST_TITLE)
        self._write(left + 0.02, bottom + 0.92, title, weight="bold")
        self._write(left + 0.02, bottom + 0.81, finding)
        self._write(left + _LEFT - 0.015, bottom + _TOP - 0.02, number(top), ha="right")
        self._write(left + _LEFT - 0.015, bottom + _BOTTOM, "0", ha="right")
        self._write(left + _LEFT, bottom + _BOTTOM - 0.07, str(years[0]))
        if len(years) > 1:
            self._write(left + _RIGHT, bottom + _BOTTOM - 0.07, str(years[-1]), ha="right")

    def _write(self, x: float, y: float, text: str, **style: Any) -> None:
        style.setdefault("size", 7.5)
        self._axes.text(x, y, text, va="center", in_layout=False, **style)

    def finish(self) -> None:
        shapes = self._shapes
        for collection in (
            PolyCollection(shapes["bands"], facecolors=_DEATHS, alpha=0.22, linewidths=0),
            LineCollection(shapes["frames"], colors="#555555", linewidths=0.7),
            LineCollection(shapes["deaths"], colors=_DEATHS, linewidths=1),
            LineCollection(shapes["means"], colors="black", linewidths=1.8),
            LineCollection(shapes["limits"], colors=_LIMIT, linewidths=1.1, linestyles="dashed"),
        ):
            self._axes.add_collection(collection, autolim=False)


def _round_up(value: float) -> float:
    power = 10 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value)


def plot_coverage(result: Screening) -> Figure:
    """A cell for each fleet and year, which has its coverage in figures as well as in colour."""
    assert result._tables
    table = result._tables.coverage_by_year
    notes = [
        "The share of the effort that observers saw. 'None' is effort with no observer, "
        "and an empty cell had no effort."
    ]
    if len(table) > _MOST_ROWS or len(table.columns) > _MOST_YEARS:
        notes.append("The table has the earlier years and the smaller fleets, which are not shown.")
    table = table.iloc[:_MOST_ROWS, -_MOST_YEARS:]
    figure, (axes,) = figure_with_notes((_WIDTH, 0.6 + 0.3 * len(table)), notes)
    shares = table.to_numpy(float)
    x, y = (np.arange(count + 1) - 0.5 for count in shares.shape[::-1])
    darkest = 1.6 * max(np.nanmax(shares), 0.01)
    axes.pcolormesh(x, y, shares, cmap="Blues", vmin=0, vmax=darkest, ec="white", lw=1)
    for row, column in np.argwhere(~np.isnan(shares)):
        share = shares[row, column]
        style: dict[str, Any] = {"ha": "center", "va": "center", "size": 8, "in_layout": False}
        if share:
            axes.text(column, row, percent(share).replace("over ", ">"), **style)
        else:
            axes.text(column, row, "none", color=_LIMIT, weight="bold", **style)
    name_rows(axes, list(map(literal, table.index)))
    axes.set_xticks(range(len(table.columns)), map(str, table.columns), size=9)
    axes.set_ylabel(literal(table.index.name or ""))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return figure


def plot_map(result: Screening) -> Figure:
    """The effort with no observer, the deaths of each species at risk, and those of each kind."""
    assert result._tables and result._observed and result._risk
    cells = result._tables.cells
    assert cells is not None
    unit = result._observed.programme.unit
    maps = {"Effort with no observer": cells["effort_with_no_observer"]}
    kinds = [column for column in cells if column.startswith("deaths_")]
    findings = result._risk.risk["finding"]
    species = [place for place in result._observed_in_order if result._observed.deaths[place].value]
    if len(species) + len(kinds) >= _MOST_MAPS:
        species = [place for place in species if findings[place] == AT_RISK]
        species = species[: max(_MOST_MAPS - 1 - len(kinds), 2)]
    else:
        kinds = []
    centres = pd.MultiIndex.from_frame(cells[["latitude", "longitude"]])
    for place in species:
        own = result._tables.by_cell({"deaths": result._observed.deaths[place].by_block()})
        deaths = own.set_index(["latitude", "longitude"])["deaths"].reindex(centres)
        maps[f"Deaths: {result._names['label'][place]}"] = deaths
    for column in kinds:
        maps[f"Deaths in the group: {column.removeprefix('deaths_').replace('_', ' ')}"] = cells[
            column
        ]
    notes = [
        f"Yearly means for {span_of(result._observed.estimates.period)}, in cells of 5°. "
        f"The effort is in {unit}. "
        "A grey outline is a cell that was fished. Deaths that were not seen are spread over their "
        "stratum by effort, so the map is no finer than the strata. Land is from Natural Earth."
    ]
    return draw_maps(cells["latitude"], cells["longitude"], maps, result._under_a_figure(notes))
