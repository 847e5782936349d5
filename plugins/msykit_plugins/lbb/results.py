"""What LBB reports: by year, and from the medians across years."""

from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, Estimate, Quantity
from msykit_plugins.lbb.fitting import Fits
from msykit_plugins.lbb.intervals import Drawn
from msykit_plugins.lbb.model import Parameters
from msykit_plugins.lbb.per_recruit import relative_biomass
from msykit_plugins.shared.lengths.curves import mean_length_at_f_equal_m, optimal_length
from msykit_plugins.shared.lengths.draws import latest

LATEST = ("b_b0", "z_k", "f_m")
QUANTITIES = {
    "b_b0": Quantity("Relative biomass per recruit (B/B0)"),
    "z_k": Quantity("Total mortality relative to growth (Z/K)"),
    "f_m": Quantity("Fishing relative to natural mortality (F/M)"),
    "lc": Quantity("Length at first capture (cm)"),
    "bmsy_b0": Quantity("B/B0 under sustainable fishing"),
    "lopt": Quantity("Best length for yield (cm)"),
    "lc_opt": Quantity("Best length at first capture (cm)"),
    "lfem": Quantity("Mean length at F = M (cm)"),
}


class Yearly(NamedTuple):
    """The years that are kept: their `places`, parameters, and results by name."""

    places: Array
    estimates: Parameters
    drawn: Parameters
    points: dict[str, Array]
    draws: dict[str, Array]
    last_with_fixed_traits: Array


def _part(found: Parameters, years: Array | int) -> Parameters:
    return Parameters(*(values[..., years] for values in found))


def of_years(fits: Fits, drawn: Drawn, sampled_rows: Array, kept: Array, gill_net: bool) -> Yearly:
    """The estimates and draws of each quantity, in the years that are `kept`."""
    places = fits.fitted[kept]
    estimates = _part(fits.estimates, kept)
    whole = _part(drawn.whole, kept)
    fixed = _part(drawn.with_fixed_traits, kept)
    posterior = _part(drawn.posterior, kept)

    def reported(found: Parameters) -> dict[str, Array]:
        by_year = [
            relative_biomass(fits.listed(place), _part(found, year), gill_net)
            for year, place in enumerate(places)
        ]
        return {
            "b_b0": np.column_stack(by_year).reshape(found.mk.shape),
            "z_k": found.mk + found.fk,
            "f_m": found.fk / found.mk,
            "linf": found.linf,
            "mk": found.mk,
            "lc": found.middle,
        }

    # As in the original, F/M is the median of the ratio, which differs where M/K is near 0.
    points = reported(estimates) | {"f_m": np.median(posterior.fk / posterior.mk, axis=0)}
    # So is Z/K that of the sum, which differs where the posterior is skewed.
    is_sampled = np.isin(places, fits.fitted[sampled_rows])
    points["z_k"][is_sampled] = np.median((posterior.mk + posterior.fk)[:, is_sampled], axis=0)
    last = relative_biomass(fits.listed(places[-1]), _part(fixed, -1), gill_net)
    return Yearly(places, estimates, whole, points, reported(whole), last)


def across_years(fits: Fits, found: Yearly, gill_net: bool) -> dict[str, Estimate]:
    """The reference points. The grid for Bmsy/B0 follows the lengths in the order of the years."""
    listed = np.concatenate([fits.listed(place) for place in found.places])
    listed = listed[np.sort(np.unique(listed, return_index=True)[1])]

    def reference_points(yearly: Parameters, f_m: Array) -> dict[str, Array]:
        linf, mk, _, lc, spread, pile = (np.median(values, axis=-1) for values in yearly)
        fm, lopt = np.median(f_m, axis=-1), optimal_length(linf, mk)
        if gill_net:
            best_capture = lopt
        else:
            best_capture = 2.5 * linf / (3 + mk)
        at_msy = Parameters(linf, mk, mk, best_capture, spread, pile)
        return {
            "bmsy_b0": relative_biomass(listed, at_msy, gill_net),
            "lopt": lopt,
            "lc_opt": linf * (2 + 3 * fm) / ((1 + fm) * (3 + mk)),
            "lfem": mean_length_at_f_equal_m(linf, mk, lc),
        }

    points = reference_points(found.estimates, found.points["f_m"])
    draws = reference_points(found.drawn, found.draws["f_m"])
    return {name: latest(np.ravel(points[name]), draws[name][:, None]) for name in points}
