"""The indices that a fit rests on, as values of B/Bmsy, for the panel of biomass."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import (
    data_of,
    described,
    fitted_indices,
    own_name,
    uses_index,
    yearly,
)
from msykit.plots._drawing.style import BLUE, GREY, INK, LINE, PURPLE, SKY, inches_from, point_style

# Beyond so many, markers cannot be told apart, and all are drawn alike.
_MOST_NAMED = 8
# The key under the panel, in inches from the axes' lower left corner.
_KEY_LEFT, _KEY_TOP, _KEY_WIDTH, _LETTER = -0.6, -0.53, 3.25, 0.058
_SHORT_NAME = 14


class ScaledIndex(NamedTuple):
    """An index's observed values, divided by the value that the fit expects at Bmsy."""

    name: str
    years: Array
    b_bmsy: Array


def scaled_indices(fit: Assessment) -> list[ScaledIndex]:
    """Those that the method fitted, without any effort creep."""
    status = yearly(fit, "b_bmsy")
    found = []
    for index in fitted_indices(fit).values():
        years = index.fitted.years
        biomass = np.interp(years, status.years, status.estimate, left=np.nan, right=np.nan)
        seen = ~np.isnan(index.observed) & (biomass > 0)
        if seen.any():
            at_bmsy = np.median(index.fitted.estimate[seen] / biomass[seen])
            found.append(ScaledIndex(index.name, years[seen], index.observed[seen] / at_bmsy))
    return found or _taken_as_biomass(fit, status.years)


def _taken_as_biomass(fit: Assessment, years: Array) -> list[ScaledIndex]:
    """The index of a method that predicts none, but estimates k in the unit of one."""
    scale, attributes = own_name(fit, "k"), data_of(fit).attrs
    has_scale = scale in fit.estimates and described(fit, scale).unit == "index"
    if not (uses_index(fit) and has_scale and "bmsy_k" in attributes):
        return []
    taken = [one for one in fit.stock.indices if (one.years[[0, -1]] == years[[0, -1]]).all()]
    if "indices_taken" in attributes:
        taken = [one for one in taken if one.name in attributes["indices_taken"].splitlines()]
    # An older file does not say which index it was, if several have the fit's years.
    if len(taken) != 1:
        return []
    index = taken[0].without_creep(fit.stock.creep_of(taken[0]))
    at_bmsy = fit.estimates[scale].value * attributes["bmsy_k"]
    return [ScaledIndex(index.name, index.years, index.values / at_bmsy)]


def _are_named(fit: Assessment, indices: list[ScaledIndex]) -> bool:
    """A stock's only index needs no name."""
    return len(fit.stock.given_indices) > 1 and 0 < len(indices) <= _MOST_NAMED


def _key_columns(indices: list[ScaledIndex]) -> int:
    if len(indices) == 1:
        return 1
    return 3 if max(len(index.name) for index in indices) <= _SHORT_NAME else 2


def key_rows(fit: Assessment) -> int:
    """The lines that the indices' names need under the panel."""
    indices = scaled_indices(fit)
    if not _are_named(fit, indices):
        return 0
    return math.ceil(len(indices) / _key_columns(indices))


def draw(fit: Assessment, indices: list[ScaledIndex], axes: Axes, has_room: bool) -> str:
    """Draw the indices, and their names if the panel `has_room`. Returns any words for its key."""
    if not indices:
        return ""
    if not (has_room and _are_named(fit, indices)):
        years = np.concatenate([index.years for index in indices])
        values = np.concatenate([index.b_bmsy for index in indices])
        if len(indices) == 1:
            axes.plot(years, values, "o", color=INK, ms=2.2, zorder=1.8)
            return "dots: index"
        axes.plot(years, values, "o", color=GREY, ms=1.8, mew=0, zorder=1.8)
        return f"dots: {len(indices)} indices"
    columns, corner = _key_columns(indices), inches_from(axes, 0, 0)
    width = _KEY_WIDTH / columns
    for place, index in enumerate(indices):
        style = point_style(place)
        style.update(mfc="none", mew=0.7)
        if style["color"] in (BLUE, SKY, PURPLE):
            # The blues are those of the biomass, and the purple that of the priors.
            style["color"] = INK if place == 0 else GREY
        axes.plot(index.years, index.b_bmsy, ms=3, zorder=1.8, **style)
        row, column = divmod(place, columns)
        x, y = _KEY_LEFT + column * width, _KEY_TOP - row * LINE
        axes.plot(x, y, ms=4.5, transform=corner, clip_on=False, **style)
        name = _with_both_ends(index.name, int((width - 0.2) / _LETTER))
        axes.text(x + 0.08, y, name, size=7.5, va="center", transform=corner)
    return ""


def _with_both_ends(name: str, most: int) -> str:
    """Long names of indices often differ only at the end, as in "early" and "late"."""
    if len(name) <= most:
        return name
    end = (most - 1) // 2
    return f"{name[: most - 1 - end]}…{name[-end:]}"
