"""Rank species by the probability that they are among the least productive."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.population.uncertainty import draw_r, log_sd
from msykit_lifehistory.proxies.benchmark import COMBINED, Reference, proxies_of
from msykit_lifehistory.proxies.roc import DIRECTIONS
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.traits.rows import Row, beside_names
from msykit_lifehistory.traits.species import Species

_COLUMNS = [
    *("rank", "r", "r_low", "r_high", "p_concern", "basis", "flags", "r_leslie", "p_combined"),
    *(f"concern_{proxy}" for proxy in (*DIRECTIONS, COMBINED)),
    *("pbr", "bycatch_pbr", "scenario"),
]
# Length alone says next to nothing of productivity.
_TELLING = {"k", "a50", "tmax"}
_Z = NormalDist().inv_cdf(0.975)


def rank(rows: list[Row], reference: Reference, draws: int, seed: int) -> pd.DataFrame:
    results, proxies, levels = [], [], reference.levels
    for row in rows:
        species, model = model_of(row, Assumptions())
        proxies.append(proxies_of(species.given, model))
        if isinstance(model, LifeHistory):
            result = _from_r(model, reference.hmsy, draws, seed)
        else:
            result = _without_r(species, model)
        result["flags"] += _reach(species, row, proxies[-1], reference)
        results.append(result)
    combined = reference.classifier.probability(np.array(proxies))
    for result, values, p in zip(results, proxies, combined, strict=True):
        for proxy, value in zip((*DIRECTIONS, COMBINED), (*values, p), strict=True):
            margin = DIRECTIONS.get(proxy, 1) * (value - levels[proxy])
            result[f"concern_{proxy}"] = None if math.isnan(margin) else bool(margin >= 0)
        if result["basis"] == "classifier":
            result["p_concern"] = p
        result |= {"p_combined": p, "flags": "; ".join(result["flags"]), "scenario": "base"}
    table = beside_names(rows, results, _COLUMNS)
    table = table.sort_values(["p_concern", "r"], ascending=[False, True], ignore_index=True)
    table["rank"] = pd.Series(table.index + 1, dtype="Int64").where(table["p_concern"].notna())
    return table


def _from_r(model: LifeHistory, threshold: float, count: int, seed: int) -> dict[str, Any]:
    draws, flags = draw_r(model, count, seed), model.flags
    if model._species.by_fecundity:
        r, basis = model.r, "fecundity"
        low, high = np.quantile(draws, [0.025, 0.975])
        p = float(np.mean(draws / 2 <= threshold))
    else:
        calibration, basis = Calibration.packaged(), "calibrated steepness"
        r, sd = calibration.median(model.r), calibration.log_sd(log_sd(draws))
        low, high = r * math.exp(-_Z * sd), r * math.exp(_Z * sd)
        p = NormalDist(math.log(r), sd).cdf(math.log(2 * threshold))
        flags += filter(None, [calibration.doubt(model.r)])
    removal, more = potential_removal(model.traits, r)
    result = {"r": r, "r_low": min(low, r), "r_high": max(high, r), "r_leslie": model.r}
    return result | {"p_concern": p, "basis": basis, "flags": [*more, *flags], **removal}


def _without_r(species: Species, reason: str) -> dict[str, Any]:
    if _TELLING & set(species.given):
        return {"basis": "classifier", "flags": [f"no r: {reason}", *species.doubts]}
    return {"basis": "not rankable", "flags": [f"not rankable: {reason}", *species.doubts]}


def _reach(species: Species, row: Row, proxies: list[float], reference: Reference) -> list[str]:
    """Flags for a species that is unlike those of the benchmark."""
    flags = []
    if (group := row.names.get("group")) and not species.group and not species.by_fecundity:
        flags.append(f"the group '{group}' is not known, and was taken as a bony fish")
    if not species.is_bony_fish:
        flags.append("not a bony fish, so the proxies' and classifier's verdicts are extrapolation")
    outside = [
        proxy
        for proxy, value in zip(DIRECTIONS, proxies, strict=True)
        if value < 0.999 * reference.ranges[proxy][0] or value > 1.001 * reference.ranges[proxy][1]
    ]
    return flags + [f"outside the benchmark's range: {', '.join(outside)}"] * bool(outside)
