"""Stock Synthesis's tables of catch and of indices, as its data file and r4ss have them."""

from collections.abc import Sequence

import numpy as np

from msykit.plugin import FileTable, Format, Tidy, column_key

_YEAR = ("year", "yr")
_FLEET_OF_INDEX = ("index", "fleet", "flt", "survey")
# In a report, this is the weight of the fish that were landed, or discarded dead.
_KILLED = ("kill_bio", "dead_bio")
_BEFORE = ("-999", "INIT", "VIRG")
_ERROR = ("se_log", "stderr", "err", "se")


def _has_one_of_each(headers: Sequence[str], *choices: Sequence[str]) -> bool:
    keys = set(map(column_key, headers))
    return all(keys.intersection(map(column_key, names)) for names in choices)


def _whole(table: FileTable, header: str) -> list[str]:
    return [text.removesuffix(".0") for text in table.texts(header)]


def _up_to_the_end(table: FileTable) -> FileTable:
    """The year -9999 ends a table. In a whole data file, other tables follow it."""
    years = _whole(table, table.find(*_YEAR))
    end = years.index("-9999") if "-9999" in years else len(years)
    return table.where(np.arange(len(table)) < end)


class SynthesisCatch(Format):
    """Stock Synthesis's catch by year, season and fleet."""

    name = "ss-catch"
    title = "Stock Synthesis's catches"
    example = "year,seas,fleet,catch,catch_se\n-999,1,1,0,0.01\n" + "".join(
        f"{2001 + n},1,1,{400 + n * n},0.01\n" for n in range(6)
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        seasons = ("seas", "season")
        has_catch = _has_one_of_each(headers, ["catch"], ["catch_se"])
        is_reported = _has_one_of_each(headers, _KILLED)
        return (has_catch or is_reported) and _has_one_of_each(headers, _YEAR, seasons, ["fleet"])

    def tidy(self, table: FileTable) -> list[Tidy]:
        table = _up_to_the_end(table)
        year, fleet, catch = table.find(*_YEAR), table.find("fleet"), table.find("catch", *_KILLED)
        notes = []
        is_real = np.array([text not in _BEFORE for text in _whole(table, year)], dtype=bool)
        if not is_real.all():
            notes.append("the equilibrium catch before the first year was left out.")
        table = table.where(is_real)

        if era := table.find("Era"):
            table = table.where([text == "TIME" for text in table.texts(era)])
        if len(set(table.texts(fleet))) > 1 and table.find("catch"):
            notes.append(
                "the table does not say whether a fleet's catch is a weight or a number of fish. "
                "Check that any fleets that you add have one unit."
            )
        roles = {"year": year, "catch": catch, "stock": table.find("stock")}
        return [Tidy(table, roles | {"fleet": [table.find("seas", "season"), fleet]}, notes=notes)]


class SynthesisIndex(Format):
    """Stock Synthesis's indices, one below another. Each fleet is an index."""

    name = "ss-index"
    title = "Stock Synthesis's indices"
    parts = ("index",)
    example = "year,month,index,obs,se_log\n" + "".join(
        f"{2001 + n},7,2,{9 - n / 2},0.25\n" for n in range(6)
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        times = ("month", "seas", "season")
        return _has_one_of_each(headers, _YEAR, times, _FLEET_OF_INDEX, ["obs"])

    def tidy(self, table: FileTable) -> list[Tidy]:
        table = _up_to_the_end(table)
        year, fleet = table.find(*_YEAR), table.find(*_FLEET_OF_INDEX)
        names = _whole(table, table.find("Fleet_name") or fleet)
        names = [f"fleet {name}" if name.isdecimal() else name for name in names]
        table = table.with_column(fleet, names)

        is_used = np.ones(len(table), dtype=bool)
        for header in filter(None, (year, fleet, table.find("Use"))):
            is_used &= [not text.startswith("-") for text in table.texts(header)]
        table = table.where(is_used)
        notes = ["each fleet was taken as an index of abundance. Leave out any of another kind."]
        if not is_used.all():
            notes.append(
                f"{np.count_nonzero(~is_used)} of its rows are switched off by a minus sign, "
                "as Stock Synthesis allows, and were left out."
            )

        # "seas" may hold a season or a month, so only "month" gives the time of year.
        if month := table.find("month"):
            passed = np.nan_to_num((table.numbers(month) - 1) / 12)
            table = table.with_column(year, table.numbers(year) + passed.clip(0, 0.999))
        roles = {"year": year, "index": table.find("obs"), "se": table.find(*_ERROR)}
        return [Tidy(table, roles | {"fleet": fleet, "stock": table.find("stock")}, notes=notes)]
