"""Hide most of some fishing whose captures are known, and raise the rest."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from msykit_lifehistory.observers.estimates import Estimates
from msykit_lifehistory.observers.reading import read_programme
from msykit_lifehistory.observers.totals import limits_of
from msykit_lifehistory.taxa.codes import Codes
from tests.shared_data import DATA

OBSERVERS = DATA / "observers"
SAMPLES, HALVES = 1000, 100
# The rare species is the marlin, thinned at random. Several thinnings steady the figures.
_RARE, _THINNINGS = 0.005, 10
_COMMONER = 51
ALL = f"the {_COMMONER} commonest"


def logbook():
    return pd.read_csv(OBSERVERS / "llsim_trips.csv")


def wcpfc():
    """Each observed cell and year as a record, with the hooks that its rates imply."""
    table = pd.read_csv(OBSERVERS / "wcpfc_bdep.csv").iloc[:, [0, 2, 3, 4, 5, 7, 8]]
    table.columns = ["year", "latitude", "longitude", "group", "species", "caught", "rate"]
    return table.assign(hooks=1000 * table["caught"] / table["rate"])


def _fully_observed(records, strata):
    effort = records[["year", *strata, "hooks"]].groupby(["year", *strata]).sum().reset_index()
    return read_programme(records, effort, Codes(), list(records))


def _with_only(whole, is_seen):
    block, effort, captures = whole.block[is_seen], whole.effort[is_seen], whole.captures
    counts = {fate: getattr(captures, fate)[is_seen] for fate in ("caught", "dead", "alive")}
    return replace(
        whole,
        blocks=replace(whole.blocks, observed=np.bincount(block, effort, len(whole.blocks.year))),
        block=block,
        trip=whole.trip[is_seen],
        effort=effort,
        captures=replace(captures, **counts),
    )


def _trial(records, strata, kinds, samples):
    """A row for each sample, species and span of years. `kinds` has each species' label."""
    whole = _fully_observed(records, strata)
    names = whole.captures.names
    assert set(names) == set(kinds) and len(whole.block) == len(records)
    by_year = records.groupby("year")[names].sum()
    last = by_year.index[-5:]
    rows, totals = [], []
    for is_seen in samples:
        estimates = Estimates(_with_only(whole, is_seen), np.eye(len(names)), 5)
        spans = [(5, estimates.main, by_year.loc[last].mean())]
        spans += [(1, estimates.yearly[year], by_year.loc[year]) for year in last]
        for years, raising, truth in spans:
            totals += [raising.total(at, raising.each_once) for at in range(len(names))]
            rows += [(years, kinds[name], true) for name, true in truth.items()]
    table = pd.DataFrame(rows, columns=["years", "kind", "truth"])
    low, high = limits_of(totals)
    return table.assign(
        estimate=[total.value for total in totals],
        is_above=table["truth"] > high + 1e-9,
        is_below=table["truth"] < low - 1e-9,
    )


def _simulated(coverages, is_reversed=False):
    rng = np.random.default_rng(1)
    trips = logbook().rename(columns={"thousand_hooks": "hooks"})
    if is_reversed:
        trips["year"] = trips["year"].min() + trips["year"].max() - trips["year"]
    rare = {f"rare {n}": rng.binomial(trips["BUM"], _RARE) for n in range(_THINNINGS)}
    records = trips[["year", "fleet", "area", "hooks", "BUM", "SWO"]].assign(**rare)
    kinds = {"BUM": "marlin", "SWO": "swordfish"} | dict.fromkeys(rare, "rare species")
    chance = np.array(coverages)[records["fleet"] - 1]
    samples = (rng.random(len(records)) < chance for _ in range(SAMPLES))
    return _trial(records, ["fleet", "area"], kinds, samples)


def _hidden(in_every_year):
    rng = np.random.default_rng(1)
    table = wcpfc()
    cell = ["year", "latitude", "longitude"]
    commoner = table.groupby("species")["caught"].sum().nlargest(_COMMONER).index
    counts = table.pivot(index=cell, columns="species", values="caught")[commoner].fillna(0)
    records = counts.join(table.groupby(cell)["hooks"].first()).reset_index()
    birds = set(table["species"][table["group"] == "BRD"])
    kinds = {name: "birds" if name in birds else "other species" for name in commoner}
    unit = records.groupby(cell[1:] if in_every_year else cell).ngroup().to_numpy()
    samples = ((rng.random(unit.max() + 1) < 0.5)[unit] for _ in range(HALVES))
    found = _trial(records, cell[1:], kinds, samples)
    return pd.concat([found.assign(kind=ALL), found[found["kind"] == "birds"]])


TRIALS = {
    "Simulated, 5% of trips": lambda: _simulated([0.05] * 3),
    "Simulated, 15%, 1% and 2% of three fleets": lambda: _simulated([0.15, 0.01, 0.02]),
    "Simulated, 5%, with the years reversed": lambda: _simulated([0.05] * 3, is_reversed=True),
    "WCPFC, half the cell-years hidden": lambda: _hidden(in_every_year=False),
    "WCPFC, half the cells hidden in every year": lambda: _hidden(in_every_year=True),
}


@cache
def results(trial):
    """By span of years and kind of species: the share above the interval, that within, the bias."""
    means = TRIALS[trial]().groupby(["years", "kind"], sort=False).mean()
    return pd.DataFrame(
        {
            "above": means["is_above"],
            "within": 1 - means["is_above"] - means["is_below"],
            "bias": means["estimate"] / means["truth"] - 1,
        }
    )


def table():
    for trial in TRIALS:
        found = results(trial)
        for kind, period in found.loc[5].iterrows():
            yearly = found.loc[1, kind]
            yield {
                "Trial": trial,
                "Species": kind,
                "Five years: mean error": f"{period.bias:+.1%}" if "Simulated" in trial else "",
                "Truth within": f"{period.within:.0%}",
                "Truth above": f"{period.above:.1%}",
                "One year: truth within": f"{yearly.within:.0%}",
                "One year: truth above": f"{yearly.above:.1%}",
            }
