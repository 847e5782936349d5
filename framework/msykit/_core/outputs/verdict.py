"""Whether a stock is overfished, in a word or two."""

OVERFISHED, NOT_OVERFISHED, UNKNOWN = VERDICTS = "overfished", "not overfished", "unknown"
# Between these chances, the data cannot tell.
UNLIKELY, LIKELY = 0.35, 0.65


def verdict_for(p_overfished: float | None) -> str:
    if p_overfished is None or UNLIKELY <= p_overfished <= LIKELY:
        return UNKNOWN
    if p_overfished > LIKELY:
        return OVERFISHED
    return NOT_OVERFISHED
