"""The columns of a traits table, with their synonyms."""

from msykit.plugin import TRAITS as COLUMNS

NAMES = {
    "stock": ("stock id", "stock name"),
    "species": ("scientific name", "latin name", "taxon"),
    "common_name": ("english name", "name"),
    "group": ("taxon group", "species group"),
}
BENCHMARK = {"hmsy": ("umsy", "ermsy")}
TRAITS = {name: column.synonyms for name, column in COLUMNS.items()}
