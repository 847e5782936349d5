"""Join a study's files into a dossier for each stock."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from msykit._core.errors import InputError, suggest
from msykit._core.settings import Settings
from msykit._core.stock import column_key
from msykit._reading import columns
from msykit._reading.dossier import Dossier
from msykit._reading.id_table import Entry, IdTable, traits_by_name
from msykit._reading.series_table import UNNAMED, Series, SeriesTable
from msykit._reading.table import Dialect, Table, is_total, read_tables

_SYNONYMS = {**columns.SERIES, **columns.ID}
_SHEET_NAMES = {
    "se": {"se", "ses", "standarderror", "standarderrors", "indexse", "cpuese"},
    "index": {"index", "indices", "indexes", "cpue", "abundance", "survey", "surveys", "bt"},
    "traits": {"traits", "lifehistory"},
}


class DataFiles(Settings):
    """The files of a study, and what they leave open."""

    catch: Path
    stocks: Path | None = None
    index: Path | None = None
    se: Path | None = None
    traits: Path | None = None
    index_column: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


class Study:
    """The `dossiers` by stock, `notes` on the files, and the `paths` that were read."""

    def __init__(self, files: DataFiles) -> None:
        self.dossiers: dict[str, Dossier] = {}
        self.notes: list[str] = []
        self.paths: list[Path] = []
        self._files, self._dialect = files, Dialect(files.decimal, files.encoding)
        self._tables: list[Table] = []
        sheets = self._sheets(files.catch)
        for role in ("stocks", "index", "se", "traits"):
            if path := getattr(files, role):
                own = self._sheets(path)
                sheets[role] = own.get(role) or next(iter(own.values()))
        ids = IdTable(_only(sheets["stocks"])) if "stocks" in sheets else None
        entries = ids.entries() if ids else {}
        if not {"catch", "index"} & set(sheets):
            sheets["catch"] = self._named_data(entry.data_file for entry in entries.values())
        sole = next(iter(entries)) if len(entries) == 1 else files.catch.stem
        for table in sheets.get("catch", ()):
            self._add_main(table, table.sheet if len(sheets["catch"]) > 1 else sole)
        for role in ("index", "se"):
            for table in sheets.get(role, ()):
                self._add_indices(table, role, sole, set(entries))
        if ids:
            self._choose(ids, entries, _only(sheets["stocks"]))
        if not self.dossiers:
            raise InputError(f"{files.stocks or files.catch} has no rows under its header.")
        if "traits" in sheets:
            rows = traits_by_name(_only(sheets["traits"]))
            for dossier in self.dossiers.values():
                dossier.trait_rows = rows
        self.notes = [*(note for table in self._tables for note in table.notes), *self.notes]
        self._tables.clear()

    def _sheets(self, path: Path) -> dict[str, list[Table]]:
        """A file's tables, by the part that each plays."""
        self.paths.append(path)
        sheets: dict[str, list[Table]] = {}
        tables = read_tables(path, _SYNONYMS, self._dialect)
        for table in tables:
            self._tables.append(table)
            key = column_key(table.sheet)
            named = next((role for role, names in _SHEET_NAMES.items() if key in names), None)
            role = named or ("stocks" if table.column("year") is None else "catch")
            if role == "index" and table.column("catch") is not None:
                role = "catch"
            if role == "stocks" and len(tables) > 1 and _known_columns(table) < 2:
                self.notes.append(f"{table.place} was not used.")
                continue
            sheets.setdefault(role, []).append(table)
        if not sheets:
            raise InputError(f"{path} has no sheet with a column 'year' or 'stock'.")
        return sheets

    def _named_data(self, names: Iterable[str]) -> list[Table]:
        """The data files that an ID file names, when it is all that was given."""
        if not (distinct := sorted(set(filter(None, names)))):
            raise InputError(
                f"{self._files.catch} has no column 'year' (or 'yr'). Give the file of yearly "
                "catch or index first, and an ID file with --stocks."
            )
        paths = [self._files.catch.parent / name for name in distinct]
        return [table for path in paths for table in self._sheets(path).get("catch", ())]

    def _add_main(self, table: Table, sole: str) -> None:
        reader = SeriesTable(table, self._files.index_column)
        roles = reader.roles()
        several = {} if "index" in roles else reader.alike("index")
        if wanted := roles | several:
            self._note_unused(reader, wanted)
            for name, found in reader.read(wanted).items():
                dossier = self._dossier(sole if name == UNNAMED and not reader.is_long else name)
                for label, series in found.items():
                    role, index = ("index", label) if label in several else (label, "index")
                    self._attach(dossier, role, index, series)
        elif reader.is_long:
            hint = suggest("catch", table.headers.values())
            raise InputError(f"{table.place} has no column of catch or index. {hint}")
        else:
            wanted = {name: at for name, at in reader.value_columns().items() if not is_total(name)}
            for name, series in reader.read(wanted).get(UNNAMED, {}).items():
                self._attach(self._dossier(name), "catch", "", series)

    def _note_unused(self, reader: SeriesTable, roles: dict[str, int]) -> None:
        if unused := [
            name for name, at in reader.value_columns().items() if at not in roles.values()
        ]:
            self.notes.append(f"{reader.table.place}: columns not used: {', '.join(unused)}.")

    def _add_indices(self, table: Table, role: str, sole: str, listed: set[str]) -> None:
        """A table of indices or of their errors: long, by stock, or several for one stock."""
        reader = SeriesTable(table)
        wanted, roles = reader.value_columns(), reader.roles()
        if not table.rows:
            raise InputError(f"{table.place} has no rows under its header.")
        if reader.is_long and (role in roles or len(wanted) == 1):
            wanted = {"index": roles.get(role, next(iter(wanted.values())))}
        elif "se" in roles and len(wanted) <= 2:
            wanted = {"index": roles.get(role, min(wanted.values()))}
        if role == "index" and "se" in roles and list(wanted) == ["index"]:
            wanted["se"] = roles["se"]
        stocks = set(self.dossiers) | listed
        by_stock = not reader.is_long and bool(stocks & set(wanted))
        if not reader.is_long and not by_stock and len(listed or stocks) > 1:
            raise InputError(
                f"{table.place} does not say which stock its indices belong to. Add a stock "
                "column, name each column after its stock, or assess one stock at a time."
            )
        sole = next(iter(listed or stocks), sole)
        for name, found in reader.read(wanted).items():
            for label, series in found.items():
                owner = label if by_stock else name if reader.is_long else sole
                if stocks and not listed and owner not in stocks:
                    self.notes.append(f"{table.place}: '{owner}' has no catch.")
                part, index = ("se", "index") if label == "se" else (role, label)
                self._attach(self._dossier(owner), part, "index" if by_stock else index, series)

    def _dossier(self, name: str) -> Dossier:
        return self.dossiers.setdefault(name, Dossier(name))

    def _attach(self, dossier: Dossier, role: str, index: str, series: Series) -> None:
        if role != "catch" and not series.faults and not any(series.values.values()):
            return
        if role == "se" and index not in dossier.indices and len(dossier.indices) == 1:
            only = next(iter(dossier.indices))
            index = only if "index" in (only, index) else index
        held = {"index": dossier.indices, "se": dossier.errors}.get(role)
        if earlier := dossier.catch if held is None else held.get(index):
            dossier.entry.faults["stock"] = (
                f"its {role} stands both in {earlier.place} and in {series.place}. Keep one."
            )
        elif held is None:
            dossier.catch = series
        else:
            held[index] = series
        if role == "se" and index not in dossier.indices:
            dossier.entry.faults["stock"] = (
                f"{series.place} has standard errors for '{index}', which is not an index. "
                f"{suggest(index, dossier.indices)}"
            )

    def _choose(self, ids: IdTable, entries: dict[str, Entry], table: Table) -> None:
        """Keep the stocks that the ID file lists, in its order."""
        with_data = self.dossiers
        unlisted = [name for name in with_data if name not in entries]
        misspelt = tuple(ids.misspelt())
        self.dossiers = {name: with_data.get(name, Dossier(name)) for name in entries}
        for name, entry in entries.items():
            dossier = self.dossiers[name]
            entry.faults |= dossier.entry.faults
            dossier.entry, dossier.warnings = entry, misspelt
            if name not in with_data and "stock" not in entry.faults:
                entry.faults["stock"] = (
                    f"{entry.places['stock']}: {self._files.catch} has no rows for this stock. "
                    f"{suggest(name, unlisted or with_data, listed=False)}".strip()
                )
        if unlisted:
            self.notes.append(
                f"The data hold {len(unlisted)} more stocks than {table.place} lists. "
                "They were left out."
            )


def _only(tables: list[Table]) -> Table:
    """Of the sheets that could play a part, the one with the most columns that we know."""
    return max(tables, key=_known_columns)


def _known_columns(table: Table) -> int:
    """How well a sheet would serve as an ID table. A stock column counts double."""
    return sum(table.column(name) is not None for name in ("stock", *columns.ID))
