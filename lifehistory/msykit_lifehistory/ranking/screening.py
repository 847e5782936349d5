"""Screen species against a benchmark of assessed stocks, and against their fishing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.population.assumptions import Assumptions, among, scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.ranking import cautions
from msykit_lifehistory.ranking.concern import OF_THE_NAME, rank, rates_of
from msykit_lifehistory.ranking.entries import Entry, inputs_table, warnings_on_name
from msykit_lifehistory.ranking.evidence import Evidence
from msykit_lifehistory.ranking.kinship import Kinship
from msykit_lifehistory.ranking.measure_targets import Targets
from msykit_lifehistory.ranking.observed_entries import Observed
from msykit_lifehistory.ranking.observed_tables import ObservedTables
from msykit_lifehistory.ranking.risk_tables import INNER, rate_risk
from msykit_lifehistory.ranking.settings import Columns, Decimal, Lookup, ScreeningSettings
from msykit_lifehistory.ranking.study import Study, read_study
from msykit_lifehistory.risk.finding import NOT_CLEARED
from msykit_lifehistory.risk.fishing import Fishing, join_fishing
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.naming import other_name
from msykit_lifehistory.traits.rows import Row, Source, labels_of, remarks_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_CODE = 5
_RISK_IN_RANKING = ["f", "risk", "p_unsustainable", "risk_rank", "finding"]


def _figures() -> Any:
    from msykit_lifehistory.plugin import figures

    return figures


def _observed_figures(result: Screening) -> Any:
    if result.bycatch is None:
        raise InputError("There are no observers' records to plot.")
    return _figures().observers


def _renumbered(table: pd.DataFrame | None) -> pd.DataFrame | None:
    if table is None:
        return None
    return table.drop(columns=INNER, errors="ignore").reset_index(drop=True)


def _labels(rows: Sequence[Row], codes: Codes, listed: int) -> list[str]:
    """Each row's label. A code gets its name too, since it would tell most readers nothing.

    The rows after the `listed` ones are from observers' records, whose common names stand alone.
    """
    labels = []
    for place, label in enumerate(labels_of(rows)):
        name = codes.name_of(label)
        if name == label or (place >= listed and len(label) > _LONGEST_CODE):
            labels.append(label or "(no name)")
        else:
            labels.append(f"{name} ({label})")
    return labels


class Screening:
    """The results of `screen`, which is the way to make one.

    Parameters
    ----------
    study : Study
        The tables, as `screen` read them.
    given : ScreeningSettings
        The other arguments of `screen`, checked.
    seed : int
        For the random draws.

    Attributes
    ----------
    ranking : DataFrame
        A row for each species, from the most concern: its `rank`, its `rmax` with a 95% interval,
        the chance `p_concern` that it is slow to recover, its `finding` and its `flags`.
    risk : DataFrame or None
        A row for each species: its fishing mortality `f`, the sustainable rate `fmsm`, and its
        `finding` with the reason. None without a fishing table or counts of bycatch.
    risk_by_fleet : DataFrame or None
        A row for each species and fleet, with the fleet's `f` and its `share` of the total.
        None if `risk` is None.
    mitigation : DataFrame or None
        For each species whose fishing is known, a row with no measure, and one for each measure
        taken alone. None without measures.
    bycatch : DataFrame or None
        From observers' records: each species' `captures` and `deaths` with 95% intervals, for each
        year, and as the yearly mean of the last years. None without records, as are the next five.
    coverage : DataFrame or None
        For each species, the coverage that would give a CV of 0.3, and that which could clear it.
    bycatch_by_stratum : DataFrame or None
        Each species' deaths in each fleet, area and season.
    bycatch_by_cell : DataFrame or None
        The effort, and the deaths of each kind of animal, in each cell. It needs positions.
    observed_effort : DataFrame or None
        The total and the observed effort of each stratum and year.
    species_names : DataFrame or None
        If the records have names that are not known, a list of codes to complete.
    roc : DataFrame
        How well each proxy of productivity picks out the benchmark's stocks of concern.
    threshold : float
        A stock is of concern if its harvest rate at MSY is at or below this.
    inputs : DataFrame
        Each species' traits as used, as text. A star marks each that you did not give.
    notes : list of str
        Warnings about the input, and notes on how it was read.
    """

    def __init__(self, study: Study, given: ScreeningSettings, seed: int) -> None:
        """Rank the study's species, and rate their fishing."""
        entries = [Entry.of(row, given.lookup, given.draws, seed) for row in study.rows]
        self._entries = entries
        self._seed = seed
        self._reference = study.reference
        self._cases = scenarios(Assumptions(), given)
        self._rows = [entry.row for entry in entries]
        listed = study.sighted.listed if study.sighted else len(entries)
        labels = _labels(self._rows, study.codes, listed)
        self._names = pd.DataFrame({"label": labels, "kind": [entry.group for entry in entries]})
        index = SpeciesIndex(self._rows, study.codes)
        fishing = Fishing()
        if study.fishing is not None:
            fishing = join_fishing(study.fishing, index)

        kinship = Kinship(entries, labels, study.codes)
        fleets, unread = fishing.fleet_names, study.unread
        self._observed = None
        if study.sighted:
            observed = Observed(study.sighted, entries, labels, fishing, kinship, given.mean_years)
            for place, deaths in observed.deaths.items():
                entries[place] = entries[place]._replace(observed=deaths)
            if observed.programme.fleet_column:
                fleets = [*fleets, *observed.programme.fleets.categories]
            unread = [*observed.unread(), *unread]
            self._observed = observed
        self._targets = Targets(study.measures, entries, fleets, index, kinship, study.codes)
        self._evidence = Evidence(entries, fishing, kinship, index, unread, given.draws, seed)
        for place in range(listed, len(entries)):
            self._names.loc[place, "kind"] = self._evidence.kind_of(place)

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

        self._tables = None
        self.bycatch = self.coverage = self.bycatch_by_stratum = self.bycatch_by_cell = None
        self.observed_effort = self.species_names = None
        if self._observed:
            tables = ObservedTables(self._observed, entries, labels, self._evidence, study.codes)
            self._tables = tables
            self.bycatch, self.coverage = _renumbered(tables.bycatch), _renumbered(tables.coverage)
            self.bycatch_by_stratum = _renumbered(tables.by_stratum)
            self.bycatch_by_cell, self.species_names = tables.cells, tables.names
            self.observed_effort = tables.effort_by(self._observed.programme.strata)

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
        """Each species' traits as used, with a star on each that you did not give."""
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

    @cached_property
    def _in_order(self) -> list[int]:
        """The places by finding, and then the worst first: by fishing, or else by deaths."""
        assert self._risk is not None
        judgements = self._risk.judgements
        if self._observed is None:
            return sorted(judgements, key=lambda place: judgements[place].order)
        deaths = self._risk.risk["deaths"].fillna(0)
        needed = self._risk.risk["abundance_needed"].astype(float).fillna(0).where(deaths > 0, 0)
        return sorted(judgements, key=lambda at: (judgements[at].order, -needed[at], -deaths[at]))

    @property
    def _observed_in_order(self) -> list[int]:
        return [place for place in self._in_order if self._entries[place].observed]

    def _under_a_figure(self, sentences: Iterable[str]) -> list[str]:
        """A figure travels alone, so it must say that there were warnings."""
        has_warnings = self._faults or any(reading.warnings for reading in self._readings)
        if has_warnings or any(entry.doubted_values for entry in self._entries):
            return [*sentences, "There are warnings about the input, which the report lists."]
        return list(sentences)

    def plot_ranking(self, most: int = 40) -> Figure:
        """Draw the ranking, with each species' sustainable rate and its 95% interval.

        Parameters
        ----------
        most : int, default=40
            The most species to name. Each group shows its species of most concern.

        Returns
        -------
        matplotlib.figure.Figure
            The ranking, with its cautions beneath it.
        """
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
        """Draw fishing against the rate that each species can sustain.

        Returns
        -------
        matplotlib.figure.Figure
            The findings, with their cautions beneath them.

        Raises
        ------
        InputError
            If no species' fishing could be rated.
        """
        if self._risk is None or self._risk.risk["risk"].isna().all():
            raise InputError(
                "No species has a risk. Give a fishing table, or bycatch and abundance."
            )
        notes = self._under_a_figure(self._cautions_on_findings)
        return _figures().plot_risk(self._labelled(self._risk.risk), notes)

    def plot_mitigation(self, most: int = 25) -> Figure:
        """Draw the fishing under each measure, beside that with no measure.

        Parameters
        ----------
        most : int, default=25
            The most species to show. Those at most risk come first.

        Returns
        -------
        matplotlib.figure.Figure
            The measures, with their cautions beneath them.

        Raises
        ------
        InputError
            If no measure was given.
        """
        if self._risk is None or self._risk.mitigation is None:
            raise InputError("There is no mitigation measure to plot.")
        notes = self._under_a_figure(self._cautions_on_findings)
        return _figures().plot_mitigation(self._labelled(self._risk.mitigation), most, notes)

    def plot_bycatch(self, most: int = 24, skip: int = 0) -> Figure:
        """Draw each species' deaths by year, with their 95% interval, against its limit.

        Parameters
        ----------
        most : int, default=24
            The most species to show. Those at most risk come first.
        skip : int, default=0
            How many species to pass over, to show the next ones.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each species.

        Raises
        ------
        InputError
            If no observers' records were given.
        """
        return _observed_figures(self).plot_bycatch(self, most, skip)

    def plot_coverage(self) -> Figure:
        """Draw the share of the effort that observers saw, by fleet and year.

        Returns
        -------
        matplotlib.figure.Figure
            Where the records have no fleets, it is by the first of the strata.

        Raises
        ------
        InputError
            If no observers' records were given.
        """
        return _observed_figures(self).plot_coverage(self)

    def plot_map(self) -> Figure:
        """Map the deaths, and the effort that had no observer.

        Returns
        -------
        matplotlib.figure.Figure
            A map of that effort, and one for each kind of animal and each species at most risk.

        Raises
        ------
        InputError
            If the records or the effort have no positions.
        """
        if self.bycatch_by_cell is None:
            raise InputError("A map needs latitude and longitude, in the records and the effort.")
        return _observed_figures(self).plot_map(self)

    def plot_roc(self) -> Figure:
        """Draw how well each proxy picks out the stocks of concern.

        Returns
        -------
        matplotlib.figure.Figure
            The ROC curves or, with the packaged reference levels, the areas under them.
        """
        curves = self._reference.curves
        if curves:
            return _figures().plot_roc(curves)
        return _figures().plot_areas(self.roc)

    def plot_proxies(self) -> Figure:
        """Draw each proxy against the benchmark's harvest rates at MSY.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each proxy, with its reference level.

        Raises
        ------
        InputError
            If no benchmark was given.
        """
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
        """Draw the Leslie matrix's r under each scenario that changes it.

        Returns
        -------
        matplotlib.figure.Figure
            Each scenario's r against that of the base case.
        """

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
    traits: Source | Sequence[str] | None = None,
    benchmark: Source | None = None,
    *,
    fishing: Source | None = None,
    measures: Source | None = None,
    codes: Source | None = None,
    observed: Source | None = None,
    effort: Source | None = None,
    strata: str | Sequence[str] = (),
    mean_years: int = 5,
    only: Mapping[str, Any] | None = None,
    seed: int = 1,
    lookup: Lookup = "missing",
    mitigation: Mapping[str, Any] | None = None,
    draws: int = 1000,
    percentile: float = 10,
    miss_cost: float = 1,
    low_steepness: float = 0.7,
    dome_width: float = 5.0,
    high_m: float = 1.25,
    low_m: float = 0.75,
    columns: Columns = None,
    decimal: Decimal = None,
    encoding: str | None = None,
    **unknown: Any,
) -> Screening:
    """Rank species by how slowly they would recover, and judge their fishing where it is known.

    The arguments from `percentile` to `low_m` can be changed only with a `benchmark`.

    Parameters
    ----------
    traits : path, DataFrame, list of str or None, default=None
        Scientific names, or a table with a row for each species: names, traits or both.
        It may also have counts of `bycatch` and `abundance`. With `observed`, it may be left out.
    benchmark : path, DataFrame or None, default=None
        At least 20 assessed stocks, with their traits and `hmsy`, the harvest rate at MSY.
        With None, the packaged reference levels are used.
    fishing : path, DataFrame or None, default=None
        A row for each species and fleet, with shares such as `overlap` and `capture_mortality`.
    measures : path, DataFrame or None, default=None
        A row for each change that a mitigation measure makes, with the columns `measure`,
        `fleet`, `species`, `quantity`, and `scale` or `set`.
    codes : path, DataFrame or None, default=None
        A list of species codes, such as FAO's ASFIS. With it, the tables may name species by
        code or by common name.
    observed : path, DataFrame or None, default=None
        Observers' records: a row for each trip or set and species, or a column for each species.
    effort : path, DataFrame or None, default=None
        The fleets' whole effort, with a row for each stratum and year. `observed` needs it.
    strata : str or list of str, default=()
        The columns by which the records are raised, before the year. By default, they are all
        those that both tables have.
    mean_years : int, default=5
        The number of last years whose mean deaths decide the finding.
    only : dict or None, default=None
        The values whose rows of `observed` and `effort` are kept, as in {"fleet": "longline"}.
    seed : int, default=1
        For the random draws. The same seed gives the same results.
    lookup : {"missing", "all", "none"}, default="missing"
        Which rows get traits from their names: those with too few to be ranked, all that have
        a gap, or none.
    mitigation : dict or None, default=None
        More measures, by name, as in {"closure": {"fleet": "longline", "scale": {"overlap": 0.5}}}.
        Each has `scale` or `set`, and may name a `fleet` and `species`.
    draws : int, default=1000
        The number of random draws for each species, from 100 to 20,000.
    percentile : float, default=10
        A stock is of concern if its HMSY is at or below this percentile of the benchmark's.
    miss_cost : float, default=1
        The cost of missing a stock of concern, if a false alarm costs 1.
    low_steepness : float, default=0.7
        The steepness in the scenario "low-steepness".
    dome_width : float, default=5.0
        In the scenario "domed-selectivity", the years past its peak at which selectivity falls
        to half.
    high_m : float, default=1.25
        The factor on natural mortality in the scenario "high-m".
    low_m : float, default=0.75
        The factor on natural mortality in the scenario "low-m".
    columns : dict or None, default=None
        The header that plays each role, as in {"species": "Latin name"}.
    decimal : {".", ","} or None, default=None
        The files' decimal mark. With None, it is worked out from each file.
    encoding : str or None, default=None
        The files' encoding, such as "cp1250". With None, it is worked out from each file.
    **unknown
        Any other keyword raises `InputError`, which suggests the nearest name.

    Returns
    -------
    Screening
        The ranking and any findings on fishing, as tables and figures.
    """
    mitigation, only = mitigation or {}, only or {}
    given = among(ScreeningSettings, locals(), **unknown)
    # R gives a whole number as a float.
    is_whole = seed == int(seed)
    if is_whole:
        seed = int(seed)
    if not is_whole or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, and not {seed}.")
    study = read_study(traits, benchmark, fishing, measures, codes, observed, effort, given, seed)
    return Screening(study, given, seed)
