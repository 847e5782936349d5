"""Panels on the fit to indices, the priors, diagnostics and projections."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import PercentFormatter

from msykit._core.assessment import Assessment
from msykit._core.contents import Yearly, described, fitted_indices
from msykit._core.wording import compact, number
from msykit._review.index_checks import joint_rmse
from msykit._review.prior_checks import SHIFT, comparisons
from msykit.plots._status import band, reference_line
from msykit.plots._style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    heading,
    legend_text,
    line_style,
    ratio_axis,
    year_axis,
)

_MOST_LEVELS = 7


def _checked(fit: Assessment, check: str, column: str, name: str) -> float:
    table = fit.tables["diagnostics"]
    return float(table.loc[(table["check"] == check) & (table[column] == name), "value"].iloc[0])


def index_fit(fit: Assessment, name: str, axes: Axes, since: int | None = None) -> None:
    index = fitted_indices(fit)[name]
    years, observed = index.fitted.years, index.observed
    seen = years[~np.isnan(observed)]
    shown = (years >= (since or seen[0])) & (years <= seen[-1])
    band(axes, Yearly(*(part[shown] for part in index.fitted[:4])))
    axes.plot(years[shown], observed[shown], "o", color=INK, ms=3)
    axes.set_ylim(0, None if since is None else 1.25 * axes.get_ylim()[1])
    if since is None:
        heading(axes, f"Fit to {name}", "dots: observed; band: 95% limits of the fit", y="Index")


def residuals(fit: Assessment, axes: Axes) -> None:
    """Every index's log residuals, with a box for each year that has several, and a smooth."""
    years, values = fit.data["year"].values, fit.data["residual"].values
    seen = ~np.isnan(values)
    for place, (name, own) in enumerate(zip(fitted_indices(fit), values, strict=True)):
        marker, colour = "os^Dv<>"[place % 7], line_style(place)["color"]
        axes.plot(years, own, marker, color=colour, ms=3, label=legend_text(name, 18))
    if (several := seen.sum(axis=0) > 1).any():
        low, high = np.nanquantile(values[:, several], [0.25, 0.75], axis=0)
        axes.vlines(years[several], low, high, color="#cccccc", lw=4, zorder=1)
    at, shown = np.broadcast_to(years, values.shape)[seen], years[seen.any(axis=0)]
    weights = np.exp(-0.5 * (np.subtract.outer(shown, at) / max(2, np.ptp(shown) / 8)) ** 2)
    axes.plot(shown, weights @ values[seen] / weights.sum(axis=1), color=INK)
    reference_line(axes, 0)
    year_axis(axes)
    key = "boxes: each year's middle half; line: smoothed mean"
    heading(axes, f"Residuals, RMSE {joint_rmse(fit):.1%}", key, y="ln(observed / fitted)")


def hindcast(fit: Assessment, name: str, axes: Axes) -> None:
    own = fit.tables["hindcast"][fit.tables["hindcast"]["index"] == name]
    index_fit(fit, name, axes, since=int(own["year"].min()) - 6)
    axes.plot(own["year"], own["forecast"], "x", color=RED, ms=6, mew=1.5)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * own["forecast"].max()))
    mase = _checked(fit, "mase", "index", name)
    key = "dots: observed; crosses: forecast a year before"
    heading(axes, f"Hindcast, MASE {mase:.2f}: {name}", key, y="Index")


def retrospective(fit: Assessment, quantity: str, axes: Axes) -> None:
    table = fit.tables["retrospective"]
    table = table[(table["quantity"] == quantity) & (table["year"] > table["year"].max() - 25)]
    for peel, own in table.groupby("peel"):
        style = (
            {"color": BLUE, "lw": 1, "marker": "o", "ms": 4} if peel else {"color": INK, "lw": 2}
        )
        axes.plot(own["year"], own["estimate"], markevery=[-1], **style)  # type: ignore[arg-type]
    reference_line(axes)
    ratio_axis(axes, max(1.2, 1.1 * table["estimate"].max()), min(0, table["estimate"].min()))
    year_axis(axes)
    rho = _checked(fit, "mohn_rho", "quantity", quantity)
    title = "Retrospective" if np.isnan(rho) else f"Retrospective, Mohn's rho {rho:.2f}"
    heading(
        axes,
        title,
        "thick: all years; thin: peels, each ending in a dot",
        y=described(fit, quantity).label,
    )


def sensitivity(fit: Assessment, quantity: str, axes: Axes) -> None:
    table = fit.tables["sensitivity"][fit.tables["sensitivity"]["quantity"] == quantity]
    names = list(dict.fromkeys(table["prior"]))
    for shift, offset, colour, hatch in (("up", -0.2, BLUE, ""), ("down", 0.2, ORANGE, "////")):
        own = table[table["shift"] == shift]
        places = np.array([names.index(name) + offset for name in own["prior"]])
        change = own["change"].to_numpy(dtype=float)
        axes.barh(places, np.nan_to_num(change), 0.38, color=colour, hatch=hatch)
        for place in places[np.isnan(change)]:
            axes.text(0, place, " no fit", va="center", size=7)
    reach = max(0.3, 1.1 * float(table["change"].abs().fillna(0).max()))
    axes.axvline(0, color=INK, lw=0.8)
    axes.set(xlim=(-reach, reach), ylim=(len(names) - 0.5, -0.5))
    axes.set_yticks(range(len(names)), names)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    heading(
        axes,
        f"Change in {described(fit, quantity).label}",
        f"solid: prior × {SHIFT}; hatched: prior / {SHIFT}",
    )


def priors(fit: Assessment, axes: Axes) -> None:
    """A row for each prior, with its own scale."""
    found = comparisons(fit)
    for row, (name, one) in enumerate(reversed(found.items())):
        steps = np.linspace(0, 1, len(one.edges))
        height = 0.8 / max(one.prior.max(), one.posterior.max())
        for share, colour in ((one.prior, GREY), (one.posterior, BLUE)):
            tops = row + height * share
            outline = np.c_[np.repeat(steps, 2), [row, *np.repeat(tops, 2), row]]
            edge = BLUE if colour == BLUE else "none"
            axes.add_artist(Polygon(outline, facecolor=(colour, 0.4), edgecolor=edge))
        span = f"{number(one.edges[0])} to {number(one.edges[-1])}"
        axes.text(
            -0.02,
            row + 0.3,
            f"{described(fit, name).label[:20]}\n{span}",
            ha="right",
            va="center",
            size=7.5,
        )
        axes.text(1.02, row + 0.3, f"overlap {one.overlap:.0%}", va="center", size=7.5)
    axes.set(xlim=(0, 1.25), ylim=(-0.1, len(found)))
    axes.set_axis_off()
    heading(
        axes,
        "Priors and results",
        "grey: prior; blue, outlined: the draws; each row has its own scale",
    )


def projection(fit: Assessment, column: str, axes: Axes) -> None:
    table = fit.tables["kobe2"]
    strategy = "catch" if table["catch"].notna().any() else "f_fmsy"
    levels = np.unique(table[strategy].dropna())
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_LEVELS).round().astype(int))]
    for place, level in enumerate(levels):
        own = table[table[strategy] == level]
        colour = colormaps["cividis"](0.85 * place / max(len(levels) - 1, 1))
        marker = "os^Dv<>"[place]
        axes.plot(own["year"], own[column], color=colour, marker=marker, ms=3, label=compact(level))
    year_axis(axes)
    what = "catch" if strategy == "catch" else "F/Fmsy"
    if column == "p_green":
        axes.set_ylim(-0.03, 1.03)
        heading(axes, "Chance of the green quadrant", f"by constant {what}", y="Probability")
        return
    reference_line(axes)
    axes.set_ylim(0, None)
    heading(axes, "Projected biomass", f"median, by constant {what}", y="B/Bmsy")
    axes.legend(
        loc="upper left",
        bbox_to_anchor=(-0.16, -0.11),
        ncols=len(levels),
        frameon=False,
        fontsize=7.5,
        columnspacing=0.9,
        handletextpad=0.3,
    )
