"""The headers of observers' records and of a table of effort."""

import re
from collections.abc import Iterable

OF_EFFORT: dict[str, tuple[str, ...]] = {
    "year": ("yy", "yr", "calendar year", "fishing year", "año", "année", "ano"),
    "effort": ("hooks", "sets"),
    "latitude": ("lat", "lat5", "lat short", "lat dd", "set latitude", "start latitude"),
    "longitude": ("lon", "long", "lon5", "lon short", "lon dd", "set longitude", "start longitude"),
    "trip": ("trip id", "trip no", "trip number", "trip code", "voyage", "cruise"),
    "set": (
        "set id",
        "set no",
        "set number",
        "haul",
        "haul id",
        "haul no",
        "tow",
        "tow id",
        "operation",
    ),
    "fleet": (),
    "area": (),
    "season": (),
}
OF_RECORDS = OF_EFFORT | {
    "species": (
        *("scientific name", "latin name", "taxon", "species name", "common name"),
        *("species code", "sp code", "fao code"),
    ),
    "group": ("species category", "species group", "taxon group"),
    "caught": (
        *("captures", "observed captures", "number caught", "total caught", "bycatch", "catch"),
        *("interactions", "number", "count", "individuals", "n"),
    ),
    "dead": ("deaths", "mortalities", "observed mortalities", "number dead", "killed"),
    "alive": ("live", "released alive", "live releases", "observed live releases", "number alive"),
    "fate": ("condition", "life status", "release condition"),
    "rate": ("observed capture rate", "capture rate"),
}

# What a column of labels is about, by a word of its header.
KINDS = {
    "fleet": {"fleet", "flag", "fishery", "gear", "country", "cpc", "nation", "metier", "sector"},
    "area": {"area", "subarea", "region", "zone", "division", "eez", "ocean", "ground"},
    "season": {"season", "quarter", "qtr", "month", "mm", "semester"},
}
# A column with one of these words describes the fishing, and is no count of animals.
_OF_THE_FISHING = {
    *("id", "no", "code", "vessel", "vessels", "boat", "observer", "observers", "port", "stratum"),
    *("date", "day", "week", "time", "hour", "soak", "duration", "depth", "sst", "temperature"),
    *("moon", "wind", "speed", "hbf", "floats", "baskets", "bait", "mesh", "length", "weight"),
    *("target", "type", "lat", "lon", "latitude", "longitude", "fao", "gsa", "imo", "year"),
    *("lightsticks", "tori", "line", "lines", "mainline", "night", "offal", "wire", "crew", "grt"),
    *("beaufort", "weather", "cloud", "swell", "loa", "permit", "attending", "days", "hours"),
    *("rate", "cpue", "coverage", "total", "row", "index", "effort", "hooks", "hook", "sets"),
}.union(*KINDS.values())
WATCHED = {"observed", "obs", "sampled", "monitored", "watched", "checked", "tallied"}
_BESIDE_WATCHED = {"is", "was", "has", "on", "board", "onboard", "present", "haul", "set", "trip"}


def words_in(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=\d)[,. ](?=000)", "", header))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def kind_of(header: str) -> str:
    """Whether a column holds fleets, areas or seasons. It is "" if its header does not say."""
    words = words_in(header)
    return next((kind for kind, known in KINDS.items() if known.intersection(words)), "")


def describes_the_fishing(header: str) -> bool:
    return marks_the_sample(header) or not _OF_THE_FISHING.isdisjoint(words_in(header))


def marks_the_sample(header: str) -> bool:
    """Whether a column says which rows of a logbook had an observer."""
    words = set(words_in(header))
    marks = words & (WATCHED | {"observer"})
    return bool(marks) and words - marks <= _BESIDE_WATCHED and words != {"observer"}


def states_a_unit(header: str) -> bool:
    return set(words_in(header)) - {"effort", "of"} in ({"unit"}, {"units"})


def quoted(headers: Iterable[str]) -> list[str]:
    return [f"'{header}'" for header in headers]
