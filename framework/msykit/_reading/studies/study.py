"""Join a study's files into a dossier for each stock."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain

from msykit._contract.formats import Format
from msykit._core.errors import InputError, name_years, suggest
from msykit._core.garbage import collection_paused
from msykit._core.inputs.reading import Reading, listed
from msykit._core.inputs.stock import column_key
from msykit._core.options.files import DataFiles
from msykit._core.remarks import Option, Remark, placed, sentences
from msykit._core.wording import counted
from msykit._reading.cells.grid import place_of
from msykit._reading.studies.dossier import Dossier
from msykit._reading.studies.files import Sheets
from msykit._reading.studies.id_table import Entry, IdTable, is_for_lbb, name_key
from msykit._reading.studies.lengths.sample import Sample
from msykit._reading.studies.lengths.table import read_lengths
from msykit._reading.studies.lengths.words import year_columns
from msykit._reading.studies.namesakes import namesakes, same_but_for_form
from msykit._reading.studies.traits_table import traits_by_name
from msykit._reading.studies.yearly.files_of_errors import IndexColumns, named_after_indices
from msykit._reading.studies.yearly.labels import offer_to_add
from msykit._reading.studies.yearly.series import Series
from msykit._reading.studies.yearly.series_table import Found, SeriesTable, TrialSum
from msykit._reading.tables.columns import ID, IN_ENGLISH
from msykit._reading.tables.headers import Role
from msykit._reading.tables.roles.indices import say_guessed_indices
from msykit._reading.tables.roles.layout import Layout, Part, Use
from msykit._reading.tables.table import Table

_MOST_SUGGESTIONS = 50


class Study:
    """The `dossiers` by stock, the `readings` of the tables, and the `paths` that were read.

    If one stock is selected, indices that name no stock are taken as its own.
    """

    @collection_paused()
    def __init__(
        self, files: DataFiles, select: Sequence[str] = (), formats: Sequence[Format] | None = None
    ) -> None:
        """Read the files, and give each series, sample and row of settings to its stock."""
        self.dossiers: dict[str, Dossier] = {}
        self._files = files
        old_names = {new: old for old, new in files.rename.items()}
        self._select = {old_names.get(name, name) for name in select}
        sheets = Sheets(files, formats)
        self.paths, self.readings = sheets.paths, sheets.readings
        self._index_columns = IndexColumns()
        self._trial: TrialSum | None = None
        self._entries = _read_id_file(files, sheets)
        # The name of the stock whose data do not name it.
        self._default_name = files._first.stem
        if len(self._entries) == 1:
            self._default_name = next(iter(self._entries))
        self._add_data(sheets)
        self._query_namesakes()
        if "stocks" in sheets:
            self._keep_listed_stocks(sheets.best("stocks").reading)
        if not self.dossiers:
            raise InputError(
                place_of(files.stocks or files._first) + " has no rows under its header."
            )
        if "traits" in sheets:
            self._add_traits(sheets.best("traits"))
        self._rename()
        self._close_readings()

    @property
    def notes(self) -> list[str]:
        return list(chain.from_iterable(reading.notes for reading in self.readings))

    @property
    def _stock_names(self) -> list[str]:
        """The stocks that the ID file lists, or else those that have been read so far."""
        return list(self._entries or self.dossiers)

    def _add_data(self, sheets: Sheets) -> None:
        """Add the tables of catch, indices, errors and lengths to the dossiers."""
        for table in sheets.get("catch", ()):
            if len(sheets["catch"]) > 1:
                self._add_main(table, table.sheet)
            else:
                self._add_main(table, self._default_name)
        # Indices that name no stock belong to the only one, which lengths alone may name.
        is_led_by_lengths = not self.dossiers
        if is_led_by_lengths:
            self._add_lengths(sheets.get("lengths", []))
        for table in sheets.get("index", ()):
            self._add_indices(table, "index")
        for table in sheets.get("se", ()):
            self._add_indices(table, "se")
        for table in sheets.get("effort", ()):
            self._add_effort(table)
        if not is_led_by_lengths:
            self._add_lengths(sheets.get("lengths", []))

    def _add_traits(self, table: Table) -> None:
        rows = traits_by_name(table)
        for dossier in self.dossiers.values():
            dossier.trait_rows = rows
            dossier.warnings += tuple(table.reading.warnings)

    def _rename(self) -> None:
        """Give stocks the names that the user chose, now that their files have been joined."""
        if not self._files.rename:
            return
        for name in self._files.rename:
            if name not in self.dossiers:
                hint = suggest(name, self.dossiers)
                raise InputError(f"There is no stock '{name}' to rename. {hint}")
        renamed: dict[str, Dossier] = {}
        for name, dossier in self.dossiers.items():
            new = self._files.rename.get(name, name).strip() or name
            if new in renamed:
                raise InputError(f"Two stocks would be called '{new}'. Give each its own name.")
            if new != name and name_key(name) in dossier.trait_rows:
                rows = dossier.trait_rows
                dossier.trait_rows = {**rows, name_key(new): rows[name_key(name)]}
            dossier.name = new
            renamed[new] = dossier
        self.dossiers = renamed

    def _close_readings(self) -> None:
        """A sheet is said to be unused unless it was also read in another part, as may be."""
        used = {reading.place for reading in self.readings if reading.columns}
        self.readings = [one for one in self.readings if one.columns or one.place not in used]
        for reading in self.readings:
            if not reading.columns and not reading.notes:
                reading.note("it was not used.")

    def _read(self, table: Table, part: Part) -> tuple[Layout, list[Found]]:
        found = SeriesTable(table, part, self._files.sum)
        if found.layout.is_wide:
            self._trial = found.trial
        self._index_columns.add_table(found.layout)
        return found.layout, list(found.series())

    def _query_namesakes(self) -> None:
        """Names that differ in a letter are queried only if each has what the other lacks."""
        for pair in namesakes(self.dossiers):
            one, other = self.dossiers[pair[0]], self.dossiers[pair[1]]
            are_halves = bool(one.catch) != bool(other.catch)
            are_halves |= one.years().isdisjoint(other.years())
            if same_but_for_form(*pair) or are_halves:
                one.namesake = _did_you_mean(one, other)
                other.namesake = _did_you_mean(other, one)

    def _add_main(self, table: Table, default_name: str) -> None:
        layout, found = self._read(table, "catch")
        if len(self._entries) != 1 and _was_named_by_its_catch(layout):
            default_name = layout.catches[0].title
        for stock, name, series in found:
            if not stock and not layout.stocks:
                stock = default_name
            self._attach(stock, name, series)

    def _add_lengths(self, tables: list[Table]) -> None:
        """Give each sample of lengths to its stock. A sheet's name may be a stock or a year."""
        files = self._files
        if not tables and (files.length_unit or files.length_labels):
            raise InputError("A unit or labels were given for lengths, but no file of lengths.")
        known = self._stock_names
        for table in tables:
            samples = dict(read_lengths(table, files.length_unit, files.length_labels).samples())
            sheet_is_a_year = bool(year_columns([table.sheet]))
            if "" in samples and len(tables) > 1 and table.sheet and not sheet_is_a_year:
                samples = {table.sheet: samples[""]}
            owners = {name: self._owner_of_lengths(table, name, len(samples)) for name in samples}
            strays = [name for name in owners.values() if name not in known]
            if known and strays and not self._entries:
                hint = suggest(strays[0], known, listed=False)
                table.reading.note(f"there is no catch for {listed(strays)}. {hint}".strip())
            for name, sample in samples.items():
                self._attach_lengths(owners[name], name, sample, sheet_is_a_year)

    def _attach_lengths(
        self, stock: str, name_in_table: str, sample: Sample, sheet_is_a_year: bool
    ) -> None:
        """Give a stock its lengths. It may have several samples only if each sheet is a year."""
        dossier = self.dossiers.setdefault(stock, Dossier(stock))
        if dossier.lengths and sheet_is_a_year:
            sample = dossier.lengths.joined(sample)
        elif dossier.lengths:
            dossier.entry.faults["stock"] = (
                f"its lengths are given twice: in {dossier.lengths.place}, "
                f"and in {sample.place} under '{name_in_table}'. "
                "Keep one, or spell their names alike."
            )
        dossier.lengths = sample

    def _owner_of_lengths(self, table: Table, name: str, names_in_table: int) -> str:
        """The stock of that name, or else the only one of that species, or else the only one."""
        if not name:
            return self._owner(table, "lengths")
        stocks = self._stock_names
        if name in stocks:
            return name
        alike = [stock for stock in stocks if name_key(stock) == name_key(name)]
        if not alike:
            alike = self._stocks_of_species(name)
        if not alike and names_in_table == 1 and stocks == [self._files._first.stem]:
            alike = stocks
        if len(alike) != 1:
            return name
        if name_key(alike[0]) != name_key(name):
            table.reading.note(f"the lengths of '{name}' were taken as those of '{alike[0]}'.")
        return alike[0]

    def _stocks_of_species(self, species: str) -> list[str]:
        return [
            stock
            for stock, entry in self._entries.items()
            if name_key(entry.info.get("species", "")) == name_key(species)
        ]

    def _add_indices(self, table: Table, part: Part) -> Layout:
        """Add a table of indices or of their errors: long, by stock, or several for one stock."""
        layout, found = self._read(table, part)
        stocks = {name_key(name): name for name in (*self.dossiers, *self._entries)}

        def known(name: str) -> str:
            if name in self.dossiers:
                return name
            return stocks.get(name_key(name), name)

        is_headed_name = [column.header.key for column in layout.stocks] == ["name"]
        if (
            is_headed_name
            and len(stocks) == 1
            and not stocks.keys() & {name_key(x.stock) for x in found}
        ):
            table.reading.note("its names are not the stock's, and were taken as those of indices.")
            found = [
                Found(self._owner(table), f"{x.stock} {x.name}".removesuffix(" index"), x.series)
                for x in found
            ]
        elif layout.stocks:
            found = [one._replace(stock=known(one.stock)) for one in found]
            say_guessed_indices(layout)
        elif self._is_headed_by_stocks(found, stocks):
            found = [Found(known(_header(one)), "index", one.series) for one in found]
            table.reading.layout += ", and a column for each stock"
        else:
            found = [one._replace(stock=self._owner(table)) for one in found]
            say_guessed_indices(layout)
        strays = sorted({one.stock for one in found} - {*self.dossiers, *self._entries})
        if stocks and strays:
            table.reading.note(f"there is no catch for {listed(strays)}.")
        if part == "se":
            found = self._named_after_indices(found, table)
        for stock, name, series in found:
            self._attach(stock, name, series)
        return layout

    def _add_effort(self, table: Table) -> None:
        """Add a file of effort, which is laid out as one of indices. It replaces any other."""
        for dossier in self.dossiers.values():
            if dossier.extras.pop(Role.EFFORT, None):
                table.reading.note("it replaces the effort in the other files.")
        layout = self._add_indices(table, "index")
        if not any(column.role is Role.EFFORT for column in layout.used_as(Use.EXTRA)):
            raise InputError(
                "{place} has no column of effort that can be used. Name one with {fix}.",
                code="no-effort",
                place=table.place,
                fix=Option("columns", key="effort"),
            )
        # The user asked for it, so a fault in it must stop the stock.
        for dossier in self.dossiers.values():
            if effort := dossier.extras.get(Role.EFFORT):
                asked_for = [replace(effort.columns[0], by_user=True)]
                dossier.extras[Role.EFFORT] = replace(effort, columns=asked_for)

    def _is_headed_by_stocks(self, found: list[Found], stock_keys: Collection[str]) -> bool:
        """Whether the headers name stocks. An index may happen to have a stock's name too."""
        if not any(name_key(_header(one)) in stock_keys for one in found):
            return False
        index_names = self._index_columns.names - {"index"}
        return not any(one.name in index_names for one in found if one.series.layout.part == "se")

    def _owner(self, table: Table, what: str = "indices") -> str:
        """The stock of a table that names none: the only one there is, or the only one selected."""
        stocks = self._stock_names or [self._default_name]
        if len(stocks) == 1:
            return stocks[0]
        if len(self._select) == 1:
            [selected] = self._select
            table.reading.note(f"it names no stock, and was taken to be about '{selected}'.")
            return selected
        ways = "Choose one with {one}, or name a column of stocks with {by_column}."
        if what == "indices":
            ways += " Or head each index with its stock's name."
        # Adding up comes first, since choosing one fleet would lose the rest of the catch.
        offer = offer_to_add() + " " if self._trial and self._trial.passes() else ""
        raise InputError(
            "{place} does not say which of the stocks {stocks} its {what} belong to. {offer}"
            + ways,
            code="of-which-stock",
            place=table.place,
            stocks=listed(stocks),
            what=what,
            offer=offer,
            one=Option("select"),
            by_column=Option("columns", key="stock"),
        )

    def _named_after_indices(self, errors: list[Found], table: Table) -> list[Found]:
        """The series of errors, each under the name of its index."""
        by_stock: dict[str, list[Found]] = {}
        for one in errors:
            by_stock.setdefault(one.stock, []).append(one)
        renamed = []
        for stock, own in by_stock.items():
            renamed += named_after_indices(own, self._index_columns.of(stock), table.reading)
        return renamed

    def _attach(self, stock: str, name: str, series: Series) -> None:
        """Give a series to its stock, or a fault if the series has no place there."""
        dossier, role = self.dossiers.setdefault(stock, Dossier(stock)), series.role
        if series.columns[0].use is Use.EXTRA:
            dossier.extras.setdefault(role, series)
            return
        if role == "index":
            self._index_columns.add(stock, name, series)
        if role != "catch" and not series.known_faults and series.is_empty:
            if role == "index" and series.has_zeros_among_gaps:
                dossier.warnings += (
                    f"The index '{name}' has only zeros, so it was left out. "
                    "If a survey really found nothing, do not trust any good news.",
                )
            return
        warnings = series.layout.table.reading.warnings
        dossier.warnings = tuple(dict.fromkeys([*dossier.warnings, *warnings]))
        if role == "catch":
            earlier = dossier.catch
        elif role == "index":
            earlier = dossier.indices.get(name)
        else:
            earlier = dossier.errors.get(name)

        if earlier:
            dossier.entry.faults["stock"] = (
                f"its {role} is given both in {earlier.place} and in {series.place}. Keep one."
            )
        elif role == "catch":
            dossier.catch = series
        elif role == "index":
            dossier.indices[name] = series
        elif any(one.name == name and one.is_used for one in self._index_columns.of(stock)):
            dossier.errors[name] = series
        else:
            dossier.entry.faults["stock"] = Remark(
                "{place} has errors for '{name}', which is not an index. "
                "Give its columns the names of the indices, or choose with {fix}. {hint}",
                code="errors-of-no-index",
                place=series.place,
                fix=Option("columns", key="se"),
                name=name,
                hint=suggest(name, dossier.indices),
            )

    def _keep_listed_stocks(self, reading: Reading) -> None:
        """Keep the stocks that the ID file lists, in its order."""
        with_data, entries = self.dossiers, self._entries
        unlisted = [name for name in with_data if name not in entries]
        absent = [name for name in entries if name not in with_data]
        self.dossiers = {name: with_data.get(name, Dossier(name)) for name in entries}
        for name, entry in entries.items():
            dossier = self.dossiers[name]
            entry.faults |= dossier.entry.faults
            dossier.entry = entry
            dossier.warnings += tuple(reading.warnings)
        self._refuse_absent(absent, unlisted or list(with_data))
        if unlisted:
            subject = "That was" if len(unlisted) == 1 else "They were"
            reading.note(
                f"the data have {counted(len(unlisted), 'more stock')} than it lists. "
                f"{subject} left out: {listed(unlisted)}."
            )

    def _refuse_absent(self, absent: list[str], candidates: list[str]) -> None:
        """Give a fault to each listed stock that has no data, with the name that may be meant."""
        names = [name for name in absent if "stock" not in self._entries[name].faults]
        for count, name in enumerate(names):
            entry = self._entries[name]
            fault: str = place_of(self._files._first) + " has no rows for this stock."
            if count < _MOST_SUGGESTIONS:
                fault = sentences([fault, suggest(name, candidates, listed=False)])
            entry.faults["stock"] = placed(entry.places["stock"], fault)


def _read_id_file(files: DataFiles, sheets: Sheets) -> dict[str, Entry]:
    """The entries of any ID file. The data files that it names are added to `sheets` if needed."""
    has_no_data = not {"catch", "index", "lengths"} & set(sheets)
    if has_no_data and not any(map(_can_name_data, sheets.get("stocks", ()))):
        # There is nothing to read, so one of these raises an error that says what to do.
        sheets.check_named_columns()
        sheets.read_named_data(())
    entries = {}
    if "stocks" in sheets:
        entries = IdTable(sheets.best("stocks")).entries()
    data_files = [entry.data_file for entry in entries.values()]
    if has_no_data or (files.catch and _names_the_series(sheets, data_files)):
        sheets.read_named_data(data_files)
    sheets.check_named_columns()
    return entries


def _was_named_by_its_catch(layout: Layout) -> bool:
    """Earlier releases took a lone "Captura" for a stock's name, which saved studies still use."""
    if len(layout.columns) != 2 or len(layout.catches) != 1 or layout.catches[0].by_user:
        return False
    year, catch = (column_key(column.name) for column in (layout.year, *layout.catches))
    return (year in ("year", "yr") or layout.year.by_user) and catch in IN_ENGLISH


def _can_name_data(table: Table) -> bool:
    return bool(table.find("data_file", *ID["data_file"])) or is_for_lbb(table)


def _names_the_series(sheets: Sheets, data_files: list[str]) -> bool:
    """Whether an ID file was given with lengths, in place of the series that it names."""
    if {"catch", "index"} & set(sheets) or "stocks" not in sheets:
        return False
    return any(data_files) and not is_for_lbb(sheets.best("stocks"))


def _header(found: Found) -> str:
    """The name in the header of a series or, for an error, in that of its index."""
    return found.series.layout.series_of(found.series.columns[0]).title


def _did_you_mean(own: Dossier, other: Dossier) -> str:
    both = f"'{own.name}' and '{other.name}'"
    if years := name_years(other.years()):
        both += f" ({years})"
    return (
        f"{both} were read as two stocks. Did you mean '{other.name}'? "
        "If they are one stock, spell them alike."
    )
