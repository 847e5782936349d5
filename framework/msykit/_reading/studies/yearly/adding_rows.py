"""Add up a stock's rows of catch by year, if nothing suggests that they differ in kind."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.limits import MAX_CELLS
from msykit._core.inputs.reading import listed
from msykit._core.inputs.series import Array
from msykit._core.remarks import Option, Remark, placed
from msykit._reading.cells.grid import as_text
from msykit._reading.studies.namesakes import namesakes
from msykit._reading.studies.yearly import labels
from msykit._reading.studies.yearly.entries import Entry, Parsed
from msykit._reading.studies.yearly.gaps import missing_parts
from msykit._reading.tables.headers import Header
from msykit._reading.tables.parts import kinds, totals
from msykit._reading.tables.parts.adding import CLAIMS_OF_TOTALS, Addition, Claim, Part
from msykit._reading.tables.roles.layout import Column, Layout

# A part's labels, and its repeat: 0 for a year's first row with those labels, 1 for the next.
Key = tuple[tuple[str, ...], int]

_ROWS_OF_SEASONS = (4, 12)


def differing_labels(layout: Layout, entries: Sequence[Entry]) -> list[Column]:
    """The labels that differ between two rows of some year."""
    years = len({entry.year for entry in entries})
    differing = []
    for column in layout.labels:
        if len({(entry.year, entry.row[column.place]) for entry in entries}) > years:
            differing.append(column)
    return differing


class RowSum:
    """The rows as parts, each with a value for each year. An InputError refuses to add them."""

    def __init__(self, layout: Layout, entries: Sequence[Entry]) -> None:
        """Sort the rows into parts, and check that those may be added."""
        self._layout, self._entries = layout, entries
        self._rows = [entry.row for entry in entries if entry.value is not None]
        differing = differing_labels(layout, entries)
        if why := labels.why_not_added(layout, differing, self._rows):
            raise self._refusal(why)
        self._labels = self._needed(differing)
        self._years = np.array(sorted({entry.year for entry in entries}))
        self._is_timed = any(entry.time for entry in entries)
        self._by_key = self._keyed()
        self._check_repeats()
        self._values, self._is_listed = self._matrix()
        self._addition = Addition(list(self._parts()), self._years)
        if self._are_chosen or self._addition.grand_total is not None:
            return
        if unlike := self._addition.in_other_units():
            raise self._refusal(self._with_a_choice(f"{unlike}."))

    def _refusal(self, why: str) -> InputError:
        return InputError(
            placed(self._layout.table.place, "its rows cannot be added, since " + why)
        )

    @cached_property
    def _are_chosen(self) -> bool:
        """Whether the user listed the rows to add."""
        table = self._layout.table
        chosen = set(chain.from_iterable(map(table.headed, table.dialect.only)))
        return any(column.place in chosen for column in self._labels[:1])

    def _with_a_choice(self, doubt: str) -> Remark:
        fix = Option("only", key=self._labels[0].name if self._labels else "")
        text = "{doubt} Choose the rows to add with {fix}, once for each."
        return Remark(text, code="doubtful-rows", fix=fix, doubt=doubt)

    def _needed(self, differing: list[Column]) -> list[Column]:
        """A label may only describe a row, so it names a part only if nothing else does."""
        needed = [column for column in differing if labels.is_of_parts(column, self._rows)]
        for column in differing:
            if column in needed:
                continue
            if self._distinct_rows([*needed, column]) > self._distinct_rows(needed):
                needed.append(column)
        return needed

    def _distinct_rows(self, columns: list[Column]) -> int:
        """How many rows the year and these columns tell apart."""
        distinct = set()
        for entry in self._entries:
            distinct.add((entry.year, *(entry.row[column.place] for column in columns)))
        return len(distinct)

    def _keyed(self) -> dict[Key, list[Entry]]:
        """The entries of each part. Labels that differ only in case take the first spelling."""
        by_key: dict[Key, list[Entry]] = {}
        seen: Counter[tuple[int, tuple[str, ...]]] = Counter()
        spellings: dict[str, str] = {}
        for entry in self._entries:
            typed = (as_text(entry.row[column.place]) for column in self._labels)
            texts = tuple(spellings.setdefault(text.casefold(), text) for text in typed)
            if self._is_timed:
                texts += (_time_in_words(entry.time),)
            by_key.setdefault((texts, seen[entry.year, texts]), []).append(entry)
            seen[entry.year, texts] += 1
        if len(by_key) * len(self._years) > MAX_CELLS:
            raise self._refusal("they are too many to check. Add them up before you give them.")
        return by_key

    def _check_repeats(self) -> None:
        """Rows with the same labels are seasons or trips, unless they are few or in other units."""
        table, unit = self._layout.table, self._layout.unit
        firsts, repeats = {}, []
        for (texts, repeat), entries in self._by_key.items():
            for entry in entries:
                if repeat == 0:
                    firsts[texts, entry.year] = entry
                else:
                    repeats.append((texts, entry))
        are_few = 2 * len({entry.year for _, entry in repeats}) < len(self._years)
        for texts, entry in repeats:
            first = firsts[texts, entry.year]
            rows = f"{table.row_name(first.number)} and {table.row_name(entry.number)}"
            if unit and entry.row[unit.place] != first.row[unit.place]:
                raise self._refusal(
                    Remark(
                        "{rows} differ only in their unit, and may be one catch. "
                        "Choose a unit, as in {fix}.",
                        code="rows-in-two-units",
                        fix=Option("only", as_text(first.row[unit.place]), unit.name),
                        rows=rows,
                    )
                )
            if are_few:
                raise self._refusal(
                    f"{entry.year} appears twice, in {rows}, with nothing to tell them apart. "
                    "Keep one row."
                )

    def _matrix(self) -> tuple[Array, Array]:
        """Each part's values by year, and whether it has a row in that year."""
        values = np.full((len(self._by_key), len(self._years)), np.nan)
        is_listed = np.zeros(values.shape, dtype=bool)
        for place, own in enumerate(self._by_key.values()):
            at = np.searchsorted(self._years, [entry.year for entry in own])
            values[place, at] = np.array([entry.value for entry in own], dtype=float)
            is_listed[place, at] = True
        return values, is_listed

    def _parts(self) -> Iterator[Part]:
        """Each part with its name, its values, and what its labels claim that it is."""
        keys = list(self._by_key)
        all_texts = set(chain.from_iterable(texts for texts, _ in keys))
        claim_of = {text: kinds.claim_of(Header.parse(text)) for text in all_texts}
        repeated = {texts for texts, repeat in keys if repeat}
        for (texts, repeat), values in zip(keys, self._values, strict=True):
            name = " / ".join(filter(None, texts))
            if texts in repeated:
                name = f"{name}, row {repeat + 1} of each year".removeprefix(", ")
            claims = [claim_of[text] for text in texts]
            if claim := next((one for one in CLAIMS_OF_TOTALS if one in claims), None):
                yield Part(name, values, claim, _scope(texts, claims, keys))
            else:
                yield Part(name or "(no label)", values, self._plain_claim(texts, claims))

    @cached_property
    def _has_a_row_for_each_season(self) -> bool:
        counts = Counter(entry.year for entry in self._entries)
        return set(counts.values()) <= set(_ROWS_OF_SEASONS)

    def _plain_claim(self, texts: tuple[str, ...], claims: list[Claim]) -> Claim:
        """What a part is, if none of its labels says that it is a total."""
        if self._is_timed and not self._labels:
            return Claim.PERIOD
        if not texts:
            if self._has_a_row_for_each_season:
                return Claim.PERIOD
            return Claim.NONE
        for column, text, claim in zip(self._labels, texts, claims, strict=False):
            if claim is Claim.PERIOD or _is_a_numbered_season(column, text):
                return Claim.PERIOD
        if Claim.SHARE in claims:
            return Claim.SHARE
        if self._are_chosen or set(claims) == {Claim.FLEET}:
            return Claim.FLEET
        return Claim.NONE

    def parsed(self) -> Parsed:
        """The catch of each year, with the notes and warnings of the addition."""
        addition = self._addition
        values, years_from_totals = self._with_totals_in_gaps()
        counted = values[[*addition.added, *addition.totals, *addition.doubted]]
        sums = np.where(np.isnan(counted).all(axis=0), np.nan, np.nansum(counted, axis=0))
        # A series with times may give whole years, until the first that it divides.
        first = min((entry.year for entry in self._entries if entry.time), default=0)
        divided = self._years >= first
        parsed = missing_parts(
            [addition.parts[place].name for place in addition.added],
            values[addition.added][:, divided],
            self._is_listed[addition.added][:, divided],
            self._years[divided],
        )
        for year, value in zip(self._years.tolist(), sums.tolist(), strict=True):
            parsed.values[year] = None if np.isnan(value) else value
        parsed.notes += addition.notes()
        if years_from_totals:
            parsed.notes.append(
                f"a total was used in {name_years(years_from_totals)}, "
                "because its parts have no values there."
            )
        parsed.warnings += [*self._misspelt(), *addition.mismatches()]
        if not self._are_chosen:
            parsed.warnings += map(self._with_a_choice, addition.doubts())
        if addition.grand_total is None:
            parsed.warnings += self._doubts()
        return parsed

    def _with_totals_in_gaps(self) -> tuple[Array, set[int]]:
        """The values with each total kept only where all its parts are missing, and those years."""
        addition, values = self._addition, self._values.copy()
        years: set[int] = set()
        for total in (*addition.totals, *addition.doubted):
            parts = addition.under(total)
            is_alone = np.isnan(values[parts]).all(axis=0) & np.isfinite(values[total])
            values[total, ~is_alone] = np.nan
            added_parts = [place for place in parts if place in addition.added]
            values[np.ix_(added_parts, is_alone)] = 0
            years.update(self._years[is_alone].tolist())
        return values, years

    def _misspelt(self) -> Iterator[str]:
        """A rare label that is one letter from a common one may be a repeat of its row."""
        for column in self._labels:
            counts = Counter(as_text(row[column.place]) for row in self._rows)
            for pair in namesakes(labels.values_of(column, self._rows)):
                rare, common = sorted(pair, key=counts.__getitem__)
                if 2 * counts[rare] <= counts[common]:
                    yield f"'{rare}' was added as a part of its own. Did you mean '{common}'?"

    def _doubts(self) -> Iterator[str]:
        """Warn of rows that nothing shows to be parts of one catch."""
        for column in self._labels:
            if labels.is_of_parts(column, self._rows):
                continue
            values = listed(labels.values_of(column, self._rows))
            yield Remark(
                "catch was added up over '{column}', which has {values}. "
                "If these are parts of one catch, confirm it with {fix}. {ways_to_part}",
                code="added-over-unknown",
                fix=Option("columns", column.name, "fleet"),
                column=column.name,
                values=values,
                ways_to_part=labels.ways_to_part(self._layout, column, self._rows),
            )
        parts = [self._addition.parts[place] for place in self._addition.added]
        are_seasons = not self._labels and parts[0].claim is Claim.PERIOD
        if any(repeat for _, repeat in self._by_key) and not are_seasons:
            yield (
                "rows of one year were added, though no column that msykit knows tells them apart. "
                "Check that none is a repeat, a total or another quantity."
            )
        are_sources = [column.header.key for column in self._labels] == ["source"]
        if are_sources and totals.are_near([part.values for part in parts]):
            yield self._with_a_choice(
                f"the sources {self._addition.names(self._addition.added)} were added, "
                "but they are so alike that they may report the same catch."
            )


def _time_in_words(time: float) -> str:
    month = round(12 * time, 1)
    return f"month {1 + month:g}"


def _is_a_numbered_season(column: Column, text: str) -> bool:
    """A code of 0, 5 or 99 may stand for the whole year, but those of quarters do not."""
    last = 12 if "month" in column.header.words else 4
    return kinds.names_periods(column.header) and text.isdecimal() and 1 <= int(text) <= last


def _scope(texts: tuple[str, ...], claims: list[Claim], keys: list[Key]) -> frozenset[int]:
    """The parts that a total may cover. One flag's "All gears" covers only that flag's rows."""
    fixed = [at for at, claim in enumerate(claims) if claim not in CLAIMS_OF_TOTALS and texts[at]]
    places = []
    for place, (other, _) in enumerate(keys):
        if all(other[at] == texts[at] for at in fixed):
            places.append(place)
    return frozenset(places)
