"""How often each warning beside the advice fires on real stocks, and what the truth was then."""

from msykit._core.outputs.verdict import (
    CATCH_JUMP,
    CONFLICT,
    LATE_START,
    OF_METHOD,
    SHARP_FALL,
    ZEROS,
)
from msykit._report.sections.advice import is_too_far_over_msy
from tests.validation.assessed import run, truth

_WORDS = {
    CONFLICT: "An index alone gives a worse verdict",
    LATE_START: "The index begins after the catch collapsed",
    SHARP_FALL: "An index has just fallen by over half",
    CATCH_JUMP: "The verdict rests on a jump in the catch",
    ZEROS: "An index ends in zeros",
    OF_METHOD: "The stock is unlike those that were learnt from",
}


def fired(fits):
    """For each warning, which stocks have it."""
    found = {
        words: fits["doubts"].map(lambda codes, code=code: code in codes)
        for code, words in _WORDS.items()
    }
    found["An index is all noise"] = fits["message"].str.contains("learns almost nothing")
    return found | {"Any of those": sum(found.values()) > 0}


def table():
    fits = run("calibrated", "real")
    overfished = truth("real")["b_bmsy"][fits.index] < 1
    withheld = fits["_is_doubted"] & (fits["p_overfished"] < 0.35)
    found = fired(fits)
    found["The advice is more than MSY"] = fits.apply(
        lambda row: is_too_far_over_msy(row["advice"], row), axis=1
    )
    for words, which in found.items():
        yield {
            "Warning": words,
            "Stocks": int(which.sum()),
            "Share": f"{which.mean():.0%}",
            "Verdict withheld": int((which & withheld).sum()),
            "Truly overfished": int(overfished[which].sum()),
        }
