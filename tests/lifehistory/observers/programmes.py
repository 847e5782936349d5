"""Small programmes whose answers can be worked out by hand."""

import numpy as np
import pandas as pd

from msykit_lifehistory import screen

BIRD, OTHER_BIRD, SHARK = "Diomedea exulans", "Thalassarche cauta", "Prionace glauca"


def trips(count, caught=(), species=BIRD, year=2020, hooks=100, **labels):
    """Long records of so many trips. The first ones have the captures, which are all dead."""
    numbers = [*caught, *[0] * (count - len(caught))]
    prefix = "-".join(map(str, (year, *labels.values())))
    table = {"year": year, **labels, "trip": [f"{prefix}-{n}" for n in range(count)]}
    table |= {"hooks": hooks, "species": [species if n else "" for n in numbers]}
    return pd.DataFrame(table | {"caught": numbers, "dead": numbers})


def together(*tables):
    return pd.concat(tables, ignore_index=True)


def effort(hooks, year=2020, **labels):
    return pd.DataFrame({"year": year, **labels, "hooks": np.atleast_1d(hooks)})


def with_limit(limit, species=BIRD, **traits):
    """A bird whose removal limit is so many: n_min · rmax/2 · recovery factor."""
    own = {"species": [species], "n_min": limit / 0.025, "rmax": 0.1, "recovery_factor": 0.5}
    return pd.DataFrame(own | traits)


def run(observed, total, traits=None, **settings):
    return screen(traits, observed=observed, effort=total, **settings)


def mean_of(result, species=BIRD):
    """The species' last row of `bycatch`, which is for the period."""
    return result.bycatch[result.bycatch["species"] == species].iloc[-1]


def risk_of(result, species=BIRD):
    return result.risk.set_index("species").loc[species]


def said(result):
    return " ".join(result.notes)
