"""Turn a table of lengths into each stock's fish, in cm."""

from collections.abc import Callable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.length_checks import piled_up
from msykit._core.inputs.limits import MAX_STOCKS
from msykit._core.inputs.reading import listed
from msykit._core.inputs.series import FIRST_CALENDAR_YEAR, Array
from msykit._core.options.files import Labels, Unit
from msykit._core.remarks import Option, Remark, placed
from msykit._core.wording import counted
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.cells.numbers import is_missing
from msykit._reading.studies.hints import with_tried_hint
from msykit._reading.studies.lengths import counts, words
from msykit._reading.studies.lengths.layout import Shape, decide_layout
from msykit._reading.studies.lengths.recording import record
from msykit._reading.studies.lengths.sample import Sample
from msykit._reading.studies.yearly.entries import Fault
from msykit._reading.tables import units
from msykit._reading.tables.table import Table, UnnamedRoleError, is_total

_MOST_FAULTS = 1000
_FEWEST_CLASSES = 8
_FEWEST_IDENTIFIERS = 20
_MOST_ROWS_NAMED = 8


class _Owners(NamedTuple):
    """The names of a table's stocks, and the place among them of each row's stock."""

    names: list[str]
    of_row: Array


def read_lengths(table: Table, unit: Unit | None, labels: Labels | None) -> "LengthTable":
    """If it lacks a role, the refusal offers the columns with which it could be read."""

    def warnings(trial: Table) -> list[str]:
        LengthTable(trial, unit, labels)
        return trial.reading.warnings

    untouched = table.trial_copy()
    try:
        return LengthTable(table, unit, labels)
    except UnnamedRoleError as error:
        raise InputError(with_tried_hint(untouched, error, warnings)) from None


class LengthTable:
    """A table of lengths as flat arrays, with an entry for each fish, or each class and year."""

    def __init__(self, table: Table, unit: Unit | None, labels: Labels | None) -> None:
        """Read the cells. The user's `unit` and `labels` are preferred to the header's."""
        self._table, self._labels = table, labels
        self.layout = layout = decide_layout(table)
        self._drop_totals()
        counts.drop_sums(layout)
        self._faults: dict[int, str] = {}
        self._has_an_open_class = False
        unit_name, self._to_cm = self._unit(unit)
        if "length" in layout.place_of and not labels:
            self._labels = words.stated_labels(table.headers[layout.place_of["length"]])
        self._labels = self._labels or table.length_labels
        self._rows, self._years, self._lengths, self._numbers = self._entries()
        if layout.shape is Shape.CLASSES and self._numbers_are_identifiers():
            header = table.names[layout.place_of.pop("numbers")]
            table.reading.warn(
                "'{header}' seems to number the fish, so each row was read as one fish. "
                "If it counts them, use {fix}.",
                code="numbered-fish",
                fix=Option("columns", header, "numbers"),
                header=header,
            )
            layout.shape, self._numbers = Shape.FISH, None
        counts.check(layout, self._years, self._lengths, self._numbers)
        record(layout, unit_name)
        if layout.shape is Shape.FISH:
            self._refuse_classes_without_numbers()
        elif layout.shape is Shape.CLASSES and self._numbers is None:
            table.reading.layout = Shape.FISH.value

    def _drop_totals(self) -> None:
        """Leave out the rows that have a word such as "Total" for a label, a length or a year."""
        table, layout = self._table, self.layout
        # A fish is no total. The word may name a kind of length.
        if layout.shape is not Shape.FISH:
            labels = [place for place in layout.others if not table.holds_numbers(place)]
            for place in labels:
                self._drop_totals_under(place, table.reading.warn)
        for role in ("length", "year"):
            if role in layout.place_of:
                self._drop_totals_under(layout.place_of[role], table.reading.note)

    def _drop_totals_under(self, place: int, tell: Callable[[str], None]) -> None:
        table = self._table
        cells = {row[place] for _, row in table.rows}
        totals = {cell for cell in cells if isinstance(cell, str) and is_total(cell)}
        if not totals or totals == cells:
            return
        numbers = name_years(table.file_row(n) for n, row in table.rows if row[place] in totals)
        rows = f"the rows with {listed(sorted(totals))} under '{table.names[place]}'"
        tell(f"{rows} were taken as totals, and left out: {numbers[:100]}.")
        table.rows = [one for one in table.rows if one[1][place] not in totals]

    def _unit(self, chosen: Unit | None) -> tuple[str, float]:
        """The unit's name, and the factor that turns it into cm.

        The user's choice comes first, then the header, and then a column of units.
        """
        table, place_of = self._table, self.layout.place_of
        stated = self._stated_unit()
        stated_factor = units.centimetres(stated)
        if not chosen and not stated_factor and self._has_a_unit_in_each_row():
            return "by row", 1.0
        if chosen and "unit" in place_of:
            in_rows = set(map(units.centimetres, table.first_texts(place_of["unit"])))
            if in_rows - {None, units.centimetres(chosen)}:
                stated, stated_factor = table.names[place_of["unit"]], np.inf
        place_of.pop("unit", None)
        if chosen:
            if stated_factor and stated_factor != units.centimetres(chosen):
                table.reading.warn(
                    f"'{stated}' says otherwise, but the lengths were read in {chosen}, as asked."
                )
            return chosen, units.centimetres(chosen) or 1.0
        if stated_factor:
            return stated, stated_factor
        if table.length_unit:
            table.reading.note(
                "its lengths were read in {unit}, as its format has them. If not, use {fix}.",
                code="lengths-in-mm",
                fix=Option("length_unit"),
                unit=table.length_unit,
            )
            return table.length_unit, units.centimetres(table.length_unit) or 1.0
        if not units.is_understood("cm", stated) and not words.stated_labels(stated):
            table.reading.warn(
                f"'{stated}' is not a unit that msykit knows, so the lengths were read in cm."
            )
        return "cm", 1.0

    def _stated_unit(self) -> str:
        """The words in or under the header of the lengths that may give their unit."""
        table, layout = self._table, self.layout
        if "length" in layout.place_of:
            place = layout.place_of["length"]
        else:
            place = next(iter(layout.across))
        return table.units_below.get(place) or words.stated_unit(table.headers[place])

    def _has_a_unit_in_each_row(self) -> bool:
        place = self.layout.place_of.get("unit")
        return place is not None and all(map(units.centimetres, self._table.first_texts(place)))

    def _column(self, place: int, parse: Callable[[int, Cell, int], float | None]) -> Array:
        """A column's values, with NaN where it is empty or faulty. Each text is parsed once."""
        rows = self._table.rows
        cells = [row[place] for _, row in rows]
        values, faulty = dict[Cell, float | None](), set[Cell]()
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = parse(0, cell, place)
            except InputError:
                values[cell] = None
                faulty.add(cell)
        if faulty:
            # Parse these again, so that each message has the number of its own row.
            for at in [at for at, cell in enumerate(cells) if cell in faulty]:
                try:
                    parse(rows[at][0], cells[at], place)
                except InputError as error:
                    self._faults.setdefault(at, str(error))
        return np.array([values[cell] for cell in cells], dtype=float)

    def _length(self, number: int, cell: Cell, place: int) -> float | None:
        """A cell's length. A class such as "20-25" or "80+" gives its lower edge."""
        if isinstance(cell, str) and not cell.replace(".", "", 1).isdecimal():
            if edge := words.lower_edge(cell):
                cell, self._labels = edge, "lower"
            elif cell.startswith(("<", "≤")):
                self._table.reading.warn(f"the fish in the class '{cell}' were left out.")
                return None
            elif edge := words.open_edge(cell):
                self._table.reading.warn(
                    f"the class '{cell}' has no upper edge, and was read as an ordinary class. "
                    "The methods need the sizes of the largest fish, "
                    "so they may overestimate the fishing."
                )
                self._has_an_open_class = True
                cell = edge
        return self._table.number(number, cell, place)

    def _count(self, number: int, cell: Cell, place: int) -> float | None:
        value = self._table.number(number, cell, place)
        if value is not None and value < 0:
            raise InputError(
                placed(
                    self._table.where(number, place),
                    f"a number of fish cannot be {value:g}. Correct it, or leave the cell empty.",
                )
            )
        return value

    def _entries(self) -> tuple[Array, Array, Array, Array | None]:
        """Each entry's place among the rows, and its year, length in cm and number of fish.

        There are no numbers if each entry is one fish.
        """
        self._check_widths()
        # These broadcast to a row for each of the table's, and a column for each of `across`.
        rows = np.arange(len(self._table.rows))[:, None]
        years = self._read_years()
        lengths = self._read_lengths() * self._to_cm
        numbers = self._read_numbers()
        if "unit" in self.layout.place_of:
            lengths = lengths * self._column(self.layout.place_of["unit"], _factor_to_cm)[:, None]
        if numbers is None or (not self.layout.across and (numbers == 1).all()):
            rows, years, lengths = np.broadcast_arrays(rows, years, lengths)
            return rows.ravel(), years.ravel(), lengths.ravel(), None
        rows, years, lengths, numbers = np.broadcast_arrays(rows, years, lengths, numbers)
        return rows.ravel(), years.ravel(), lengths.ravel(), numbers.ravel()

    def _check_widths(self) -> None:
        for at, (number, row) in enumerate(self._table.rows):
            try:
                self._table.check_width(number, row)
            except InputError as error:
                self._faults[at] = str(error)

    def _read_years(self) -> Array:
        """The years in a column, the header or the sheet's name. With none, it is sample 1."""
        layout = self.layout
        if "year" in layout.place_of:
            return self._column(layout.place_of["year"], self._table.year)[:, None]
        if layout.across:
            return np.array([list(layout.across.values())], dtype=float)
        year = words.year_columns([self._table.sheet]).get(0, 1)
        return np.full((1, 1), float(year))

    def _read_lengths(self) -> Array:
        """The lengths in one column, in a column for each year, or in the header."""
        layout, header_row = self.layout, self._table.header_row
        if "length" in layout.place_of:
            return self._column(layout.place_of["length"], self._length)[:, None]
        if layout.shape is Shape.FISH_BY_YEAR:
            return np.column_stack([self._column(place, self._length) for place in layout.across])
        labels = [self._length(header_row, label, place) for place, label in layout.across.items()]
        return np.array([labels], dtype=float)

    def _read_numbers(self) -> Array | None:
        """The numbers of fish, if the table counts them."""
        layout = self.layout
        if "numbers" in layout.place_of:
            numbers = self._column(layout.place_of["numbers"], self._count)
            for place in layout.more_numbers:
                numbers = np.nan_to_num(numbers) + np.nan_to_num(self._column(place, self._count))
            return numbers[:, None]
        if layout.shape in (Shape.CLASSES_BY_YEAR, Shape.YEARS_BY_CLASS):
            columns = [self._column(place, self._count) for place in layout.across]
            return np.nan_to_num(np.column_stack(columns))
        return None

    def _refuse_classes_without_numbers(self) -> None:
        """Without a column of numbers, each class would be counted as one fish."""
        table, layout = self._table, self.layout
        numeric = [
            place
            for place in layout.others
            if table.holds_numbers(place) and table.first_texts(place)
        ]
        if not numeric:
            return
        header = table.headers[layout.place_of["length"]]
        if words.names_classes(header) or self._rows_are_classes():
            text = (
                "{place} seems to have a row for each length class, but it has no column "
                "'numbers'. If each row is one fish, add such a column that holds 1."
            )
            problem = Remark(text, code="no-numbers-column", place=table.place)
            numeric.sort(key=lambda place: not words.speaks_of_numbers(table.headers[place]))
            raise UnnamedRoleError(problem, "numbers", numeric)

    def _numbers_are_identifiers(self) -> bool:
        """Serial numbers and tags are whole and all different, whatever the order of the rows."""
        table, place, numbers = self._table, self.layout.place_of["numbers"], self._numbers
        if numbers is None or len(numbers) < _FEWEST_IDENTIFIERS:
            return False
        if table.named_by_user(["numbers"]):
            return False
        known = numbers[~np.isnan(numbers)]
        are_distinct = len(np.unique(known)) > 0.95 * len(known) and not (known % 1).any()
        is_doubtful = are_distinct and words.may_be_an_identifier(table.headers[place])
        return is_doubtful and not self._rows_are_classes()

    def _rows_are_classes(self) -> bool:
        """Classes follow at even steps, and each has as many rows as the next. Fish do not."""
        known = ~np.isnan(self._lengths + self._years)
        groups = (10_000 * self._owners.of_row[self._rows] + self._years)[known]
        # Complex numbers sort by the stock and year, and then by length.
        pairs, repeats = np.unique(groups + 1j * self._lengths[known], return_counts=True)
        follows = np.diff(pairs.real) == 0
        if follows.sum() < _FEWEST_CLASSES:
            return False
        steps = np.diff(pairs.imag)[follows]
        share_of_even_steps = np.isclose(steps[1:], steps[:-1]).mean()
        share_of_equal_repeats = (np.diff(repeats)[follows] == 0).mean()
        return bool(share_of_even_steps > 0.7 and share_of_equal_repeats > 0.6)

    def samples(self) -> Iterator[tuple[str, Sample]]:
        """Each stock's name, which is "" if the table has none, with its sample."""
        names, owners = self._owners
        order = np.argsort(owners[self._rows], kind="stable")
        ends = np.searchsorted(owners[self._rows][order], np.arange(1, len(names)))
        for name, entries in zip(names, np.split(order, ends), strict=True):
            if len(names) > 1 and is_total(name):
                self._table.reading.note(f"the rows of '{name}' were taken as totals.")
            elif len(names) > 1 and not name:
                self._table.reading.warn(
                    f"{self._some_rows(entries)} no stock. Those fish were left out."
                )
            else:
                yield name, self._sample(entries)

    @cached_property
    def _owners(self) -> _Owners:
        """The stock of each row. Its name may be spread over several columns."""
        table, places = self._table, self.layout.stocks
        if not places:
            return _Owners([""], np.zeros(len(table.rows), dtype=int))
        # The first place is repeated, so that itemgetter gives a tuple even for one column.
        cells_of = itemgetter(*places, places[0])
        keys = [cells_of(row) for _, row in table.rows]
        named = {key: " ".join(map(as_text, key[:-1])).strip() for key in dict.fromkeys(keys)}
        order = {name: place for place, name in enumerate(dict.fromkeys(named.values()))}
        if len(order) > MAX_STOCKS:
            raise InputError(table.place + f" has more than the limit of {MAX_STOCKS:,} stocks.")
        return _Owners(list(order), np.array([order[named[key]] for key in keys]))

    def _some_rows(self, entries: Array) -> str:
        """The start of a sentence, as "2 rows (4, 9) have"."""
        rows = np.unique(self._rows[entries])
        numbers = sorted({self._table.file_row(self._table.rows[at][0]) for at in rows})
        some = name_years(numbers[:_MOST_ROWS_NAMED])
        if len(numbers) > _MOST_ROWS_NAMED:
            some += ", ..."
        verb = "have" if len(numbers) > 1 else "has"
        return f"{counted(len(numbers), 'row')} ({some}) {verb}"

    def _sample(self, entries: Array) -> Sample:
        """One stock's complete entries, with the faults and warnings of the others."""
        table, years, lengths = self._table, self._years[entries], self._lengths[entries]
        numbers = self._numbers_of(entries)
        sound = ~np.isnan(years + lengths + numbers)
        sample = Sample(table.place, years[sound], lengths[sound], None, self._labels)
        if self._numbers is not None:
            sample.numbers = numbers[sound]
        sample.warnings += table.reading.warnings
        faulty = np.isin(self._rows[entries], list(self._faults))
        sample.faults += map(self._fault_of, entries[faulty][:_MOST_FAULTS])
        self._tell_of_empty_cells(sample, entries[~faulty])
        short_years = name_years(years[years < FIRST_CALENDAR_YEAR])
        if "year" in self.layout.place_of and short_years:
            sample.warnings.append(
                table.place + f" has the year {short_years}. "
                "Give years in full, or their order and the latest of them may be wrong."
            )
        if not (numbers[sound] > 0).any():
            sample.faults.append(Fault(None, table.place + " has no fish for this stock."))
        if not self._has_an_open_class:
            sample.warnings += piled_up(years[sound], lengths[sound], numbers[sound])
        self._add_species(sample, entries)
        return sample

    def _numbers_of(self, entries: Array) -> Array:
        if self._numbers is None:
            return np.ones(len(entries))
        return self._numbers[entries]

    def _fault_of(self, entry: int) -> Fault:
        message = self._faults[self._rows[entry]]
        if np.isnan(self._years[entry]):
            return Fault(None, message)
        return Fault(int(self._years[entry]), message)

    def _tell_of_empty_cells(self, sample: Sample, entries: Array) -> None:
        """Name the rows that have no year, no length or no number of fish."""
        place, numbers = self._table.place, self._numbers_of(entries)
        has_fish, has_length = numbers > 0, ~np.isnan(self._lengths[entries])
        undated = entries[has_fish & has_length & np.isnan(self._years[entries])]
        unmeasured = entries[has_fish & ~has_length]
        uncounted = entries[has_length & np.isnan(numbers)]
        if undated.size:
            sample.warnings.append(
                placed(place, f"{self._some_rows(undated)} no year. Those fish were left out.")
            )
        if unmeasured.size and self.layout.shape is not Shape.FISH_BY_YEAR:
            text = placed(place, f"{self._some_rows(unmeasured)} no length.")
            if self._numbers is None:
                sample.notes.append(text)
            else:
                sample.warnings.append(text)
        if uncounted.size:
            sample.warnings.append(
                placed(
                    place,
                    f"{self._some_rows(uncounted)} no number of fish. "
                    "Such a row is not counted. If it is one fish, write 1.",
                )
            )

    def _add_species(self, sample: Sample, entries: Array) -> None:
        """Give a sample the species of its rows, and a fault if they have several."""
        place = self.layout.place_of.get("species")
        if place is None:
            return
        cells = {self._table.rows[at][1][place] for at in self._rows[entries].tolist()}
        texts = [as_text(cell) for cell in sorted(cells, key=str) if not is_missing(cell)]
        names = list({text.casefold(): text for text in texts}.values())
        if len(names) > 1:
            message = Remark(
                "{place} has lengths of {species} for this stock. "
                "Choose one with {fix}, or use {as_stocks}.",
                code="several-species",
                place=sample.place,
                fix=Option("only", key=self._table.names[place]),
                as_stocks=Option("columns", self._table.names[place], "stock"),
                species=listed(names),
            )
            sample.faults.append(Fault(None, message))
        if names:
            sample.species = names[0]


def _factor_to_cm(number: int, cell: Cell, place: int) -> float | None:
    return units.centimetres(as_text(cell))
