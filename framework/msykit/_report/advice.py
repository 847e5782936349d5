"""A stock's verdict and advice in words, from its leading row of the summary."""

import math
from typing import Any, NamedTuple

from msykit._core.verdict import LIKELY, UNKNOWN, UNLIKELY, verdict_for
from msykit._core.wording import amount, chance, counted, number, with_unit
from msykit._storage.tables import Row


class Shown(NamedTuple):
    """A rule's advice. `catch` and `change` are empty where it gives none."""

    rule: str
    sentence: str
    detail: str
    catch: str
    change: str
    steps: list[tuple[str, str]]
    years: str
    caveats: list[str]


def status_in_words(row: Row) -> list[str]:
    """Whether the stock is overfished and, if the method says, subject to overfishing."""
    if "p_overfished" not in row and row.get("_answer"):
        return row["_answer"][:2]
    if "p_overfished" not in row:
        lacking = "chance that the stock is overfished" if "b_bmsy" in row else "stock status"
        return [f"{row['method']} gives no {lacking}."]
    sentences = [_how_likely(row["p_overfished"], "overfished", "being overfished")]
    if (p := row.get("p_overfishing")) is None:
        return sentences
    if verdict_for(row["p_overfished"]) == verdict_for(p) == UNKNOWN:
        sentences.append(f"The same goes for overfishing ({chance(p)} chance).")
    else:
        sentences.append(_how_likely(p, "subject to overfishing", "overfishing"))
    return sentences


def _how_likely(p: float, state: str, event: str) -> str:
    if p > LIKELY:
        return f"Probably {state} ({chance(p)} chance)."
    if p < UNLIKELY:
        return f"Probably not {state} ({chance(p)} chance of {event})."
    return f"The data cannot tell whether the stock is {state} ({chance(p)} chance)."


def verdict_rests_on(row: Row) -> list[str]:
    """What a reader must know before taking the verdict as it stands."""
    doubts = []
    if row.get("_from_lengths"):
        doubts.append("Lengths alone cannot tell whether the stock is overfished.")
    if not row.get("_converged", True):
        doubts.append("The fit did not converge, so do not rely on this verdict.")
    if row.get("end_source") == "user":
        doubts.append(
            "The verdict and the advice depend on your range for the last year's biomass."
        )
        if not 0.01 <= row.get("p_overfished", 0.5) <= 0.99:
            doubts.append("Your range, and not the data, may be why the verdict looks so certain.")
    return doubts


def is_from_catch_alone(row: Row) -> bool:
    return not (row["_from_index"] or row.get("_from_lengths"))


def points_to_read(row: Row) -> list[str]:
    """What the stock's page says more of, for places that have room only to mention it."""
    points = []
    if count := row.get("_flagged"):
        points.append(f"The diagnostics gave {counted(count, 'warning')}.")
    if row.get("methods_agree") is False:
        points.append("The methods disagree on the Kobe quadrant.")
    return points


def advice_in_words(row: Row) -> list[Shown]:
    """Each rule's advice, the recommended rule first. A run of the first releases has none."""
    return [_shown(advice, row.get("_unit", "")) for advice in row.get("_advice", ())]


def _known(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def _shown(advice: dict[str, Any], unit: str) -> Shown:
    catch, change = advice["catch"], advice["change"]
    own = advice.get("shown", {})
    opening, percent = f"Advised catch for {_years_of(advice)}:", ""
    advised = amount(catch, unit)
    if _known(catch) and "advice" in own:
        advised = with_unit(own["advice"], unit)
    if _known(change):
        # Only a closure is a cut of 100%.
        shown = max(change, -0.99) if change > -1 else change
        percent = f"{shown:+.0%}" if round(100 * change) else "no change"
    if _known(catch) and _known(change) and change > -1:
        recent = amount(catch / (1 + change), unit)
        sentence = f"{opening} no more than {advised}, {_against(change)} the recent {recent}."
    elif _known(catch):
        sentence = f"{opening} {f'no more than {advised}' if catch else 'zero'}."
    elif _known(change):
        sentence = f"{opening} at most {1 + change:.0%} of the last catch."
    else:
        sentence = "There is no catch advice."
    steps = [
        (words, own.get(name) or _step_value(name, value)) for name, words, value in advice["steps"]
    ]
    rule, detail, caveats = advice["rule"], advice["detail"], list(advice.get("caveats", ()))
    return Shown(rule, sentence, detail, advised, percent, steps, _years_of(advice), caveats)


def _years_of(advice: dict[str, Any]) -> str:
    first = advice["year"]
    # Advice that stands for longer says so in its own words.
    if first and advice.get("interval") == 2:
        return f"each of {first} and {first + 1}"
    return str(first)


def _against(change: float) -> str:
    if not round(100 * change):
        return "the same as"
    if change < -0.99:
        return "over 99% below"
    return f"{abs(change):.0%} {'above' if change > 0 else 'below'}"


def _step_value(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or not math.isfinite(float(value)):
        return ""
    return chance(value) if name.startswith("p_") else number(value)
