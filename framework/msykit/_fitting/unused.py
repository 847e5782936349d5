"""Say which of a stock's optional inputs a method has no use for."""

from collections.abc import Iterator

from msykit._contract.components import Estimator
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import FROM_EFFORT, Stock
from msykit._core.remarks import Remark


def warnings_on_unused(estimator: Estimator, stock: Stock) -> Iterator[str]:
    """Warnings for the settings of indices that a method which uses indices passes over."""
    given = {
        "weight": [index for index in stock.indices if stock.weight_of(index) != 1],
        "creep": [index for index in stock.indices if stock._own(index).creep is not None],
    }
    for key, indices in given.items():
        if indices and key not in estimator.also_uses:
            names = listed([index.name for index in indices])
            yield f"{estimator.name} does not use the {key} that you set for {names}."


def notes_on_unused(estimator: Estimator, stock: Stock, uses_index: bool) -> Iterator[str]:
    """Notes on details of the series that the method passes over."""
    for text in _unused_details(estimator, stock, uses_index):
        yield Remark("{text}", code="input-not-used", text=text)


def _unused_details(estimator: Estimator, stock: Stock, uses_index: bool) -> Iterator[str]:
    used = estimator.also_uses
    if stock.catch_cv is not None and "catch_cv" not in used and not estimator._is_from_lengths():
        yield f"{estimator.name} does not use the yearly CV of the catch."
    if stock.info.status and estimator._is_from_lengths():
        yield f"{estimator.name} works from lengths alone, and does not use your ranges of B/Bmsy."
    if not estimator._is_from_lengths():
        yield from _unused_periods(estimator, stock, uses_index)
    timed = [index.name for index in stock.indices if index.time is not None]
    if timed and uses_index and "time" not in used:
        yield (
            f"{estimator.name} works in whole years. It uses the year of each value of "
            f"{listed(timed)}, and not the time within that year."
        )


def _unused_periods(estimator: Estimator, stock: Stock, uses_index: bool) -> Iterator[str]:
    used, periods = estimator.also_uses, stock.catch_periods
    if periods is not None and (periods.time % 1).any() and "catch_periods" not in used:
        yield f"{estimator.name} works in whole years, and takes the sum of each year's catches."
    series = [periods, *(stock.indices if uses_index else ())]
    if any(one and one.rel_sd is not None for one in series) and "rel_sd" not in used:
        yield f"{estimator.name} does not use the relative SDs."
    if stock.effort and FROM_EFFORT not in stock.given_indices and "effort" not in used:
        yield f"{estimator.name} does not use the effort."
