"""Which measure does most for which species."""

from collections.abc import Iterator
from typing import Any

from msykit.plugin import Listing
from msykit_lifehistory.plugin.page import risk, species
from msykit_lifehistory.plugin.page.words import is_missing, joined, some_of
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import CLEARED
from msykit_lifehistory.risk.measures import BASE

_NO_MEASURE, _MOST_NAMED = "(none)", 6
# Measures whose effects are this close are said to do as much as each other.
_ALIKE = 1e-6

Rows = list[dict[str, Any]]


def _by_species(result: Screening) -> dict[int, Rows]:
    """Each species' rows, with that for no measure first, in the order of the findings."""
    assert result._risk is not None and result._risk.mitigation is not None
    table, found = result._labelled(result._risk.mitigation), dict[int, Rows]()
    for place, row in zip(table.index, table.to_dict("records"), strict=True):
        found.setdefault(place, []).append(row)
    return {place: found[place] for place in risk.in_order(result) if place in found}


def _left(row: dict[str, Any], base: dict[str, Any]) -> float:
    """The share of a species' fishing that remains under a measure."""
    if 0 < base["f_fmsm"] < float("inf"):
        return row["f_fmsm"] / base["f_fmsm"]
    return row["f"] / base["f"] if base["f"] else 1.0


def _best(rows: Rows) -> Rows:
    """The measures that cut its fishing most. There are none if none cuts it."""
    base, *measures = rows
    least = min(_left(row, base) for row in measures)
    return [row for row in measures if _left(row, base) < min(least + _ALIKE, 1 - _ALIKE)]


def _could_not_be_judged(row: dict[str, Any]) -> bool:
    """A measure has flags only where a missing input kept it from its full effect."""
    return not is_missing(row["flags"]) and bool(row["flags"])


def opening(result: Screening) -> Iterator[str]:
    """For the species that are not cleared without a measure."""
    assert result._risk is not None
    helped, unhelped, unjudged = dict[str, list[str]](), [], dict[str, list[str]]()
    for place, rows in _by_species(result).items():
        if (base := rows[0])["finding"] == CLEARED:
            continue
        hindered = [row["measure"] for row in rows[1:] if _could_not_be_judged(row)]
        for measure in hindered:
            unjudged.setdefault(measure, []).append(base["label"])
        if best := _best(rows):
            measures = joined([f"'{row['measure']}'" for row in best])
            verb = "does most" if len(best) == 1 else "do most, and equally,"
            effect = _effect(base, best[0], place in result._risk.bounded)
            helped.setdefault(f"{measures} {verb}", []).append(f"{base['label']} ({effect})")
        elif not hindered:
            unhelped.append(base["label"])
    lines = [f"{which} for {some_of(names, _MOST_NAMED)}." for which, names in helped.items()]
    if unhelped:
        lines.append(f"No measure helps {some_of(unhelped, _MOST_NAMED)}.")
    lines += [
        f"The effect of '{measure}' is not fully known for {some_of(names, _MOST_NAMED)}, for want "
        "of an input. The table of measures says which."
        for measure, names in unjudged.items()
    ]
    if lines:
        yield "\n- ".join(["The best measure for each species, if only one is taken:", *lines])
    else:
        yield "Every species whose fishing is known is cleared without any measure."


def _percent(share: float) -> str:
    if 0.99 < share < 1:
        return "over 99%"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def _effect(base: dict[str, Any], row: dict[str, Any], is_bound: bool) -> str:
    text = f"a cut of {_percent(1 - _left(row, base))}"
    if not is_missing(row["f_fmsm"]):
        text += f", to {risk.ratio_in_words(row['f_fmsm'], is_bound)} times the sustainable rate"
    if row["finding"] == base["finding"]:
        return f"{text}; still {row['finding']}"
    return f"{text}; then {row['finding']}"


def listing(result: Screening) -> Listing:
    assert result._risk is not None
    lines, remarks = [], []
    for place, rows in _by_species(result).items():
        best = [row["measure"] for row in _best(rows)]
        for row in rows:
            left, is_base = _left(row, rows[0]), row["measure"] == BASE
            change = f"{'down' if left < 1 else 'up'} {_percent(abs(left - 1))}"
            if abs(left - 1) < _ALIKE:
                change = "not known" if _could_not_be_judged(row) else "none"
            lines.append(
                {
                    "Species": row["label"],
                    "Group": row["kind"],
                    "Measure": _NO_MEASURE if is_base else row["measure"],
                    "Change in fishing": None if is_base else (left, change),
                    "Does most": "yes" if row["measure"] in best else None,
                    **risk.rated_cells(row, place in result._risk.bounded),
                }
            )
            flags = [] if is_missing(row["flags"]) else row["flags"].split("; ")
            remarks.append(species.doubts(result._rows[place], list(filter(None, flags))))
    filters = ("Group", "Measure", risk.FINDING)
    key = [
        "Each row is one measure taken alone. The finding is what it would be with that measure."
    ]
    return Listing(lines, remarks, {risk.FINDING: risk.COLOURS}, filters, key=key)
