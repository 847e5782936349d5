"""A comparison of rules, in words."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from msykit._advice.conditioning import MANAGED_YEARS, MISSED_BY
from msykit._advice.scores import YEARS_TO_RECOVER
from msykit._core.advice import NO_FISHING
from msykit._core.comparison import ACCEPTABLE_RISK, Comparison
from msykit._core.wording import amount, chance, joined, with_unit
from msykit._storage.tables import Row

HEADINGS = (
    *("Rule", "Acceptable risk", "Risk", "Risk if depleted now", "Collapsed"),
    *("Catch, as a share of recent", "Catch, as a share of simulated MSY", "Its advice today"),
)
_RISK = (
    f"Risk is the chance that biomass is under half of Bmsy, in the years {YEARS_TO_RECOVER + 1} "
    f"to {MANAGED_YEARS} of management. It is acceptable up to {100 * ACCEPTABLE_RISK:g} "
    "percentage points above the risk with no fishing."
)
# With more of the replicates astray, the comparison is not about this stock.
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
    return Comparison(**row["_rule_tests"]) if "_rule_tests" in row else None


def tests_in_words(leader: Row) -> ShownTests | None:
    if (comparison := comparison_of(leader)) is None:
        return None
    if not comparison.rows:
        return ShownTests([f"The rules were not tested. {comparison.detail}"], [], [], [], [])
    ordered = sorted(comparison.tested, key=lambda row: -row["catch_recent"])
    depleted = round(comparison.share_depleted * comparison.replicates)
    shows_depleted = depleted >= _FEWEST_DEPLETED
    rows = [_cells(row, leader.get("_unit", ""), shows_depleted) for row in ordered]
    missed = round(comparison.share_missed * comparison.replicates)
    of_depleted = "That is too few to give their own risk."
    if shows_depleted:
        of_depleted = "'Risk if depleted now' is for those alone."
    key = [
        _RISK,
        f"Of the {comparison.replicates} simulated stocks (replicates), {depleted} start depleted: "
        f"under half of Bmsy. {of_depleted}",
        "'Collapsed' is the share of replicates that fall under 0.1% of unfished biomass. Catch is "
        f"the median of their {MANAGED_YEARS}-year means. Each replicate has its own MSY, which "
        "follows from its traits and may differ from the assessment's.",
    ]
    history = (
        f"Each replicate follows one history of biomass drawn from the fit by {leader['method']}, "
        f"and has the real recent catch. {missed} of them missed their drawn B/Bmsy by over "
        f"{MISSED_BY:.0%}. The recent catch goes on for one year, and then the rule takes over. "
        "All rules meet the same random numbers."
    )
    limit = (
        "The test ranks rules better than it measures risk. If the fit is wrong, so is the test."
    )
    assumptions = [history, *comparison.assumptions, limit]
    sentences = _conclusion(comparison, leader, shows_depleted)
    return ShownTests(sentences, rows, key, _untested(comparison), assumptions)


def _percent(share: float | None) -> str:
    return "" if share is None or math.isnan(share) else f"{share:.0%}"


def _cells(row: Mapping[str, Any], unit: str, shows_depleted: bool) -> list[str]:
    return [
        row["rule"],
        "yes" if row["acceptable"] else "no",
        chance(row["risk_half_bmsy"]),
        chance(row["risk_if_depleted"]) if shows_depleted else "",
        chance(row["share_collapsed"]),
        _percent(row["catch_recent"]),
        _percent(row["catch_msy"]),
        with_unit(row["shown"], unit) if row.get("shown") else amount(row["advice"], unit),
    ]


def _conclusion(comparison: Comparison, leader: Row, shows_depleted: bool) -> list[str]:
    unfished = next(row for row in comparison.tested if row["rule"] == NO_FISHING)
    baseline, best = chance(unfished["risk_half_bmsy"]), comparison.best
    if best is None:
        sentences = [
            "None of the rules that were tested has an acceptable risk.",
            f"With no fishing, the risk of being under half of Bmsy is {baseline}.",
            "Try a more cautious rule, such as --rule constant-catch:share=0.5.",
        ]
    else:
        sentences = [
            f"Of the rules that were tested, '{best['rule']}' gives the most catch at an "
            "acceptable risk.",
            f"Over {MANAGED_YEARS} years it takes {_percent(best['catch_recent'])} of recent "
            f"catch. Its risk of biomass under half of Bmsy is {chance(best['risk_half_bmsy'])}, "
            f"against {baseline} with no fishing.",
        ]
        if shows_depleted:
            sentences.append(
                f"If the stock is depleted now, that risk is {chance(best['risk_if_depleted'])}."
            )
    if best is not None and best["catch_recent"] < _LITTLE_CATCH:
        sentences.append(
            "That is little catch, so test other choices too, such as --rule "
            "constant-catch:share=0.5."
        )
    if comparison.share_missed > _MANY_MISSED:
        sentences.append(
            f"Take care: {comparison.share_missed:.0%} of the simulated stocks could not be "
            "brought to the assessed status. The traits may not suit the fit."
        )
    sentences += [f"Take care: {text}" for text in comparison.warnings]
    return [*sentences, *_on_the_advice(comparison, leader["_advice"][0]["rule"])]


def _on_the_advice(comparison: Comparison, recommended: str) -> list[str]:
    """How the advice at the top of the page stands to the test."""
    own = next((row for row in comparison.tested if row["rule"] == recommended), None)
    sentences, best = [], comparison.best
    if own is None:
        sentences.append(
            f"The advised catch comes from '{recommended}', which was not among the rules tested. "
            "That advice is for the next year or few, and is not a catch to keep for ever."
        )
    elif not own["acceptable"]:
        sentences.append(
            f"The advised catch comes from '{recommended}', whose risk of "
            f"{chance(own['risk_half_bmsy'])} is not acceptable."
        )
    if best is not None and best["rule"] != recommended:
        name = best["rule"].replace("recent-catch", "constant-catch")
        sentences.append(f"To get the advice of '{best['rule']}', run again with --rule {name}.")
    return sentences


def _untested(comparison: Comparison) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for row in comparison.rows:
        if "detail" in row:
            by_reason.setdefault(row["detail"], []).append(row["rule"])
    return [f"{joined(rules)}: {reason}" for reason, rules in by_reason.items()]
