"""The page of `msykit test-rules`."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from msykit import MsykitError
from msykit.plugin import Listing
from msykit_lifehistory.operating import published
from msykit_lifehistory.operating.biology import USUAL_STEEPNESS
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = Sequence[Mapping[str, Any]]

# ICES's standard for the chance of being under Blim.
PRECAUTIONARY = 0.05
_NO_FISHING = "no-fishing"
_MOST_DOUBTS = 8


def why_untested(row: Row, error: MsykitError) -> str:
    if not isinstance(error, TooFewTraitsError):
        return f"{str(error)[0].upper()}{str(error)[1:].rstrip('.')}."
    unknown = row.match.remark if row.match and row.match.remark else ""
    return f"It has too few traits: {error}. {unknown}".strip()


def _by_rule(results: Results) -> dict[str, list[Mapping[str, Any]]]:
    found: dict[str, list[Mapping[str, Any]]] = {}
    for result in results:
        if "risk_blim" in result:
            found.setdefault(result["rule"], []).append(result)
    return found


def _percent(share: float) -> str:
    if abs(share - PRECAUTIONARY) < 0.005:
        return f"{share:.1%}"
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def opening(results: Results, years: int) -> str:
    """Each rule in a sentence."""
    sentences = []
    for rule, own in _by_rule(results).items():
        risk, late, catch = (
            _percent(float(np.median([one[name] for one in own])))
            for name in ("risk_blim", "risk_blim_last10", "catch_msy")
        )
        if rule == _NO_FISHING:
            sentences.append(f"With no fishing at all, the risk is {risk}.")
            continue
        sentences.append(
            f"The rule '{rule}' has a risk of {risk} ({late} in the last ten years), and takes "
            f"{catch} of MSY."
        )
    if len(_by_rule(results)[_NO_FISHING]) > 1:
        sentences.append("These are medians over the species and histories.")
    return (
        f"{' '.join(sentences)}\n\n"
        f"Risk is the share of the {years} managed years, over all replicates, in which spawning "
        "biomass is under Blim. That is the level at which recruitment falls to 70% of its "
        f"unfished value. ICES's standard is a risk of at most {PRECAUTIONARY:.0%}. The risk "
        "includes the years that a stock needs to recover from its simulated history of heavy "
        "fishing, so compare it with that of no fishing. MSY is the maximum sustainable yield."
    )


def listing(labels: Sequence[str], results: Results) -> Listing:
    rows, remarks = [], []
    for label, result in zip(labels, results, strict=True):
        row = {"Species": label, "History": result["history"], "Rule": result.get("rule")}
        row["ICES's standard"] = "not tested"
        if "risk_blim" in result:
            row["ICES's standard"] = "met" if result["risk_blim"] <= PRECAUTIONARY else "not met"
            if result["rule"] == _NO_FISHING:
                row["ICES's standard"] = None
            for heading, name in {
                "Risk": "risk_blim",
                "Risk in the last 10 years": "risk_blim_last10",
                "Collapsed": "risk_collapse",
                "Catch as a share of MSY": "catch_msy",
            }.items():
                row[heading] = result[name], _percent(result[name])
            row["B/Bmsy"] = result["ssb_bmsy"], f"{result['ssb_bmsy']:.2f}"
        rows.append(row)
        flags = result.get("flags") and f"Traits: {result['flags']}."
        remarks.append(list(filter(None, [result.get("detail"), flags])))
    return Listing(
        rows,
        remarks,
        colours={"ICES's standard": {"met": "green", "not met": "red", "not tested": "grey"}},
        filters=("Rule", "History"),
        brief=("Species", "History", "Rule", "ICES's standard", "Risk", "Catch as a share of MSY"),
        key=[
            "Here the rule 'ices' is rfb if the growth coefficient k is under 0.32, and else chr.",
            "Catch and B/Bmsy are medians over all replicates and years.",
            "Collapsed is the share of years after a stock has fallen under 0.1% of its unfished "
            "spawning biomass.",
        ],
    )


def warnings(labels: Sequence[str], results: Results) -> list[str]:
    """Doubtful traits, and what was not tested. Species share a warning for each rule."""
    untested: dict[str, list[tuple[str, str]]] = {}
    for label, result in zip(labels, results, strict=True):
        if "detail" in result:
            what = f"'{result['rule']}' was not tested on" if "rule" in result else "Left out:"
            untested.setdefault(what, []).append((label, result["detail"]))
    doubts = {x: one["doubts"] for x, one in zip(labels, results, strict=True) if one.get("doubts")}
    found = [f"{label}: {'; '.join(own)}." for label, own in doubts.items()]
    if unlisted := len(found[_MOST_DOUBTS:]):
        found[_MOST_DOUBTS:] = [f"The table has doubts on the traits of {unlisted} more species."]
    for what, cases in untested.items():
        (label, reason), others = cases[0], len({label for label, _ in cases}) - 1
        more = f" The table gives the reasons for {others} more species." if others else ""
        found.append(f"{what} {label}. {reason}{more}")
    return found


def figures(results: Results) -> dict[str, Callable[[], "Figure"]]:
    def draw() -> "Figure":
        from msykit_lifehistory.plugin.figures.rules import risk_against_catch

        return risk_against_catch(_by_rule(results), PRECAUTIONARY)

    return {"Risk against catch, with a point for each species and history": draw}


def assumptions(replicates: int, convention: str) -> str:
    stock = (
        "Spawning is at the start of the year, and fish are caught from half a year before they "
        "mature. Natural mortality is your m, or else falls with length."
    )
    if convention == "flife":
        stock = "A bony fish is built as in the R package FLife."
    return (
        f"The test follows Fischer et al. (2020, 2021, 2022), with {replicates} replicates. Each "
        "stock is fished for 100 years before the rule takes over. In the one-way history, fishing "
        "rises over the last 25 years to 80% of the rate that would crash the stock. In the "
        "roller-coaster it rises as high and then falls back. In the random one, each replicate "
        "has its own path.\n\n"
        f"{stock} The steepness of recruitment is your own, or that of a shark's litter size, or "
        f"else {USUAL_STEEPNESS}. Recruitment varies with a log-SD of {published.RECRUITMENT_SD}. "
        "All replicates have the same traits, and the rule knows them.\n\n"
        "The rule has 51 years of exact catches, of an index, and of mean lengths. Their errors "
        f"have a log-SD of {published.OBSERVATION_SD}, and do not persist. Real data are worse, so "
        "real risks are higher. To test rules on your own stock, with realistic errors, use "
        "msykit assess --test-rules."
    )
