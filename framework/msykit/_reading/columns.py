"""The columns of catch, index and ID tables, with their synonyms.

Case, spacing, punctuation and a unit in brackets do not count.
"""

_YEAR = ("yr", "years", "season", "fishing year")
_STOCK = ("stock id", "stock name", "stock code", "stocks")

SERIES = {
    "year": _YEAR,
    "stock": _STOCK,
    "catch": ("ct", "catches", "landings", "landing", "total catch", "yield"),
    "index": ("bt", "cpue", "lpue", "abundance", "abundance index", "biomass", "survey"),
    "se": ("index se", "cpue se", "log se", "standard error"),
}
# Without a stock column, one of these tells the stocks of a long table apart.
STOCK_STAND_INS = ("id", "species", "scientific name", "name")


def _ends(*stems: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    low = tuple(f"{stem} {end}" for stem in stems for end in ("low", "lo", "min", "lower"))
    high = tuple(f"{stem} {end}" for stem in stems for end in ("high", "hi", "max", "upper"))
    return low, high


RANGES = {
    "r": _ends("r", "prior r"),
    "k": _ends("k", "prior k"),
    "start": _ends("start", "stb"),
    "mid": _ends("mid", "intb"),
    "end": _ends("end", "endb"),
    "anchor": _ends("anchor", "Bk.pr"),
    "q_years": (("q.start",), ("q.end",)),
}
YEARS = {
    "first_year": ("StartYear",),
    "last_year": ("EndYear",),
    "mid_year": ("int.yr", "int.year"),
    "anchor_year": ("Bk.yr", "Bk.year"),
}
WORDS = {
    "species": ("ScientificName", "latin name"),
    "description": ("Name",),
    "resilience": ("res",),
    "index_type": ("btype",),
    "start": ("stb", "start depletion"),
    "mid": ("intb", "mid depletion"),
    "end": ("endb", "end depletion"),
    "anchor": ("Bk.pr",),
}
ID = {
    "stock": _STOCK,
    **WORDS,
    **YEARS,
    **{f"{name}_low": low for name, (low, _) in RANGES.items()},
    **{f"{name}_high": high for name, (_, high) in RANGES.items()},
    "effort_creep": ("e.creep", "creep"),
    "data_file": ("CPUE_File", "catch file"),
}
