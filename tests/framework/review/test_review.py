"""Diagnostics, projections and advice."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit import plots
from msykit._core.outputs.contents import fitted_indices
from msykit._review.checks.index_checks import runs_check, runs_test
from msykit._review.checks.retrospective import peeled
from tests.lengths import fish, stock_of


@pytest.fixture(scope="module")
def two_indices(stock):
    index, wave = stock.indices[0], np.exp(0.8 * np.sin(np.arange(15) / 2))
    early = msykit.Index("early", index.values[:15] * wave, years=index.years[:15])
    return msykit.diagnose(msykit.assess(stock.replace(index=[index, early]), "bsm"))


@pytest.fixture(scope="module")
def catch_only(stock):
    return msykit.diagnose(msykit.assess(stock, "cmsy", pairs=3000, curve="fox"))


def checks(fit, name, by="quantity"):
    return fit.diagnostics[fit.diagnostics["check"] == name].set_index(by)


def texts(figure):
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts)


def test_rho_recomputed_from_the_peels_is_in_table_and_figure(stock, catch_only):
    peels = [
        msykit.assess(stock.replace(last_year=2020 - n), "cmsy", pairs=3000, curve="fox")
        for n in range(1, 6)
    ]
    drawn = re.findall(r"rho (-?[\d.]+)", texts(plots.retrospective(catch_only)))
    for quantity, shown in zip(("b_bmsy", "f_fmsy"), drawn, strict=True):
        full = catch_only.data["series"].sel(quantity=quantity, bound="estimate")
        rho = np.mean(
            [
                peel.estimates[quantity].value / float(full[-1 - n]) - 1
                for n, peel in enumerate(peels, 1)
            ]
        )
        row = checks(catch_only, "mohn_rho").loc[quantity]
        assert row["value"] == pytest.approx(rho)
        assert pd.isna(row["passed"])
        assert float(shown) == pytest.approx(rho, abs=0.005)
        assert "cannot go without the user's end range" in row["detail"]


def test_short_lived_species_get_wider_limits():
    stock = msykit.simulate(resilience="high", years=15).stock
    assert (
        "-0.22 to 0.3"
        in checks(msykit.diagnose(msykit.assess(stock, "amsy")), "mohn_rho")["detail"].iloc[0]
    )


def test_peels_are_by_calendar_year(two_indices):
    stock, _ = peeled(two_indices.stock, 2017)
    assert [stock.years[-1], *(index.years[-1] for index in stock.indices)] == [2017, 2017, 2010]
    ends = two_indices.tables["retrospective"].groupby("peel")["year"].max()
    assert ends.tolist() == list(range(2020, 2014, -1))


def test_a_prior_whose_year_is_peeled_away_is_dropped_and_said_so(stock):
    late = stock.replace(mid=(0.1, 0.6), mid_year=2018)
    detail = checks(msykit.diagnose(msykit.assess(late, "catch-msy", pairs=3000)), "mohn_rho")[
        "detail"
    ].iloc[0]
    assert "the mean of 5 peels" in detail
    assert "the mid range for 2018 drop it" in detail


def test_each_index_has_its_own_statistics(two_indices):
    for index in two_indices.stock.indices:
        fitted = two_indices.data["index_fitted"].sel(
            index=index.name, year=index.years, bound="estimate"
        )
        residuals = np.log(index.values / fitted.values)
        assert checks(two_indices, "rmse", "index").loc[index.name, "value"] == pytest.approx(
            np.sqrt(np.mean(residuals**2))
        )
        assert checks(two_indices, "runs_test", "index").loc[index.name, "value"] == runs_test(
            residuals
        )
    assert not checks(two_indices, "runs_test", "index").loc["early", "passed"]
    assert "no value to forecast" in checks(two_indices, "mase", "index").loc["early", "detail"]


def test_mase_sets_forecasts_against_the_last_value_seen(two_indices):
    table, values = two_indices.tables["hindcast"], two_indices.stock.indices[0].values
    expected = (
        np.abs(np.log(values[-5:] / table["forecast"])).mean()
        / np.abs(np.diff(np.log(values[-6:]))).mean()
    )
    assert checks(two_indices, "mase", "index").loc["index", "value"] == pytest.approx(expected)


@given(st.lists(st.booleans(), min_size=2, max_size=9).filter(lambda x: len(set(x)) == 2))
def test_the_runs_test_matches_enumeration(signs):
    def runs(order):
        return len(list(itertools.groupby(order)))

    orders = [
        order
        for order in itertools.product([False, True], repeat=len(signs))
        if sum(order) == sum(signs)
    ]
    assert runs_test(np.array(signs) - 0.5) == pytest.approx(
        np.mean([runs(x) <= runs(signs) for x in orders])
    )


def test_drifting_catchability_fails_what_its_clean_twin_passes():
    def passes(drift):
        survey = msykit.simulate(years=25, r=0.5, seed=1).stock
        fishery = msykit.simulate(years=25, r=0.5, seed=1, q_drift=drift, index_sd=0).stock.indices[
            0
        ]
        noise = np.random.default_rng(1).lognormal(0, 0.15, 25)
        both = [
            *survey.indices,
            msykit.Index("fishery", fishery.values * noise, years=fishery.years),
        ]
        fit = msykit.assess(survey.replace(index=both), "bsm")
        return all(runs_check(index).passed for index in fitted_indices(fit).values())

    assert passes(0.0)
    assert not passes(0.05)


def test_catch_only_status_follows_the_end_prior_more_than_bsm_does(catch_only, two_indices):
    def moved(fit):
        return (
            fit.tables["sensitivity"]
            .set_index(["prior", "quantity", "shift"])
            .sort_index()
            .loc["end", "b_bmsy"]["change"]
        )

    assert moved(catch_only)["down"] < -0.1 < 0.1 < moved(catch_only)["up"]
    assert moved(two_indices).abs().max() < moved(catch_only).abs().min()
    assert "predicts no index" in checks(catch_only, "mase")["detail"].iloc[0]


def test_overlap_is_whole_when_the_data_say_nothing(stock):
    off = [
        "negative-catch",
        "catch-over-biomass",
        "catch-over-msy",
        "exploitation",
        "anchor-depletion",
    ]
    overlap = checks(msykit.diagnose(msykit.assess(stock, "amsy", no_filters=off)), "prior_overlap")
    assert overlap.loc["r", "value"] > 0.95
    assert not overlap.loc["r", "passed"]


@pytest.mark.parametrize(
    "curve", ["schaefer", "schaefer-reduced", "fox", "pella-tomlinson:shape=3"]
)
def test_a_noiseless_projection_at_fmsy_settles_at_bmsy(stock, curve):
    fit = msykit.project(
        msykit.assess(stock, "cmsy", curve=curve, pairs=2000), 200, f_fmsy=[1], process_sd=0
    )
    last = fit.tables["kobe2"].iloc[-1]
    assert [last["b_bmsy"], last["b_bmsy_high"]] == pytest.approx([1, 1], abs=1e-4)
    # Where recruitment is reduced, Fmsy drives a draw that starts below 0.146 of k to the floor.
    lowest = 0.02 if curve == "schaefer-reduced" else 1
    assert last["b_bmsy_low"] == pytest.approx(lowest, abs=1e-4)


def test_the_matrix_matches_a_plain_projection(stock, fits):
    fit = fits["catch-msy"]
    r, k, p = (fit.draws[name].values[0] for name in ("r", "k", "b_k"))
    p = p[:, -1]
    for catch in (stock.catch[-1], 8000, 8000):
        p = p + r * p * (1 - p) - catch / k
    row = msykit.project(fit, 3, catch=[8000], process_sd=0).tables["kobe2"].iloc[-1]
    assert row["year"] == 2023
    assert row["p_green"] == pytest.approx(
        np.mean((p >= 0.5) & (8000 / (p * k) <= r / 2)), abs=1e-3
    )


def test_advice_is_the_largest_catch_that_meets_the_goal(fits):
    fit = fits["bsm"]
    advice = (
        msykit.project(fit, 10, probability=0.7, by_year=2028).tables["advice"].set_index("rule")
    )
    catch = advice.loc["largest_safe", "catch"]
    table = msykit.project(fit, 10, catch=[catch, 1.02 * catch]).tables["kobe2"]
    at, above = table.loc[table["year"] == 2028, "p_green"]
    assert above < 0.7 <= at
    b_bmsy = fit.estimates["b_bmsy"].value
    assert advice.loc["rule_of_thumb", "catch"] == pytest.approx(
        fit.estimates["msy"].low * b_bmsy * min(1, 2 * b_bmsy)
    )
    assert (
        "Even with no fishing"
        in msykit.project(fit, 1, probability=0.99).tables["advice"]["detail"][0]
    )
    with pytest.raises(msykit.InputError, match="outside the projection"):
        msykit.project(fit, 5, by_year=2040)


def test_amsy_advice_is_relative(fits):
    fit = msykit.project(fits["amsy"], 10, catch=[100])
    assert fit.tables["kobe2"]["catch"].isna().all()
    assert fit.tables["advice"]["catch"].isna().all()
    assert 0 < fit.tables["advice"]["f_fmsy"][0] < 1
    assert "no absolute scale" in fit.notes[-1]


FOR_PLUGINS = {"label_points", "line_style", "point_style", "risk_against_catch"}


@pytest.mark.parametrize("name", sorted(set(plots.__all__) - FOR_PLUGINS))
def test_every_plot_is_a_figure_with_nothing_clipped(two_indices, name):
    if name in ("lengths", "selectivity", "spr", "indicators"):
        method = "length-indicators" if name == "indicators" else "lbspr"
        figure = getattr(plots, name)(msykit.assess(stock_of(fish([1, 2])), method))
    elif name == "one_step_residuals":
        table = pd.DataFrame(
            {"series": "catch", "time": [2001, 2002, 2003], "residual": [1, -3, 0]}
        )
        figure = plots.one_step_residuals(replace(two_indices, tables={name: table}))
    else:
        figure = getattr(plots, name)(msykit.project(two_indices, 5))
    figure.canvas.draw()
    drawn, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert figure.axes
    assert 0 <= drawn.x0 < drawn.x1 <= width
    assert 0 <= drawn.y0 < drawn.y1 <= height


def test_a_plot_without_meaning_says_so(fits):
    with pytest.raises(msykit.InputError, match="has no fitted index"):
        plots.index_fit(fits["cmsy"])
