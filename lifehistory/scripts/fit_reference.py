"""Make msykit_lifehistory/reference.json from a benchmark of assessed stocks.

    python lifehistory/scripts/fit_reference.py ram_productivity.csv

The benchmark joins the RAM Legacy Stock Assessment Database (Ricard et al. 2012) to FishBase
(Froese and Pauly, editors). Only the fitted figures are stored, and none of its rows.
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes, scenarios
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.model import model_of
from msykit_lifehistory.population.uncertainty import draw_r, log_sd
from msykit_lifehistory.proxies.benchmark import learn, species_of
from msykit_lifehistory.traits.columns import BENCHMARK
from msykit_lifehistory.traits.rows import read_rows

TARGET = Path(__file__).parents[1] / "msykit_lifehistory" / "reference.json"


def calibration_data(benchmark: Path) -> tuple[Array, Array, Array, Array]:
    """For each stock with a growth curve: its Leslie r, that r's log-SD, HMSY and species."""
    rows = [row for row in read_rows(benchmark, BENCHMARK) if {"linf", "k"} <= set(row.traits)]
    found = []
    for row in rows:
        model = model_of(row, Assumptions())[1]
        if isinstance(model, str):
            raise SystemExit(f"{row.place}: {model}")
        found.append((model.r, log_sd(draw_r(model)), row.traits["hmsy"]))
    r, trait_sd, hmsy = np.array(found).T
    return r, trait_sd, hmsy, species_of(rows)


def held_out_coverage(r: Array, trait_sd: Array, hmsy: Array, species: Array) -> float:
    """The share of stocks whose 2·HMSY is in the 95% range of a fit without their species."""
    inside = []
    for stock, own in enumerate(species):
        others = species != own
        fit = Calibration.fit(r[others], trait_sd[others], hmsy[others])
        miss = np.log(2 * hmsy[stock] / fit.median(r[stock]))
        inside.append(abs(miss) <= 1.96 * fit.log_sd(trait_sd[stock]))
    return float(np.mean(inside))


def reference(benchmark: Path) -> dict[str, Any]:
    """The contents of reference.json, rounded to five significant digits."""
    rows = read_rows(benchmark, BENCHMARK)
    cases = scenarios(Assumptions(), ScenarioSizes())
    learnt = learn(rows, rows.table, cases, percentile=10, miss_cost=1, seed=1)
    calibration = asdict(Calibration.fit(*calibration_data(benchmark)[:3]))
    record = {"calibration": calibration, **learnt.to_record()}
    return json.loads(json.dumps(record), parse_float=lambda text: float(f"{float(text):.5g}"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    path = Path(sys.argv[1])
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in reference(path).items()]
    TARGET.write_text("{\n" + ",\n".join(lines).replace("], [", "],\n  [") + "\n}\n")
    coverage = held_out_coverage(*calibration_data(path))
    print(f"Wrote {TARGET.name}. With species held out, the 95% interval covers {coverage:.1%}.")
