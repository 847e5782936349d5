"""A comparison of rules, in words."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from msykit._advice.conditioning import MANAGED_YEARS, MISSED_BY
from msykit._advice.scores import YEARS_TO_RECOVER
from msykit._core.outputs.advice import CONSTANT_CATCH, NO_FISHING, RECENT_CATCH
from msykit._core.outputs.comparison import ACCEPTABLE_RISK, Comparison
from msykit._core.remarks import Option, Remark, placed
from msykit._core.wording import amount, chance, joined, with_unit
from msykit._storage.tables import Row

HEADINGS = (
    "Rule",
    "Acceptable risk",
    "Risk",
    "Risk if depleted now",
    "Collapsed",
    "Catch, as a share of recent catch",
    "Catch, as a share of simulated MSY",
    "Its advice today",
)
_MARGIN = f"{100 * ACCEPTABLE_RISK:g} percentage points"
_RISK = (
    "Risk is the chance that biomass is under half of Bmsy, "
    f"in the years {YEARS_TO_RECOVER + 1} to {MANAGED_YEARS} of management. "
    f"It is acceptable up to {_MARGIN} above the risk with no fishing."
)
# If more of the replicates miss the assessed status, the comparison is not about this stock.
_MANY_MISSED = 0.2
# A rule that takes under this share of recent catch all but closes the fishery.
_LITTLE_CATCH = 1 / 3
# A risk from fewer depleted replicates is too rough to show.
_FEWEST_DEPLETED = 10


class ShownTests(NamedTuple):
    """`rows` go under the `HEADINGS`, and `untested` says why a rule has none."""

    sentences: list[str]
    rows: list[list[str]]
    key: list[str]
    untested: list[str]
    assumptions: list[str]


def comparison_of(row: Row) -> Comparison | None:
    if "_rule_tests" not in row:
        return None
    return Comparison(**row["_rule_tests"])


def tests_in_words(leader: Row) -> ShownTests | None:
    """All that is said of a stock's tests of rules, or None if none were asked for."""
    comparison = comparison_of(leader)
    if comparison is None:
        return None
    if not comparison.rows:
        return ShownTests(["The rules were not tested. " + comparison.detail], [], [], [], [])
    ordered = sorted(comparison.tested, key=lambda row: -row["catch_recent"])
    depleted = round(comparison.share_depleted * comparison.replicates)
    shows_depleted = depleted >= _FEWEST_DEPLETED
    return ShownTests(
        sentences=_conclusion(comparison, leader, shows_depleted),
        rows=[_cells(row, leader.get("_unit", ""), shows_depleted) for row in ordered],
        key=_key(comparison.replicates, depleted, shows_depleted),
        untested=_untested(comparison),
        assumptions=_assumptions(comparison, leader["method"]),
    )


def _key(replicates: int, depleted: int, shows_depleted: bool) -> list[str]:
    """What the table's columns mean. The terminal shows only the first two of these texts."""
    if shows_depleted:
        of_depleted = "'Risk if depleted now' is the risk among those stocks only."
    else:
        of_depleted = "That is too few to give a separate risk for depleted stocks."
    return [
        _RISK,
        f"Of the {replicates} simulated stocks (replicates), "
        f"{depleted} start depleted (under half of Bmsy). {of_depleted}",
        "'Collapsed' is the share of replicates that fall under 0.1% of unfished biomass. "
        f"'Catch' is the mean over {MANAGED_YEARS} years, for the median replicate. "
        "Each replicate has its own MSY, "
        "which follows from its traits and may differ from the assessment's.",
    ]


def _assumptions(comparison: Comparison, method: str) -> list[str]:
    """How the simulated stocks were made, and how far the test can be trusted."""
    missed = round(comparison.share_missed * comparison.replicates)
    history = (
        f"Each replicate follows one history of biomass drawn from the fit by {method}, "
        "and has the real recent catch. "
        f"{missed} of the replicates missed their drawn B/Bmsy by over {MISSED_BY:.0%}. "
        "The recent catch goes on for one year, and then the rule takes over. "
        "All rules are tested with the same random numbers."
    )
    limitation = (
        "The test ranks rules better than it measures risk. If the fit is wrong, so is the test."
    )
    return [history, *comparison.assumptions, limitation]


def _percent(share: float | None) -> str:
    if share is None or math.isnan(share):
        return ""
    return f"{share:.0%}"


def _cells(row: Mapping[str, Any], unit: str, shows_depleted: bool) -> list[str]:
    """A rule's row of the table, in the order of the `HEADINGS`."""
    acceptable = "yes" if row["acceptable"] else "no"
    risk_if_depleted = ""
    if shows_depleted:
        risk_if_depleted = chance(row["risk_if_depleted"])
    if row.get("shown"):
        advice = with_unit(row["shown"], unit)
    else:
        advice = amount(row["advice"], unit)
    return [
        row.get("typed", row["rule"]),
        acceptable,
        chance(row["risk_half_bmsy"]),
        risk_if_depleted,
        chance(row["share_collapsed"]),
        _percent(row["catch_recent"]),
        _percent(row["catch_msy"]),
        advice,
    ]


def _conclusion(comparison: Comparison, leader: Row, shows_depleted: bool) -> list[str]:
    """Which rule did best, any doubts about the test, and what it means for the advice."""
    unfished = next(row for row in comparison.tested if row["rule"] == NO_FISHING)
    baseline = chance(unfished["risk_half_bmsy"])
    best = comparison.best
    recommended = leader["_advice"][0]["rule"]
    if best is None:
        sentences = [
            "None of the rules that were tested has an acceptable risk.",
            f"With no fishing, the risk of being under half of Bmsy is {baseline}.",
            "Test a more cautious rule. " + _how_to_test_more(comparison, recommended),
        ]
    else:
        share_of_recent = _percent(best["catch_recent"])
        sentences = [
            "Of the rules that were tested, "
            f"'{best['rule']}' gives the most catch at an acceptable risk.",
            f"Its mean catch over {MANAGED_YEARS} years is {share_of_recent} of recent catch. "
            f"Its risk of biomass under half of Bmsy is {chance(best['risk_half_bmsy'])}, "
            f"against {baseline} with no fishing.",
        ]
        if shows_depleted:
            sentences.append(
                f"If the stock is depleted now, that risk is {chance(best['risk_if_depleted'])}."
            )
    if best is not None and best["catch_recent"] < _LITTLE_CATCH:
        sentences.append("That catch is small, so test other rules too.")
        sentences.append(_how_to_test_more(comparison, recommended))
    if comparison.share_missed > _MANY_MISSED:
        missed = f"{comparison.share_missed:.0%} of the simulated stocks"
        sentences.append(
            f"Take care: {missed} could not be brought to the assessed status. "
            "The traits may not suit the fit."
        )
    sentences += ["Take care: " + text for text in comparison.warnings]
    return [*sentences, *_on_the_advice(comparison, recommended)]


def _how_to_test_more(comparison: Comparison, recommended: str) -> str:
    """The options to add. They must not change the rule that gives the advice."""
    has_own_share = any(row["rule"] == RECENT_CATCH for row in comparison.rows)
    if has_own_share or recommended == CONSTANT_CATCH:
        return "For example, give constant-catch another share."
    return Remark(
        "For half of the recent catch, use {first} and then {fix}. "
        "Keep that order, because the first rule gives the advice.",
        code="test-more-rules",
        fix=Option("rules", f"{CONSTANT_CATCH}:share=0.5"),
        first=Option("rules", recommended),
    )


def _on_the_advice(comparison: Comparison, recommended: str) -> list[str]:
    """What the test says of the rule that gave the advice at the top of the page."""
    own = next((row for row in comparison.tested if row["rule"] == recommended), None)
    best = comparison.best
    sentences = []
    if own is None:
        sentences.append(
            f"The advised catch comes from '{recommended}', which was not among the rules tested. "
            f"So follow '{recommended}' for a few years at most, and not for the long term."
        )
    elif not own["acceptable"]:
        sentences.append(
            f"The advised catch comes from '{recommended}', "
            f"whose risk of {chance(own['risk_half_bmsy'])} is not acceptable."
        )
    if best is not None and best["rule"] != recommended:
        # The rule just as it was tested. With other settings, its advice could be far less safe.
        name = CONSTANT_CATCH if best["rule"] == RECENT_CATCH else best["rule"]
        fix = Option("rules", best.get("typed", name))
        text = "To get the advice of '{rule}', run again with {fix}."
        sentences.append(Remark(text, code="better-rule", fix=fix, rule=best["rule"]))
    return sentences


def _untested(comparison: Comparison) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for row in comparison.rows:
        if "detail" in row:
            by_reason.setdefault(row["detail"], []).append(row["rule"])
    return [placed(joined(rules), reason) for reason, rules in by_reason.items()]
