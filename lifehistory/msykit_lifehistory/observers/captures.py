"""The animals in observers' records, and how a table with a column of species gives them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from msykit import InputError
from msykit.plugin import Array, column_key
from msykit_lifehistory.observers.counts import NOTHING, FatesInWords, counts_in, doubt_empty_deaths
from msykit_lifehistory.observers.headers import quoted
from msykit_lifehistory.observers.sheet import Sheet
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.wording import some_of

NO_NAME = "(no species given)"


@dataclass
class Captures:
    """Sparse arrays with a column for each of the `names`. The rest of the `caught` have no fate.

    `groups` has the kind of animal that the records give for a name. With `is_unnamed`, the one
    name is only a header such as "bycatch".
    """

    names: list[str]
    caught: Any
    dead: Any
    alive: Any
    groups: dict[str, str] = field(default_factory=dict)
    is_wide: bool = False
    is_unnamed: bool = False

    def added_up(self, into: Array) -> "Captures":
        """With each row added to the row of a new table that `into` gives."""
        adding = adder(into)
        counts = (self.caught, self.dead, self.alive)
        caught, dead, alive = (sparse.csc_array(adding @ one) for one in counts)
        return replace(self, caught=caught, dead=dead, alive=alive)


def adder(groups: Array, count: int | None = None) -> Any:
    """The matrix that adds up rows by their groups. A row whose group is -1 is left out."""
    rows = np.flatnonzero(groups >= 0)
    shape = (count or int(groups.max()) + 1, len(groups))
    return sparse.csr_array((np.ones(len(rows)), (groups[rows], rows)), shape)


def species_in_rows(sheet: Sheet, header: str) -> pd.Categorical:
    """Each row's species, as it is first spelt. It is missing in a row with no capture."""
    texts = sheet.texts(header)
    spellings: dict[str, str] = {}
    names = [
        None if column_key(text) in NOTHING else spellings.setdefault(name_key(text), text)
        for text in texts.categories
    ]
    codes, distinct = pd.factorize(np.array(names, object))
    return pd.Categorical.from_codes(codes[texts.codes], distinct)


def long_captures(sheet: Sheet, header: str) -> Captures:
    """From a table with a row for each trip or set, and species."""
    sheet.use(header, "species")
    species = species_in_rows(sheet, header)
    roles = {role: _headers_of(sheet, role) for role in ("caught", "dead", "alive")}
    if not any(roles.values()):
        more = " with the number of animals. If each row is one animal, add such a column of ones"
        raise sheet.lacks("caught", more)
    counts = counts_in(sheet, roles)
    fault = "it names a species, but no number. Give the number caught, or 0."
    sheet.refuse(counts.is_blank & species.notna(), next(filter(None, roles.values()))[0], fault)
    caught, dead, alive, _, has_no_dead = FatesInWords(sheet).applied_to(counts)
    if ((caught > 0) & species.isna()).any():
        species = species.add_categories(NO_NAME)
        species[(caught > 0) & species.isna()] = NO_NAME
    doubt_empty_deaths(sheet, list(species[has_no_dead].unique()))
    rows = np.flatnonzero(species.notna())
    shape = (len(sheet), len(species.categories))
    caught, dead, alive = (
        sparse.csc_array((one[rows], (rows, species.codes[rows])), shape)
        for one in (caught, dead, alive)
    )
    return Captures(list(species.categories), caught, dead, alive, _groups(sheet, species))


def _headers_of(sheet: Sheet, role: str) -> list[str]:
    """All that the user named, to be added up, or else the only one that fits."""
    found = sheet.table.find(role)
    if len(found) > 1 and not sheet.table.named(role):
        raise InputError(
            "{place}: the columns {headers} may each be the number {role}. Choose with {fix}.",
            code="two-columns-of-a-role",
            place=sheet.place,
            headers=some_of(quoted(found)),
            role=role,
            fix=sheet.fix(role),
        )
    return list(found)


def _groups(sheet: Sheet, species: pd.Categorical) -> dict[str, str]:
    header = sheet.header("group")
    if header is None:
        return {}
    sheet.use(header, "group")
    texts = sheet.texts(header)
    pairs = pd.DataFrame({"name": species, "group": texts}).dropna().drop_duplicates()
    # "Others" may stand under several groups, and is then of none.
    pairs = pairs.drop_duplicates("name", keep=False)
    return dict(pairs.itertuples(index=False))
