"""The stock of Fischer et al. (2020, 2021, 2022): a hundred years of a stated fishing history."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.operating.fishery import (
    Errors,
    Fishery,
    ages_at_first_capture,
    fished_years,
    length_at_first_capture,
)
from msykit_lifehistory.operating.structure import HIGHEST_F, AgeStructure

FishingHistory = Literal["one-way", "roller-coaster", "random"]

LAST_YEAR = 100
FIRST_OBSERVED = 50
_FIRST_FOR_LC = 75
RECRUITMENT_SD, OBSERVATION_SD = 0.6, 0.2


def random_numbers(replicates: int, future_years: int, seed: int) -> dict[str, Array]:
    """The random numbers of the study, with a row for each replicate.

    "recruitment" is standard normal from year 0, and "index" and "length" from year 50.
    "history" has two uniform numbers, for the random history.
    More future years leave the earlier ones as they are.
    """
    last = LAST_YEAR + future_years
    streams = np.random.default_rng(seed).spawn(4)
    firsts = {"recruitment": 0, "index": FIRST_OBSERVED, "length": FIRST_OBSERVED}
    numbers = {
        name: rng.standard_normal((last + 1 - first, replicates)).T
        for (name, first), rng in zip(firsts.items(), streams, strict=False)
    }
    return numbers | {"history": streams[-1].random((replicates, 2))}


def fishing_by_year(history: FishingHistory, fmsy: float, fcrash: float, uniform: Array) -> Array:
    """F in the years 0 to 100, with a row for each replicate."""
    years = np.arange(LAST_YEAR + 1)
    if history == "random":
        to_year_50 = np.interp(years, [1, 50, 100], [0, 1, 0])
        to_year_100 = np.interp(years, [50, 100], [0, 1])
        return fcrash * (uniform[:, :1] * to_year_50 + uniform[:, 1:] * to_year_100)
    low, high = 0.5 * fmsy, 0.8 * fcrash
    turns = {75: low, 100: high}
    if history == "roller-coaster":
        turns = {76: low, 91: high, 95: high, 101: fmsy}
    f = np.exp(np.interp(years, list(turns), np.log(list(turns.values()))))
    f[:2] = 0.01 * fcrash
    return np.tile(f, (len(uniform), 1))


def published_stock(
    structure: AgeStructure,
    traits: Mapping[str, float],
    history: FishingHistory,
    future_years: int,
    noise: Mapping[str, Array],
) -> Fishery:
    """The study's stock in year 100, after one of its fishing histories.

    `noise` is as `random_numbers` gives it. The first advice in force is the last catch.
    """
    # Recruitment has no bias correction in the study, so its mean lies 20% above the curve.
    recruitment = np.exp(RECRUITMENT_SD * noise["recruitment"][:, : LAST_YEAR + future_years + 1])
    observed = slice(LAST_YEAR + future_years + 1 - FIRST_OBSERVED)
    index = np.exp(OBSERVATION_SD * noise["index"][:, observed])
    length = np.exp(OBSERVATION_SD * noise["length"][:, observed])
    fcrash = min(structure.fcrash[0], HIGHEST_F / 0.8)
    f = fishing_by_year(history, structure.fmsy[0], fcrash, noise["history"])
    # The stock starts at equilibrium with the F of its first year.
    first = 0 if history == "random" else 1
    each_replicate = np.ones(len(f))
    numbers = structure.equilibrium(f[:1, first]).numbers * each_replicate[:, None]
    years = list(fished_years(structure, numbers, f[:, first:], recruitment[:, first:]))
    years = years[FIRST_OBSERVED - first :]
    places = ages_at_first_capture([year for _, year in years[_FIRST_FOR_LC - FIRST_OBSERVED :]])
    ages = np.arange(1, structure.m.shape[1] + 1)
    stock = Fishery(
        structure,
        years,
        np.arange(FIRST_OBSERVED, LAST_YEAR + 1),
        Errors(recruitment[:, FIRST_OBSERVED:], index, length),
        lc=length_at_first_capture(structure, np.median(places) * each_replicate),
        surveyed=structure.weight / (1 + np.exp(ages[-1] / 10 - ages)),
        traits={name: traits[name] * each_replicate for name in ("linf", "k")},
    )
    stock.past = replace(stock.past, previous_advice=stock.past.last_catch)
    return stock
