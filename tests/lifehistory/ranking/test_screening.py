import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

import msykit
from msykit_lifehistory import screen
from msykit_lifehistory.plugin.steps import ScreeningStep
from msykit_lifehistory.proxies.classifier import cross_validated
from msykit_lifehistory.proxies.roc import analyse, resampled_areas

SPECIES = pd.read_csv(io.StringIO(ScreeningStep.demo()["traits"]))
SPECIES.loc[SPECIES["species"] == "Invented albatross", "bycatch"] = 140


def benchmark(count=80):
    rng = np.random.default_rng(1)
    k = rng.lognormal(np.log(0.25), 0.6, count)
    traits = {
        "species": [f"sp{n}" for n in range(count)],
        "k": k,
        "linf": rng.lognormal(4, 0.4, count),
    }
    traits["tmax"] = np.where(rng.random(count) < 0.3, np.nan, 3 / k * rng.lognormal(0, 0.2, count))
    return pd.DataFrame(traits).assign(hmsy=0.6 * k * rng.lognormal(0, 0.3, count))


@pytest.fixture(scope="module")
def ranking():
    return screen(SPECIES).ranking.set_index("species")


def test_ranking_is_by_probability_and_then_by_r(ranking):
    ranked = ranking[ranking["rank"].notna()]
    assert ranked["rank"].tolist() == list(range(1, len(SPECIES)))
    assert ranked["p_concern"].is_monotonic_decreasing
    assert (
        ranking["rank"]["Invented albatross"]
        < ranking["rank"]["Invented grenadier"]
        < ranking["rank"]["Invented sprat"]
    )


def test_the_probability_follows_from_r_and_its_limits(ranking):
    row = ranking.loc["Invented grenadier"]
    sd = np.log(row["r_high"] / row["r"]) / 1.96
    assert row["p_concern"] == pytest.approx(
        stats.lognorm(sd, scale=row["r"] / 2).cdf(screen(SPECIES).threshold), 1e-3
    )


def test_each_row_says_what_it_rests_on(ranking):
    expected = {
        "sprat": ("calibrated steepness", "outside the benchmark's range"),
        "sunfish": ("calibrated steepness", "k imputed"),
        "thresher": ("fecundity", "extrapolation"),
        "albatross": ("fecundity", "bycatch exceeds"),
        "escolar": ("classifier", "linf would help most"),
        "ribbonfish": ("not rankable", "linf would help most"),
    }
    for name, (basis, flag) in expected.items():
        assert ranking["basis"][f"Invented {name}"] == basis
        assert flag in ranking["flags"][f"Invented {name}"]


def test_a_species_does_not_depend_on_the_rest_of_the_table(ranking):
    alone = screen(SPECIES[SPECIES["species"] == "Invented dogfish"]).ranking.iloc[0]
    assert (alone["r_low"], alone["p_concern"]) == tuple(
        ranking.loc["Invented dogfish", ["r_low", "p_concern"]]
    )


def test_a_benchmark_gives_scikit_learns_areas_under_each_scenario():
    stocks = benchmark()
    result = screen(SPECIES, stocks, percentile=25)
    roc, concern = (
        result.roc.set_index(["scenario", "proxy"]),
        stocks["hmsy"] <= stocks["hmsy"].quantile(0.25),
    )
    assert len(roc) == 6 * 9
    k = roc.loc["base", "k"]
    assert k["auc_low"] < k["auc"] == pytest.approx(roc_auc_score(concern, -stocks["k"]))
    assert k["tpr"] == (stocks["k"][concern] <= k["threshold"]).mean()
    assert roc.loc["base", "combined"]["auc"] > 0.8
    assert roc.loc["base", "l50"]["n"] == 0
    assert all(
        plot().axes
        for plot in (
            result.plot_roc,
            result.plot_proxies,
            result.plot_scenarios,
            result.plot_ranking,
        )
    )


def test_resampled_areas_equal_scikit_learns():
    rng = np.random.default_rng(1)
    score, concern, weights = (
        rng.integers(0, 6, 40),
        rng.random(40) < 0.4,
        rng.integers(0, 4, (20, 40)),
    )
    assert resampled_areas(score, concern, weights) == pytest.approx(
        [roc_auc_score(concern, score, sample_weight=w) for w in weights]
    )


def test_copies_of_a_species_do_not_narrow_the_interval_and_costly_misses_are_avoided():
    rng = np.random.default_rng(1)
    concern, species = rng.random(60) < 0.3, np.arange(60)
    values = concern + rng.normal(size=60)
    once = analyse(values, 1, concern, species, 1, seed=1).row
    copied = analyse(
        np.repeat(values, 5), 1, np.repeat(concern, 5), np.repeat(species, 5), 10, seed=1
    ).row
    assert (copied["auc_low"], copied["auc_high"]) == pytest.approx(
        (once["auc_low"], once["auc_high"])
    )
    assert copied["tpr"] > once["tpr"]


def test_cross_validation_does_not_leak_a_species():
    rng = np.random.default_rng(1)
    noise, concern = (
        np.repeat(rng.lognormal(size=(40, 30)), 5, axis=0),
        np.repeat(np.arange(40) % 2 == 0, 5),
    )
    by_species, by_stock = (
        cross_validated(noise, concern, groups, 1)
        for groups in (np.arange(200) // 5, np.arange(200))
    )
    assert roc_auc_score(concern, by_species) < 0.75 < 0.9 < roc_auc_score(concern, by_stock)


@pytest.mark.parametrize(
    ("stocks", "settings", "message"),
    [
        (benchmark(10), {}, "needs 20"),
        (benchmark().drop(columns="hmsy"), {}, "column 'hmsy'"),
        (benchmark().eval("hmsy = hmsy * 100"), {}, "percent"),
        (None, {"percentile": 20}, "needs a benchmark"),
        (None, {"draws": 10**9}, "less than or equal"),
    ],
)
def test_unusable_settings_are_refused(stocks, settings, message):
    with pytest.raises(msykit.InputError, match=message):
        screen(SPECIES, stocks, **settings)


def test_both_commands_share_a_folder_and_name_a_bad_cell(cli, tmp_path):
    (tmp_path / "traits.csv").write_text(
        "Species,FAO code,Loo,K\nAus,ABC,50,fast\nBus,007,80,0.1\n"
    )
    assert "row 2, column 'K'" in cli("screen", "traits.csv", "--no-report")
    cli("lifehistory", "traits.csv", "--scenarios")
    ranking = pd.read_csv(tmp_path / "msykit-results/ranking.csv", dtype=str)
    assert ranking["FAO code"].tolist() == ["007", "ABC"]
    assert "'fast' is not a number" in ranking["flags"][1]
    assert len(pd.read_csv(tmp_path / "msykit-results/lifehistory.csv")) == 12
    assert (tmp_path / "msykit-results/lifehistory.html").exists()
