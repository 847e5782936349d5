"""Screen species against a benchmark of assessed stocks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes, scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.proxies.benchmark import Reference, learn
from msykit_lifehistory.ranking.concern import rank
from msykit_lifehistory.ranking.settings import ScreeningSettings
from msykit_lifehistory.ranking.table import take_settings
from msykit_lifehistory.traits.columns import BENCHMARK, TRAITS
from msykit_lifehistory.traits.rows import Row, Source, read_rows, remarks_on

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEED_A_BENCHMARK = ("percentile", "miss_cost", *ScenarioSizes.model_fields)


class Screening:
    """The `ranking` of the species, the `roc` table of the proxies, and `notes` on the input.

    A stock is of concern if its HMSY is at or below `threshold`.
    """

    def __init__(
        self,
        rows: list[Row],
        reference: Reference,
        ranking: pd.DataFrame,
        cases: dict[str, Assumptions],
    ) -> None:
        self.ranking, self.roc, self.threshold = ranking, reference.roc, reference.hmsy
        self.notes = [*reference.notes, *remarks_on(rows)]
        self._rows, self._reference, self._cases = rows, reference, cases

    def plot_ranking(self, most: int = 40) -> Figure:
        """r with its limits, for the species of most concern."""
        from msykit_lifehistory.plugin.figures import plot_ranking

        return plot_ranking(self.ranking, self.threshold, most)

    def plot_roc(self) -> Figure:
        """The ROC curves or, with the packaged reference levels, their areas."""
        from msykit_lifehistory.plugin.figures import plot_areas, plot_roc

        return plot_roc(self._reference.curves) if self._reference.curves else plot_areas(self.roc)

    def plot_proxies(self) -> Figure:
        """Each proxy against the benchmark's HMSY."""
        from msykit_lifehistory.plugin.figures import plot_proxies

        if self._reference.stocks is None:
            raise InputError(
                "The packaged reference levels hold no stocks to plot. Give a benchmark."
            )
        return plot_proxies(self._reference.stocks, self.threshold, self._reference.levels)

    def plot_scenarios(self) -> Figure:
        """The Leslie matrix's r under each scenario, against the base case."""
        from msykit_lifehistory.plugin.figures import plot_scenarios

        def r_of(row: Row, case: Assumptions) -> float | None:
            model = model_of(row, case)[1]
            return model.r if isinstance(model, LifeHistory) else None

        rates = {
            name: [r_of(row, case) for row in self._rows] for name, case in self._cases.items()
        }
        return plot_scenarios(pd.DataFrame(rates, dtype=float))


def screen(
    traits: Source, benchmark: Source | None = None, *, seed: int = 1, **settings: Any
) -> Screening:
    """Rank the species of a traits file or DataFrame by concern.

    A benchmark has the same columns, and `hmsy`. Without one, the packaged reference levels are
    used. Keywords are `percentile`, `miss_cost`, `draws`, the sizes of the scenarios, and
    `decimal` and `encoding` for files.
    """
    given = ScreeningSettings(**settings)
    dialect, sizes = take_settings(settings)
    cases, rows = scenarios(Assumptions(), sizes), read_rows(traits, **dialect)
    if benchmark is not None:
        place = "The benchmark" if isinstance(benchmark, pd.DataFrame) else str(benchmark)
        assessed = read_rows(benchmark, TRAITS | BENCHMARK, **dialect)
        reference = learn(assessed, place, cases, given.percentile, given.miss_cost, seed)
    else:
        for name in _NEED_A_BENCHMARK:
            if getattr(given, name) != getattr(ScreeningSettings(), name):
                raise InputError(
                    f"The packaged reference levels are fixed: {name} needs a benchmark."
                )
        reference = Reference.packaged()
    return Screening(rows, reference, rank(rows, reference, given.draws, seed), cases)
