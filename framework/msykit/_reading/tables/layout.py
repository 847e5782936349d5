"""The one place that decides a table of yearly series: its layout, and each column's role."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import filterfalse, islice
from pathlib import Path
from typing import Literal

from msykit._core.errors import InputError
from msykit._core.reading import ColumnUse, listed
from msykit._reading.cells.grid import Row
from msykit._reading.cells.numbers import is_missing
from msykit._reading.tables import columns, units
from msykit._reading.tables.across import Turned
from msykit._reading.tables.headers import ERRORS, Header, meaning_of
from msykit._reading.tables.table import Table, as_text

# What a table was given as: the main file, or that of indices, or of their errors.
Part = Literal["catch", "index", "se"]

_ICES = ("FishStock", "StockKeyLabel", "AssessmentKey")
_COMPASS = {"se": ("ne", "nw", "sw"), "n": ("s", "e", "w")}
_SET_ASIDE = "not used"
_LIKE_A_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d\s,.'’]*([eE][-+]?\d+|%| [A-Z])?|#.*")
_CELLS_LOOKED_AT = 200
VERSIONS = ("assessmentkey", "assessmentyear", "scenario", "run", "version", "model", "source")


@dataclass
class Column:
    """`of` and `doubt` are as in `Meaning`. An error's `owner` is the series that it belongs to."""

    place: int
    header: Header
    role: str
    of: str = ""
    doubt: int = 0
    by_user: bool = False
    fate: str = _SET_ASIDE
    owner: "Column | None" = None

    @property
    def name(self) -> str:
        return self.header.text

    def become(self, role: str, fate: str = "used") -> "Column":
        self.role, self.fate = role, fate
        return self


def _names(some: list[Column]) -> str:
    return listed([column.name for column in some])


class Layout:
    """`catches` are stocks if `is_wide`, and otherwise parts of one catch. `fallback` fills in
    where that is empty. `labels` are the columns that might tell rows of one year apart."""

    def __init__(self, table: Table, part: Part, adds_up: bool) -> None:
        self.table, self.part, self.adds_up = table, part, adds_up
        self._reading, self.is_wide = table.reading, False
        self.fallback: Column | None = None
        self.columns = self._classified()
        self.year, self.stocks = self._year(), self._stocks()
        self.unit = next(iter(self._chosen("unit")[::-1]), None)
        self._sort_out_doubts()
        self.catches = self._catches() if part == "catch" else []
        self.indices = [] if part == "se" else self._indices()
        self.errors = self._own_errors() if part == "se" else self._errors()
        self.labels = [x for x in self.columns if x.fate == _SET_ASIDE and self._is_label(x)]
        self._check_unused()

    def _classified(self) -> list[Column]:
        table, user, found, seen = (
            self.table,
            self.table.named_by_user(columns.SERIES),
            [],
            Counter[str](),
        )
        for place, text in table.headers.items():
            header = Header.parse(text, table.units_below.get(place, ""))
            seen[text] += 1
            column = Column(place, header, *meaning_of(header))
            if seen[text] > 1:
                column.header = header._replace(text=f"{text} (column {place + 1})")
            if place in user:
                column.role, column.doubt, column.by_user = user[place], 0, True
            found.append(column)
        return found

    def _with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def _chosen(self, role: str) -> list[Column]:
        """The user's columns for a role, or else those whose header says so."""
        found = self._with_role(role)
        return [column for column in found if column.by_user] or found

    def _first_by_synonym(self, found: list[Column], names: tuple[str, ...]) -> list[Column]:
        places = self.table.find(*names)
        return sorted(
            found, key=lambda x: places.index(x.place) if x.place in places else len(places)
        )

    def _year(self) -> Column:
        if not (
            found := self._first_by_synonym(self._chosen("year"), ("year", *columns.SERIES["year"]))
        ):
            raise InputError(
                f"{self.table.place} has no column 'year', only {_names(self.columns)}. Name it "
                "with --column year=HEADER."
            )
        for other in found[1:]:
            other.role = "part"
            self._reading.note(
                f"the year is '{found[0].name}', not '{other.name}'. Choose with --column "
                "year=HEADER."
            )
        return found[0].become("year")

    def _stocks(self) -> list[Column]:
        found = self._first_by_synonym(self._chosen("stock"), ("stock", *columns.SERIES["stock"]))
        if found:
            return [column.become("stock") for column in (found if found[0].by_user else found[:1])]
        by_place, rows = {column.place: column for column in self.columns}, self.table.rows
        for column in (by_place[place] for place in self.table.find(*columns.STOCK_STAND_INS)):
            numbers_the_rows = 1 < len(rows) == len({row[column.place] for _, row in rows})
            if not column.by_user and not numbers_the_rows:
                return [column.become("stock")]
        return []

    def _holds_numbers(self, column: Column) -> bool:
        """Whether it is empty, or has numbers at all."""
        cells = (as_text(row[column.place]) for _, row in self.table.rows)
        filled = list(islice(filterfalse(is_missing, cells), _CELLS_LOOKED_AT))
        return not filled or any(map(_LIKE_A_NUMBER.fullmatch, filled))

    def _is_label(self, column: Column) -> bool:
        return (
            column.role in ("part", "stock", "description")
            or column.header.key in (*VERSIONS, "month")
            or not self._holds_numbers(column)
        )

    def _sort_out_doubts(self) -> None:
        """A header "Cod SE" is an error beside a column "Cod", and else may be a name."""
        keys = {column.header.key for column in self.columns}
        has_roles = bool(self._with_role("catch", "total catch", "index")) and self.part == "catch"
        for column in (x for x in self.columns if not x.by_user):
            if column.role in ("", "index", "total") and not self._holds_numbers(column):
                column.role = "description"
            if (
                column.doubt < 2
                or column.role in ("catch", "index")
                or column.of in keys
                or has_roles
            ):
                continue
            last = column.header.words[-1] if column.header.words else ""
            if any(column.of + other in keys for other in _COMPASS.get(last, ())):
                column.role, column.doubt = "", 0
            elif self.part == "catch" or (self.part == "se" and column.role not in ERRORS):
                self._reading.note(
                    f"'{column.name}' was taken as a name, and not as a {column.role} of some "
                    "other column."
                )
                column.role, column.doubt = "", 0
            elif column.role not in ERRORS:
                self._reading.warn(
                    f"'{column.name}' was taken as a {column.role}, and not used. If it is an "
                    "index, name each with --column index=HEADER."
                )

    def _catches(self) -> list[Column]:
        found, totals = self._chosen("catch"), self._with_role("total catch")
        if plain := [column for column in found if not column.doubt]:
            return self._plain_catches(plain, totals)
        if totals:
            return self._plain_catches(totals, [])
        unknown, has_index = self._with_role(""), bool(self._with_role("index"))
        if len(found) == 1 and (not unknown or has_index or self.stocks):
            self._say_guess(found[0], "catch")
            return [found[0].become("catch")]
        parts = sorted([*found, *unknown], key=lambda column: column.place)
        if has_index and not self.adds_up:
            parts = found
        if (
            not parts
            and not has_index
            and len(sums := self._with_role("total")) == 1
            and not sums[0].of
        ):
            self._reading.note(f"'{sums[0].name}' was taken as the catch.")
            return [sums[0].become("catch")]
        return self._several_catches(parts, has_index) if parts else []

    def _plain_catches(self, plain: list[Column], totals: list[Column]) -> list[Column]:
        by_key = {column.header.words[0]: column for column in plain}
        if (
            len(plain) == 2
            and set(by_key) == {"catches", "landings"}
            and not plain[0].by_user
            and (self.table.find(*_ICES))
        ):
            self.fallback = by_key["landings"].become("catch", "used where the catches are empty")
            self._reading.note(
                "as in ICES's export, catch is 'Catches', or 'Landings' where that is empty. "
                "Choose one with --column catch=HEADER."
            )
            return [by_key["catches"].become("catch")]
        if len(plain) > 1 and (
            plain[0].by_user
            or (len(by_key) == 1 and all(x.header.key != x.header.words[0] for x in plain))
        ):
            return self._several_catches(plain, bool(self._with_role("index")))
        if len(plain) > 1:
            raise InputError(
                f"{self.table.place}, row {self.table.header_row}: the columns {_names(plain)} "
                "both "
                "mean catch. Choose one with --column catch=HEADER, or name several and add --sum."
            )
        if totals and not plain[0].by_user:
            self._reading.warn(
                f"catch is '{plain[0].name}', and not {_names(totals)}. Settle it with "
                "--column catch=HEADER."
            )
        return [plain[0].become("catch")]

    def _several_catches(self, parts: list[Column], has_index: bool) -> list[Column]:
        if self.adds_up or (len(parts) == 1 and parts[0].by_user):
            self._reading.note(f"catch is the sum of {_names(parts)}.")
            return [column.become("catch", "added to the catch") for column in parts]
        if self.stocks or has_index:
            raise InputError(
                f"{self.table.place} has no one column of catch, only {_names(parts)}. Name it "
                "with "
                "--column catch=HEADER, or add them up with --sum. Name an index with "
                "--column index=HEADER."
            )
        self.is_wide = True
        return [column.become("catch", "the catch of a stock of this name") for column in parts]

    def _say_guess(self, column: Column, role: str) -> None:
        text = (
            f"'{column.name}' was taken as {'the catch' if role == 'catch' else 'an index'}. "
            f"Settle it with --column {role}=HEADER."
        )
        if column.doubt:
            (self._reading.warn if column.doubt > 1 else self._reading.note)(text)

    def _indices(self) -> list[Column]:
        found = self._chosen("index")
        if self.part == "index" and not any(column.by_user for column in found):
            # The values of a table with years across have no header of their own.
            found = self._with_role("index", "", *["catch"] * isinstance(self.table, Turned))
        elif self.part == "catch":
            surest = min((column.doubt for column in found), default=0)
            found = [column for column in found if column.doubt <= max(surest, 1)]
            for column in found:
                self._say_guess(column, "index")
        return [column.become("index") for column in found]

    def _errors(self) -> list[Column]:
        """An error belongs to the series that it names, or else to the one on its left."""
        series = sorted([*self.catches, *self.indices], key=lambda column: column.place)
        by_key = {column.header.key: column for column in self.columns if column.role not in ERRORS}
        errors = self._with_role(*ERRORS)
        errors = [column for column in errors if column.by_user] or errors
        taken: dict[int, Column] = {}
        for error in sorted(errors, key=lambda column: ERRORS.index(column.role)):
            owner = by_key.get(error.of) or self._unnamed_owner(error, series)
            if owner is None or owner.role != "index" or owner.fate == _SET_ASIDE:
                error.fate = (
                    f"{_SET_ASIDE}: it belongs to {f'{owner.name!r}' if owner else 'no index'}"
                )
            elif (first := taken.setdefault(owner.place, error)) is not error:
                error.fate = f"{_SET_ASIDE}: '{first.name}' is the error of '{owner.name}'"
                self._reading.note(
                    f"the error of '{owner.name}' is '{first.name}', not '{error.name}'. "
                    f"Choose with --column {error.role}=HEADER."
                )
            else:
                error.owner, error.fate = owner, f"the error of '{owner.name}'"
        return list(taken.values())

    def _unnamed_owner(self, error: Column, series: list[Column]) -> Column | None:
        kind = meaning_of(Header.parse(error.of)).role if error.of else ""
        if kind not in ("", "index") and not error.by_user:
            return next((column for column in series if column.role == kind), None)
        if error.by_user or kind == "index":
            series = self.indices
        left = [column for column in series if column.place < error.place]
        owner = left[-1] if left else self.indices[0] if len(self.indices) == 1 else None
        if owner and owner.role == "catch" and self.indices:
            self._reading.warn(
                f"'{error.name}' was taken as the error of the catch on its left, and not used. If "
                f"it is an index's, say --column {error.role}='{error.name}'."
            )
        elif (
            owner
            and owner.role == "index"
            and (error.doubt or len(self.indices) > 1 or error.role == "cv")
        ):
            self._reading.note(
                f"'{error.name}' was taken as the {error.role.upper()} of '{owner.name}'."
            )
        return owner

    def _own_errors(self) -> list[Column]:
        """In a file of errors, a column may bear just the name of its index."""
        stated, bare = self._with_role(*ERRORS), self._with_role("", "index", "catch")
        keys = {column.header.key for column in bare}
        if any(column.by_user for column in stated):
            found = [column for column in stated if column.by_user]
        elif any(column.of in keys or (not column.of and bare) for column in stated):
            found = stated
        else:
            found = sorted([*stated, *bare], key=lambda column: column.place)
        usual = (
            "cv"
            if re.search(
                r"(?i)(^|[\W_])cvs?([\W_]|$)", self.table.sheet or Path(self.table.place).name
            )
            else "se"
        )
        if usual == "cv" and any(x.role not in ERRORS for x in found):
            self._reading.note("its name says that it holds CVs, and they were read as such.")
        return [x.become(x.role if x.role in ERRORS else usual) for x in found]

    def _check_unused(self) -> None:
        if not (self.catches or self.indices or self.errors):
            role = "catch" if self.part == "catch" else self.part
            raise InputError(
                f"{self.table.place} has no column of "
                f"{'catch or index' if role == 'catch' else role}, "
                f"only {_names(self.columns)}. Name it with --column {role}=HEADER."
            )
        labels = {column.place for column in self.labels}
        unused = [
            x
            for x in self.columns
            if x.fate == _SET_ASIDE and x.place not in labels and x.role not in ("unit", "remark")
        ]
        if not unused:
            return
        could_be_catch = (
            self.part == "catch"
            and not self.catches
            and any(x.role in ("", "total") for x in unused)
        )
        text = (
            f"columns not used: {_names(unused)}. Name any that is wanted with --column "
            "ROLE=HEADER."
        )
        (self._reading.warn if could_be_catch else self._reading.note)(text)

    def unit_of(self, column: Column, row: Row) -> str:
        """The unit of a catch, where its row or its header states one."""
        if self.unit is not None:
            return as_text(row[self.unit.place])
        return column.header.unit if units.tonnes(column.header.unit) else ""

    def record(self) -> None:
        """Write the layout and the columns' fates into the table's reading."""
        shape = "a row for each year" + " and stock" * bool(self.stocks)
        shape += ", and a column of catch for each stock" * self.is_wide
        uses = [ColumnUse(x.name, x.role or "unknown", x.header.unit, x.fate) for x in self.columns]
        if isinstance(self.table, Turned):
            shape = "years across the columns" + ", and a row for each stock" * bool(
                self.stocks or self.is_wide
            )
            uses = [*self.table.own_columns, *(use for use in uses if use.header != "year")]
        self._reading.layout, self._reading.columns = shape, uses
