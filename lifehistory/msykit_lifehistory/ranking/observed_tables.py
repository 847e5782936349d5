"""The tables from observers' records: deaths by year and by stratum, and coverage."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from msykit.plugin import Array
from msykit_lifehistory.observers.coverage import coverage_for_cv
from msykit_lifehistory.observers.labels import CELL, WIDE_BANDS
from msykit_lifehistory.observers.totals import Total, limits_of
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.evidence import Evidence
from msykit_lifehistory.ranking.observed_entries import Observed
from msykit_lifehistory.ranking.risk_tables import beside_entries
from msykit_lifehistory.risk.settling import coverage_to_clear
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.groups import MAMMAL, PINNIPED
from msykit_lifehistory.taxa.suggestions import Suggester
from msykit_lifehistory.traits.naming import matched_name

_BYCATCH = [
    *("first_year", "last_year", "observed", "captures", "captures_low", "captures_high"),
    *("deaths", "deaths_low", "deaths_high", "coverage", "unobserved_share"),
    *("deaths_least", "matched_name"),
]
_COVERAGE = [
    *("coverage", "coverage_for_cv", "coverage_for_yearly_cv", "coverage_to_clear", "dispersion")
]
_BY_STRATUM = ["by", "stratum", "deaths", "share", "effort_share", "from_effort_alone"]
_MOST_SUGGESTED = 200


class ObservedTables:
    """Those with a row for each species are indexed by its place among the entries."""

    def __init__(
        self,
        observed: Observed,
        entries: Sequence[Entry],
        labels: Sequence[str],
        evidence: Evidence,
        codes: Codes,
    ) -> None:
        self._observed, self._entries, self._labels = observed, entries, labels
        self._evidence, self._codes = evidence, codes
        self._estimates, self._blocks = observed.estimates, observed.programme.blocks

    def _table(
        self, rows: Sequence[tuple[int, dict[str, Any]]], columns: list[str]
    ) -> pd.DataFrame:
        """Each has a column `species`, whatever the user's own list calls its names."""
        table = beside_entries(self._entries, rows, columns)
        labels = pd.Series([self._labels[place] for place, _ in rows], table.index, dtype=object)
        if "species" not in table:
            table.insert(0, "species", labels)
        return table.assign(species=np.where(table["species"] == "", labels, table["species"]))

    @cached_property
    def bycatch(self) -> pd.DataFrame:
        """For each species, a row for each year and then one with the yearly mean of the period."""
        raisings = list(self._estimates.yearly.values())
        if len(self._estimates.period) > 1:
            raisings.append(self._estimates.main)
        spans = [
            {
                "first_year": raising.years[0],
                "last_year": raising.years[-1],
                "coverage": raising.coverage,
                "unobserved_share": raising.unobserved_share,
            }
            for raising in raisings
        ]
        rows = []
        captures: list[Total] = []
        least: list[Total] = []
        most: list[Total] = []
        for place, own in self._observed.deaths.items():
            name = matched_name(self._entries[place].row)
            for raising, span in zip(raisings, spans, strict=True):
                captures.append(raising.total(own.column, raising.each_once))
                deaths, low, high = (raising.total(own.column, one) for one in own.lethality)
                least.append(low)
                most.append(high)
                row = {
                    "observed": captures[-1].seen,
                    "captures": captures[-1].value,
                    "deaths": deaths.value,
                    "deaths_least": low.value,
                    "matched_name": name,
                }
                rows.append((place, span | row))
        table = self._table(rows, _BYCATCH)
        table["captures_low"], table["captures_high"] = limits_of(captures)
        table["deaths_low"], table["deaths_high"] = limits_of(least)[0], limits_of(most)[1]
        return table

    @cached_property
    def of_the_period(self) -> dict[int, dict[str, Any]]:
        """Each species' last row of `bycatch`."""
        return self.bycatch[~self.bycatch.index.duplicated(keep="last")].to_dict("index")

    @property
    def by_year(self) -> pd.DataFrame:
        return self.bycatch[self.bycatch["first_year"] == self.bycatch["last_year"]]

    @cached_property
    def coverage(self) -> pd.DataFrame:
        main = self._estimates.main
        rows = []
        for place, own in self._observed.deaths.items():
            dispersion, captures = main.dispersion(own.column), own.captures.value
            row = {"coverage": main.coverage, "dispersion": dispersion}
            if captures:
                row["coverage_for_cv"] = coverage_for_cv(captures * len(main.years), dispersion)
                row["coverage_for_yearly_cv"] = coverage_for_cv(captures, dispersion)
            to_clear = coverage_to_clear(self._evidence.exposures[place])
            rows.append((place, row | {"coverage_to_clear": to_clear}))
        return self._table(rows, _COVERAGE).astype(dict.fromkeys(_COVERAGE, float))

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        """Each species' yearly deaths in each fleet, area and season, with the most first."""
        programme = self._observed.programme
        effort = self._blocks.known_effort * self._estimates.in_period
        columns = self._blocks.labels.columns
        efforts = {name: np.bincount(one.codes, effort) for name, one in columns.items()}
        rows = []
        for place, own in self._observed.deaths.items():
            if not own.value:
                continue
            by_block = own.by_block()
            for name, labels in columns.items():
                deaths = np.bincount(labels.codes, by_block)
                for label in np.argsort(-deaths, kind="stable")[: np.count_nonzero(deaths)]:
                    row = {
                        "by": name,
                        "stratum": labels.categories[label],
                        "deaths": deaths[label],
                        "share": deaths[label] / own.value,
                        "effort_share": efforts[name][label] / effort.sum(),
                        "from_effort_alone": name not in programme.strata,
                    }
                    rows.append((place, row))
        return self._table(rows, _BY_STRATUM)

    def effort_by(self, columns: Sequence[str]) -> pd.DataFrame:
        """The total and the observed effort, by year and by some columns of both tables."""
        blocks = self._blocks
        table = pd.DataFrame({name: blocks.labels.columns[name] for name in columns})
        table = table.assign(
            year=blocks.year, effort=blocks.known_effort, observed_effort=blocks.observed
        )
        table = table[table["year"].isin(self._observed.programme.years)]
        table = table.groupby([*columns, "year"], observed=True).sum().reset_index()
        table = table.astype(dict.fromkeys(columns, str))
        coverage = table["observed_effort"] / table[["effort", "observed_effort"]].max(axis=1)
        return table.assign(coverage=coverage, unit=self._observed.programme.unit)

    @cached_property
    def coverage_by_year(self) -> pd.DataFrame:
        """A row for all the effort, and then for each fleet, from the largest.

        Where the records have no fleets, the first of the strata stands in for them.
        """
        programme = self._observed.programme
        shared = self._blocks.labels.shared
        columns = [programme.fleet_column] if programme.fleet_column in shared else shared[:1]
        table = self.effort_by([]).set_index("year")[["coverage"]].T.set_axis(["All"])
        for column in filter(None, columns):
            parts = self.effort_by([column])
            order = parts.groupby(column)["effort"].sum().sort_values(ascending=False).index
            if column == WIDE_BANDS:
                order = [
                    one for one in self._blocks.column(column).categories[::-1] if one in order
                ]
            shares = parts.pivot(index=column, columns="year", values="coverage").loc[order]
            table = pd.concat([table, shares]).rename_axis(column)
        return table

    @cached_property
    def cells(self) -> pd.DataFrame | None:
        """For each cell, the period's yearly effort, and the deaths of each kind of animal."""
        blocks, labels = self._blocks, self._blocks.labels
        if labels.latitude is None or labels.longitude is None:
            return None
        years = len(self._estimates.period)
        in_period = self._estimates.in_period
        cell = [blocks.year, labels.latitude, labels.longitude]
        seen = pd.Series(blocks.observed).groupby(cell, dropna=False).transform("sum").to_numpy()
        columns = {
            "effort": blocks.known_effort * in_period / years,
            "observed_effort": blocks.observed * in_period / years,
            "effort_with_no_observer": blocks.effort * in_period * (seen == 0) / years,
        }
        for place, own in self._observed.deaths.items():
            if own.value and not (own.is_shared and self._repeats_another(place)):
                kind = self._evidence.kind_of(place).replace(PINNIPED, MAMMAL)
                name = f"deaths_{kind.replace(' ', '_')}"
                columns[name] = columns.get(name, 0) + own.by_block()
        table = self.by_cell(columns)
        return table[table["effort"] > 0].reset_index(drop=True)

    def _repeats_another(self, place: int) -> bool:
        return any(place in places[1:] for places in self._observed.sighted.places)

    def by_cell(self, columns: dict[str, Array]) -> pd.DataFrame:
        """Values by block, added up by the centres of their cells."""
        labels = self._blocks.labels
        assert labels.latitude is not None and labels.longitude is not None
        centres = {"latitude": labels.latitude + CELL / 2, "longitude": labels.longitude + CELL / 2}
        return pd.DataFrame(centres | columns).groupby(list(centres)).sum().reset_index()

    @cached_property
    def names(self) -> pd.DataFrame | None:
        """A list of codes for the user to complete. None if every name is known.

        It can replace the list that was used, so it has every name that this gave a meaning.
        """
        unknown = self._observed.unknown_names
        captures = self._observed.programme.captures
        if not unknown or captures.is_unnamed:
            return None
        suggester = Suggester(self._codes)
        sighted = self._observed.sighted
        caught = captures.caught.sum(axis=0)
        rows: list[dict[str, Any]] = []
        for name in sorted(
            range(len(caught)), key=lambda at: (sighted.matches[at].is_firm, -caught[at])
        ):
            text, match = captures.names[name], sighted.matches[name]
            row = {"code": text, "species": "", "suggestions": "", "observed": caught[name]}
            if match.is_firm or self._codes.name_of(text) != text:
                row["species"] = self._codes.name_of(text)
            if not match.is_firm and len(rows) < _MOST_SUGGESTED:
                row["suggestions"] = "; ".join(match.suggestions or suggester.for_name(text))
            rows.append(row)
        for entry in self._entries[: sighted.listed]:
            for text in (entry.row.code, *entry.row.names.values()):
                if self._codes.name_of(text) != text:
                    rows.append({"code": text, "species": self._codes.name_of(text)})
        return pd.DataFrame(rows).drop_duplicates("code", ignore_index=True)
