"""A productivity-susceptibility analysis, in a few sentences and as a table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from msykit.plugin import Listing, Option, Remark, joined
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import growth, input_name, is_missing
from msykit_lifehistory.ranking.psa_table import Analysis
from msykit_lifehistory.risk.psa_scheme import CLASSES, NOAA
from msykit_lifehistory.traits.rows import labels_of
from msykit_lifehistory.wording import some_of

_NOT_SCORED = "not scored"
_COLOURS: dict[str, Any] = {"very high": "red", "high": "red", "medium": "amber", "low": "green"}
_COLOURS[_NOT_SCORED] = "grey"
_NAMES = {NOAA: "NOAA's scheme", "hobday": "Hobday's scheme", "msc": "the MSC's scheme"}
_LOWEST = "Could be as low as"


def _direction(formula: str) -> str:
    """Whether a score of 3 is good or bad, which differs between the schemes."""
    if formula == NOAA:
        return Remark(
            "In NOAA's scheme, a productivity of 3 means high productivity, and so low risk. "
            "If 3 means high risk in your scores, use {fix}.",
            code="direction-of-scores",
            fix=Option("scheme", "hobday"),
        )
    return f"In {_NAMES[formula]}, 3 means high risk: low productivity, or high susceptibility."


def opening(found: Analysis) -> Iterator[str]:
    """The page's first paragraphs. Missing scores come first, since one can decide the class."""
    table = found.table
    formula = found.scheme.formula
    scored = table.dropna(subset="class")
    counts = scored["class"].value_counts(sort=False)
    classes = joined([f"{count} {name}" for name, count in counts.items()])
    text = f"{len(scored)} of {len(table)} species were scored by {_NAMES[formula]}"
    if scored.empty:
        yield f"{text}. Each needs attributes of both productivity and susceptibility."
    else:
        yield " ".join([*_on_missing(found), f"{text}: {classes}."])
        labels = labels_of(found.species)
        first = joined([labels[place] for place in scored.index[:3]])
        yield f"Vulnerability is highest for {first}."
    lacking: Counter[str] = Counter()
    for one in found.scored.values():
        lacking.update(set(one.missing))
    if lacking:
        most = sorted(lacking, key=lambda name: (-lacking[name], name))
        text = f"Scores are most often missing for {some_of(list(map(input_name, most)), 4)}."
        if not found.has_fishing:
            advice = " To get scores of susceptibility from the fleets' fishing, use {fix}."
            text += Remark(advice, code="no-fishing", fix=Option("fishing"))
        yield text
    yield _direction(formula) + Remark(
        " PSA predicts risk poorly (Hordyk and Carruthers 2018). "
        "Read it beside the findings that {fix} gives with a fishing table.",
        code="weak-method",
        fix=Option("msykit screen"),
    )


def _on_missing(found: Analysis) -> Iterator[str]:
    """Sentences on how many scores are missing, and on what the scheme does about them."""
    missing = sum(len(one.missing) for one in found.scored.values())
    if not missing:
        return
    wanted = sum(one.wanted for one in found.scored.values())
    share = f"{missing / wanted:.0%} of the scores are missing ({missing} of {wanted})"
    if found.scheme.formula == NOAA:
        yield f"{share}, and were given no weight."
        return
    scored = found.table.dropna(subset="class")
    unsure = int((scored["lowest_class"] != scored["class"]).sum())
    yield f"{share}, and were taken as high risk."
    if unsure:
        yield f"For {unsure} species, the class could be lower once they are known."


def _score_cells(row: Mapping[str, Any], order: list[str], missing: int | None) -> dict[str, Any]:
    """The cells that follow a species' names. `order` has the classes, from the highest."""
    name = row["class"]
    if is_missing(name):
        name = _NOT_SCORED
    cells = {"Class": (order.index(name), name), _LOWEST: None, "Missing scores": missing}
    lowest = row["lowest_class"]
    if not is_missing(lowest) and lowest != name:
        cells[_LOWEST] = lowest
    for axis in ("vulnerability", "productivity", "susceptibility"):
        cells[axis.capitalize()] = row[axis]
    if not is_missing(row["rmax"]):
        cells["Maximum population growth"] = (row["rmax"], growth(row["rmax"]))
    return cells


def listing(found: Analysis) -> Listing:
    """The page's table, with the most vulnerable species first."""
    labels = labels_of(found.species)
    order = [*reversed(CLASSES[found.scheme.formula]), _NOT_SCORED]
    missing = {place: len(one.missing) for place, one in found.scored.items()}
    rows = []
    remarks = []
    for place, row in found.table.to_dict("index").items():
        own = found.species[place]
        names = species.names(own, labels[place], own.names.get("group", ""))
        rows.append(names | _score_cells(row, order, missing.get(place)))
        if place in found.scored:
            flags = found.scored[place].flags
            remarks.append([*species.doubts(own, flags), *species.identifiers(own)])
        else:
            remarks.append([found.refused[place]])
    colours = {name: _COLOURS[name] for name in order}
    brief = ("Species", "Class", _LOWEST, "Missing scores", "Vulnerability")
    key = [_direction(found.scheme.formula)]
    if found.scheme.formula != NOAA:
        key.append(
            f"'{_LOWEST}' is the class that a species would have if every missing score were 1."
        )
    return Listing(rows, remarks, {"Class": colours}, ("Group", "Class"), brief, key)
