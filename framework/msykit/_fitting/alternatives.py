"""Other ways to take a stock's indices, which good news must also survive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msykit._core.errors import name_years
from msykit._core.inputs.index import Index
from msykit._core.inputs.index_settings import index_option
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS, Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import fitted_indices, last_year, last_year_fished, uses_index
from msykit._core.outputs.verdict import CATCH_JUMP, LATE_VALUES, ZEROS
from msykit._core.remarks import Remark
from msykit._core.wording import amount, joined

# An index has a say by itself if it has a value in so many last years. Some surveys are triennial.
YEARS_OF_A_SAY = 5
# A catch has jumped if it is so many times the largest of so many years before.
_JUMP, _YEARS_BEFORE_A_JUMP = 1.5, 5


class Alternative(NamedTuple):
    """Another reading of the data. `usual` and `other` name the two, to open a sentence."""

    code: str
    stock: Stock
    usual: str
    other: str


def with_real_zeros(stock: Stock) -> Alternative | None:
    """The stock with its indices' latest zeros taken as real, and not as missing values."""
    zeros = {index.name: _latest_zeros(index, stock) for index in stock.indices}
    if not any(map(len, zeros.values())):
        return None
    indices = [_with_values_in(index, zeros[index.name]) for index in stock.indices]
    usual, other = "If a zero means no data", "If it means that almost nothing was found"
    return Alternative(ZEROS, stock.replace(index=indices), usual, other)


def zeros_in_words(stock: Stock) -> str:
    zeros = {index.name: name_years(_latest_zeros(index, stock)) for index in stock.indices}
    if len(zeros) == 1:
        return f"The index is zero in {zeros.popitem()[1]}."
    places = [f"'{name}' is zero in {years}" for name, years in zeros.items() if years]
    return f"The index {joined(places)}."


def how_to_settle_zeros(stock: Stock) -> Remark:
    name = next(index.name for index in stock.indices if len(_latest_zeros(index, stock)))
    return Remark(
        "Say which is true, with {fix} or {real}.",
        code=ZEROS,
        fix=index_option(name, "zeros", "missing"),
        real=index_option(name, "zeros", "real"),
    )


def _latest_zeros(index: Index, stock: Stock) -> Array:
    """The years of any zeros among its last three values, and of the run that leads up to them.

    Earlier zeros stay missing. Taken as real, they would make today's stock look better.
    There are none if the user has said what the zeros mean.
    """
    if stock._own(index).zeros:
        return index.years[:0]
    years = np.union1d(index.years, index._zero_years)
    is_zero = np.isin(years, index._zero_years)
    first = max(len(years) - RECENT_YEARS, 0)
    while first and is_zero[first] and is_zero[first - 1]:
        first -= 1
    return years[first:][is_zero[first:]]


def _with_values_in(index: Index, years: Array) -> Index:
    """The index with almost nothing in some more years, and with no memory of its zeros."""
    filled = index._with_almost_nothing_in(years)
    filled._zero_years = years[:0]
    return filled


def with_late_values(fit: Assessment) -> Alternative | None:
    """The stock with its catch carried on, if the fit stops before an index does."""
    stock, predicted = fit.stock, fitted_indices(fit)
    used = [index for index in stock.indices if index.name in predicted or not predicted]
    year = max((int(index.years[-1]) for index in used), default=0)
    if not (uses_index(fit) and len(stock.years) and year > last_year(fit)):
        return None
    longer = _forgetting_zeros(stock.with_catch_to(year))
    if stock.info.end and not stock.info.anchor:
        # The user's range is for the last year of real catch, and must not hide what came after.
        longer = longer.replace(end=None, anchor=stock.info.end, anchor_year=stock.span[1])
    late = name_years(np.arange(stock.span[1] + 1, year + 1))
    return Alternative(LATE_VALUES, longer, f"Without the index of {late}", "With it")


def _forgetting_zeros(stock: Stock) -> Stock:
    """The zeros have a reading of their own, which need not be repeated inside another."""
    return stock.replace(index=[_with_values_in(one, one.years[:0]) for one in stock.indices])


def without_catch_jump(fit: Assessment) -> Alternative | None:
    """The stock with its latest catches, real or assumed, cut to the largest of those before."""
    stock = fit.stock
    fitted = stock.with_catch_to(last_year_fished(fit)).catch
    first = len(stock.catch) - RECENT_YEARS
    # A rise that has come by steps is no jump, so each year is compared with all just before it.
    for place in range(max(first, _YEARS_BEFORE_A_JUMP), len(fitted)):
        usual = fitted[place - _YEARS_BEFORE_A_JUMP : place].max()
        if fitted[place] > _JUMP * usual > 0:
            catch = np.r_[stock.catch[:place], np.minimum(stock.catch[place:], usual)]
            interim = np.minimum(stock.info.interim_catch, usual).tolist()
            cut = stock.replace(catch=catch, years=stock.years, interim_catch=interim)
            other = (
                f"With no more than {amount(usual, stock.catch_unit)} from {stock.span[0] + place}"
            )
            return Alternative(CATCH_JUMP, _forgetting_zeros(cut), "With the catch as given", other)
    return None


def each_index_alone(stock: Stock) -> dict[str, Stock]:
    """The stock with each of its recent indices by itself, if that differs from the stock."""
    if len(stock.indices) == 1 and stock.weight_of(stock.indices[0]) >= 1:
        return {}
    recent = [one for one in stock.indices if one.years[-1] > stock.span[1] - YEARS_OF_A_SAY]
    return {index.name: with_only(stock, [index]) for index in recent}


def with_only(stock: Stock, indices: Sequence[Index]) -> Stock:
    """The stock with some of its indices, each used in full. A low weight must not hide one."""
    settings = {}
    for index in indices:
        in_full = {"use": True, "weight": max(stock.weight_of(index), 1.0)}
        settings[index.name] = stock._own(index).model_copy(update=in_full)
    return stock.replace(index=list(indices), index_settings=settings)
