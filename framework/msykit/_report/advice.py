"""A stock's verdict and advice in words, from its leading row of the summary."""

import math
from typing import Any, NamedTuple

from msykit._core.verdict import NOT_OVERFISHED, OVERFISHED
from msykit._core.wording import chance, number
from msykit._storage.tables import Row


class Shown(NamedTuple):
    """A rule's advice. `catch` and `change` are empty where it gives none."""

    rule: str
    sentence: str
    detail: str
    catch: str
    change: str
    steps: list[tuple[str, str]]


def verdict_in_words(row: Row) -> str:
    if "p_overfished" not in row:
        return f"{row['method']} does not say how likely it is that the stock is overfished."
    p = row["p_overfished"]
    if row["verdict"] == OVERFISHED:
        return f"Probably overfished ({chance(p)} chance)."
    if row["verdict"] == NOT_OVERFISHED:
        return f"Probably not overfished ({chance(p)} chance that it is)."
    return f"The data cannot tell whether the stock is overfished ({chance(p)} chance that it is)."


def verdict_rests_on(row: Row) -> list[str]:
    """What a reader must know before taking the verdict as it stands."""
    doubts = []
    if not row.get("_converged", True):
        doubts.append("The fit did not converge, so do not rely on this verdict.")
    if row.get("end_source") == "user":
        doubts.append("The verdict and the advice depend on your range for final B/k.")
    return doubts


def advice_in_words(row: Row) -> list[Shown]:
    """Each rule's advice, the recommended rule first. A run of the first releases has none."""
    return [_shown(advice) for advice in row.get("_advice", ())]


def _known(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def _shown(advice: dict[str, Any]) -> Shown:
    catch, change = advice["catch"], advice["change"]
    opening, percent = f"Advised catch for {advice['year']}:", ""
    if _known(change):
        percent = f"{change:+.0%}" if round(100 * change) else "no change"
    if _known(catch) and _known(change) and change > -1:
        recent = number(catch / (1 + change))
        sentence = (
            f"{opening} no more than {number(catch)}, {_against(change)} the recent {recent}."
        )
    elif _known(catch):
        sentence = f"{opening} {f'no more than {number(catch)}' if catch else 'zero'}."
    elif _known(change):
        sentence = f"{opening} at most {1 + change:.0%} of the last catch."
    else:
        sentence = "There is no catch advice."
    steps = [(words, _step_value(name, value)) for name, words, value in advice["steps"]]
    return Shown(advice["rule"], sentence, advice["detail"], number(catch), percent, steps)


def _against(change: float) -> str:
    if not round(100 * change):
        return "the same as"
    return f"{abs(change):.0%} {'above' if change > 0 else 'below'}"


def _step_value(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or not math.isfinite(float(value)):
        return ""
    return chance(value) if name.startswith("p_") else number(value)
