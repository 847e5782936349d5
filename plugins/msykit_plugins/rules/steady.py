"""The default rule in later years: it keeps the level that it first found, and follows the index.

A new fit each year follows the last catch more than the stock, so that each cut begets the next.
The constants were chosen in the closed loop, on other stocks than those on which it is reported.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from msykit.plugin import LIKELY, Array, Observations, Option, Remark, number
from msykit_plugins.rules.index_trend import trend_since, years_of

# An index counts as recent for so many years, and advice with no index stands for as long.
# The rule's sentences spell this number out.
RECENT_YEARS = 3
# Below Bmsy, the rate of fishing goes with this power of the biomass.
_POWER = 3
# A cut has its limit only while the stock seems to be above Bmsy.
_LARGEST_RISE, _LARGEST_CUT = 0.125, 0.2
# A rise is measured from at least this share of the catch at first use, so a fishery can reopen.
_REOPENING = 0.1
# The new fit disagrees with the level if one gives so many times the catch of the other.
_DISAGREEMENT = 2
_SAME = 0.005

LABELS = {
    "previous": "The advice in force",
    "level": "The level: the cautious catch that the first fit gave, before its cap",
    "level_year": "Last year of the index when that level was settled",
    "index_ratio": "The smoothed index now, divided by that of that year",
    "lowest_ratio": "The same for the index that has done worst",
    "unclipped": "The level, moved by the index",
    "index_change": "The smoothed index now, divided by that at the last advice",
    "level_b_bmsy": "The first fit's cautious B/Bmsy, moved by the index",
    "p_overfished": "Chance that the stock is overfished, by the new fit",
    "new_level": "The level that the new fit would give",
    "may_rise": "The evidence allows a rise",
    "cap": "The highest advice that is allowed",
    "floor": "The lowest advice that is allowed",
    "advice": "Advised catch",
}


def last_index_year(observed: Observations) -> int:
    """The last year in which an index that the fit used has a value."""
    return int(max(years_of(observed, name)[-1] for name in observed.fitted_indices))


def followed(observed: Observations) -> list[str]:
    """The fitted indices that are recent now, and that were so when the level was settled."""
    if "level" not in observed.settled or observed.previous_advice is None:
        return []
    then = observed.settled["level_year"][0]
    names = []
    for name in observed.fitted_indices:
        years = years_of(observed, name)
        was_recent = ((then - RECENT_YEARS < years) & (years <= then)).any()
        if was_recent and years[-1] > observed.last_year - RECENT_YEARS:
            names.append(name)
    return names


def _moved(level: Any, b_bmsy: Any, ratio: Any) -> Array:
    """The level, once the index has changed by a ratio. `b_bmsy` is the first fit's.

    The catch at Fmsy moves with the index, up to its first value or that at Bmsy. Below Bmsy only a
    share of it is taken, which falls and recovers steeply. A ratio of 1 gives the level itself.
    """
    first_share = np.minimum(1, b_bmsy)
    at_fmsy = level / first_share * np.minimum(ratio, 1 / first_share)
    share = first_share * (np.minimum(1, b_bmsy * ratio) / first_share) ** _POWER
    return at_fmsy * np.minimum(1, share)


def follow(observed: Observations, new_fit: Mapping[str, Array]) -> dict[str, Array]:
    """The level, moved by the index since it was settled, within limits on a year's change.

    `new_fit` has the steps of a first advice from today's fit. A simulation has none.
    """
    settled, previous, names = observed.settled, observed.previous_advice, followed(observed)
    assert previous is not None
    level, year_of_last_advice = settled["level"], settled["level_last_year"][0]
    since_level = trend_since(settled["level_year"][0], observed, names, of_level=True)
    lately = trend_since(year_of_last_advice, observed, names)
    unclipped = _moved(level, settled["level_b_bmsy"], since_level.mean)
    b_bmsy = settled["level_b_bmsy"] * since_level.mean
    steps = {"previous": previous, "level": level, "level_year": settled["level_year"]}
    steps["index_ratio"] = since_level.mean
    if len(names) > 1:
        steps["lowest_ratio"] = since_level.lowest
    steps |= {"unclipped": unclipped, "index_change": lately.mean, "level_b_bmsy": b_bmsy}

    has_news = any(years_of(observed, name)[-1] > year_of_last_advice for name in names)
    may_rise = np.full(len(level), has_news)
    is_overfished = b_bmsy < 1
    if new_fit:
        steps |= {"p_overfished": new_fit["p_overfished"], "new_level": new_fit["unclipped"]}
        is_overfished = steps["p_overfished"] > LIKELY
        may_rise &= ~_is_too_high(steps)
    may_rise &= ~is_overfished | ((lately.mean > 1) & (lately.latest > 1))

    highest = (1 + _LARGEST_RISE) * np.maximum(previous, _REOPENING * settled["level_catch"])
    # Every index must support a rise.
    highest = np.minimum(highest, _moved(level, settled["level_b_bmsy"], since_level.lowest))
    cap = np.where(may_rise, np.maximum(previous, highest), previous)
    # A higher catch that someone else has set must not hold the advice up.
    own = np.minimum(previous, settled["level_last_advice"])
    floor = np.where(b_bmsy < 1, 0, (1 - _LARGEST_CUT) * own)
    advice = np.clip(unclipped, floor, cap)
    return steps | {"may_rise": may_rise, "cap": cap, "floor": floor, "advice": advice}


def _is_too_high(steps: Mapping[str, Array] | Mapping[str, float]) -> Array:
    """Whether the new fit is far below the level, and below any rise."""
    highest = np.minimum(steps["unclipped"], (1 + _LARGEST_RISE) * steps["previous"])
    return np.less(_DISAGREEMENT * steps["new_level"], highest)


def explain(steps: Mapping[str, float]) -> str:
    """What the index has done, and any limit that applied."""
    text = (
        f"The rule keeps the level of {number(steps['level'])} that it settled "
        f"with the index to {steps['level_year']:.0f}. "
        f"The smoothed index has {_move_in_words(steps['index_ratio'])} since then, "
        f"which gives a catch of {number(steps['unclipped'])}."
    )
    if steps["unclipped"] < steps["floor"]:
        return f"{text} But it cuts its advice by at most {_LARGEST_CUT:.0%} in a year."
    if steps["level_b_bmsy"] < 1 and steps["index_ratio"] < 1 - _SAME:
        text += " The catch falls faster than the index, because biomass may be too low."
    if steps["unclipped"] > steps["cap"]:
        return f"{text} {_why_capped(steps)}"
    return text


def _move_in_words(ratio: float) -> str:
    if abs(ratio - 1) < _SAME:
        return "not changed"
    return f"{'risen' if ratio > 1 else 'fallen'} by {abs(ratio - 1):.0%}"


def _why_capped(steps: Mapping[str, float]) -> str:
    if steps["may_rise"]:
        if steps["cap"] > (1 + _LARGEST_RISE + _SAME) * steps["previous"]:
            return "A fishery that was all but closed starts again from a small catch."
        if steps["cap"] >= (1 + _LARGEST_RISE) * steps["previous"]:
            return f"But the advice rises by at most {_LARGEST_RISE:.1%} in a year."
        return "But the advice rises no further than every index supports."
    reason = "the index has no new value"
    if "new_level" in steps and _is_too_high(steps):
        reason = "the new fit gives a far lower catch"
    elif steps.get("p_overfished", 1) > LIKELY:
        what = "the index's latest value" if steps["index_change"] > 1 else "the index"
        reason = f"the stock is overfished and {what} has not risen since the last advice"
    return f"But {reason}, so the advice is not raised."


def why_changed(steps: Mapping[str, float]) -> str:
    is_cut = steps["advice"] < steps["previous"]
    if steps["index_change"] < 1 - _SAME and is_cut:
        return "the index fell"
    if steps["index_change"] > 1 + _SAME and not is_cut:
        ratio, first = steps["index_ratio"], steps["level_b_bmsy"] / steps["index_ratio"]
        with_no_change = _moved(steps["level"], first, ratio / steps["index_change"])
        if with_no_change < (steps["previous"] + steps["advice"]) / 2:
            return "the index rose"
    if is_cut:
        return "the advice in force is above the catch that the index supports"
    return "the advice in force is below the catch that the index supports"


def caveats(observed: Observations, steps: Mapping[str, float]) -> Iterator[str]:
    """Say if an index is not followed, or if the level should be settled again."""
    is_recent = observed.last_year - observed.years < RECENT_YEARS
    unused = [
        name
        for name in observed.fitted_indices
        if name not in followed(observed)
        and not np.isnan(observed.indices[name][0, is_recent]).all()
    ]
    again = Option("rules", f"precautionary:settle_in={observed.last_year}")
    for name in unused:
        yield Remark(
            "The advice does not follow '{index}', which has no value from when the level was "
            "settled. To use it, settle the level again with {fix}.",
            code="index-not-followed",
            fix=again,
            index=name,
        )
    new = steps["new_level"]
    is_too_low = new > _DISAGREEMENT * steps["unclipped"] and steps["p_overfished"] <= LIKELY
    if is_too_low or _is_too_high(steps):
        yield Remark(
            "The new fit disagrees with the level that the rule keeps. It gives a cautious catch "
            "of {new}, and the level with the index gives {kept}. "
            "If you trust the new fit more, settle the level again with {fix}.",
            code="settle-again",
            fix=again,
            new=number(new),
            kept=number(steps["unclipped"]),
        )
