"""What a stock's advice starts from: the advice in force, and what the rules have settled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msykit._core.inputs.stock import Stock


@dataclass(frozen=True)
class InForce:
    """What a previous run leaves to the next. With no fields, there was none.

    `catch` is the advice in force, if any. The `caveats` stand beside the new advice, and with any
    `doubts` it may not rise. Nor may it with any `bars`, which are said only if they hold it down.
    """

    catch: float | None = None
    settled: Mapping[str, Any] = field(default_factory=dict)
    caveats: Sequence[str] = ()
    doubts: Sequence[str] = ()
    bars: Sequence[str] = ()

    def given_to(self, stock: Stock) -> Stock:
        if self.catch is None or self.catch == stock.info.previous_advice:
            return stock
        return stock.replace(previous_advice=self.catch)


FIRST_RUN = InForce()
