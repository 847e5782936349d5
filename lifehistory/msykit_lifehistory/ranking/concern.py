"""Rank species by the probability that they are among the least productive."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.rmax import CALIBRATED, FECUNDITY, Rmax, estimate_of_r
from msykit_lifehistory.proxies.benchmark import COMBINED, Reference, proxies_of
from msykit_lifehistory.proxies.roc import DIRECTIONS
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.table import R_IS_RMAX
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.traits.groups import OTHER
from msykit_lifehistory.traits.rows import beside_names

_COLUMNS = [
    *("rank", "r", "r_low", "r_high", "p_concern", "basis", "flags", "r_leslie", "p_combined"),
    *(f"concern_{proxy}" for proxy in (*DIRECTIONS, COMBINED)),
    *("pbr", "bycatch_pbr", "scenario", "rmax", "rmax_low", "rmax_high", "rmax_basis"),
]
# Length alone says next to nothing of productivity.
_TELLING = {"k", "a50", "tmax"}
# Beyond these, a probability shows how wide a species' limits are more than how productive it is.
# So it is held at the first, or taken as 1, and rmax decides the order.
_LEAST_CONCERN, _CERTAIN = 0.01, 0.99


def rank(entries: Sequence[Entry], reference: Reference, draws: int, seed: int) -> pd.DataFrame:
    """In the order of concern. The index gives each row's place among the entries."""
    results, levels = [], reference.levels
    proxies = [proxies_of(entry.species.given, _leslie(entry)) for entry in entries]
    combined = reference.classifier.probability(np.array(proxies))
    for entry, values, p in zip(entries, proxies, combined, strict=True):
        result = (
            _without_rmax(entry, p)
            if entry.rmax is None
            else _from_rmax(entry, entry.rmax, reference.hmsy, draws, seed)
        )
        for proxy, value in zip((*DIRECTIONS, COMBINED), (*values, p), strict=True):
            margin = DIRECTIONS.get(proxy, 1) * (value - levels[proxy])
            result[f"concern_{proxy}"] = None if math.isnan(margin) else bool(margin >= 0)
        flags = "; ".join([*result["flags"], *_reach(entry, values, reference)])
        results.append(result | {"p_combined": p, "flags": flags, "scenario": "base"})
    table = beside_names([entry.row for entry in entries], results, _COLUMNS)
    table = table.sort_values(["p_concern", "rmax"], ascending=[False, True])
    places = pd.Series(range(1, len(table) + 1), table.index, dtype="Int64")
    return table.assign(rank=places.where(table["p_concern"].notna()))


def _leslie(entry: Entry) -> LifeHistory | str:
    """The life history, if its matrix rests on the species' own rates."""
    return "" if isinstance(entry.model, LifeHistory) and entry.model._r_is_rmax else entry.model


def _from_rmax(entry: Entry, rmax: Rmax, threshold: float, draws: int, seed: int) -> dict[str, Any]:
    species, model, own = entry.species, entry.model, _leslie(entry)
    r, basis = rmax, R_IS_RMAX if isinstance(model, LifeHistory) else f"rmax, {rmax.basis}"
    if isinstance(own, LifeHistory):
        basis = FECUNDITY if species.by_fecundity else CALIBRATED
        r = rmax if rmax.basis == basis else estimate_of_r(own, draws, seed)
    removal, flags = potential_removal(species, rmax.value)
    flags += [*rmax.flags, *(model.flags if isinstance(model, LifeHistory) else species.doubts)]
    p = rmax.chance_below(2 * threshold)
    return {
        **dict(zip(("r", "r_low", "r_high"), (r.value, *r.limits), strict=True)),
        **dict(zip(("rmax", "rmax_low", "rmax_high"), (rmax.value, *rmax.limits), strict=True)),
        "r_leslie": own.r if isinstance(own, LifeHistory) else math.nan,
        "p_concern": 1.0 if p > _CERTAIN else max(p, _LEAST_CONCERN),
        **{"basis": basis, "rmax_basis": rmax.basis, "flags": flags, **removal},
    }


def _without_rmax(entry: Entry, p_combined: float) -> dict[str, Any]:
    species, reason = entry.species, entry.model
    # The classifier learnt from fish, and would call a bird that matures early safe.
    if _TELLING & set(species.given) and not species.is_tetrapod and species.group != OTHER:
        flags = [f"no r: {reason}", *species.doubts]
        return {"basis": "classifier", "p_concern": max(p_combined, _LEAST_CONCERN), "flags": flags}
    return {"basis": "not rankable", "flags": [f"not rankable: {reason}", *species.doubts]}


def _reach(entry: Entry, proxies: list[float], reference: Reference) -> list[str]:
    """Flags for a species that is unlike those of the benchmark."""
    if not entry.species.is_bony_fish:
        return ["not a bony fish, so the proxies' and classifier's verdicts are extrapolation"]
    outside = [
        proxy
        for proxy, value in zip(DIRECTIONS, proxies, strict=True)
        if value < 0.999 * reference.ranges[proxy][0] or value > 1.001 * reference.ranges[proxy][1]
    ]
    return [f"outside the benchmark's range: {', '.join(outside)}"] * bool(outside)
