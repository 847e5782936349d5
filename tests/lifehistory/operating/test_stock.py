"""The simulated stock against closed forms, and what it promises of a real stock's history."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit.plugin import History
from msykit_lifehistory.operating import fitted
from msykit_lifehistory.operating.structure import HIGHEST_F, AgeStructure
from msykit_lifehistory.plugin.operating_model import AgeStructured
from msykit_lifehistory.plugin.steps import RuleTestStep

TRAITS = {"linf": 80, "k": 0.2, "a50": 4}
YEARS = np.arange(1981, 2021)


def flat(m=0.2, steepness=0.75):
    """Every age weighs 1, is mature and is fully fished."""
    ones = np.ones((1, 5))
    return AgeStructure(m * ones, ones, ones, ones, ones, np.array([steepness]))


def test_equilibria_have_their_closed_forms():
    stock, f = flat(), np.array([0.3])
    spr = (1 - np.exp(-0.2)) / (1 - np.exp(-0.5))
    ssb = 1000 * (3 * spr - 0.25) / 2.75
    assert stock.equilibrium(f).ssb == pytest.approx(ssb)
    assert stock.equilibrium(f).catch == pytest.approx(ssb * 0.6 * (1 - np.exp(-0.5)))
    assert stock.f_at(np.array([ssb])) == pytest.approx(0.3)
    assert stock.recruits(stock.blim) == pytest.approx(0.7 * 1000 * (1 - np.exp(-0.2)))
    slow = flat(m=0.05)
    assert slow.fcrash == pytest.approx(-np.log(1 - 12 * (1 - np.exp(-0.05))) - 0.05)


@given(st.floats(0.02, 1), st.floats(0.3, 0.95), st.floats(0, 1))
def test_an_equilibrium_lasts(m, steepness, share):
    stock = flat(m, steepness)
    f = share * stock.fmsy
    numbers = stock.equilibrium(f).numbers
    assert stock.aged(stock.fished(numbers, f), np.ones(1)) == pytest.approx(numbers)
    assert stock.equilibrium(f).catch <= stock.equilibrium(stock.fmsy).catch * (1 + 1e-6)


@given(st.floats(0, 2))
def test_a_catch_is_taken_exactly_or_fishing_is_at_its_cap(share):
    numbers, stock = np.array([[5.0, 4, 3, 2, 6]]), flat()
    most = 20 * HIGHEST_F / (HIGHEST_F + 0.2) * (1 - np.exp(-HIGHEST_F - 0.2))
    taken = stock.fished(numbers, stock.f_for(numbers, np.array([20 * share]))).catch
    assert taken == pytest.approx(min(20 * share, most), rel=1e-3)


def conditioned(last, count=200, **settings):
    catch, index = np.linspace(50, 200, 40), np.linspace(9, 3, 40)
    real = msykit.Stock("a", catch, years=YEARS, index=index, **({"traits": TRAITS} | settings))
    b_bmsy = np.linspace(1.8, last, 40) * np.ones((count, 1))
    return AgeStructured().condition(History(real, b_bmsy / 2, b_bmsy), 5, np.random.default_rng(1))


@pytest.mark.parametrize("last", [0.2, 1.2])
def test_a_conditioned_stock_starts_and_ends_as_drawn(last):
    stock = conditioned(last)
    status = stock.past_ssb / stock.bmsy[:, None]
    assert status[:, 0] == pytest.approx(1.8, rel=1e-3)
    assert np.mean(np.abs(status[:, -1] / last - 1) < 0.1) > 0.95
    assert stock.past.recent_catch == pytest.approx(200 - 150 / 39)
    level = np.log(stock.past.indices["survey"]).mean()
    assert level == pytest.approx(np.log(np.linspace(9, 3, 40)).mean(), abs=0.05)


def test_past_fishing_follows_catch_over_biomass_and_msy_is_in_the_unit_of_the_catch():
    stock = conditioned(0.6)
    # The oldest fish are fully selected, so their survival shows F.
    survival = np.array([year.survivors[0, -1] / start[0, -1] for start, year in stock.history])
    f = -np.log(survival) - stock._structure.m[0, -1]
    expected = np.linspace(50, 200, 40) / np.linspace(1.8, 0.6, 40)
    assert f / f[0] == pytest.approx(expected / expected[0])
    # Catches of up to 200 took it from 1.8 to 0.6 of Bmsy, so MSY is of their size.
    assert 80 < np.median(stock.msy) < 240


def test_its_errors_are_as_stated():
    errors = conditioned(1, count=1000)._errors
    for factors, sd, memory in ((errors.index, 0.4, 0.45), (errors.recruitment, 0.6, 0.4)):
        logs = np.log(factors)
        assert logs.std() == pytest.approx(sd, abs=0.01)
        assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] == pytest.approx(
            memory, abs=0.02
        )
    assert errors.recruitment.mean() == pytest.approx(1, abs=0.02)


def test_the_index_is_exploitable_biomass_with_that_error(monkeypatch):
    noisy = conditioned(0.5).past.indices["survey"]
    monkeypatch.setattr(fitted, "INDEX_SD", 0)
    exact = conditioned(0.5)
    assert np.log(noisy / exact.past.indices["survey"]).std() == pytest.approx(0.4, abs=0.02)
    assert np.corrcoef(exact.past.indices["survey"][0], exact.past_ssb[0])[0, 1] > 0.95


def test_traits_and_their_uncertainty_reach_the_stock():
    usual, given_m = conditioned(1), conditioned(1, traits=TRAITS | {"m": 0.1, "steepness": 0.4})
    assert np.log(usual.past.traits["linf"]).std() == pytest.approx(np.hypot(0.1, 0.1), abs=0.02)
    assert np.log(given_m._structure.m[:, 0] / 0.1).std() == pytest.approx(0.2, abs=0.03)
    assert np.median(given_m._structure.m) == pytest.approx(0.1, rel=0.05)
    assert np.ptp(given_m._structure.steepness) == pytest.approx(0.2, abs=0.01)
    assert np.median(given_m.fmsy) < np.median(usual.fmsy) / 2


def test_a_shark_from_its_name_bears_less_fishing_than_a_herring():
    names = ("Squalus acanthias", "Clupea harengus")
    shark, herring = (conditioned(1, 50, traits={}, species=name) for name in names)
    assert np.median(shark.fmsy) < np.median(herring.fmsy) / 4
    assert "from the litter size" in " ".join(shark.assumptions)


def test_millimetres_are_queried():
    assert "in mm" in conditioned(1, 20, traits={"linf": 585, "k": 0.11}).warnings[0]
    assert not conditioned(1, 20).warnings


def test_a_stock_with_no_traits_is_told_what_to_give():
    with pytest.raises(msykit.UnsuitableDataError, match="species=NAME"):
        conditioned(1, traits={})


def test_rules_are_tested_from_names_alone(tmp_path):
    names = ["Gadus morhua", "Prionace glauca", "Caretta caretta", "Nonsensus verbalis"]
    (path := tmp_path / "names.csv").write_text("\n".join(["species", *names]))
    rules = ["constant-catch", "precautionary"]
    output = RuleTestStep(traits=path, rules=rules, replicates=50, years=30).run(1)
    table = output.tables["rule_tests"].set_index(["species", "rule"])
    for name in names[:2]:
        own = table.loc[name]
        assert own.loc["no-fishing", "catch_msy"] == 0
        assert own.loc["no-fishing", "risk_blim"] < own.loc["constant-catch", "risk_blim"]
        assert "new assessment" in own.loc["precautionary", "detail"]
    assert "only on fish" in table.loc[names[2], "detail"].item()
    assert "too few traits" in table.loc[names[3], "detail"].item()
    assert len(output.warnings) == 2
    path.write_text("species\nPrionace glauca")
    alone = RuleTestStep(traits=path, rules=rules, replicates=50, years=30).run(1)
    pd.testing.assert_series_equal(
        alone.tables["rule_tests"].set_index("rule")["risk_blim"], table.loc[names[1], "risk_blim"]
    )
