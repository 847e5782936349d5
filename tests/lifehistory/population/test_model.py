import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

import msykit
from msykit_lifehistory import life_history, life_history_table
from msykit_lifehistory.population import leslie
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.processes.recruitment import recruits_at_low_density
from msykit_lifehistory.population.schedules import fish_schedules

COD = {"linf": 100, "k": 0.2, "t0": -0.3, "a50": 3.4}
fish = st.fixed_dictionaries(
    {
        "linf": st.floats(10, 400),
        "k": st.floats(0.04, 1.5),
        "t0": st.floats(-3, 0.5),
        "a50": st.floats(0.5, 15),
        "steepness": st.floats(0.25, 0.98),
    }
)
litters = st.fixed_dictionaries(
    {"litter_size": st.floats(0.3, 100), "a50": st.floats(1, 20), "tmax": st.floats(21, 80)}
)


def eigen_r(matrix):
    return math.log(np.linalg.eigvals(matrix).real.max())


@given(fish)
def test_an_unfished_stock_does_not_grow(traits):
    model = life_history(**traits)
    row = leslie.fertility(model._schedules, 1 / model.reference_points["spr0"], Assumptions())
    assert eigen_r(leslie.leslie_matrix(model._schedules, row)) == pytest.approx(0, abs=1e-8)
    assert leslie.growth_rate(model._schedules, row) == pytest.approx(0, abs=1e-10)


@given(fish | litters)
def test_euler_lotka_equals_the_eigenvalue(traits):
    model = life_history(**traits)
    matrix, stable = model.leslie_matrix, model.stable_age_distribution
    assert model.r == pytest.approx(eigen_r(matrix), abs=1e-7)
    assert matrix @ stable == pytest.approx(math.exp(model.r) * stable)
    assert model.elasticities.sum() == pytest.approx(1)


def test_elasticities_match_a_perturbation():
    model = life_history(**COD)
    for entry in ((0, 4), (2, 1), (-1, -1)):
        nudged = model.leslie_matrix
        nudged[entry] *= math.exp(1e-6)
        assert model.elasticities[entry] == pytest.approx(
            (eigen_r(nudged) - model.r) / 1e-6, abs=1e-6
        )


def test_a_batch_of_draws_equals_each_by_itself():
    ks = np.array([[0.08], [0.2], [0.9]])
    schedules = fish_schedules(COD | {"k": ks, "b": 3}, Assumptions())
    row = leslie.fertility(schedules, recruits_at_low_density(schedules, 0.9), Assumptions())
    assert leslie.growth_rate(schedules, row) == pytest.approx(
        [life_history(**COD | {"k": k}).r for k in ks[:, 0]]
    )


def test_msy_matches_a_population_run_to_equilibrium():
    model = life_history(**COD, steepness=0.7)
    table, points = model.schedules, model.reference_points
    m, selectivity = table["m"].to_numpy(), table["selectivity"].to_numpy()
    spawning, caught = (
        0.01 * (100 * (1 - np.exp(-0.2 * (table.index + x + 0.3)))).to_numpy() ** 3
        for x in (0.4, 0.5)
    )

    def yield_at(f):
        z, numbers = m + f * selectivity, np.ones(len(m))
        for _ in range(600):
            s = (numbers * np.exp(-0.4 * z) * table["maturity"].to_numpy()) @ spawning
            survivors = numbers * np.exp(-z)
            recruits = 0.8 * 1000 / points["spr0"] * 0.7 * s / (0.2 * 1000 * 0.3 + 0.5 * s)
            numbers = np.array([recruits, *survivors[:-2], survivors[-2:].sum()])
        return (numbers * f * selectivity / z * (1 - np.exp(-z))) @ caught

    best = minimize_scalar(lambda f: -yield_at(f), bounds=(0.01, 1))
    assert (points["fmsy"], points["msy"]) == pytest.approx((best.x, -best.fun), rel=1e-3)


def test_a_long_lived_breeder_matches_the_closed_form():
    # Knife-edge maturity at age 5 and constant survival: exp(5r) - S·exp(4r) = b·S^5.
    model = life_history(
        litter_size=3, breeding_interval=2, a50=4.5, ato95=0.01, adult_survival=0.9, tmax=300
    )
    expected = brentq(lambda r: math.exp(5 * r) - 0.9 * math.exp(4 * r) - 0.75 * 0.9**5, 0, 1)
    lifetime = 0.75 * 0.9**5 / 0.1
    assert (model.r, model.doubling_time) == pytest.approx((expected, math.log(2) / expected))
    assert model.steepness == pytest.approx(lifetime / (4 + lifetime))
    assert model.generation_time == pytest.approx(5 + 0.9 / 0.1)


def test_scenarios_move_what_they_should():
    table = life_history_table(pd.DataFrame([COD]), scenarios=True).set_index("scenario")
    assert len(table) == 6
    assert (
        table["r"]["low-steepness"]
        < table["r"]["base"]
        == table["r"]["flat-selectivity"]
        == table["r"]["domed-selectivity"]
    )
    assert table["r"]["low-m"] < table["r"]["base"] < table["r"]["high-m"]
    assert table["hmsy"].nunique() == table["rc"].nunique() == 6


def test_a_fishs_survival_does_not_stand_in_for_a_constant_m():
    with pytest.raises(msykit.InputError, match="a constant M was asked for"):
        life_history(**COD, adult_survival=0.8, constant_m=True)


def test_constant_m_is_used_only_when_asked_for():
    assert life_history(**COD, m=0.5).r == life_history(**COD).r
    assert (life_history(**COD, m=0.5, constant_m=True, m_multiplier=2).schedules["m"] == 1).all()


def test_missing_traits_are_imputed_and_flagged():
    model = life_history(linf=100)
    assert (model.traits["k"], model.traits["l50"]) == pytest.approx(
        (3.15 * 100**-0.64, 0.72 * 100**0.93)
    )
    assert {flag.split()[0] for flag in model.flags} == {"k", "t0", "l50", "a50", "b"}


@pytest.mark.parametrize(
    ("traits", "flag"),
    [
        ({"linf": 50, "l50": 60}, "l50 = 60 set aside"),
        (COD | {"t0": 1.5}, "t0 = 1.5 set aside"),
        (COD | {"linf": 1000}, "in mm"),
        ({"linf": 350, "k": 0.4}, "in mm"),
        (COD | {"group": "Sharks"}, "falls back on steepness"),
        ({"litter_size": 1, "a50": 12, "tmax": 20, "adult_survival": 0.7}, "cannot replace itself"),
        ({"litter_size": 1, "a50": 5, "tmax": 20, "adult_survival": 95}, "between 0 and 1"),
        (
            {"group": "sea turtle", "litter_size": 100, "a50": 25, "tmax": 60},
            "no juvenile_survival",
        ),
    ],
)
def test_doubtful_traits_are_flagged(traits, flag):
    assert flag in "; ".join(life_history(**traits).flags)


@pytest.mark.parametrize(
    ("traits", "message"),
    [
        ({"linf": 50, "k": 1e-6}, "limit of 400"),
        ({"litter_size": 2, "a50": 5, "k": 1e-6}, "limit of 400"),
        ({"k": 0.2}, "linf would help most"),
        (COD | {"group": "Seabirds"}, "litter_size would help most"),
        (COD | {"lnf": 3}, "unknown key 'lnf'"),
    ],
)
def test_what_cannot_be_modelled_is_refused(traits, message):
    with pytest.raises(msykit.InputError, match=message):
        life_history(**traits)


def test_potential_biological_removal():
    bird = {
        "litter_size": 1,
        "a50": 4,
        "tmax": 30,
        "adult_survival": 0.93,
        "abundance": 10_000,
        "bycatch": 500,
    }
    rows = life_history_table(
        pd.DataFrame([bird | {"abundance_cv": 0.3, "recovery_factor": 0.1}, bird])
    )
    # The 20th percentile of a lognormal with a CV of 0.3 is 0.781 of its median; with 0.5, 0.672.
    assert rows["pbr"].tolist() == pytest.approx(
        rows["r"] / 2 * np.array([7810 * 0.1, 6718 * 0.5]), rel=1e-3
    )
    assert rows["bycatch_pbr"].tolist() == pytest.approx(500 / rows["pbr"])
    assert ["abundance_cv imputed" in flags for flags in rows["flags"]] == [False, True]
