"""Each stock's saved fits, as its page and its chapter of a paper need them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msykit._core.errors import InputError
from msykit._core.outputs.verdict import verdict_for
from msykit._storage.headline import across_scenarios, in_order_of_lead
from msykit._storage.layout import FITS, Slot, slot_of
from msykit._storage.tables import Row, by_stock, has_result

if TYPE_CHECKING:
    from msykit._core.outputs.assessment import Assessment

_SCENARIOS_TRACED = 8


class StockFits(NamedTuple):
    """A stock's rows in one scenario, and one row for each of its scenarios.

    `paths` says where the fit of each of those rows lies.
    """

    paths: dict[Slot, Path]
    rows: list[Row]
    scenarios: list[Row]

    def load(self, faults: list[str]) -> tuple[list[Assessment], list[Assessment]]:
        """Its fits in the order of lead and, for its first scenario, those of the first few."""
        fitted = in_order_of_lead([row for row in self.rows if "file" in row])
        traced = []
        if self.scenarios and self.scenarios[0]["scenario"] == self.rows[0]["scenario"]:
            traced = saved(self.paths, self.scenarios[:_SCENARIOS_TRACED], [])
        return saved(self.paths, fitted, faults), traced


def stock_fits(rows: list[Row], find: Callable[[str], Path]) -> Iterator[StockFits]:
    scenarios = across_scenarios(rows)
    for own in by_stock(rows):
        others = scenarios.get(own[0]["stock"], [])
        yield StockFits(paths_of([*own, *others], find), own, others)


def paths_of(rows: list[Row], find: Callable[[str], Path]) -> dict[Slot, Path]:
    return {slot: find(slot.file(FITS, ".nc")) for slot in map(slot_of, rows)}


def saved(paths: dict[Slot, Path], rows: list[Row], faults: list[str]) -> list[Assessment]:
    """The rows' fits, except any that is damaged or that does not match its row."""
    from msykit._storage.netcdf import load

    fits = []
    for row in rows:
        path = paths[slot_of(row)]
        try:
            fit = load(path)
        except InputError as error:
            faults.append(str(error))
            continue
        if all(row.get(name) == estimate.value for name, estimate in fit.estimates.items()):
            fits.append(fit)
        else:
            faults.append(f"{path} and the tables come from different runs. Run the study again.")
    return fits


def add_verdicts(rows: list[Row], find: Callable[[str], Path]) -> None:
    """Runs of the first releases have no verdicts, and the very first have no chances either."""
    for row in rows:
        if not has_result(row) or "verdict" in row:
            continue
        if "p_overfished" not in row:
            for fit in saved(paths_of([row], find), [row], []):
                if fit.p_overfished is not None:
                    row["p_overfished"] = fit.p_overfished
        row["verdict"] = verdict_for(row.get("p_overfished"))
