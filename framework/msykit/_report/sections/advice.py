"""A stock's verdict and advice in words, from its leading row of the summary."""

import math
from typing import Any, NamedTuple

from msykit._core.outputs.advice import CatchScenario, Indicator
from msykit._core.outputs.verdict import LIKELY, NOT_OVERFISHED, UNKNOWN, UNLIKELY, verdict_for
from msykit._core.wording import amount, chance, counted, named_number, number, with_unit
from msykit._storage.tables import Row

FROM_CATCH_ALONE = "No index was used, and catch alone says little about stock status."
_FAR_ABOVE_BMSY = 1.5
# Scenarios are often close together, and are compared with ICES's tables.
_CATCH_DIGITS = 4
_WHOLE_FROM = 100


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
    scenarios: "Scenarios | None"
    indicators: list[Indicator]


class Scenarios(NamedTuple):
    """The table of catch scenarios, and when the status in it is reached."""

    when: str
    rows: list[tuple[str, ...]]


def status_in_words(row: Row) -> list[str]:
    """Whether the stock is overfished and, if the method says, subject to overfishing."""
    if "p_overfished" not in row:
        if row.get("_answer"):
            return row["_answer"][:2]
        if "b_bmsy" in row:
            return [f"{row['method']} does not estimate the chance of being overfished."]
        return [f"{row['method']} gives no stock status."]
    sentences = [_how_likely(row["p_overfished"], "overfished", "being overfished")]
    p = row.get("p_overfishing")
    if row.get("_is_doubted"):
        return _in_doubt(row["p_overfished"], p)
    if p is None:
        return sentences
    if verdict_for(row["p_overfished"]) == verdict_for(p) == UNKNOWN:
        sentences.append(f"Overfishing is also uncertain ({chance(p)} chance).")
    else:
        sentences.append(_how_likely(p, "subject to overfishing", "overfishing"))
    return sentences


def _in_doubt(p_overfished: float, p_overfishing: float | None) -> list[str]:
    """The status of a fit whose good news does not stand."""
    if p_overfished > LIKELY:
        sentences = [_how_likely(p_overfished, "overfished", "being overfished")]
    else:
        sentences = [
            "The data cannot tell whether the stock is overfished.",
            f"The fit gives that a chance of {chance(p_overfished)}, but it may be too low.",
        ]
    if p_overfishing is not None and p_overfishing > LIKELY:
        sentences.append(_how_likely(p_overfishing, "subject to overfishing", "overfishing"))
    return sentences


def _how_likely(p: float, state: str, event: str) -> str:
    if p > LIKELY:
        return f"Probably {state} ({chance(p)} chance)."
    if p < UNLIKELY:
        return f"Probably not {state} ({chance(p)} chance of {event})."
    return f"The data cannot tell whether the stock is {state} ({chance(p)} chance that it is)."


def verdict_rests_on(row: Row) -> list[str]:
    """What a reader must know before taking the verdict as it stands."""
    doubts = []
    if row.get("_from_lengths"):
        doubts.append("Lengths alone cannot tell whether the stock is overfished.")
    if not row.get("_converged", True):
        doubts.append("The fit did not converge, so do not rely on this verdict.")
    if rests_on_range(row):
        which = "the last year's biomass"
        if row.get("end_source") != "user":
            which = f"the stock's state in {row['_range_year']}"
        doubts.append(f"The verdict and the advice depend on your range for {which}.")
        if not 0.01 <= row.get("p_overfished", 0.5) <= 0.99:
            doubts.append("Your range, and not the data, may be why the verdict looks so certain.")
    return doubts


def is_withheld(row: Row) -> bool:
    """Whether the verdict is unknown while a doubt stands against its chance."""
    return bool(row.get("_is_doubted")) and row["verdict"] == UNKNOWN


def rests_on_range(row: Row) -> bool:
    """Whether the user gave a range that still counts. Older runs know only of the last year's."""
    return "_range_year" in row or row.get("end_source") == "user"


def is_from_catch_alone(row: Row) -> bool:
    return not (row["_from_index"] or row.get("_from_lengths"))


def points_to_read(row: Row) -> list[str]:
    """Brief mentions of what the stock's page explains, for the terminal and the workbook."""
    points = []
    if count := row.get("_flagged"):
        points.append(f"The diagnostics gave {counted(count, 'warning')}. See the report.")
    if row.get("methods_agree") is False:
        points.append("The methods disagree on the Kobe quadrant.")
    return points


def advice_in_words(row: Row) -> list[Shown]:
    """Each rule's advice, the recommended rule first. A run of the first releases has none."""
    unit = row.get("_unit", "")
    shown = []
    for advice in row.get("_advice", ()):
        shown.append(_shown(advice, unit))
        if _known(advice["catch"]) and is_too_far_over_msy(advice["catch"], row):
            shown[-1].caveats.append(
                f"The advised catch is more than the estimated MSY of {amount(row['msy'], unit)}. "
                "A catch above MSY makes the stock smaller, so it cannot be taken year after year."
            )
    return shown


def raises_the_catch(row: Row) -> bool:
    """Whether the recommended advice is above the recent catch, or above the advice in force."""
    advice = row["_advice"][0]
    if _known(advice["change"]) and advice["change"] > 0:
        return True
    previous = advice.get("previous")
    return _known(previous) and _known(advice["catch"]) and advice["catch"] > previous


def is_too_far_over_msy(catch: float, row: Row) -> bool:
    """A stock that is far above Bmsy can spare more than MSY, up to the catch at Fmsy."""
    most, b_bmsy = row.get("msy") or math.inf, row.get("b_bmsy", 0)
    if b_bmsy >= _FAR_ABOVE_BMSY and row.get("verdict") == NOT_OVERFISHED:
        most *= b_bmsy
    return catch > most


def _known(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def _shown(advice: dict[str, Any], unit: str) -> Shown:
    """One rule's advice in words. The digits that a rule supplies are used instead of ours."""
    own_digits = advice.get("shown", {})
    catch = amount(advice["catch"], unit)
    if _known(advice["catch"]) and "advice" in own_digits:
        catch = with_unit(own_digits["advice"], unit)
    steps = [
        (words, own_digits.get(name) or _step_value(name, value))
        for name, words, value in advice["steps"]
    ]
    return Shown(
        rule=advice["rule"],
        sentence=_sentence(advice, catch, unit),
        detail=advice["detail"],
        catch=catch,
        change=percent_change(advice["change"]),
        steps=steps,
        years=_years_of(advice),
        caveats=list(advice.get("caveats", ())),
        scenarios=_scenarios(advice),
        indicators=[Indicator(*fields) for fields in advice.get("indicators", ())],
    )


def _scenarios(advice: dict[str, Any]) -> Scenarios | None:
    given = [CatchScenario(*cells) for cells in advice.get("scenarios", ())]
    if not given:
        return None
    recent = math.nan
    if _known(advice["change"]) and advice["change"] > -1:
        recent = advice["catch"] / (1 + advice["change"])
    rows: list[tuple[str, ...]] = [
        (
            one.basis,
            one.name,
            number(one.catch, _CATCH_DIGITS if one.catch > given[0].catch / 100 else 2),
            percent_change(one.catch / recent - 1),
            _ratio(one.b_bmsy, one.b_bmsy_low, one.b_bmsy_high),
            _ratio(one.f_fmsy, one.f_fmsy_low, one.f_fmsy_high),
        )
        for one in given
    ]
    time = given[0].time
    when = f"the start of {time:.0f}" if abs(time - round(time)) < 0.04 else f"the time {time:.2f}"
    return Scenarios(when, rows)


def _ratio(value: float, low: float, high: float) -> str:
    if high < 0.005:
        return f"{value:.2f}"
    return f"{value:.2f} ({low:.2f} to {number(high) if high > 100 else f'{high:.2f}'})"


def _sentence(advice: dict[str, Any], advised: str, unit: str) -> str:
    """The advice in one sentence. `advised` is its catch, as it is shown."""
    catch, change = advice["catch"], advice["change"]
    opening = f"Advised catch for {_years_of(advice)}:"
    previous = advice.get("previous")
    if advice.get("indicators") and _known(catch) and _known(previous) and catch and previous:
        return (
            f"{opening} no more than {advised}, {against(catch / previous - 1)} "
            f"the previous advice of {as_the_rule_rounds(advice, previous, unit)}."
        )
    if _known(catch) and _known(change) and change > -1:
        recent = amount(catch / (1 + change), unit)
        return f"{opening} no more than {advised}, {against(change)} the recent {recent}."
    if catch == 0:
        return f"{opening} zero."
    if _known(catch):
        return f"{opening} no more than {advised}."
    if _known(change):
        return f"{opening} at most {1 + change:.0%} of the last catch."
    return "There is no catch advice."


def as_the_rule_rounds(advice: dict[str, Any], catch: float | None, unit: str = "") -> str:
    """Another catch, to stand beside a rule's advice. One with its own digits gives whole units."""
    if "advice" in advice.get("shown", {}) and catch and catch >= _WHOLE_FROM:
        return with_unit(f"{catch:,.0f}", unit)
    return amount(catch, unit)


def percent_change(change: float | None) -> str:
    if change is None or math.isnan(change):
        return ""
    if not round(100 * change):
        return "no change"
    # Only a closure is a cut of 100%.
    if change > -1:
        change = max(change, -0.99)
    return f"{change:+.0%}"


def _years_of(advice: dict[str, Any]) -> str:
    first = advice["year"]
    # Advice that stands for longer says so in its own words.
    if first and advice.get("interval") == 2:
        return f"each of {first} and {first + 1}"
    return str(first)


def against(change: float) -> str:
    if not round(100 * change):
        return "the same as"
    if change < -0.99:
        return "over 99% below"
    if change > 0:
        return f"{change:.0%} above"
    return f"{abs(change):.0%} below"


def _step_value(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or not math.isfinite(float(value)):
        return ""
    if name.startswith("p_"):
        return chance(value)
    return named_number(name, value)
