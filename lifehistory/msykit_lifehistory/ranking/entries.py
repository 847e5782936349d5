"""Each species as the screening sees it, and the traits that were used for it."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from msykit.plugin import TRAITS
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.population.rmax import DEFAULT, FECUNDITY, GIVEN, Rmax, rmax_of
from msykit_lifehistory.ranking.settings import Lookup
from msykit_lifehistory.risk.observed import ObservedDeaths
from msykit_lifehistory.risk.sustainable import knows_m
from msykit_lifehistory.taxa.group_words import group_ending, is_collective
from msykit_lifehistory.taxa.groups import FISH, OTHER, SHARK
from msykit_lifehistory.traits.lookup import groups_differ, looked_up
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.traits.species import Species, checked
from msykit_lifehistory.wording import Flag, about, stopped

# Length alone says next to nothing of productivity.
_TELLING = {"k", "a50", "tmax"}


class Entry(NamedTuple):
    """One row of the table, with its traits, its life history and its rmax.

    If no life history could be built, `model` is a text that says why. `observed` are its
    deaths from any observers' records.
    """

    row: Row
    species: Species
    model: LifeHistory | str
    rmax: Rmax | None
    observed: ObservedDeaths | None = None

    @classmethod
    def of(cls, row: Row, lookup: Lookup, draws: int, seed: int) -> "Entry":
        """The entry for a row, with traits from its name if `lookup` asks for them.

        A row that contains estimates from `msykit traits` is always looked up again.
        """
        if row.match and (row.marked or lookup == "all"):
            return cls._as_it_is(looked_up(row), draws, seed)
        entry = cls._as_it_is(row, draws, seed)
        if row.match and lookup == "missing" and entry._has_too_few_traits:
            return cls._as_it_is(looked_up(row), draws, seed)
        return entry

    @classmethod
    def _as_it_is(cls, row: Row, draws: int, seed: int) -> "Entry":
        species, model = model_of(row, Assumptions())
        if species.group == OTHER and not species.by_fecundity:
            model = Flag(
                "its group is not a known fish. If it is a bony fish, give its group as 'fish'. "
                "If not, give {litter_size} or {rmax}"
            )
        return cls(row, species, model, rmax_of(species, model, draws, seed))

    @property
    def why_no_model(self) -> str:
        return self.model if isinstance(self.model, str) else ""

    @property
    def suits_the_classifier(self) -> bool:
        """Whether it is a fish with a trait that tells of its productivity.

        The classifier learnt from fish, and would call a bird that matures early safe.
        """
        species = self.species
        is_a_fish = not species.is_tetrapod and species.group != OTHER
        return is_a_fish and not _TELLING.isdisjoint(species.given)

    @property
    def can_be_ranked(self) -> bool:
        return self.rmax is not None or self.suits_the_classifier

    @property
    def _has_too_few_traits(self) -> bool:
        """Whether it would be left unranked, or ranked by a stand-in that its name can better."""
        if self.species.group == SHARK:
            basis = self.rmax.basis if self.rmax else None
            return basis not in (GIVEN, FECUNDITY) or not knows_m(self.species)
        if self.rmax and self.rmax.basis == DEFAULT:
            return True
        return not self.can_be_ranked

    @property
    def group(self) -> str:
        if self.species.group:
            return self.species.group
        if self.species.is_bony_fish and self.can_be_ranked:
            return FISH
        return OTHER

    @property
    def flags(self) -> list[str]:
        """Those of its life history or, if it has none, the doubts about its traits."""
        if isinstance(self.model, LifeHistory):
            return self.model._flags(can_hold_m_constant=False)
        return list(self.species.doubts)

    @property
    def doubted_values(self) -> list[str]:
        """The user's values that are impossible, or probably in the wrong unit."""
        row = self.row
        own = {name: value for name, value in row.traits.items() if name not in row.marked}
        return checked(own, self.species.group, " ".join(row.names.values()), row.taxon).doubts

    @property
    def has_doubtful_values(self) -> bool:
        """Whether a cell could not be read, or was doubted. It may be the evidence against."""
        return bool(self.row.faults or self.doubted_values)

    @property
    def is_declining(self) -> bool:
        """Whether it cannot replace itself at its own rates of survival and breeding."""
        model = self.model
        if self.species.published:
            return False
        return isinstance(model, LifeHistory) and not model._r_is_rmax and model.r <= 0


def mistaken_group(row: Row) -> str:
    """A warning if a row's group is not the kind of animal that its name means."""
    taxon = row.taxon
    stated = row.names.get("group", "")
    if taxon is None or not groups_differ(stated, taxon):
        return ""
    return (
        f"{taxon.name} is a {taxon.group}, but its group is given as '{stated}'. "
        "Correct one of the two"
    )


def _doubts_on_name(row: Row) -> list[str]:
    """What the user should check. A doubtful name does not matter if it was not used."""
    warnings = []
    if row.match and row.match.warning and (row.estimates or row.code):
        warnings.append(row.match.warning)
    if mistake := mistaken_group(row):
        warnings.append(mistake)
    return warnings


def warnings_on_name(row: Row) -> list[str]:
    return [about(row.place, stopped(doubt)) for doubt in _doubts_on_name(row)]


def is_a_group_in_words(row: Row) -> bool:
    """Whether its name is one such as "Unidentified albatrosses", which gives it no traits."""
    name = row.names.get("species", "")
    return not row.taxon and is_collective(name) and group_ending(name) is not None


def remarks_on_name(row: Row, species: Species) -> list[str]:
    """As flags: how the name was matched, or why it was not."""
    remarks = _doubts_on_name(row)
    if is_a_group_in_words(row):
        remarks.append("it is a group of species, and any deaths count against each of them")
    elif row.match and row.match.remark and (row.estimates or not species.given):
        remarks.append(row.match.remark)
    elif row.match and not row.match.taxon and species.is_bony_fish and not species.group:
        remarks.append("with no group and no known name, it was taken for a bony fish")
    return remarks


def inputs_table(entries: Sequence[Entry], labels: Sequence[str]) -> pd.DataFrame:
    """The traits as used, with a star on each that the user did not give."""
    rows = []
    for entry, label in zip(entries, labels, strict=True):
        species = entry.species
        row = {"name": label, "group": entry.group}
        for name, value in species.traits.items():
            if name in species.imputed or name in species.estimated:
                row[name] = f"{value:.3g}*"
            else:
                row[name] = f"{value:.7g}"
        rows.append(row)
    table = pd.DataFrame(rows)
    return table[["name", "group", *(name for name in TRAITS if name in table)]]
