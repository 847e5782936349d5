"""Simulated records of two fleets, for the demo and the app's example."""

import numpy as np
import pandas as pd

_YEARS = range(2013, 2021)
# Each fleet's trips a year, its coverage, and the middle of its grounds.
_FLEETS = {"longline": (900, 0.08, (-27, 172)), "coastal longline": (500, 0.05, (-12, 160))}
_THOUSAND_HOOKS_A_TRIP = 30
# Captures for a million hooks at 20°S, their factor for 10° further south, and the share dead.
_SPECIES = {
    "Invented albatross": (2.5, 3.0, 0.9),
    "Unidentified albatrosses": (0.5, 3.0, 0.9),
    "Invented turtle": (2.5, 0.5, 0.15),
    "Invented dolphin": (0.5, 1.0, 0.3),
    "Prionace glauca": (150, 1.3, 0.15),
    "Coryphaena hippurus": (40, 0.5, 0.6),
    "Isurus oxyrinchus": (20, 1.2, 0.3),
}


def simulated_programme() -> dict[str, str]:
    """The text of a CSV file for `observed`, and of one for `effort`."""
    rng = np.random.default_rng(0)
    fleets = []
    for fleet, (count, coverage, (south, east)) in _FLEETS.items():
        size = count * len(_YEARS)
        trips = {
            "year": np.repeat(_YEARS, count),
            "fleet": fleet,
            "latitude": 5 * np.floor(rng.triangular(south - 14, south, south + 14, size) / 5) + 2.5,
            "longitude": 5 * np.floor(rng.triangular(east - 8, east, east + 8, size) / 5) + 2.5,
            "thousand hooks": rng.gamma(8, _THOUSAND_HOOKS_A_TRIP / 8, size).round(1),
            "is_observed": rng.random(size) < coverage,
        }
        fleets.append(pd.DataFrame(trips))
    logbook = pd.concat(fleets, ignore_index=True)
    observed = logbook[logbook.pop("is_observed")]
    effort = logbook.groupby(["year", "fleet", "latitude", "longitude"]).sum().round(1)
    captures = []
    for name, (rate, southward, share_dead) in _SPECIES.items():
        expected = rate * observed["thousand hooks"] / 1000
        expected *= southward ** ((-20 - observed["latitude"]) / 10)
        # A trip's luck varies, so captures come in clusters.
        caught = rng.poisson(expected * rng.gamma(1, 1, len(observed)))
        own = {"species": name, "caught": caught, "dead": rng.binomial(caught, share_dead)}
        captures.append(pd.DataFrame(own, observed.index)[caught > 0])
    records = observed.join(pd.concat(captures)).fillna({"caught": 0, "dead": 0})
    records = records.astype({"caught": int, "dead": int}).rename_axis("trip")
    return {
        "observed": records.to_csv(lineterminator="\n"),
        "effort": effort.to_csv(lineterminator="\n"),
    }
