"""A million observed sets, and WCPFC's public tables."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from msykit.plugin import run_step
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.benchmarks.measure import command, in_fresh_process, row, seconds
from tests.shared_data import DATA

_SETS, _SETS_A_TRIP, _SPECIES, _YEARS = 1_000_000, 20, 200, 10
# Five fleets, 25 areas and four seasons make 500 strata in each year.
_STRATA = {"fleet": 5, "area": 25, "season": 4}


def _write_a_million(folder):
    rng = np.random.default_rng(1)
    count = _SETS // _SETS_A_TRIP
    trips = pd.DataFrame({name: rng.integers(1, 1 + size, count) for name, size in _STRATA.items()})
    trips.insert(0, "year", 2011 + rng.integers(_YEARS, size=count))
    sets = trips.loc[trips.index.repeat(_SETS_A_TRIP)].rename_axis("trip").reset_index()
    sets = sets.assign(set=sets.index % _SETS_A_TRIP, hooks=rng.integers(800, 3000, _SETS))
    effort = 20 * sets.groupby(["year", *_STRATA])["hooks"].sum()
    effort.to_csv(folder / "effort.csv")
    asfis = pd.read_csv(DATA / "species/asfis.csv")
    names = asfis.query("rank == 'species' and isscaap in (36, 38)")["name"].iloc[:_SPECIES]
    pd.DataFrame({"species": names, "abundance": 1e7}).to_csv(folder / "traits.csv", index=False)
    # From one capture in every second set, down to one in 10,000.
    rates = np.geomspace(0.5, 1e-4, _SPECIES) ** np.linspace(1, 1.2, _SPECIES) / 3
    counts = pd.DataFrame(
        {
            name: rng.poisson(rate, _SETS).astype("int8")
            for name, rate in zip(names, rates, strict=True)
        }
    )
    sets.join(counts).to_csv(folder / "wide.csv", index=False)
    rows, columns = np.nonzero(counts.to_numpy())
    caught = counts.to_numpy()[rows, columns]
    captures = {"species": columns, "caught": caught, "dead": rng.binomial(caught, 0.4)}
    long = sets.join(pd.DataFrame(captures, rows)).fillna({"caught": 0, "dead": 0})
    long["species"] = long["species"].map(dict(enumerate(names)))
    long.astype({"caught": int, "dead": int}).to_csv(folder / "long.csv", index=False)
    return len(long)


def _screen(folder, layout):
    files = {"observed": f"{layout}.csv", "effort": "effort.csv", "traits": "traits.csv"}
    step = ScreeningStep(**{setting: folder / name for setting, name in files.items()})
    return seconds(run_step, step, folder / layout)


def rows():
    files = [DATA / name for name in ("observers/wcpfc_bdep.csv", "observers/wcpfc_effort.csv")]
    options = ["--observed", files[0], "--effort", files[1], "--codes", DATA / "species/asfis.csv"]
    yield row("WCPFC's pair, with the page", command("screen", *options), " s", at_most=15)
    with tempfile.TemporaryDirectory() as folder:
        count, _ = in_fresh_process(_write_a_million, Path(folder))
        for layout, size in (("long", f"{count / 1e6:.1f} million rows"), ("wide", "207 columns")):
            took, megabytes = in_fresh_process(_screen, Path(folder), layout)
            yield row(f"A million sets in the {layout} layout ({size})", took, " s", at_most=60)
            yield row("Peak size of that process", megabytes, " MB", at_most=2000)
