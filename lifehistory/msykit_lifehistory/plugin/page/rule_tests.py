"""The page of `msykit test-rules`."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from msykit import MsykitError
from msykit.plugin import Listing, Option, Remark
from msykit_lifehistory.operating import published
from msykit_lifehistory.operating.biology import USUAL_STEEPNESS
from msykit_lifehistory.plugin.page.words import sentence
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.wording import Flag, stopped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = Sequence[Mapping[str, Any]]

# ICES's standard for the chance of being under Blim.
PRECAUTIONARY = 0.05
_NO_FISHING = "no-fishing"
_MOST_DOUBTS = 8
_STANDARD = "ICES's standard"
_PERCENTAGES = {
    "Risk": "risk_blim",
    "Risk in the last 10 years": "risk_blim_last10",
    "Collapsed": "risk_collapse",
    "Catch as a share of MSY": "catch_msy",
}


def why_untested(row: Row, error: MsykitError) -> str:
    """The reason why a species could not be simulated, in sentences."""
    if not isinstance(error, TooFewTraitsError):
        return sentence(str(error)) if isinstance(str(error), Flag) else str(error)
    text = f"It has too few traits: {error}."
    if row.match and row.match.remark:
        text += " " + stopped(row.match.remark)
    return text


def _by_rule(results: Results) -> dict[str, list[Mapping[str, Any]]]:
    """The results of the tests that ran."""
    found: dict[str, list[Mapping[str, Any]]] = {}
    for result in results:
        if "risk_blim" in result:
            found.setdefault(result["rule"], []).append(result)
    return found


def _percent(share: float) -> str:
    """A percentage. Near ICES's standard it has a decimal, to show on which side it lies."""
    if abs(share - PRECAUTIONARY) < 0.005:
        return f"{share:.1%}"
    if 0 < share < 0.005:
        return "<1%"
    return f"{share:.0%}"


def _median_percent(results: Results, statistic: str) -> str:
    return _percent(float(np.median([result[statistic] for result in results])))


def _on_rule(rule: str, results: Results) -> str:
    risk = _median_percent(results, "risk_blim")
    if rule == _NO_FISHING:
        return f"With no fishing at all, the risk is {risk}."
    late_risk = _median_percent(results, "risk_blim_last10")
    catch = _median_percent(results, "catch_msy")
    return (
        f"The rule '{rule}' has a risk of {risk} ({late_risk} in the last ten years), "
        f"and takes {catch} of MSY."
    )


def opening(results: Results, years: int) -> str:
    """A sentence on each rule, and then what risk means."""
    by_rule = _by_rule(results)
    sentences = [_on_rule(rule, own) for rule, own in by_rule.items()]
    if len(by_rule[_NO_FISHING]) > 1:
        sentences.append("These are medians over the species and histories.")
    return (
        f"{' '.join(sentences)}\n\n"
        "Risk is the share of years in which spawning biomass is under Blim, "
        f"over the {years} managed years of all replicates. "
        "Blim is the level at which recruitment falls to 70% of its unfished value. "
        f"ICES's standard is a risk of at most {PRECAUTIONARY:.0%}. "
        "Each stock starts from a simulated history of fishing. "
        "If that depleted it, the risk includes the years that it needs to recover. "
        "So compare a rule's risk with the risk under no fishing. "
        "MSY is the maximum sustainable yield."
    )


def _against_the_standard(result: Mapping[str, Any]) -> str | None:
    if "risk_blim" not in result:
        return "not tested"
    if result["rule"] == _NO_FISHING:
        return None
    if result["risk_blim"] <= PRECAUTIONARY:
        return "met"
    return "not met"


def _cells(label: str, result: Mapping[str, Any]) -> dict[str, Any]:
    cells = {
        "Species": label,
        "History": result["history"],
        "Rule": result.get("rule"),
        _STANDARD: _against_the_standard(result),
    }
    if "risk_blim" in result:
        for heading, statistic in _PERCENTAGES.items():
            cells[heading] = result[statistic], _percent(result[statistic])
        cells["B/Bmsy"] = result["ssb_bmsy"], f"{result['ssb_bmsy']:.2f}"
    return cells


def _remarks(result: Mapping[str, Any]) -> list[str]:
    remarks = []
    if detail := result.get("detail"):
        remarks.append(detail)
    return remarks + list(map(sentence, result.get("each_flag", ())))


def listing(labels: Sequence[str], results: Results) -> Listing:
    """The page's table, with a row for each species, history and rule."""
    return Listing(
        [_cells(label, result) for label, result in zip(labels, results, strict=True)],
        [_remarks(result) for result in results],
        colours={_STANDARD: {"met": "green", "not met": "red", "not tested": "grey"}},
        filters=("Rule", "History"),
        brief=("Species", "History", "Rule", _STANDARD, "Risk", "Catch as a share of MSY"),
        key=[
            "Here the rule 'ices' is rfb if the growth coefficient K is under 0.32. "
            "Otherwise it is chr.",
            "Catch and B/Bmsy are medians over all replicates and years.",
            "'Collapsed' is the share of years that come after a collapse, "
            "which is a fall to under 0.1% of the unfished spawning biomass.",
        ],
    )


def warnings(labels: Sequence[str], results: Results) -> list[str]:
    """Warnings on doubtful traits, and on what was not tested."""
    return [*_on_doubtful_traits(labels, results), *_on_untested(labels, results)]


def _on_doubtful_traits(labels: Sequence[str], results: Results) -> list[str]:
    doubts = {}
    for label, result in zip(labels, results, strict=True):
        if result.get("doubts"):
            doubts[label] = result["doubts"]
    found = [f"{label}: {' '.join(map(sentence, own))}" for label, own in doubts.items()]
    if len(found) <= _MOST_DOUBTS:
        return found
    unlisted = len(found) - _MOST_DOUBTS
    more = f"The traits of {unlisted} more species are in doubt. The table says why."
    return [*found[:_MOST_DOUBTS], more]


def _on_untested(labels: Sequence[str], results: Results) -> list[str]:
    """One warning for each rule that was not tested, and one for the species that were left out."""
    untested: dict[str, list[tuple[str, str]]] = {}
    for label, result in zip(labels, results, strict=True):
        if "detail" not in result:
            continue
        lead = "Left out:"
        if "rule" in result:
            lead = f"'{result['rule']}' was not tested on"
        untested.setdefault(lead, []).append((label, result["detail"]))
    found = []
    for lead, cases in untested.items():
        first_label, reason = cases[0]
        warning = f"{lead} {first_label}. " + reason
        if others := len({label for label, _ in cases}) - 1:
            warning += f" The table gives the reasons for {others} more species."
        found.append(warning)
    return found


def figures(results: Results) -> dict[str, Callable[[], "Figure"]]:
    def draw() -> "Figure":
        from msykit_lifehistory.plugin.figures.rules import plot_rules

        return plot_rules(_by_rule(results), PRECAUTIONARY)

    return {"Risk against catch, with a point for each species and history": draw}


def assumptions(replicates: int, convention: str) -> str:
    """What the simulation assumes, in paragraphs on the history, the stock and the data."""
    of_history = (
        f"The test follows Fischer et al. (2020, 2021, 2022), with {replicates} replicates. "
        "Each stock is fished for 100 years before the rule takes over. "
        "In the one-way history, fishing rises over the last 25 years. "
        "It reaches 80% of the rate that would crash the stock. "
        "In the roller-coaster history, it rises just as high and then falls back. "
        "In the random history, each replicate has its own path."
    )
    if convention == "flife":
        structure = "A bony fish is built as in the R package FLife."
    else:
        structure = (
            "Spawning is at the start of the year. "
            "Fish are caught from half a year before they mature. "
            "If you gave a natural mortality, it is used. Otherwise mortality falls with length."
        )
    of_stock = (
        f"{structure} If you gave the steepness of recruitment, it is used. "
        f"Otherwise it follows from a shark's litter size, or is {USUAL_STEEPNESS}. "
        f"Recruitment varies with a log-SD of {published.RECRUITMENT_SD}. "
        "All replicates have the same traits, and the rule knows them."
    )
    of_data = (
        "The rule starts with 51 years of catches, of an index, and of mean lengths. "
        "The catches are exact. "
        f"The index and the lengths have errors with a log-SD of {published.OBSERVATION_SD}, "
        "which do not carry over from year to year. "
        "Real data are worse, so real risks are higher."
    )
    of_own_stock = Remark(
        " To test rules on your own stock, with realistic errors, use {command} with {fix}.",
        code="test-own-stock",
        command=Option("msykit assess"),
        fix=Option("test_rules"),
    )
    return "\n\n".join([of_history, of_stock, of_data]) + of_own_stock
