"""Which measure does most for which species."""

import math
from collections.abc import Iterator
from typing import Any

from msykit.plugin import Listing, joined, number
from msykit_lifehistory.plugin.page import risk, species
from msykit_lifehistory.plugin.page.words import bullets
from msykit_lifehistory.ranking.risk_tables import JUDGEMENT, OWN_FLAGS
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import CLEARED, Judgement
from msykit_lifehistory.risk.measures import BASE
from msykit_lifehistory.wording import some_of

_NO_MEASURE = "(none)"
_MOST_NAMED = 6
_MOST_LINES = 10
# Measures whose effects are this close are said to do as much as each other.
_ALIKE = 1e-6

Rows = list[dict[str, Any]]


def _by_species(result: Screening) -> dict[int, Rows]:
    """Each species' rows, with that for no measure first, in the order of the findings."""
    assert result._risk is not None and result._risk.mitigation is not None
    table = result._labelled(result._risk.mitigation)
    found: dict[int, Rows] = {}
    for place, row in zip(table.index, table.to_dict("records"), strict=True):
        found.setdefault(place, []).append(row)
    return {place: found[place] for place in risk.in_order(result) if place in found}


def _share_left(row: dict[str, Any], base: dict[str, Any]) -> float:
    """The share of a species' fishing that remains under a measure."""
    if 0 < base["f_fmsm"] < float("inf"):
        return row["f_fmsm"] / base["f_fmsm"]
    for column in ("f", "deaths"):
        if base.get(column, 0) > 0:
            return row[column] / base[column]
    return 1.0


def _best(rows: Rows) -> Rows:
    """The measures that cut its fishing most. There are none if none cuts it."""
    base, *measures = rows
    least = min(_share_left(row, base) for row in measures)
    return [row for row in measures if _share_left(row, base) < min(least + _ALIKE, 1 - _ALIKE)]


def _could_not_be_judged(row: dict[str, Any]) -> bool:
    """A measure has flags only where a missing input kept it from its full effect."""
    return bool(row[OWN_FLAGS])


def opening(result: Screening) -> Iterator[str]:
    """The best measure for each species that is not cleared without one."""
    by_species = _by_species(result)
    helped, unhelped = [], []
    # Species by a measure that could not be judged for them.
    unjudged: dict[str, list[str]] = {}
    for rows in by_species.values():
        base, *measures = rows
        if base["finding"] == CLEARED:
            continue
        hindered = [row["measure"] for row in measures if _could_not_be_judged(row)]
        for measure in hindered:
            unjudged.setdefault(measure, []).append(base["label"])
        if best := _best(rows):
            effect = _effect(base, best[0])
            helped.append(f"{base['label']}: {_does_most(best)}, with {effect}.")
        elif not hindered:
            unhelped.append(base["label"])

    lines = helped[:_MOST_LINES]
    if len(helped) > _MOST_LINES:
        lines.append(f"The table of measures has {len(helped) - _MOST_LINES} more species.")
    if unhelped:
        lines.append(f"No measure helps {some_of(unhelped, _MOST_NAMED)}.")
    for measure, names in unjudged.items():
        lines.append(
            f"The effect of '{measure}' is not fully known for {some_of(names, _MOST_NAMED)}, "
            "because an input is missing. The table of measures says which."
        )
    if lines:
        yield bullets("The best measure for each species, if only one is taken:", lines)
    else:
        yield "Every species whose fishing is known is cleared without any measure."
    yield from _harms(by_species)
    if lines := list(_groups(result)):
        yield bullets("The groups that the measures name were taken to hold:", lines)


def _groups(result: Screening) -> Iterator[str]:
    labels = result._names["label"]
    for name in result._targets.groups:
        if places := result._targets.meanings[name]:
            yield f"'{name}': {some_of([labels[place] for place in places], _MOST_NAMED)}."


def _harms(by_species: dict[int, Rows]) -> Iterator[str]:
    """A sentence for each measure that raises the fishing of any species, cleared or not."""
    harmed: dict[str, list[str]] = {}
    for base, *measures in by_species.values():
        for row in measures:
            if _share_left(row, base) <= 1 + _ALIKE:
                continue
            name = base["label"]
            if row["finding"] != base["finding"]:
                name += f" (which would then be {row['finding']})"
            harmed.setdefault(row["measure"], []).append(name)
    for measure, names in harmed.items():
        yield (
            f"Take care: '{measure}' would raise the fishing of {some_of(names, _MOST_NAMED)}. "
            "If you did not expect that, check the measure's values."
        )


def _does_most(best: Rows) -> str:
    measures = joined([f"'{row['measure']}'" for row in best])
    if len(best) == 1:
        return f"{measures} does most"
    return f"{measures} are equally the best"


def _percent(share: float) -> str:
    if 0.99 < share < 1:
        return "over 99%"
    if share < 0.01:
        return "under 1%"
    return f"{share:.0%}"


def _effect(base: dict[str, Any], row: dict[str, Any]) -> str:
    """As "a cut of 69%, which leaves 1.4 times the sustainable rate. It is still at risk"."""
    text = f"a cut of {_percent(1 - _share_left(row, base))}"
    judgement: Judgement = row[JUDGEMENT]
    if judgement.best and judgement.worst and math.isfinite(judgement.worst.taken.value):
        times = risk.ratio_in_words(judgement.best, judgement.worst)
        text += f", which leaves {times} times {risk.limit_in_words(judgement)}"
    elif row.get("deaths", math.nan) >= 0:
        text += f", which leaves {number(row['deaths'])} deaths a year"
    if row["finding"] == base["finding"]:
        return f"{text}. It is still {row['finding']}"
    return f"{text}. Its finding would change from '{base['finding']}' to '{row['finding']}'"


def _change_in_words(row: dict[str, Any], left: float) -> str:
    if abs(left - 1) < _ALIKE:
        if _could_not_be_judged(row):
            return "not known"
        return "none"
    if left < 1:
        return f"down {_percent(1 - left)}"
    return f"up {_percent(left - 1)}"


def _cells(row: dict[str, Any], base: dict[str, Any], is_best: bool) -> dict[str, Any]:
    """The cells for one species under one measure."""
    cells = {
        "Species": row["label"],
        "Group": row["kind"],
        "Measure": _NO_MEASURE,
        "Change in fishing": None,
        "Does most": None,
    }
    if row["measure"] != BASE:
        left = _share_left(row, base)
        cells["Measure"] = row["measure"]
        cells["Change in fishing"] = (left, _change_in_words(row, left))
    if is_best:
        cells["Does most"] = "yes"
    if row.get("deaths", math.nan) >= 0:
        cells["Deaths a year"] = row["deaths"]
    return cells | risk.rated_cells(row[JUDGEMENT])


def listing(result: Screening) -> Listing:
    """The page's table, with a row for each species and measure."""
    lines = []
    remarks = []
    for place, rows in _by_species(result).items():
        best = [row["measure"] for row in _best(rows)]
        for row in rows:
            lines.append(_cells(row, rows[0], row["measure"] in best))
            remarks.append(species.doubts(result._rows[place], row[OWN_FLAGS]))
    filters = ("Group", "Measure", risk.FINDING)
    key = [
        "Each row is one measure taken alone. The finding is what it would be with that measure.",
        *risk.KEY,
    ]
    return Listing(lines, remarks, {risk.FINDING: risk.COLOURS}, filters, key=key)
