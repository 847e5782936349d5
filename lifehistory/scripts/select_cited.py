"""Make cited_traits.csv and cited_rmax.csv, in msykit_lifehistory/taxa/data.

    python lifehistory/scripts/select_cited.py protected_traits.csv published_rmax.csv

Both tables have a column `terms`. Only rows that are plain facts, or under an open licence, are
taken. The others remain as an independent test. Run fit_taxa.py afterwards.
"""

import sys
from pathlib import Path

import pandas as pd

TARGET = Path(__file__).parents[1] / "msykit_lifehistory/taxa/data"
MAY_SHIP = ("fact", "open")


def cited_traits(table: pd.DataFrame) -> pd.DataFrame:
    """The preferred figure for each species and trait."""
    chosen = table[table["terms"].isin(MAY_SHIP) & (table["preferred"] == 1)]
    # Today's survival includes bycatch, and a number of eggs says nothing without their survival.
    misleads = chosen["trait"] == "adult_survival"
    misleads |= (chosen["trait"] == "litter_size") & ~chosen["group"].isin(["shark", "ray"])
    columns = ["species", "trait", "value", "low", "high", "source", "basis", "note"]
    return chosen.loc[~misleads, columns].rename(columns={"species": "taxon"})


def cited_rmax(table: pd.DataFrame) -> pd.DataFrame:
    """Each modelled or observed growth rate of a species or a genus."""
    chosen = table[table["terms"].isin(MAY_SHIP)]
    chosen = chosen.assign(taxon=chosen["species"].str.removesuffix(" spp"))
    return chosen[["taxon", "rmax", "low", "high", "kind", "source", "method"]]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    for select, path in zip((cited_traits, cited_rmax), sys.argv[1:], strict=True):
        selected = select(pd.read_csv(path))
        selected.to_csv(TARGET / f"{select.__name__}.csv", index=False, float_format="%.5g")
        print(f"Wrote {select.__name__}.csv: {len(selected)} rows.")
