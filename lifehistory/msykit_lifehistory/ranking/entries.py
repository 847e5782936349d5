"""Each species as the screening sees it, and the inputs that it was given or lent."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from msykit.plugin import TRAITS
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.population.rmax import Rmax, rmax_of
from msykit_lifehistory.traits.groups import FISH, OTHER
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.traits.species import Species


class Entry(NamedTuple):
    """`model` is its life history, or the reason why it has none."""

    row: Row
    species: Species
    model: LifeHistory | str
    rmax: Rmax | None

    @classmethod
    def of(cls, row: Row, draws: int, seed: int) -> "Entry":
        species, model = model_of(row, Assumptions())
        if species.group == OTHER and not species.by_fecundity:
            model = (
                "its group is not a known fish. If it is a bony fish, say 'fish'; else give "
                "litter_size or rmax"
            )
        return cls(row, species, model, rmax_of(species, model, draws, seed))

    @property
    def group(self) -> str:
        return self.species.group or (FISH if self.species.is_bony_fish else OTHER)


def inputs_table(entries: Sequence[Entry], labels: Sequence[str]) -> pd.DataFrame:
    """The traits as used, with a star on each that was imputed."""
    rows = [
        {"name": label, "group": entry.group}
        | {
            name: f"{x:.{3 if name in entry.species.imputed else 7}g}"
            + "*" * (name in entry.species.imputed)
            for name, x in entry.species.traits.items()
        }
        for entry, label in zip(entries, labels, strict=True)
    ]
    table = pd.DataFrame(rows)
    return table[["name", "group", *(name for name in TRAITS if name in table)]]
