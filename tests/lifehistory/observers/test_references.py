"""Against BycatchEstimator, ObsCovgTools, a logbook whose truth is known, and WCPFC's tables."""

import re

import pandas as pd
import pytest

from msykit_lifehistory import screen
from msykit_lifehistory.observers.coverage import bound_if_none, coverage_for_cv
from msykit_lifehistory.plugin.page.observers import ON_SINGLE_YEARS
from tests.lifehistory.observers.programmes import mean_of, risk_of, said
from tests.shared_data import DATA, ROOT, SHARED, needs_shared
from tests.validation import observers as trials

pytestmark = needs_shared
FILES = DATA / "observers"
LOGBOOK = {
    "observed": FILES / "llsim_trips.csv",
    "effort": FILES / "llsim_trips.csv",
    "only": {"observed:observed": 1},
}
GILLNET = {"observed": FILES / "gillnet_sets.csv", "effort": FILES / "gillnet_effort.csv"}
SIMPLE = {"observed": FILES / "simple_observer.csv", "effort": FILES / "simple_effort.csv"}


def reference(name):
    return pd.read_csv(SHARED / f"reference/observers/{name}.csv").rename(columns={"Year": "year"})


def by_year(result, species):
    table = result.bycatch.query("species == @species and first_year == last_year")
    return table.set_index("first_year")


@pytest.mark.parametrize(
    ("name", "files", "species", "pooled"),
    [
        ("llsim", LOGBOOK, "BUM", []),
        ("simple", SIMPLE, "Catch", [2018]),
        ("gillnet", GILLNET, "bycatch", [2022]),
    ],
)
def test_the_ratio_estimates_match_wherever_nothing_is_pooled(name, files, species, pooled):
    table = reference(name)
    if "strata" in table:
        table = table[table["strata"] == "Year"]
    expected = table.set_index("year")["ratioMean"].drop(pooled)
    found = by_year(screen(**files, strata="year"), species)["captures"].drop(pooled)
    assert found.to_dict() == pytest.approx(expected.to_dict(), rel=1e-6)


def test_the_coverages_match():
    for row in reference("coverage").itertuples():
        for_cv = coverage_for_cv(row.total_units * row.rate, row.d)
        assert 100 * for_cv == pytest.approx(row.pct_for_cv30, abs=1)
        bound = bound_if_none(0.05, row.total_units, row.d)
        assert bound == pytest.approx(row.ucl95_if_none_at_5pct, rel=0.02)
        less, more = (
            bound_if_none((row.pct_for_ucl_10 + step) / 100, row.total_units, row.d)
            for step in (-1, 1)
        )
        assert less > 10 > more


@pytest.mark.parametrize("strata", [(), ("fleet", "area")])
@pytest.mark.parametrize("species", ["BUM", "SWO"])
@pytest.mark.parametrize(("times", "expected"), [(5, "cleared"), (0.2, "at risk")])
def test_the_logbooks_true_deaths_decide_a_clear_case(species, times, expected, strata):
    deaths = trials.logbook().query("year >= 2014")[species].sum() / 5
    # With an rmax of 0.4, F = 0.2 is sustainable, which takes 18.1% of the fish.
    traits = {"species": [species], "group": "fish", "rmax": 0.4, "post_release_mortality": 1}
    traits = pd.DataFrame(traits | {"abundance": times * deaths / 0.1813})
    assert risk_of(screen(traits, **LOGBOOK, strata=strata), species)["finding"] == expected


@pytest.fixture(scope="module")
def wcpfc():
    files = {"observed": FILES / "wcpfc_bdep.csv", "effort": FILES / "wcpfc_effort.csv"}
    return screen(**files, codes=DATA / "species/asfis.csv")


def test_wcpfcs_coverage_matches_a_count_of_its_hooks(wcpfc):
    expected = reference("wcpfc_coverage").set_index("year")
    found = by_year(wcpfc, "BLUE SHARK")["coverage"]
    assert found.to_dict() == pytest.approx(expected["coverage"].to_dict(), rel=0.01)
    last = expected.loc[2016:]
    unobserved = last["total_hooks"] @ last["share_of_effort_in_unobserved_cells"] / 5
    cells = wcpfc.bycatch_by_cell
    assert 100 * cells["effort_with_no_observer"].sum() == pytest.approx(unobserved, rel=0.01)


def test_every_capture_of_wcpfcs_is_kept_under_its_own_name(wcpfc):
    caught = trials.wcpfc().groupby("species")["caught"].sum()
    yearly = wcpfc.bycatch.query("first_year == last_year")
    assert yearly.groupby("species")["observed"].sum().to_dict() == pytest.approx(caught.to_dict())
    assert mean_of(wcpfc, "SHY-TYPE ALBATROSSES")["deaths"] > 0
    assert "seems incomplete" in said(wcpfc)


def test_wcpfcs_unknown_names_are_listed_with_suggestions(wcpfc):
    unknown = wcpfc.species_names.query("species == ''").set_index("code")["suggestions"]
    assert len(unknown) == 16
    first = unknown.str.partition(";")[0]
    assert first["BIGEYE THRESHER SHARK"] == "Alopias superciliosus"
    assert first["PELAGIC THRESHER SHARK"] == "Alopias pelagicus"
    assert first["THRESHER SHARK (VULPINUS)"] == "Alopias vulpinus"
    assert first["SHY-TYPE ALBATROSSES"] == "Diomedeidae"
    assert first["GIBSON'S ALBATROSS"] == ""


def test_the_page_quotes_the_validation():
    page = (ROOT / "docs/validation.md").read_text("utf-8")
    block = page.partition("<!-- observers -->")[2].partition("<!-- /observers -->")[0]
    rows = [line.split("|") for line in block.strip().splitlines()[2:]]
    shares = pd.DataFrame([[float(cell.strip(" %")) for cell in row[5:8]] for row in rows])
    is_birds = [row[2].strip() == "birds" for row in rows]
    above = shares[0].groupby(is_birds).max()
    expected = [95, shares[1].min(), shares[2].max(), above[False], above[True]]
    assert list(map(int, re.findall(r"(\d+)%", ON_SINGLE_YEARS))) == list(map(round, expected))


@pytest.mark.slow
@pytest.mark.parametrize("trial", trials.TRIALS)
def test_the_truth_is_seldom_above_the_interval(trial):
    period = trials.results(trial).loc[5]
    if trial.startswith("Simulated"):
        assert period["above"].max() <= 0.1
        assert period["bias"].abs().max() <= 0.05
    else:
        assert period.loc[trials.ALL, "above"] <= 0.1
