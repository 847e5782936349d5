"""A stock with the traits of a real one, and the history that its assessment found.

The catches are not forced. A stock that is large enough to have survived them under the drawn
recruitment often cannot end as low as the assessment says, and every rule would look too safe.
"""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from msykit.plugin import Array, History, Stock
from msykit_lifehistory.operating import biology
from msykit_lifehistory.operating.fishery import (
    SURVEY,
    Errors,
    Fishery,
    ages_at_first_capture,
    fished_years,
    length_at_first_capture,
)
from msykit_lifehistory.operating.structure import AgeStructure, bisect
from msykit_lifehistory.population.uncertainty import drawn_traits, normals_for
from msykit_lifehistory.traits.species import Species

# Log-SDs and autocorrelations. Those of the index were found in real surveys and CPUE series.
RECRUITMENT_SD, RECRUITMENT_MEMORY = 0.6, 0.4
INDEX_SD, INDEX_MEMORY = 0.4, 0.45
M_SD, LENGTH_SD, LINF_SD = 0.2, 0.2, 0.1
# Steepness is drawn from this range, or from this far on each side of a known value.
STEEPNESSES = (0.6, 0.9)
AROUND_STEEPNESS = 0.1
# The history starts with at least this share of the unfished spawning biomass.
_LEAST_START = 0.03
_LEAST_DEPLETION = 0.01
_HIGHEST_PAST_F = 3.0
# The history's mean F is sought between these multiples of Fmsy.
_MEAN_F_FMSY = (0.02, 20.0)
_HALVINGS = 9
_RECENT_YEARS = 3
_YEARS_FOR_LC = 25


def autocorrelated(rng: np.random.Generator, shape: tuple[int, int], memory: float) -> Array:
    """Standard normal along each row, with this correlation from one year to the next."""
    values = rng.standard_normal(shape)
    for year in range(1, shape[1]):
        values[:, year] = memory * values[:, year - 1] + math.sqrt(1 - memory**2) * values[:, year]
    return values


def drawn_structure(
    species: Species, steepness: float | None, count: int, rng: np.random.Generator
) -> tuple[AgeStructure, Array]:
    """The rates of each replicate, and its L∞."""
    normal = normals_for(int(rng.integers(2**31)), count)
    traits = drawn_traits(species, normal) | {"m_error": np.exp(M_SD * normal["m"])}
    limits = STEEPNESSES
    if steepness is not None:
        reach = min(AROUND_STEEPNESS, steepness - 0.21, 0.999 - steepness)
        limits = steepness - max(reach, 0), steepness + max(reach, 0)
    structure = biology.usual_structure(species, traits, rng.uniform(*limits, count))
    return structure, traits["linf"][:, 0]


def _drawn_errors(rng: np.random.Generator, shape: tuple[int, int]) -> Errors:
    log_recruitment = RECRUITMENT_SD * autocorrelated(rng, shape, RECRUITMENT_MEMORY)
    return Errors(
        recruitment=np.exp(log_recruitment - RECRUITMENT_SD**2 / 2),
        index=np.exp(INDEX_SD * autocorrelated(rng, shape, INDEX_MEMORY)),
        length=np.exp(LENGTH_SD * rng.standard_normal(shape)),
    )


def fitted_stock(
    history: History,
    species: Species,
    steepness: float | None,
    future_years: int,
    rng: np.random.Generator,
) -> Fishery:
    """A simulated stock with the assessed history, in the units of the real catch and index."""
    real = history.stock
    count = len(history.depletion)
    structure, linf = drawn_structure(species, steepness, count, rng)
    errors = _drawn_errors(rng, (count, len(real.years) + future_years))
    numbers, f = _past_fishing(structure, history, errors.recruitment)
    years = list(fished_years(structure, numbers, f, errors.recruitment))
    fished = [year for (_, year), catch in zip(years, real.catch, strict=True) if catch > 0]
    places = np.median(ages_at_first_capture(fished[-_YEARS_FOR_LC:]), axis=1)
    recent_catch = np.mean([year.catch for _, year in years[-_RECENT_YEARS:]], axis=0)
    exploitable = structure.weight * structure.selectivity
    index = np.column_stack([np.vecdot(numbers, exploitable) for numbers, _ in years])
    stock = Fishery(
        structure,
        years,
        real.years,
        errors,
        lc=length_at_first_capture(structure, places),
        surveyed=exploitable,
        traits={
            "linf": linf * np.exp(LINF_SD * rng.standard_normal(count)),
            "k": np.full(count, species.traits["k"]),
        },
        catch_scale=real.catch[-_RECENT_YEARS:].mean() / recent_catch,
        index_scale=_index_scale(real, index),
    )
    stock.past = replace(stock.past, indices={SURVEY: stock.past.indices[SURVEY]})
    return stock


def _past_fishing(
    structure: AgeStructure, history: History, recruitment: Array
) -> tuple[Array, Array]:
    """The numbers in the first year, and F in each year.

    F follows the assessment's pattern, at the level that ends at the assessment's last B/Bmsy.
    """
    bmsy = structure.equilibrium(structure.fmsy).ssb
    first = np.clip(history.b_bmsy[:, 0] * bmsy, _LEAST_START * structure.ssb0, structure.ssb0)
    numbers = structure.equilibrium(structure.f_at(first)).numbers
    pattern = history.stock.catch / np.maximum(history.depletion, _LEAST_DEPLETION)
    pattern *= (structure.fmsy / pattern.mean(axis=1))[:, None]

    def f_at(log_level: Array) -> Array:
        return np.minimum(np.exp(log_level)[:, None] * pattern, _HIGHEST_PAST_F)

    def ends_too_high(log_level: Array) -> Array:
        years = fished_years(structure, numbers, f_at(log_level), recruitment)
        _, last = deque(years, maxlen=1).pop()
        return last.ssb > history.b_bmsy[:, -1] * bmsy

    low, high = (np.full(len(bmsy), math.log(end)) for end in _MEAN_F_FMSY)
    return numbers, f_at(bisect(ends_too_high, low, high, _HALVINGS))


def _index_scale(real: Stock, simulated: Array) -> Array | float:
    """The factor that brings the simulated index to the level of the real one.

    With it, a rule's settings in the units of the real index keep their sense.
    """
    if not real.indices:
        return 1.0
    index = real.leading_index()
    if own := real.info.index_settings.get(index.name):
        index = index.without_creep(own.creep or 0)
    shared = np.isin(index.years, real.years)
    if not shared.any():
        return 1.0
    in_same_years = simulated[:, np.isin(real.years, index.years)]
    return np.exp(np.log(index.values[shared]).mean() - np.log(in_same_years).mean(axis=1))
