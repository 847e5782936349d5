"""Rank species by the probability that they are among the least productive."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.rmax import (
    CALIBRATED,
    FECUNDITY,
    PACE,
    PUBLISHED,
    Rmax,
    estimate_of_r,
)
from msykit_lifehistory.proxies.benchmark import COMBINED, Reference, proxies_of
from msykit_lifehistory.proxies.roc import DIRECTIONS
from msykit_lifehistory.ranking.entries import (
    Entry,
    is_a_group_in_words,
    mistaken_group,
    remarks_on_name,
)
from msykit_lifehistory.ranking.table import R_IS_RMAX
from msykit_lifehistory.risk.rating import limits_95
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.risk.sustainable import (
    chance_of_rate_below,
    draw_sustainable_rate,
    is_limited_by_m,
    sustainable_rate,
)
from msykit_lifehistory.traits.lookup import how_estimated
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.traits.provenance import traits_from
from msykit_lifehistory.traits.rows import beside_names
from msykit_lifehistory.traits.species import Species
from msykit_lifehistory.wording import Flag, stopped

_COLUMNS = [
    *("rank", "r", "r_low", "r_high", "p_concern", "basis", "flags", "r_leslie", "p_combined"),
    *(f"concern_{proxy}" for proxy in (*DIRECTIONS, COMBINED)),
    *("pbr", "bycatch_pbr", "scenario", "rmax", "rmax_low", "rmax_high", "rmax_basis"),
]
OF_THE_NAME = ["matched_name", "traits_from"]
# Beyond these, a probability shows how wide a species' interval is more than how productive it is.
# So a lower one is raised to the first, a higher one is taken as 1, and the sustainable rate
# decides the order.
_LEAST_CONCERN, _CERTAIN = 0.01, 0.99


def rank(entries: Sequence[Entry], reference: Reference, draws: int, seed: int) -> pd.DataFrame:
    """The ranking, from the most concern. Its index gives each row's place among the entries."""
    proxies = [proxies_of(entry.species.given, _leslie(entry)) for entry in entries]
    combined = reference.classifier.probability(np.array(proxies))
    results = []
    for entry, values, p_combined in zip(entries, proxies, combined, strict=True):
        if entry.rmax is None:
            result = _without_rmax(entry, p_combined)
        else:
            result = _from_rmax(entry, entry.rmax, reference.hmsy, draws, seed)
        result |= _verdicts(values, p_combined, reference)
        flags = [*result["flags"], *how_estimated(entry.species)]
        if entry.can_be_ranked:
            flags = [*remarks_on_name(entry.row, entry.species), *flags]
            result["traits_from"] = traits_from(entry.species)
        result["flags"] = "; ".join([*flags, *_unlike_the_benchmark(entry, values, reference)])
        result["matched_name"] = matched_name(entry.row)
        results.append(result | {"p_combined": p_combined, "scenario": "base"})
    table = beside_names([entry.row for entry in entries], results, [*_COLUMNS, *OF_THE_NAME])
    by = pd.DataFrame({"p": table["p_concern"], "rate": map(_rate_for_ties, entries)})
    table = table.loc[by.sort_values(["p", "rate"], ascending=[False, True]).index]
    is_ranked = table["p_concern"].notna()
    groups = [entries[place].group for place in table.index]
    return table.assign(
        rank=is_ranked.cumsum().astype("Int64").where(is_ranked),
        rank_in_group=is_ranked.groupby(groups).cumsum().astype("Int64").where(is_ranked),
    )


def rates_of(entry: Entry, seed: int) -> tuple[float, float, float]:
    """The sustainable rate by which a species is ranked, and its 95% limits."""
    species, rmax = entry.species, entry.rmax
    if rmax is None:
        return math.nan, math.nan, math.nan
    low, high = (max(end, 0) / 2 for end in rmax.limits)
    if is_limited_by_m(species):
        low, high = limits_95(draw_sustainable_rate(species, rmax, seed))
        high = max(high, sustainable_rate(species, rmax.may_reach))
    return sustainable_rate(species, rmax.value), low, high


def _rate_for_ties(entry: Entry) -> float:
    """The sustainable rate. Among species that can sustain nothing, rmax still gives an order."""
    if entry.rmax is None:
        return math.nan
    return sustainable_rate(entry.species, entry.rmax.value) or entry.rmax.value


def _verdicts(proxies: list[float], p_combined: float, reference: Reference) -> dict[str, Any]:
    """Whether each proxy has reached its reference level, or None if the proxy is missing."""
    levels = reference.levels
    verdicts: dict[str, bool | None] = {}
    for proxy, value in zip((*DIRECTIONS, COMBINED), (*proxies, p_combined), strict=True):
        margin = DIRECTIONS.get(proxy, 1) * (value - levels[proxy])
        if math.isnan(margin):
            verdicts[f"concern_{proxy}"] = None
        else:
            verdicts[f"concern_{proxy}"] = bool(margin >= 0)
    return verdicts


def _leslie(entry: Entry) -> LifeHistory | str:
    """The life history if its matrix rests on the species' own rates, or else a text."""
    if isinstance(entry.model, LifeHistory) and entry.model._r_is_rmax:
        return ""
    return entry.model


def _r_and_basis(entry: Entry, rmax: Rmax, draws: int, seed: int) -> tuple[Rmax, str]:
    """Growth at the species' own rates, and what it rests on. Without such rates, it is rmax."""
    if rmax.basis in (PACE, PUBLISHED):
        return rmax, rmax.basis
    leslie = _leslie(entry)
    if isinstance(leslie, LifeHistory):
        basis = CALIBRATED
        if entry.species.by_fecundity:
            basis = FECUNDITY
        if rmax.basis == basis:
            return rmax, basis
        return estimate_of_r(leslie, draws, seed), basis
    if isinstance(entry.model, LifeHistory):
        return rmax, R_IS_RMAX
    return rmax, f"rmax, {rmax.basis}"


def _p_concern(species: Species, rmax: Rmax, threshold: float, seed: int) -> float:
    """The chance that the sustainable rate is below the threshold, a harvest rate at MSY.

    Uncertain traits pull a chance towards a half. That must not make a slow species look safer, so
    the chance is never less than it would be if its traits were exact.
    """
    chance = max(
        chance_of_rate_below(threshold, species, one, seed)
        for one in (rmax, rmax.with_exact_traits(seed))
    )
    if chance > _CERTAIN:
        return 1.0
    return max(chance, _LEAST_CONCERN)


def _from_rmax(entry: Entry, rmax: Rmax, threshold: float, draws: int, seed: int) -> dict[str, Any]:
    """The results of a species that has an rmax."""
    r, basis = _r_and_basis(entry, rmax, draws, seed)
    observed = entry.observed.value if entry.observed else None
    removal, flags = potential_removal(entry.species, rmax.value, observed)
    flags += [*rmax.flags, *entry.flags]
    leslie = _leslie(entry)
    r_leslie = math.nan
    if isinstance(leslie, LifeHistory):
        r_leslie = leslie.r
    r_low, r_high = r.limits
    rmax_low, rmax_high = rmax.limits
    return {
        "r": r.value,
        "r_low": r_low,
        "r_high": r_high,
        "rmax": rmax.value,
        "rmax_low": rmax_low,
        "rmax_high": rmax_high,
        "r_leslie": r_leslie,
        "p_concern": _p_concern(entry.species, rmax, threshold, seed),
        "basis": basis,
        "rmax_basis": rmax.basis,
        "flags": flags,
        **removal,
    }


def _without_rmax(entry: Entry, p_combined: float) -> dict[str, Any]:
    species = entry.species
    if entry.suits_the_classifier:
        flags = [f"no r: {entry.model}", *species.doubts]
        return {"basis": "classifier", "p_concern": max(p_combined, _LEAST_CONCERN), "flags": flags}
    flags = [f"not rankable: {why_unranked(entry)}", *species.doubts]
    return {"basis": "not rankable", "flags": flags}


def why_unranked(entry: Entry) -> str:
    """Why its name gave no traits, and which trait would help most."""
    row = entry.row
    reason = entry.why_no_model
    if mistake := mistaken_group(row):
        return f"{mistake}. Otherwise, " + reason
    if row.match is None or row.match.taxon:
        return reason
    if is_a_group_in_words(row):
        return "it is a group of species. For a rank, give the scientific name of a family or order"
    if entry.species.group:
        return stopped(row.match.remark) + " Otherwise, " + reason
    advice = " Correct the name, or give its group and traits; for a fish, {linf} would help most"
    return stopped(row.match.remark) + Flag(advice)


def _unlike_the_benchmark(entry: Entry, proxies: list[float], reference: Reference) -> list[str]:
    """Flags for a species that is unlike those of the benchmark."""
    if not entry.species.is_bony_fish:
        return ["not a bony fish, so the proxies' and classifier's verdicts are extrapolation"]
    outside = []
    for proxy, value in zip(DIRECTIONS, proxies, strict=True):
        lowest, highest = reference.ranges[proxy]
        if value < 0.999 * lowest or value > 1.001 * highest:
            outside.append(proxy)
    if not outside:
        return []
    return [f"outside the benchmark's range: {', '.join(outside)}"]
