"""Against SPiCT 1.3.9, at the tolerances of its specification, and against ICES's benchmark."""

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit_plugins.spict import refits
from msykit_plugins.spict.residuals import one_step_residuals
from msykit_plugins.spict.residuals import tests_of as p_values
from tests import spict_cases as cases
from tests.shared_data import needs_shared
from tests.spict_cases import CASES, NO_STATUS, fit_of, gaussian_of, original

pytestmark = needs_shared
RAY = "blonde_ray_9a"


@pytest.mark.parametrize("case", CASES)
def test_the_fit_its_path_its_scenarios_and_its_residuals_are_the_originals(case):
    """One test for each case, so that no worker fits it twice."""
    misses = cases.misses_of_fit(case)
    assert misses["objective"] < 1e-6
    assert misses["parameters"] < 1e-3 and misses["errors"] < 5e-3 and misses["derived"] < 1e-3
    mode = gaussian_of(fit_of(case)).mode
    start = original(case, "fit.json")["start"]
    assert mode.model.parameters.start == pytest.approx(list(start.values()), abs=1e-9)
    rows = [
        (series.name, *pair)
        for series, own in one_step_residuals(mode)
        for pair in zip(series.time, own, strict=True)
    ]
    ours = pd.DataFrame(rows, columns=["series", "time", "residual"]).dropna()
    both = cases.residuals_beside(case, ours)
    assert both["residual_ours"].to_numpy() == pytest.approx(both["residual"].to_numpy(), abs=1e-3)
    if case == NO_STATUS:
        assert_no_status(fit_of(case))
        return
    assert_same_path(case)
    catches = cases.misses_of_scenarios(case)
    assert catches.pop("noF") < 1e-2 and catches.max() < 1e-3
    rivals = [text for text in fit_of(case).warnings if "two optima" in text]
    gap = {"hake_effort": "0.01", "pollack_89a": "0.51"}.get(case)
    assert [f"differ by {gap})" in text for text in rivals] == [True] * bool(gap)


def assert_same_path(case):
    states, series = original(case, "states.csv"), fit_of(case).timeseries()
    last = states[states["is_last"] == 1]
    earlier = states[states["time"] < np.floor(last["time"].item()) - 0.5]
    theirs = pd.concat([earlier, last])
    for quantity, name in (("b_bmsy", "BBmsy"), ("f_fmsy", "FFmsy")):
        ours = series[series["quantity"] == quantity].set_index("year")
        years = [*earlier["time"].round().astype(int), ours.index[-1]]
        # A spin-up is not reported, and a grid may start late in its first year.
        known = np.isin(years, ours.index) & (abs(theirs["time"] - years) < 0.1) | theirs["is_last"]
        known = known.to_numpy(dtype=bool)
        assert known.sum() >= len(fit_of(case).stock.years)
        expected = theirs.loc[known, [name, f"{name}_lo", f"{name}_hi"]].to_numpy()
        found = ours.loc[np.array(years)[known], ["estimate", "low", "high"]].to_numpy()
        assert found == pytest.approx(expected, rel=1e-3)


def assert_no_status(fit):
    assert fit.verdict == "unknown" and {"b_bmsy", "bmsy", "msy"}.isdisjoint(fit.estimates)
    assert "negative" in fit.warnings[0] and 'msytype="d"' in fit.warnings[0]
    advice = msykit.advise(fit, ["fractile", "precautionary"]).tables["advice"]
    assert advice["catch"].isna().all() and "negative" in advice["detail"][0]


@pytest.mark.parametrize("case", CASES)
def test_the_tests_of_residuals_are_the_originals(case):
    expected = original(case, "residual_tests.json")
    for series, own in original(case, "residuals.csv").dropna().groupby("series"):
        for test, p in p_values(own["residual"].to_numpy()):
            assert p == pytest.approx(expected[f"{test}{series}.p"], abs=1e-3)


@pytest.mark.parametrize("case", [RAY, "albacore_default"])
def test_the_objective_and_its_gradient_away_from_the_optimum(case):
    model = gaussian_of(fit_of(case)).mode.model
    for point in ("start", "shifted"):
        theirs = original(case, "debug.json")[point]
        mode = model.solve(np.array(list(theirs["parameters"].values())))
        assert mode.objective() == pytest.approx(theirs["objective"], abs=1e-6)
        assert mode.gradient() == pytest.approx(list(theirs["gradient"].values()), abs=1e-5)


def test_the_blonde_rays_published_scenarios_and_its_checklist():
    fit = msykit.advise(msykit.diagnose(fit_of(RAY)), "fractile")
    ours = fit.tables["catch_scenarios"].set_index("name")
    for name, theirs in original(RAY, "published.json")["scenarios_for_2024"].items():
        row = ours.loc[name]
        found = round(row["catch"], 1), round(row["b_bmsy"], 2), round(row["f_fmsy"], 2)
        assert found == tuple(theirs.values()), name
    [advice] = fit.tables["advice"].itertuples()
    assert (advice.year, round(advice.catch, 1)) == (2024, 259.6)
    assert "fails 1 of the 7 points" in advice.detail and "“Retrospective”" in advice.detail
    for rule, catch in (("fractile=0.15,closure=0.333,limit=0", 227.3), ("strict=true", 215.0)):
        assert (
            round(msykit.advise(fit, f"fractile:{rule}").tables["advice"]["catch"][0], 1) == catch
        )

    points = pd.read_csv(cases.RESULTS / "checklist.csv", index_col=0).loc[RAY]
    assert list(fit.tables["checklist"]["passed"]) == list(points.iloc[:7] == "pass")
    values = fit.diagnostics.groupby("check")["value"].apply(list)
    rho, hindcast = original(RAY, "retro.json")["mohns_rho"], original(RAY, "hindcast.json")
    assert values["mohn_rho"] == pytest.approx([rho["BBmsy"], rho["FFmsy"]], abs=1e-3)
    assert values["mase"] == pytest.approx([hindcast["mase"][0]["MASE"]], abs=1e-3)


def test_the_draws_have_the_originals_intervals():
    fit, derived = fit_of(RAY), original(RAY, "fit.json")["derived"]
    for name, own in {"b_bmsy": "BlBmsy", "f_fmsy": "FlFmsy", "msy": "MSYs", "k": "K"}.items():
        logs = np.log(fit.draws[name].values)
        assert logs.mean() == pytest.approx(np.log(derived[own]["est"]), abs=1e-3)
        assert logs.std() == pytest.approx(derived[own]["se_log"], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(set(CASES) - {NO_STATUS}))
def test_the_peels_and_hindcasts_are_the_originals(case):
    gaussian, theirs = gaussian_of(fit_of(case)), original(case, "retro.json")
    peels = [refits.peel(gaussian, years) for years in range(1, 6)]
    for ours, own in zip(peels, theirs["peels"], strict=True):
        if not own["convergence"]:
            assert ours.objective() < own["objective"] + 1e-5
    if case not in cases.POOR_PEELS:
        rho = np.mean([refits.revision(gaussian.mode, peel) for peel in peels], axis=0)
        assert rho == pytest.approx([theirs["mohns_rho"][x] for x in ("BBmsy", "FFmsy")], abs=1e-3)
    if (cases.RESULTS / case / "hindcast.json").exists():
        errors = [abs(np.log(one.observed / one.forecast)) for one in refits.hindcast(gaussian, 5)]
        expected = [abs(one["pred"]) for one in original(case, "hindcast.json")["errors"][0]]
        assert errors == pytest.approx(expected, abs=1e-3)


def test_an_interim_catch_at_which_the_objective_has_a_saddle_still_gives_advice():
    usual, lower = (msykit.advise(fit_of(RAY), "fractile", interim_catch=x) for x in (311, 200))
    assert 0.6 < lower.tables["advice"]["catch"][0] / usual.tables["advice"]["catch"][0] < 1.1
