"""Whether a stock is overfished, in a word or two, and what can keep good news from standing."""

from collections.abc import Sequence
from typing import NamedTuple

OVERFISHED, NOT_OVERFISHED, UNKNOWN = VERDICTS = "overfished", "not overfished", "unknown"
# Between these chances, the data cannot tell.
UNLIKELY, LIKELY = 0.35, 0.65

# The codes of doubts.
ZEROS = "zeros"
LATE_VALUES = "late-values"
CATCH_JUMP = "catch-jump"
CONFLICT = "conflict"
LEFT_OUT = "left-out"
MISSED_RANGE = "missed-range"
SHARP_FALL = "sharp-fall"
NEGATIVE_CREEP = "negative-creep"
LATE_START = "late-start"
DOUBTFUL_CATCH = "doubtful-catch"
OF_METHOD = "method"


class Doubt(NamedTuple):
    """A reason to distrust good news, which stands beside the advice.

    It may bar the verdict "not overfished", and may bar a rise in the catch.
    """

    code: str
    text: str
    bars_verdict: bool = False
    bars_rise: bool = False


def verdict_for(p_overfished: float | None, doubts: Sequence[Doubt] = ()) -> str:
    if p_overfished is None or UNLIKELY <= p_overfished <= LIKELY:
        return UNKNOWN
    if p_overfished > LIKELY:
        return OVERFISHED
    if any(doubt.bars_verdict for doubt in doubts):
        return UNKNOWN
    return NOT_OVERFISHED


def is_worse(verdict: str, than: str) -> bool:
    best_first = NOT_OVERFISHED, UNKNOWN, OVERFISHED
    return best_first.index(verdict) > best_first.index(than)
