"""Screen species against a benchmark of assessed stocks, and against their fishing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.population.assumptions import Assumptions, scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.ranking import cautions
from msykit_lifehistory.ranking.concern import OF_THE_NAME, rank, rates_of
from msykit_lifehistory.ranking.entries import Entry, inputs_table, warnings_on_name
from msykit_lifehistory.ranking.evidence import Evidence
from msykit_lifehistory.ranking.kinship import Kinship
from msykit_lifehistory.ranking.measure_targets import Targets
from msykit_lifehistory.ranking.risk_tables import INNER, rate_risk
from msykit_lifehistory.ranking.settings import ScreeningSettings
from msykit_lifehistory.ranking.study import Study, read_study
from msykit_lifehistory.risk.finding import NOT_CLEARED
from msykit_lifehistory.risk.fishing import Fishing, join_fishing
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.naming import other_name
from msykit_lifehistory.traits.rows import Row, Source, labels_of, remarks_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RISK_IN_RANKING = ["f", "risk", "p_unsustainable", "risk_rank", "finding"]


def _figures() -> Any:
    from msykit_lifehistory.plugin import figures

    return figures


def _renumbered(table: pd.DataFrame | None) -> pd.DataFrame | None:
    if table is None:
        return None
    return table.drop(columns=INNER, errors="ignore").reset_index(drop=True)


def _labels(rows: Sequence[Row], codes: Codes) -> list[str]:
    """Each row's label. A code gets its name too, since it would tell most readers nothing."""
    labels = []
    for label in labels_of(rows):
        name = codes.name_of(label)
        if name == label:
            labels.append(label or "(no name)")
        else:
            labels.append(f"{name} ({label})")
    return labels


class Screening:
    """The `ranking` of the species, the `roc` table of the proxies, and `notes` on the input.

    A stock is of concern if its HMSY is at or below `threshold`. `risk`, `risk_by_fleet` and
    `mitigation` are None without the inputs for them.
    """

    def __init__(self, study: Study, given: ScreeningSettings, seed: int) -> None:
        """Rank the study's species, and rate their fishing."""
        entries = [Entry.of(row, given.lookup, given.draws, seed) for row in study.rows]
        self._entries = entries
        self._seed = seed
        self._reference = study.reference
        self._cases = scenarios(Assumptions(), given)
        self._rows = [entry.row for entry in entries]
        self._names = pd.DataFrame(
            {"label": _labels(self._rows, study.codes), "kind": [entry.group for entry in entries]}
        )
        index = SpeciesIndex(self._rows, study.codes)
        fishing = Fishing()
        if study.fishing is not None:
            fishing = join_fishing(study.fishing, index)

        labels = list(self._names["label"])
        kinship = Kinship(entries, labels, study.codes)
        self._targets = Targets(
            study.measures, entries, fishing.fleet_names, index, kinship, study.codes
        )
        self._evidence = Evidence(entries, fishing, kinship, index, study.unread, given.draws, seed)

        # These are indexed by the place among the entries. The public tables are renumbered.
        self._ranking = rank(entries, study.reference, given.draws, seed)
        self._risk = rate_risk(entries, self._evidence, study.measures, self._targets)
        self.ranking = self._ranking_with_risk().reset_index(drop=True)
        self.roc = study.reference.roc
        self.threshold = study.reference.hmsy
        self.risk: pd.DataFrame | None = None
        self.risk_by_fleet: pd.DataFrame | None = None
        self.mitigation: pd.DataFrame | None = None
        if self._risk is not None:
            self.risk = _renumbered(self._risk.risk)
            self.risk_by_fleet = _renumbered(self._risk.by_fleet)
            self.mitigation = _renumbered(self._risk.mitigation)

        self._readings = study.readings
        self._faults = [*fishing.remarks, *study.reference.notes, *study.rows.faults]
        self._faults += [*self._evidence.warnings(), *self._targets.warnings(labels)]
        for entry in entries:
            self._faults += warnings_on_name(entry.row)
        self.notes = [*self._faults, *remarks_in(self._readings)]

    def _ranking_with_risk(self) -> pd.DataFrame:
        if self._risk is None:
            ranking = self._ranking.assign(finding=NOT_CLEARED)
        else:
            ranking = self._ranking.drop(columns=_RISK_IN_RANKING, errors="ignore")
            ranking = ranking.join(self._risk.risk[_RISK_IN_RANKING])
        # A program may count on the places of the older columns.
        last = [*OF_THE_NAME, "finding", "rank_in_group"]
        return ranking[[*ranking.columns.drop(last), *last]]

    @property
    def inputs(self) -> pd.DataFrame:
        """Each species' traits as used, with a star on those that were imputed."""
        return inputs_table(self._entries, list(self._names["label"]))

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table that is indexed by place, with each species' `label` and `kind`."""
        return table.assign(
            **{name: self._names[name].loc[table.index].to_numpy() for name in self._names}
        )

    @property
    def _ranking_to_show(self) -> pd.DataFrame:
        """The labelled ranking, with the sustainable `rate` by which each species is ranked."""
        rates = [rates_of(self._entries[place], self._seed) for place in self._ranking.index]
        columns = pd.DataFrame(rates, self._ranking.index, ["rate", "rate_low", "rate_high"])
        return self._labelled(self._ranking).assign(**columns)

    @property
    def _cautions_on_findings(self) -> list[str]:
        assert self._risk is not None
        labels = list(self._names["label"])
        return list(cautions.on_findings(self._entries, labels, self._risk.judgements))

    def _under_a_figure(self, sentences: Iterable[str]) -> list[str]:
        """A figure travels alone, so it must say that there were warnings."""
        has_warnings = self._faults or any(reading.warnings for reading in self._readings)
        if has_warnings or any(entry.doubted_values for entry in self._entries):
            return [*sentences, "There are warnings about the input, which the report lists."]
        return list(sentences)

    def plot_ranking(self, most: int = 40) -> Figure:
        """The sustainable rate with its 95% interval, for each group's species of most concern."""
        table = self._ranking_to_show
        entries = [self._entries[place] for place in table.index]
        table = table.assign(
            other_name=list(map(other_name, (entry.row for entry in entries), table["label"])),
            is_borrowed=list(map(cautions.has_borrowed_traits, entries)),
            breeds_yearly=list(map(cautions.assumes_yearly_breeding, entries)),
        )
        notes = self._under_a_figure(cautions.on_ranking(self._entries))
        return _figures().plot_ranking(table, self.threshold, most, notes)

    def plot_risk(self) -> Figure:
        """Fishing against the rate that each species can sustain."""
        if self._risk is None or self._risk.risk["risk"].isna().all():
            raise InputError(
                "No species has a risk. Give a fishing table, or bycatch and abundance."
            )
        notes = self._under_a_figure(self._cautions_on_findings)
        return _figures().plot_risk(self._labelled(self._risk.risk), notes)

    def plot_mitigation(self, most: int = 25) -> Figure:
        """Each measure beside the base, for the species most at risk."""
        if self._risk is None or self._risk.mitigation is None:
            raise InputError("There is no mitigation measure to plot.")
        notes = self._under_a_figure(self._cautions_on_findings)
        return _figures().plot_mitigation(self._labelled(self._risk.mitigation), most, notes)

    def plot_roc(self) -> Figure:
        """The ROC curves or, with the packaged reference levels, their areas."""
        curves = self._reference.curves
        if curves:
            return _figures().plot_roc(curves)
        return _figures().plot_areas(self.roc)

    def plot_proxies(self) -> Figure:
        """Each proxy against the benchmark's HMSY."""
        if self._reference.stocks is None:
            raise InputError(
                "The packaged reference levels contain no stocks to plot. Give a benchmark."
            )
        return _figures().plot_proxies(
            self._reference.stocks, self.threshold, self._reference.levels
        )

    def _rows_for_scenarios(self) -> list[Row]:
        """The rows whose r comes from a Leslie matrix of typed traits."""
        return [
            entry.row
            for entry in self._entries
            if isinstance(entry.model, LifeHistory)
            and not (entry.model._r_is_rmax or entry.row.estimates)
        ]

    def plot_scenarios(self) -> Figure:
        """The Leslie matrix's r under each scenario that changes it, against the base case."""

        def r_of(row: Row, case: Assumptions) -> float | None:
            model = model_of(row, case)[1]
            if isinstance(model, LifeHistory):
                return model.r
            return None

        rows = self._rows_for_scenarios() or self._rows
        rates = {}
        for name, case in self._cases.items():
            # Selectivity changes rc and HMSY, but never r.
            if not case.selectivity:
                rates[name] = [r_of(row, case) for row in rows]
        return _figures().plot_scenarios(pd.DataFrame(rates, dtype=float))


def screen(
    traits: Source | Sequence[str],
    benchmark: Source | None = None,
    *,
    fishing: Source | None = None,
    measures: Source | None = None,
    codes: Source | None = None,
    seed: int = 1,
    **settings: Any,
) -> Screening:
    """Rank species by concern and, where it can be had, by risk.

    `traits` is a list of scientific names, or a file or DataFrame of names, traits or both. A
    benchmark has the same columns, and `hmsy`. Without one, the packaged reference levels are used.
    `fishing` has a row for each species and fleet, `measures` one for each change that a measure
    makes, and `codes` one for each species code. Keywords are `lookup`, `mitigation`, `percentile`,
    `miss_cost`, `draws`, the sizes of the scenarios, and `columns`, `decimal` and `encoding`.
    """
    given = ScreeningSettings(**settings)
    # R gives a whole number as a float.
    is_whole = seed == int(seed)
    if is_whole:
        seed = int(seed)
    if not is_whole or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, and not {seed}.")
    study = read_study(traits, benchmark, fishing, measures, codes, given, seed)
    return Screening(study, given, seed)
