"""Check a fit's good news against the evidence that it dropped or outweighed."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from msykit._core.errors import MsykitError
from msykit._core.inputs.index_settings import index_option
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import RECENT_YEARS, Stock
from msykit._core.outputs.assessment import Assessment, changed
from msykit._core.outputs.contents import (
    FittedIndex,
    fitted_indices,
    recent_indices,
    uses_index,
)
from msykit._core.outputs.verdict import (
    CONFLICT,
    DOUBTFUL_CATCH,
    LATE_START,
    LATE_VALUES,
    LEFT_OUT,
    NOT_OVERFISHED,
    OVERFISHED,
    SHARP_FALL,
    Doubt,
    is_worse,
)
from msykit._core.remarks import Remark, code_of
from msykit._core.wording import number
from msykit._fitting import alternatives
from msykit._fitting.alternatives import Alternative
from msykit._fitting.index_doubts import on_late_start, on_negative_creep, on_sharp_falls
from msykit._fitting.status_doubts import on_missed_ranges

Refit = Callable[[Stock], Assessment]

# An index falls clearly below the fit if it does so by this factor, and by so many standard errors.
_CLEAR_FALL, _CLEAR_SCORE = math.log(1.15), 1.5
# A record catch of so many times the largest of the five before it may be a typing error.
_UNHEARD_OF = 5


def with_doubts(fit: Assessment, refit: Refit) -> Assessment:
    """The fit with its doubts, and with a warning for each that bears on its verdict."""
    if fit.p_overfished is None:
        return fit
    # These are among its warnings already.
    of_catch = [text for text in fit.stock.warnings if code_of(text) == DOUBTFUL_CATCH]
    if of_catch:
        given = [Doubt(DOUBTFUL_CATCH, text, True, True) for text in of_catch]
        fit = changed(fit, _doubts=(*given, *fit._doubts))
    doubts = [*_on_zeros(fit, refit), *_on_left_out(fit, refit), *on_missed_ranges(fit)]
    if fit.verdict != OVERFISHED and fit.stock.indices and uses_index(fit):
        doubts += [*_on_catch_jump(fit, refit), *on_negative_creep(fit)]
        doubts += [*_on_late_values(fit, refit), *_on_conflict(fit, refit), *on_late_start(fit)]
        # Each of the others would say the same of a fall, and in more detail.
        if not any(doubt.code in (LATE_VALUES, CONFLICT) for doubt in doubts):
            doubts += on_sharp_falls(fit)
    if not doubts:
        return fit
    # Where the data cannot tell anyway, these are said only if they hold the advice down.
    quiet = () if fit.verdict == NOT_OVERFISHED else (LATE_START, SHARP_FALL)
    said = [doubt.text for doubt in doubts if doubt.code not in quiet]
    return changed(fit, warnings=(*said, *fit.warnings), _doubts=(*doubts, *fit._doubts))


def examined(stock: Stock, refit: Refit) -> Assessment | None:
    """A fit with its own doubts, or None if there is no fit."""
    try:
        return with_doubts(refit(stock), refit)
    except MsykitError:
        return None


def _answer(fit: Assessment | None) -> str:
    if fit is None:
        return "there is no result"
    return f"the verdict is “{fit.verdict}” (B/Bmsy {number(fit.estimates['b_bmsy'].value)})"


def _both_answers(reading: Alternative, fit: Assessment, other: Assessment | None) -> str:
    return f"{reading.usual}, {_answer(fit)}. {reading.other}, {_answer(other)}."


def _on_zeros(fit: Assessment, refit: Refit) -> Iterator[Doubt]:
    reading = alternatives.with_real_zeros(fit.stock)
    if reading is None:
        return
    other = examined(reading.stock, refit)
    if not (uses_index(fit) or (other and uses_index(other))):
        return
    text = (
        f"{alternatives.zeros_in_words(fit.stock)} {_both_answers(reading, fit, other)} "
        "The figures of status are for the first case. "
    ) + alternatives.how_to_settle_zeros(fit.stock)
    bars = other is None or other.verdict != NOT_OVERFISHED
    yield Doubt(reading.code, text, bars, bars)


def _on_left_out(fit: Assessment, refit: Refit) -> Iterator[Doubt]:
    """A doubt if the indices that the user left out would make the verdict worse.

    It bars nothing, since leaving an index out is how a user settles a conflict.
    """
    stock = fit.stock
    left_out = [index for index in stock._all_indices if index not in stock.indices]
    if not left_out or fit.verdict == OVERFISHED:
        return
    stocks = {index.name: alternatives.with_only(stock, [index]) for index in left_out}
    alone = {
        name: one for name, one in fits_alone(stocks, refit).items() if one.verdict == OVERFISHED
    }
    if alone:
        names, answers = list(alone), _answers_alone(alone)
    else:
        other = examined(alternatives.with_only(stock, stock._all_indices), refit)
        if other is None or not is_worse(other.verdict, fit.verdict):
            return
        names, answers = list(stocks), f"With every index, {_answer(other)}."
    text = Remark(
        "You left out {names}, which would make the verdict worse. {answers} "
        "This result holds only if you were right to do so.",
        code=LEFT_OUT,
        names=listed(names),
        answers=answers,
    )
    yield Doubt(LEFT_OUT, text)


def _answers_alone(alone: dict[str, Assessment]) -> str:
    """Each index's own answer. Of many, only the two lowest and the highest are given."""
    ranked = sorted(alone, key=lambda name: alone[name].estimates["b_bmsy"].value)
    shown = [name for name in alone if name in (*ranked[:2], ranked[-1])]
    return " ".join(f"With '{name}' alone, {_answer(alone[name])}." for name in shown)


def _on_late_values(fit: Assessment, refit: Refit) -> Iterator[Doubt]:
    reading = alternatives.with_late_values(fit)
    if reading is None:
        return
    other = examined(reading.stock, refit)
    if other is None or is_worse(other.verdict, fit.verdict):
        text = (
            f"{fit.method} uses no index after the last catch, so the catch was carried on "
            f"for a second fit. {_both_answers(reading, fit, other)} "
            "Add the latest catches, or your best guess at them."
        )
        yield Doubt(reading.code, text, True, True)


def _on_catch_jump(fit: Assessment, refit: Refit) -> Iterator[Doubt]:
    """A method may take a large catch for a sign of a large stock, which one jump cannot show."""
    reading = alternatives.without_catch_jump(fit)
    if reading is None:
        return
    other = examined(reading.stock, refit)
    if other is None:
        return
    catch = fit.stock.catch
    is_unheard_of = catch[-1] > max(catch[:-1].max(), _UNHEARD_OF * catch[-6:-1].max())
    if is_unheard_of or is_worse(other.verdict, fit.verdict):
        text = (
            "The latest catch is far above those before it, and that can make a stock look larger "
            f"than it is. {_both_answers(reading, fit, other)} Check that catch."
        )
        yield Doubt(reading.code, text, other.verdict != NOT_OVERFISHED, True)


def _on_conflict(fit: Assessment, refit: Refit) -> Iterator[Doubt]:
    """A doubt if some recent index gives a worse verdict by itself.

    A short index cannot tell by itself, however well it agrees. So "unknown" counts only from one
    that falls below the fit. A sampler is slow, and is refitted at first only to such indices.
    """
    stocks, predicted = alternatives.each_index_alone(fit.stock), fitted_indices(fit)
    falling = [name for name in stocks if _falls_below(predicted.get(name))]
    suspects = falling if "rhat" in fit.statistics else list(stocks)
    alone = fits_alone({name: stocks[name] for name in suspects}, refit)
    if not any(
        is_worse(one.verdict, fit.verdict) and (name in falling or one.verdict == OVERFISHED)
        for name, one in alone.items()
    ):
        return
    alone |= fits_alone({name: stocks[name] for name in stocks if name not in suspects}, refit)
    answers = _answers_alone({name: alone[name] for name in stocks if name in alone})
    if len(fit.stock.indices) == 1:
        template = (
            "The index has a low weight, and gives a worse verdict at full weight. {answers} "
            "If it does not follow the stock, leave it out with {fix}."
        )
    else:
        template = (
            "The indices give different answers. {answers} "
            "Decide which of them follow the whole stock. "
            "Leave out any that do not, with {fix}. "
            "Catch rates can stay high while a stock falls."
        )
    text = Remark(template, CONFLICT, fix=index_option("NAME", "use", False), answers=answers)
    yield Doubt(CONFLICT, text, True, True)


def fits_alone(stocks: dict[str, Stock], refit: Refit) -> dict[str, Assessment]:
    """The fit to each index that can be fitted by itself, and is not too short or too noisy."""
    fits = {}
    for name, stock in stocks.items():
        try:
            fit = refit(stock)
        except MsykitError:
            continue
        if recent_indices(fit, alternatives.YEARS_OF_A_SAY):
            fits[name] = fit
    return fits


def _falls_below(index: FittedIndex | None) -> bool:
    """Whether its residuals fall, over its whole length or at its end, or it was not fitted."""
    if index is None:
        return True
    seen = ~np.isnan(index.residual)
    years, residuals = index.fitted.years[seen], index.residual[seen]
    if len(years) <= RECENT_YEARS:
        return True
    # Each set of weights sums the residuals into one change: first to last, or mean to recent.
    time = (years - years.mean()) / np.ptp(years)
    is_recent = np.arange(len(years)) >= len(years) - RECENT_YEARS
    for weights in (time / (time @ time), is_recent / RECENT_YEARS - 1 / len(years)):
        # Steps measure the noise, since the change itself is in the residuals' own spread.
        error = np.diff(residuals).std() / math.sqrt(2) * np.linalg.norm(weights)
        if -weights @ residuals > max(_CLEAR_FALL, _CLEAR_SCORE * error):
            return True
    return False
