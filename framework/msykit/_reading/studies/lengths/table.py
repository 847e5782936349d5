"""Turn a table of lengths into each stock's fish, in cm."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import Literal

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.lengths import Labels
from msykit._core.limits import MAX_STOCKS
from msykit._core.reading import listed
from msykit._core.series import Array
from msykit._core.stock import column_key
from msykit._core.wording import counted
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.cells.numbers import is_missing
from msykit._reading.studies.entries import Fault
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.layout import Shape, decide_layout
from msykit._reading.studies.lengths.recording import record
from msykit._reading.studies.lengths.sample import Sample
from msykit._reading.tables import units
from msykit._reading.tables.dialect import quoted
from msykit._reading.tables.table import Table, is_total

Unit = Literal["cm", "mm"]

_MOST_FAULTS, _FEWEST_CLASSES, _FEWEST_IDENTIFIERS = 1000, 8, 20
_DATE = re.compile(r"(\d{4})[-/.]\d\d?[-/.]\d\d?\b.*|\d\d?[-/. ]\w{1,9}[-/. ](\d{4})\b.*")


class LengthTable:
    """`unit` and `labels` are what the user said, which wins over the table's own header."""

    def __init__(self, table: Table, unit: Unit | None, labels: Labels | None) -> None:
        self._table, self._labels = table, labels
        self.layout = layout = decide_layout(table)
        self._drop_totals()
        self._faults: dict[int, str] = {}
        unit_name, self._to_cm = self._unit(unit)
        if "length" in layout.at and not labels:
            self._labels = words.stated_labels(table.headers[layout.at["length"]])
        self._rows, self._years, self._lengths, self._numbers = self._entries()
        if layout.shape is Shape.CLASSES and self._numbers_are_identifiers():
            header = table.names[layout.at.pop("numbers")]
            table.reading.warn(
                f"'{header}' seems to number the fish, so each row was read as one fish. If it "
                f"counts them, say --column numbers={quoted(header)}."
            )
            layout.shape, self._numbers = Shape.FISH, None
        record(layout, unit_name)
        if layout.shape is Shape.FISH:
            self._refuse_classes_without_numbers()
        elif layout.shape is Shape.CLASSES and self._numbers is None:
            table.reading.layout = Shape.FISH.value

    def _drop_totals(self) -> None:
        table, at = self._table, self.layout.at
        labels = [place for place in self.layout.others if not table.holds_numbers(place)]
        if self.layout.shape is Shape.FISH:
            # A fish is no total. The word may name a kind of length.
            labels = []
        for place in (*labels, *(at[role] for role in ("length", "year") if role in at)):
            cells = {row[place] for _, row in table.rows}
            totals = {cell for cell in cells if isinstance(cell, str) and is_total(cell)}
            if totals and totals != cells:
                numbers = name_years(number for number, row in table.rows if row[place] in totals)
                tell = table.reading.warn if place in labels else table.reading.note
                tell(
                    f"the rows with {listed(sorted(totals))} under '{table.names[place]}' were "
                    f"taken as totals, and left out: {numbers[:100]}."
                )
                table.rows = [one for one in table.rows if one[1][place] not in totals]

    def _unit(self, chosen: Unit | None) -> tuple[str, float]:
        """The unit's name, and the factor that turns it into cm."""
        table, at = self._table, self.layout.at
        headed = [at["length"]] if "length" in at else list(self.layout.across)
        stated = table.units_below.get(headed[0]) or words.stated_unit(table.headers[headed[0]])
        own = units.centimetres(stated)
        if chosen:
            if own and own != units.centimetres(chosen):
                table.reading.warn(
                    f"its header says '{stated}', but the lengths were read in {chosen}, as asked."
                )
            at.pop("unit", None)
            return chosen, units.centimetres(chosen) or 1.0
        if own:
            at.pop("unit", None)
            return stated, own
        if "unit" in at and all(map(units.centimetres, table.first_texts(at["unit"]))):
            return "by row", 1.0
        at.pop("unit", None)
        if "numbers" in at and column_key(table.headers[at["numbers"]]) == "catchno":
            table.reading.note(
                "it has LBB's column 'CatchNo', so its lengths were read in mm, as LBB reads "
                "them. If they are in cm, say --length-unit cm."
            )
            return "mm", 0.1
        if not units.is_understood("cm", stated) and not words.stated_labels(stated):
            table.reading.warn(
                f"'{stated}' is not a unit that msykit knows, so the lengths were read in cm."
            )
        return "cm", 1.0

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
        for at in (at for at, cell in enumerate(cells if faulty else ()) if cell in faulty):
            try:
                parse(rows[at][0], cells[at], place)
            except InputError as error:
                self._faults.setdefault(at, str(error))
        return np.array([values[cell] for cell in cells], dtype=float)

    def _length(self, number: int, cell: Cell, place: int) -> float | None:
        if isinstance(cell, str) and not cell.replace(".", "", 1).isdecimal():
            if edge := words.lower_edge(cell):
                cell, self._labels = edge, "lower"
            elif cell.startswith(("<", "≤")):
                self._table.reading.warn(f"the fish in the class '{cell}' were left out.")
                return None
            elif edge := words.open_edge(cell):
                self._table.reading.warn(
                    f"the class '{cell}' has no top, and was read as an ordinary class. The "
                    "methods need the sizes of the largest fish, and may overstate the fishing."
                )
                cell = edge
        return self._table.number(number, cell, place)

    def _count(self, number: int, cell: Cell, place: int) -> float | None:
        if (value := self._table.number(number, cell, place)) is not None and value < 0:
            raise InputError(
                f"{self._table.where(number, place)}: a number of fish cannot be {value:g}. "
                "Correct it, or leave the cell empty."
            )
        return value

    def _year(self, number: int, cell: Cell, place: int) -> float | None:
        if date := _DATE.fullmatch(as_text(cell)):
            return int(date[1] or date[2])
        if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d\d", as_text(cell)):
            raise InputError(
                f"{self._table.where(number, place)}: the date '{cell}' does not show which part "
                "is its year. Write years with four digits."
            )
        return self._table.year(number, [cell] * (place + 1), place)

    def _entries(self) -> tuple[Array, Array, Array, Array | None]:
        """Each entry's place among the rows, and its year, length in cm and number of fish."""
        table, layout, at = self._table, self.layout, self.layout.at
        for place, (number, row) in enumerate(table.rows):
            try:
                table.check_width(number, row)
            except InputError as error:
                self._faults[place] = str(error)
        # Each of these has a row for each of the table's, and a column for each of `across`.
        year = words.year_columns([table.sheet]).get(0, 1)
        years, numbers, heads = np.full((1, 1), float(year)), None, list(layout.across.values())
        if "year" in at:
            years = self._column(at["year"], self._year)[:, None]
        elif heads:
            years = np.array([heads], dtype=float)
        if "length" in at:
            lengths = self._column(at["length"], self._length)[:, None]
        elif layout.shape is Shape.FISH_BY_YEAR:
            lengths = np.column_stack([self._column(n, self._length) for n in layout.across])
        else:
            labels = [self._length(table.header_row, x, n) for n, x in layout.across.items()]
            lengths = np.array([labels], dtype=float)
        if "numbers" in at:
            numbers = self._column(at["numbers"], self._count)[:, None]
            for place in layout.more_numbers:
                numbers = (
                    np.nan_to_num(numbers)
                    + np.nan_to_num(self._column(place, self._count))[:, None]
                )
        elif layout.shape in (Shape.CLASSES_BY_YEAR, Shape.YEARS_BY_CLASS):
            counts = [self._column(place, self._count) for place in layout.across]
            numbers = np.nan_to_num(np.column_stack(counts))
        lengths = lengths * self._to_cm
        if "unit" in at:
            factors = self._column(at["unit"], lambda _, cell, __: units.centimetres(as_text(cell)))
            lengths = lengths * factors[:, None]
        places = np.arange(len(table.rows))[:, None]
        flat = [
            x.ravel()
            for x in np.broadcast_arrays(places, years, lengths, 1 if numbers is None else numbers)
        ]
        are_single_fish = numbers is None or (not heads and bool((numbers == 1).all()))
        return flat[0], flat[1], flat[2], None if are_single_fish else flat[3]

    def _refuse_classes_without_numbers(self) -> None:
        """Without a column of numbers, each class would be counted as one fish."""
        table, layout = self._table, self.layout
        numeric = [n for n in layout.others if table.holds_numbers(n) and table.first_texts(n)]
        if not numeric:
            return
        if words.names_classes(table.headers[layout.at["length"]]) or self._rows_are_classes():
            raise InputError(
                f"{table.place} seems to have a row for each class of length, but it has no column "
                f"'numbers'. Name one of {layout.names(numeric)} with --column numbers=HEADER. If "
                "each row is one fish, add a column 'numbers' that holds 1."
            )

    def _numbers_are_identifiers(self) -> bool:
        """Serial numbers and tags are whole and all different, whatever the order of the rows."""
        table, place, numbers = self._table, self.layout.at["numbers"], self._numbers
        if (
            numbers is None
            or len(numbers) < _FEWEST_IDENTIFIERS
            or table.named_by_user(["numbers"])
        ):
            return False
        known = numbers[~np.isnan(numbers)]
        are_distinct = len(np.unique(known)) > 0.95 * len(known) and not (known % 1).any()
        is_doubtful = are_distinct and words.may_be_an_identifier(table.headers[place])
        return is_doubtful and not self._rows_are_classes()

    def _rows_are_classes(self) -> bool:
        """Classes follow at even steps, and each has as many rows as the next. Fish do not."""
        known = ~np.isnan(self._lengths + self._years)
        groups = (10_000 * self._owners[1][self._rows] + self._years)[known]
        # Complex numbers sort by the stock and year, and then by length.
        pairs, repeats = np.unique(groups + 1j * self._lengths[known], return_counts=True)
        follows = np.diff(pairs.real) == 0
        if follows.sum() < _FEWEST_CLASSES:
            return False
        steps, are_equal = np.diff(pairs.imag)[follows], np.diff(repeats)[follows] == 0
        return bool(np.isclose(steps[1:], steps[:-1]).mean() > 0.7 and are_equal.mean() > 0.6)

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
    def _owners(self) -> tuple[list[str], Array]:
        """The names of the stocks, and the place among them of each row's."""
        table, places = self._table, self.layout.stocks
        if not places:
            return [""], np.zeros(len(table.rows), dtype=int)
        keys = list(map(itemgetter(*places, places[0]), map(itemgetter(1), table.rows)))
        named = {key: " ".join(map(as_text, key[:-1])).strip() for key in dict.fromkeys(keys)}
        order = {name: place for place, name in enumerate(dict.fromkeys(named.values()))}
        if len(order) > MAX_STOCKS:
            raise InputError(f"{table.place} has more than the limit of {MAX_STOCKS:,} stocks.")
        return list(order), np.array([order[named[key]] for key in keys])

    def _some_rows(self, entries: Array) -> str:
        """The start of a sentence, as "2 rows (4, 9) have"."""
        numbers = [self._table.rows[at][0] for at in np.unique(self._rows[entries])]
        some = name_years(numbers[:8]) + (", ..." if numbers[8:] else "")
        return f"{counted(len(numbers), 'row')} ({some}) {'have' if numbers[1:] else 'has'}"

    def _sample(self, entries: Array) -> Sample:
        table, years, lengths = self._table, self._years[entries], self._lengths[entries]
        numbers = np.ones(len(entries)) if self._numbers is None else self._numbers[entries]
        sound = ~np.isnan(years + lengths + numbers)
        sample = Sample(
            table.place,
            years[sound],
            lengths[sound],
            None if self._numbers is None else numbers[sound],
            self._labels,
            warnings=list(table.reading.warnings),
        )
        faulty = np.isin(self._rows[entries], list(self._faults))
        for entry in entries[faulty][:_MOST_FAULTS]:
            year = None if np.isnan(self._years[entry]) else int(self._years[entry])
            sample.faults.append(Fault(year, self._faults[self._rows[entry]]))
        has_fish = (numbers > 0) & ~faulty
        if (undated := np.isnan(years) & ~np.isnan(lengths) & has_fish).any():
            rows = self._some_rows(entries[undated])
            sample.warnings.append(f"{table.place}: {rows} no year. Those fish were left out.")
        unmeasured = np.isnan(lengths) & has_fish
        if self.layout.shape is not Shape.FISH_BY_YEAR and unmeasured.any():
            remarks = sample.notes if self._numbers is None else sample.warnings
            remarks.append(f"{table.place}: {self._some_rows(entries[unmeasured])} no length.")
        if (uncounted := np.isnan(numbers) & ~np.isnan(lengths) & ~faulty).any():
            sample.warnings.append(
                f"{table.place}: {self._some_rows(entries[uncounted])} no number of fish, and "
                "counted for nothing. If such a row is one fish, write 1."
            )
        if "year" in self.layout.at and (short := name_years(years[years < 1000])):
            sample.warnings.append(
                f"{table.place} has the year {short}. Give years in full, or their order and the "
                "latest of them may be wrong."
            )
        if not (numbers[sound] > 0).any():
            sample.faults.append(Fault(None, f"{table.place} has no fish for this stock."))
        self._add_species(sample, entries)
        return sample

    def _add_species(self, sample: Sample, entries: Array) -> None:
        if (place := self.layout.at.get("species")) is None:
            return
        cells = {self._table.rows[at][1][place] for at in self._rows[entries].tolist()}
        names = {
            as_text(x).casefold(): as_text(x) for x in sorted(cells, key=str) if not is_missing(x)
        }
        if len(names) > 1:
            header = self._table.names[place]
            message = (
                f"{sample.place} has lengths of {listed(list(names.values()))} for this stock. "
                f"Choose one with --only, or say --column stock={header}."
            )
            sample.faults.append(Fault(None, message))
        sample.species = next(iter(names.values()), "")
