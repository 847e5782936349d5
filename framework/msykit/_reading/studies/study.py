"""Join a study's files into a dossier for each stock."""

from collections.abc import Sequence

from msykit._core.errors import InputError, name_years, suggest
from msykit._core.garbage import collection_paused
from msykit._core.reading import Reading, listed
from msykit._core.stock import column_key
from msykit._core.wording import counted
from msykit._reading.studies.dossier import Dossier
from msykit._reading.studies.files import DataFiles, Sheets
from msykit._reading.studies.id_table import IdTable, is_for_lbb, name_key
from msykit._reading.studies.lengths.table import LengthTable
from msykit._reading.studies.lengths.words import year_columns
from msykit._reading.studies.namesakes import namesakes, same_but_for_form
from msykit._reading.studies.series import Series
from msykit._reading.studies.series_table import Found, SeriesTable, TrialSum
from msykit._reading.studies.traits_table import traits_by_name
from msykit._reading.tables.columns import ID
from msykit._reading.tables.headers import ERRORS
from msykit._reading.tables.roles.layout import Layout, Part
from msykit._reading.tables.table import Table

_MOST_SUGGESTIONS = 50


class Study:
    """The `dossiers` by stock, the `readings` of the tables, and the `paths` that were read.

    If one stock is selected, indices that name no stock are taken as its own.
    """

    @collection_paused()
    def __init__(self, files: DataFiles, select: Sequence[str] = ()) -> None:
        self.dossiers: dict[str, Dossier] = {}
        self._files, self._select, sheets = files, set(select), Sheets(files)
        self.paths, self.readings = sheets.paths, sheets.readings
        # Every index of a stock in the order of its columns, those with no values too.
        self._index_names: dict[str, list[str]] = {}
        self._trial: TrialSum | None = None
        is_alone = not {"catch", "index", "lengths"} & set(sheets)
        if is_alone and not any(
            x.find("data_file", *ID["data_file"]) or is_for_lbb(x) for x in sheets.get("stocks", ())
        ):
            sheets.check_named_columns()
            sheets.read_named_data(())
        ids = IdTable(sheets.only("stocks")) if "stocks" in sheets else None
        self._entries = ids.entries() if ids else {}
        named = [entry.data_file for entry in self._entries.values()]
        if is_alone or (files.catch and self._names_the_series(sheets, named)):
            sheets.read_named_data(named)
        sheets.check_named_columns()
        self._sole = next(iter(self._entries)) if len(self._entries) == 1 else files._first.stem
        for table in sheets.get("catch", ()):
            self._add_main(table, table.sheet if len(sheets["catch"]) > 1 else self._sole)
        # Indices that name no stock belong to the only one, which lengths alone may name.
        is_led_by_lengths = not self.dossiers
        if is_led_by_lengths:
            self._add_lengths(sheets.get("lengths", []))
        for table in sheets.get("index", ()):
            self._add_indices(table, "index")
        for table in sheets.get("se", ()):
            self._add_indices(table, "se")
        if not is_led_by_lengths:
            self._add_lengths(sheets.get("lengths", []))
        self._query_namesakes()
        if ids:
            self._choose(sheets.only("stocks").reading)
        if not self.dossiers:
            raise InputError(f"{files.stocks or files._first} has no rows under its header.")
        if "traits" in sheets:
            rows = traits_by_name(sheets.only("traits"))
            for dossier in self.dossiers.values():
                dossier.trait_rows = rows
                dossier.warnings += tuple(sheets.only("traits").reading.warnings)
        self._close_readings()

    @staticmethod
    def _names_the_series(sheets: Sheets, named: list[str]) -> bool:
        """Whether an ID file was given with lengths, in place of the series that it names."""
        if {"catch", "index"} & set(sheets) or "stocks" not in sheets:
            return False
        return any(named) and not is_for_lbb(sheets.only("stocks"))

    @property
    def notes(self) -> list[str]:
        return [text for reading in self.readings for text in reading.notes]

    def _close_readings(self) -> None:
        """A sheet is said to be unused unless it was also read in another part, as may be."""
        used = {reading.place for reading in self.readings if reading.columns}
        self.readings = [one for one in self.readings if one.columns or one.place not in used]
        for reading in (one for one in self.readings if not one.columns and not one.notes):
            reading.note("it was not used.")

    def _read(self, table: Table, part: Part) -> tuple[Layout, list[Found]]:
        found = SeriesTable(table, part, self._files.sum)
        if found.layout.is_wide:
            self._trial = found.trial
        return found.layout, list(found.series())

    def _query_namesakes(self) -> None:
        """Names that differ in a letter are queried only if each has what the other lacks."""
        for pair in namesakes(self.dossiers):
            one, other = map(self.dossiers.__getitem__, pair)
            are_halves = bool(one.catch) != bool(other.catch)
            are_halves |= one.years().isdisjoint(other.years())
            if same_but_for_form(*pair) or are_halves:
                one.namesake = _did_you_mean(one, other)
                other.namesake = _did_you_mean(other, one)

    def _add_main(self, table: Table, sole: str) -> None:
        layout, found = self._read(table, "catch")
        for stock, name, series in found:
            self._attach(stock if stock or layout.stocks else sole, name, series)

    def _add_lengths(self, tables: list[Table]) -> None:
        files = self._files
        if not tables and (files.length_unit or files.length_labels):
            raise InputError("A unit or labels were given for lengths, but no file of lengths.")
        others = list(self._entries or self.dossiers)
        for table in tables:
            samples = dict(LengthTable(table, files.length_unit, files.length_labels).samples())
            is_a_year = bool(year_columns([table.sheet]))
            if "" in samples and len(tables) > 1 and table.sheet and not is_a_year:
                samples = {table.sheet: samples[""]}
            owners = {name: self._owner_of_lengths(table, name, len(samples)) for name in samples}
            if others and (strays := [name for name in owners.values() if name not in others]):
                hint = suggest(strays[0], others, listed=False)
                if not self._entries:
                    table.reading.note(f"there is no catch for {listed(strays)}. {hint}".strip())
            for name, sample in samples.items():
                dossier = self.dossiers.setdefault(owners[name], Dossier(owners[name]))
                if dossier.lengths and is_a_year:
                    sample = dossier.lengths.joined(sample)
                elif dossier.lengths:
                    dossier.entry.faults["stock"] = (
                        f"its lengths stand twice, as in {dossier.lengths.place} and in "
                        f"{sample.place} under '{name}'. Keep one, or spell their names alike."
                    )
                dossier.lengths = sample

    def _owner_of_lengths(self, table: Table, name: str, names_in_table: int) -> str:
        """The stock of that name, or else the only one of that species, or else the only one."""
        if not name:
            return self._owner(table, "lengths")
        stocks = list(self._entries or self.dossiers)
        if name in stocks:
            return name
        alike = [x for x in stocks if name_key(x) == name_key(name)] or [
            x
            for x, entry in self._entries.items()
            if name_key(entry.info.get("species", "")) == name_key(name)
        ]
        if not alike and names_in_table == 1 and stocks == [self._files._first.stem]:
            alike = stocks
        if len(alike) != 1:
            return name
        if name_key(alike[0]) != name_key(name):
            table.reading.note(f"the lengths of '{name}' were taken as those of '{alike[0]}'.")
        return alike[0]

    def _add_indices(self, table: Table, part: Part) -> None:
        """A table of indices or of their errors: long, by stock, or several for one stock."""
        layout, found = self._read(table, part)
        stocks = {name_key(name): name for name in (*self.dossiers, *self._entries)}

        def known(name: str) -> str:
            return name if name in self.dossiers else stocks.get(name_key(name), name)

        if layout.stocks:
            found = [one._replace(stock=known(one.stock)) for one in found]
        elif any(name_key(_header(one)) in stocks for one in found) and not self._has_indices_named(
            found
        ):
            found = [Found(known(_header(one)), "index", one.series) for one in found]
            table.reading.layout += ", and a column for each stock"
        else:
            found = [one._replace(stock=self._owner(table)) for one in found]
        if stocks and (
            strays := sorted({x.stock for x in found} - {*self.dossiers, *self._entries})
        ):
            table.reading.note(f"there is no catch for {listed(strays)}.")
        for stock, name, series in self._paired(found, table) if part == "se" else found:
            self._attach(stock, name, series)

    def _has_indices_named(self, found: list[Found]) -> bool:
        """Whether errors bear the names of indices, which may happen to be a stock's too."""
        names = {name for own in self._index_names.values() for name in own} - {"index"}
        return any(one.name in names for one in found if one.series.layout.part == "se")

    def _owner(self, table: Table, what: str = "indices") -> str:
        stocks = list(self._entries or self.dossiers) or [self._sole]
        if len(stocks) > 1 and len(self._select) == 1:
            stocks = list(self._select)
            table.reading.note(f"it names no stock, and was taken to be about '{stocks[0]}'.")
        if len(stocks) > 1:
            could_be_added = self._trial and self._trial.passes()
            adding = "add them up with --sum, " if could_be_added else ""
            ways = "name a stock column with --column stock=HEADER"
            if what == "indices":
                ways += ", or head each index with its stock's name"
            else:
                ways = f"or {ways}"
            raise InputError(
                f"{table.place} does not say which of the stocks {listed(stocks)} its {what} "
                f"belong to. Choose one with --stock, {adding}{ways}."
            )
        return stocks[0]

    def _paired(self, errors: list[Found], table: Table) -> list[Found]:
        """Errors under the names of their indices: by name, or else by position."""
        by_stock: dict[str, list[Found]] = {}
        for one in errors:
            by_stock.setdefault(one.stock, []).append(one)
        paired = []
        for stock, own in by_stock.items():
            names = self._index_names.get(stock, [])
            keys = {column_key(name): name for name in names} | {name: name for name in names}
            matched = [
                keys.get(x.name) or keys.get(column_key(x.name)) or keys.get(x.series.columns[0].of)
                for x in own
            ]
            in_order = len(own) == len(names) and all(
                x in (None, name) for x, name in zip(matched, names, strict=True)
            )
            if None in matched and in_order:
                matched = list(names)
                is_plain = {names[0], own[0].name, own[0].series.columns[0].header.key} & {
                    "index",
                    *ERRORS,
                }
                if len(own) > 1 or not is_plain:
                    pairs = listed(
                        [f"'{x.name}' with '{name}'" for x, name in zip(own, names, strict=True)],
                        "",
                    )
                    table.reading.warn(
                        "its columns do not bear the names of the indices, and were matched "
                        f"by position: {pairs}. Rename them to confirm it."
                    )
            paired += [
                one._replace(name=name or one.name) for one, name in zip(own, matched, strict=True)
            ]
        return paired

    def _attach(self, stock: str, name: str, series: Series) -> None:
        dossier, role = self.dossiers.setdefault(stock, Dossier(stock)), series.role
        warnings = series.layout.table.reading.warnings
        if role == "index":
            self._index_names.setdefault(stock, []).append(name)
        if role != "catch" and not series.known_faults and series.is_empty:
            return
        dossier.warnings = tuple(dict.fromkeys([*dossier.warnings, *warnings]))
        held = None if role == "catch" else dossier.indices if role == "index" else dossier.errors
        if earlier := dossier.catch if held is None else held.get(name):
            dossier.entry.faults["stock"] = (
                f"its {role} stands both in {earlier.place} and in {series.place}. Keep one."
            )
        elif held is None:
            dossier.catch = series
        elif held is dossier.errors and name not in self._index_names.get(stock, ()):
            dossier.entry.faults["stock"] = (
                f"{series.place} has errors for '{name}', which is not an index. Give its columns "
                "the names of the indices, or choose with --column se=HEADER. "
                f"{suggest(name, dossier.indices)}"
            )
        else:
            held[name] = series

    def _choose(self, reading: Reading) -> None:
        """Keep the stocks that the ID file lists, in its order."""
        with_data, entries = self.dossiers, self._entries
        unlisted = [name for name in with_data if name not in entries]
        absent = [name for name in entries if name not in with_data]
        self.dossiers = {name: with_data.get(name, Dossier(name)) for name in entries}
        for name, entry in entries.items():
            dossier = self.dossiers[name]
            entry.faults |= dossier.entry.faults
            dossier.entry, dossier.warnings = entry, (*dossier.warnings, *reading.warnings)
        for count, name in enumerate(
            name for name in absent if "stock" not in entries[name].faults
        ):
            hint = (
                suggest(name, unlisted or with_data, listed=False)
                if count < _MOST_SUGGESTIONS
                else ""
            )
            place = entries[name].places["stock"]
            entries[name].faults["stock"] = (
                f"{place}: {self._files._first} has no rows for this stock. {hint}".strip()
            )
        if unlisted:
            reading.note(
                f"the data hold {counted(len(unlisted), 'more stock')} than it lists. "
                f"{'That was' if len(unlisted) == 1 else 'They were'} left out: {listed(unlisted)}."
            )


def _header(found: Found) -> str:
    """The name in the header of a series or, for an error, in that of its index."""
    return found.series.layout.series_of(found.series.columns[0]).title


def _did_you_mean(own: Dossier, other: Dossier) -> str:
    years = name_years(other.years())
    return (
        f"'{own.name}' and '{other.name}'{f' ({years})' if years else ''} were read as two stocks. "
        f"Did you mean '{other.name}'? If they are one, spell them alike."
    )
