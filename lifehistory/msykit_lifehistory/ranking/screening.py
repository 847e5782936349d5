"""Screen species against a benchmark of assessed stocks, and against their fishing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from msykit import InputError
from msykit.plugin import column_key
from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes, scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.proxies.benchmark import Reference, learn
from msykit_lifehistory.ranking.concern import rank
from msykit_lifehistory.ranking.entries import Entry, inputs_table
from msykit_lifehistory.ranking.risk_tables import rate_risk
from msykit_lifehistory.ranking.settings import ScreeningSettings
from msykit_lifehistory.risk.fishing import Fishing, read_fishing
from msykit_lifehistory.traits.columns import BENCHMARK
from msykit_lifehistory.traits.rows import Row, Rows, Source, labels_of, read_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEED_A_BENCHMARK = ("percentile", "miss_cost", *ScenarioSizes.model_fields)
_RISK_IN_RANKING = ["f", "risk", "p_unsustainable", "risk_rank"]


def _figures() -> Any:
    from msykit_lifehistory.plugin import figures

    return figures


def _renumbered(table: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if table is None else table.reset_index(drop=True)


class Screening:
    """The `ranking` of the species, the `roc` table of the proxies, and `notes` on the input.

    A stock is of concern if its HMSY is at or below `threshold`. `risk`, `risk_by_fleet` and
    `mitigation` are None without the inputs for them.
    """

    def __init__(
        self,
        rows: Rows,
        reference: Reference,
        fishing: Fishing,
        given: ScreeningSettings,
        seed: int,
    ) -> None:
        self._rows, self._reference, self._cases = rows, reference, scenarios(Assumptions(), given)
        self._entries = [Entry.of(row, given.draws, seed) for row in rows]
        self._names = pd.DataFrame(
            {"label": labels_of(rows), "kind": [x.group for x in self._entries]}
        )
        self._ranking = rank(self._entries, reference, given.draws, seed)
        self._risk = risk = rate_risk(self._entries, fishing, given.mitigation, given.draws, seed)
        ranking = self._ranking
        if risk:
            ranking = ranking.drop(columns=_RISK_IN_RANKING, errors="ignore").join(
                risk.risk[_RISK_IN_RANKING]
            )
        self.ranking, self.roc, self.threshold = (
            ranking.reset_index(drop=True),
            reference.roc,
            reference.hmsy,
        )
        self.risk = _renumbered(risk.risk if risk else None)
        self.risk_by_fleet = _renumbered(risk.by_fleet if risk else None)
        self.mitigation = _renumbered(risk.mitigation if risk else None)
        self._readings = [*rows.readings, *fishing.readings]
        self._faults = [*reference.notes, *rows.faults, *fishing.remarks]
        self.notes = [
            *self._faults,
            *(x for one in self._readings for x in (*one.warnings, *one.notes)),
        ]

    @property
    def inputs(self) -> pd.DataFrame:
        """Each species' traits as used, with a star on those that were imputed."""
        return inputs_table(self._entries, list(self._names["label"]))

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            **{name: self._names[name].loc[table.index].to_numpy() for name in self._names}
        )

    def plot_ranking(self, most: int = 40) -> Figure:
        """rmax with its limits, for the species of most concern."""
        return _figures().plot_ranking(self._labelled(self._ranking), self.threshold, most)

    def plot_risk(self) -> Figure:
        """Fishing mortality against the rate that each species can sustain."""
        if self._risk is None or self._risk.risk["risk"].isna().all():
            raise InputError(
                "No species has a risk. Give a fishing table, or bycatch and abundance."
            )
        return _figures().plot_risk(self._labelled(self._risk.risk))

    def plot_mitigation(self, most: int = 25) -> Figure:
        """Each measure beside the base, for the species most at risk."""
        if self._risk is None or self._risk.mitigation is None:
            raise InputError("There is no mitigation measure to plot.")
        return _figures().plot_mitigation(self._labelled(self._risk.mitigation), most)

    def plot_roc(self) -> Figure:
        """The ROC curves or, with the packaged reference levels, their areas."""
        curves = self._reference.curves
        return _figures().plot_roc(curves) if curves else _figures().plot_areas(self.roc)

    def plot_proxies(self) -> Figure:
        """Each proxy against the benchmark's HMSY."""
        if self._reference.stocks is None:
            raise InputError(
                "The packaged reference levels hold no stocks to plot. Give a benchmark."
            )
        return _figures().plot_proxies(
            self._reference.stocks, self.threshold, self._reference.levels
        )

    def plot_scenarios(self) -> Figure:
        """The Leslie matrix's r under each scenario that changes it, against the base case."""

        def r_of(row: Row, case: Assumptions) -> float | None:
            model = model_of(row, case)[1]
            return model.r if isinstance(model, LifeHistory) else None

        # Selectivity changes rc and HMSY, but never r.
        cases = {name: case for name, case in self._cases.items() if not case.selectivity}
        rates = {name: [r_of(row, case) for row in self._rows] for name, case in cases.items()}
        return _figures().plot_scenarios(pd.DataFrame(rates, dtype=float))


def screen(
    traits: Source,
    benchmark: Source | None = None,
    *,
    fishing: Source | None = None,
    seed: int = 1,
    **settings: Any,
) -> Screening:
    """Rank the species of a traits file or DataFrame by concern and, where it can be had, by risk.

    A benchmark has the same columns, and `hmsy`. Without one, the packaged reference levels are
    used. `fishing` has a row for each species and fleet. Keywords are `mitigation`, `percentile`,
    `miss_cost`, `draws`, the sizes of the scenarios, and `columns`, `decimal` and `encoding`.
    """
    given = ScreeningSettings(**settings)
    dialect: dict[str, Any] = {**given.dialect}
    dialect["shared_columns"] = benchmark is not None or fishing is not None
    rows = read_rows(traits, **dialect)
    fleets = Fishing() if fishing is None else read_fishing(fishing, rows, **dialect)
    assessed = Rows() if benchmark is None else read_rows(benchmark, BENCHMARK, **dialect)
    _check_named_columns(given, [*rows.readings, *fleets.readings, *assessed.readings])
    if benchmark is not None:
        place = "The benchmark" if isinstance(benchmark, pd.DataFrame) else str(benchmark)
        cases = scenarios(Assumptions(), given)
        return Screening(
            rows,
            learn(assessed, place, cases, given.percentile, given.miss_cost, seed),
            fleets,
            given,
            seed,
        )
    for name in _NEED_A_BENCHMARK:
        if getattr(given, name) != getattr(ScreeningSettings(), name):
            raise InputError(f"The packaged reference levels are fixed: {name} needs a benchmark.")
    return Screening(rows, Reference.packaged(), fleets, given, seed)


def _check_named_columns(given: ScreeningSettings, readings: Sequence[Any]) -> None:
    taken = {(use.role, column_key(use.header)) for reading in readings for use in reading.columns}
    for role, headers in given.columns.items():
        for header in (header for header in headers if (role, column_key(header)) not in taken):
            raise InputError(
                f"--column {role}={header}: no file has both that header and a use for that role. "
                "`msykit check` shows the headers, and the manual lists the roles."
            )
