"""Something to start from: an example for each task, and empty workbooks to fill in."""

from typing import NamedTuple

from msykit._app.studies import Study
from msykit._app.uploads import add_file
from msykit._storage.excel import workbook
from msykit._storage.writing import csv_text


class Template(NamedTuple):
    sheet: str
    headers: list[str]
    notes: list[str]


TEMPLATES = {
    "catch": Template(
        "catch",
        ["stock", "year", "catch (t)", "index"],
        [
            "Fill in the first sheet, with one row for each stock and year.",
            "Under 'stock', write the stock's name in each of its rows.",
            "Under 'catch', write the whole catch of that year. Write 0 if nothing was caught.",
            "If your catch is not in tonnes, change the unit in the heading.",
            "Under 'index', write a measure of abundance, such as a survey or a catch rate.",
            "Leave the index empty in the years that have none.",
            "You need at least five years. Ten or more are much better.",
        ],
    ),
    "lengths": Template(
        "lengths",
        ["stock", "year", "length (cm)", "numbers"],
        [
            "Fill in the first sheet, with one row for each stock, year and length class.",
            "Under 'numbers', write how many fish had that length.",
            "If you have one row for each fish, delete the column 'numbers'.",
        ],
    ),
    "species": Template(
        "species",
        [
            "species",
            "common name",
            "asymptotic length (cm)",
            "growth k",
            "age at maturity (years)",
            "maximum age (years)",
            "litter size",
            "abundance",
        ],
        [
            "Fill in the first sheet, with one row for each species.",
            "Under 'species', write its scientific name. Nothing else is needed.",
            "Fill in any trait that you know. msykit estimates the rest from the name.",
            "The asymptotic length and 'growth k' are von Bertalanffy's L∞ and K (per year).",
            "With observers' records, write the number of animals alive under 'abundance'.",
        ],
    ),
    "observed": Template(
        "observed",
        ["year", "fleet", "area", "trip", "hooks", "species", "caught", "dead"],
        [
            "Fill in the first sheet, with one row for each observed trip and species.",
            "Give a trip that caught nothing a row too, and leave its species empty.",
            "Under 'hooks', write the trip's observed effort, and repeat it in each of its rows.",
            "If you count sets or days, change that heading, here and in the table of effort.",
            "Under 'caught', write all the animals of that species. Under 'dead', those that died.",
            "Spell each fleet and area as in the table of effort. Delete a column that you lack.",
        ],
    ),
    "effort": Template(
        "effort",
        ["year", "fleet", "area", "hooks"],
        [
            "Fill in the first sheet, with one row for each year, fleet and area.",
            "Under 'hooks', write all the effort, with or without an observer.",
            "If you count sets or days, change that heading, here and in the observers' records.",
            "For a map, add the columns 'latitude' and 'longitude' to both tables.",
        ],
    ),
    "fishing": Template(
        "fishing",
        [
            *("species", "fleet", "overlap", "season", "encounter"),
            *("catchability", "selectivity", "capture mortality"),
        ],
        [
            "Fill in the first sheet, with one row for each species and fleet.",
            "Each number is a share from 0 to 1. Leave it empty if you do not know it.",
            "Under 'overlap', write the share of the species' range that the fleet fishes.",
            "Under 'season', write the share of the year in which it fishes.",
            "Under 'encounter', write the share of the species' depths that the gear reaches.",
            "Under 'catchability', write the share of the animals there that it meets in a year.",
            "Under 'selectivity', write the share of the animals met that are caught.",
            "Under 'capture mortality', write the share of the animals caught that die.",
            "A fleet can show that a species is at risk only if none of its shares is missing.",
        ],
    ),
    "measures": Template(
        "measures",
        ["measure", "fleet", "species", "quantity", "scale", "set"],
        [
            "Fill in the first sheet, with one row for each change that a measure makes.",
            "Under 'measure', write its name, such as Circle hooks, in each of its rows.",
            "Under 'fleet', write a fleet of your table of fishing. Leave it empty for all.",
            "Under 'species', write a name, or a group such as sharks. Leave it empty for all.",
            "Under 'quantity', write what it changes: bycatch, or a heading of the fishing table.",
            "Under 'scale', write the factor by which that changes. For a cut of 80%, write 0.2.",
            "Or, under 'set', write the new share, from 0 to 1. Fill in only one of the two.",
        ],
    ),
}

# The last name is misspelt, to show a suggestion.
_NAMES = (
    *("Thunnus albacares", "Katsuwonus pelamis", "Coryphaena hippurus", "Xiphias gladius"),
    *("Prionace glauca", "Carcharhinus falciformis", "Alopias superciliosus", "Mobula birostris"),
    *("Caretta caretta", "Diomedea exulans", "Delphinus delphis", "Isurus oxirhinchus"),
)


def template(name: str) -> bytes:
    sheet, headers, notes = TEMPLATES[name]
    help_rows = [[line] for line in ("How to fill it in", *notes)]
    return workbook({sheet: [headers], "help": help_rows})


def add_example(study: Study) -> None:
    if study.task == "screen":
        study.title = "Example: twelve species"
        add_file(study, "example-species.csv", "\n".join(["species", *_NAMES]).encode())
    else:
        study.title = "Example: a simulated stock"
        add_file(study, "example-catch.csv", _simulated_stock().encode())


def add_observers_example(study: Study) -> None:
    """The demo's simulated records and effort, with those of its species that they have."""
    from msykit._contract.components import Step
    from msykit._fitting.registry import get_registry

    study.title = "Example: simulated observers' records"
    tables = dict(get_registry(()).lookup(Step, "screening").demo() or {})
    header, *rows = tables["traits"].splitlines()
    seen = [row for row in rows if row.partition(",")[0] in tables["observed"]]
    tables["traits"] = "\n".join([header, *seen])
    for kind, name in (("traits", "species"), ("observed", "records"), ("effort", "effort")):
        add_file(study, f"example-{name}.csv", tables[kind].encode())


# By the value of its button.
EXAMPLES = {"example": add_example, "observers-example": add_observers_example}


def _simulated_stock() -> str:
    from msykit._core.inputs.simulate import simulate

    stock = simulate("Simulated snapper", years=30, k=20_000, r=0.45).stock
    rows: list[list[object]] = [["stock", "year", "catch (t)", "cpue"]]
    for year, catch, cpue in zip(stock.years, stock.catch, stock.indices[0].values, strict=True):
        rows.append([stock.name, year, round(catch), round(cpue, 2)])
    return csv_text(rows)
