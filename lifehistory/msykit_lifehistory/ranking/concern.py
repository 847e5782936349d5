"""Rank species by the probability that they are among the least productive."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.rmax import CALIBRATED, FECUNDITY, PACE, Rmax, estimate_of_r
from msykit_lifehistory.proxies.benchmark import COMBINED, Reference, proxies_of
from msykit_lifehistory.proxies.roc import DIRECTIONS
from msykit_lifehistory.ranking.entries import Entry, mistaken_group, remarks_on_name
from msykit_lifehistory.ranking.table import R_IS_RMAX
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.traits.lookup import how_estimated
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.traits.provenance import traits_from
from msykit_lifehistory.traits.rows import beside_names

_COLUMNS = [
    *("rank", "r", "r_low", "r_high", "p_concern", "basis", "flags", "r_leslie", "p_combined"),
    *(f"concern_{proxy}" for proxy in (*DIRECTIONS, COMBINED)),
    *("pbr", "bycatch_pbr", "scenario", "rmax", "rmax_low", "rmax_high", "rmax_basis"),
]
OF_THE_NAME = ["matched_name", "traits_from"]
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
        flags = [*result["flags"], *how_estimated(entry.species)]
        if entry.can_be_ranked:
            flags[:0] = remarks_on_name(entry.row, entry.species)
            result["traits_from"] = traits_from(entry.species)
        result["flags"] = "; ".join([*flags, *_reach(entry, values, reference)])
        result["matched_name"] = matched_name(entry.row)
        results.append(result | {"p_combined": p, "scenario": "base"})
    table = beside_names([entry.row for entry in entries], results, [*_COLUMNS, *OF_THE_NAME])
    table = table.sort_values(["p_concern", "rmax"], ascending=[False, True])
    places = pd.Series(range(1, len(table) + 1), table.index, dtype="Int64")
    return table.assign(rank=places.where(table["p_concern"].notna()))


def _leslie(entry: Entry) -> LifeHistory | str:
    """The life history, if its matrix rests on the species' own rates."""
    return "" if isinstance(entry.model, LifeHistory) and entry.model._r_is_rmax else entry.model


def _from_rmax(entry: Entry, rmax: Rmax, threshold: float, draws: int, seed: int) -> dict[str, Any]:
    species, model, own = entry.species, entry.model, _leslie(entry)
    r, basis = rmax, R_IS_RMAX if isinstance(model, LifeHistory) else f"rmax, {rmax.basis}"
    if rmax.basis == PACE:
        basis = PACE
    elif isinstance(own, LifeHistory):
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
    if entry.suits_the_classifier:
        flags = [f"no r: {reason}", *species.doubts]
        return {"basis": "classifier", "p_concern": max(p_combined, _LEAST_CONCERN), "flags": flags}
    flags = [f"not rankable: {why_unranked(entry)}", *species.doubts]
    return {"basis": "not rankable", "flags": flags}


def why_unranked(entry: Entry) -> str:
    """Why its name gave no traits, and which trait would help most."""
    row, reason = entry.row, str(entry.model)
    if mistake := mistaken_group(row, entry.species):
        return f"{mistake} Otherwise, {reason}"
    if row.match is None or row.match.taxon:
        return reason
    if entry.species.group:
        return f"{row.match.remark} Otherwise, {reason}"
    return (
        f"{row.match.remark} Correct the name, or give its group and traits; for a fish, linf "
        "would help most"
    )


def _reach(entry: Entry, proxies: list[float], reference: Reference) -> list[str]:
    """Flags for a species that is unlike those of the benchmark."""
    if not entry.species.is_bony_fish:
        return ["not a bony fish, so the proxies' and classifier's verdicts are extrapolation"]
    outside = [
        proxy
        for proxy, value in zip(DIRECTIONS, proxies, strict=True)
        if value < 0.999 * reference.ranges[proxy][0] or value > 1.001 * reference.ranges[proxy][1]
    ]
    return [f"outside the benchmark's range: {', '.join(outside)}"] if outside else []
