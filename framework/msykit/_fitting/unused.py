"""Say which of a stock's optional inputs a method has no use for."""

from collections.abc import Iterator

from msykit._contract.components import Estimator
from msykit._core.inputs.stock import Stock
from msykit._core.wording import joined


def notes_on_unused(estimator: Estimator, stock: Stock, uses_index: bool) -> Iterator[str]:
    """Notes on details of the series that the method passes over."""
    used = estimator.also_uses
    if stock.catch_cv is not None and "catch_cv" not in used and not estimator._is_from_lengths():
        yield f"{estimator.name} does not use the yearly CV of the catch."
    timed = [f"'{index.name}'" for index in stock.indices if index.time is not None]
    if timed and uses_index and "time" not in used:
        yield (
            f"{estimator.name} works in whole years. It uses the year of each value of "
            f"{joined(timed)}, and not the time within that year."
        )
