"""What the figures draw, against sums done here."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import rgb_to_hsv, to_rgb
from matplotlib.path import Path
from matplotlib.text import Text
from scipy.stats import chi2

import msykit
from msykit import plots
from msykit._report.sections.estimates import index_rows
from msykit._review.checks.index_checks import three_sigma
from msykit._review.kobe import COLOURS
from msykit.plots._drawing.contours import regions
from msykit.plots._panels.kobe import Placed
from msykit.plots._sheets import kobe_of_places


def words_in(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def lines_of(axes, length):
    return [line.get_ydata() for line in axes.lines if len(line.get_ydata()) == length]


@pytest.mark.parametrize("name", ["overview", "biomass", "exploitation", "kobe"])
def test_no_figure_holds_a_caveat(fits, name):
    assert fits["cmsy"].caveats
    assert max(map(len, words_in(getattr(plots, name)(fits["cmsy"])))) < 60


def test_absolute_biomass_and_f_give_the_catch(fits, stock):
    fit, years = fits["catch-msy"], len(stock.years)
    (biomass,) = lines_of(plots.absolute_biomass(fit).axes[0], years)
    (f,) = lines_of(plots.fishing_mortality(fit).axes[0], years)
    assert biomass == pytest.approx(np.median(fit.draws["k"] * fit.draws["b_k"], (0, 1)), 1e-5)
    assert biomass * f == pytest.approx(stock.catch, 0.01)
    with pytest.raises(msykit.InputError, match="no absolute scale"):
        plots.absolute_biomass(fits["amsy"])


def test_error_bars_hold_the_whole_observation_error(stock):
    given = stock.indices[0]
    se = np.linspace(0.05, 0.3, len(given.years))
    index = msykit.Index("survey", given.values, years=given.years, se=se)
    fit = msykit.assess(stock.replace(index=index), "jabba", fixed_obse=0.1, budget=40)
    sigma, q = (float(fit.draws[name].median()) for name in ("sigma_1", "q_1"))
    whole = np.sqrt(se**2 + 0.1**2 + sigma**2)
    (bars,) = lines_of(plots.index_fit(fit).axes[0], 3 * len(se))
    assert bars[0::3] == pytest.approx(given.values * np.exp(-1.96 * whole))
    assert bars[1::3] == pytest.approx(given.values * np.exp(1.96 * whole))
    (row,) = index_rows(fit)
    assert row.q.startswith(f"{q:.3g} (")
    assert row.estimated_sd.startswith(f"{sigma:.3g} (")
    assert float(row.whole_sd) == pytest.approx(np.sqrt(np.mean(whole**2)), 0.005)


def test_calibrated_has_the_catchability_of_its_fitted_index(stock):
    fit = msykit.assess(stock, "calibrated")
    predicted = (fit.draws["q_1"] * fit.draws["k"] * fit.draws["b_k"]).median(("chain", "draw"))
    assert predicted.values == pytest.approx(fit.data["index_fitted"].values[0, :, 0], 1e-4)


def test_the_band_of_the_runs_test_is_three_sd_whatever_the_trend():
    noise = np.random.default_rng(1).normal(0, 0.2, 20_000)
    assert three_sigma(noise + np.linspace(-2, 2, len(noise))) == pytest.approx(0.6, 0.02)


def test_contours_of_a_lognormal_cloud_are_its_ellipses():
    covariance = np.array([[0.25, -0.27], [-0.27, 0.36]])
    logs = np.random.default_rng(1).multivariate_normal([0, 0], covariance, 8000)
    shares = (0.5, 0.8, 0.95)
    for share, outlines in zip(shares, regions(*np.exp(logs.T), shares), strict=True):
        rim = np.log(max(outlines, key=len))
        distances = np.sum(rim @ np.linalg.inv(covariance) * rim, axis=1)
        assert np.median(distances) == pytest.approx(chi2.ppf(share, 2), 0.06)
        assert Path(np.exp(rim)).contains_points(np.exp(logs)).mean() == pytest.approx(share, 0.02)


def test_a_closed_fishery_still_has_a_kobe_plot(stock):
    closed = stock.replace(catch=[*stock.catch[:-1], 0], years=stock.years)
    assert "red <1%" in words_in(plots.kobe(msykit.assess(closed, "calibrated")))


def test_the_kobe_plot_gives_years_and_each_quadrants_chance(stock):
    fit = msykit.assess(stock.replace(end=None), "calibrated")
    low, hard = fit.draws["b_bmsy"].values < 1, fit.draws["f_fmsy"].values > 1
    chances = {"red": low & hard, "green": ~low & ~hard, "yellow": low & ~hard}
    wanted = {f"{name} {np.mean(draws):.0%}" for name, draws in chances.items()}
    assert wanted | {"1996", "2020"} <= set(words_in(plots.kobe(fit)))


def test_kobes_colours_have_the_hues_of_their_names():
    hues = {name: 360 * rgb_to_hsv(to_rgb(colour))[0] for name, colour in COLOURS.items()}
    assert hues == pytest.approx({"red": 0, "orange": 33, "yellow": 60, "green": 120}, abs=8)


@settings(max_examples=8)
@given(st.integers(1, 60), st.floats(0.05, 1.5), st.integers(0, 1000))
def test_no_name_hides_a_point_or_another_name(count, spread, seed):
    rng = np.random.default_rng(seed)
    names = [f"stock {'W' * rng.integers(9)}{n}" for n in range(count)]
    stocks = [Placed(name, *rng.lognormal(0, spread, 2), True) for name in names]
    figure = kobe_of_places(stocks)
    axes = figure.axes[0]
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text() in names]
    (dots,) = (line for line in axes.lines if line.get_marker() == "o")
    radius = dots.get_markersize() / 2 * figure.dpi / 72
    points = axes.transData.transform(dots.get_xydata())
    assert len(boxes) >= min(count, 4)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.padded(radius).count_contains(points) for box in boxes)


def test_a_projection_continues_its_history_with_its_interval(fits):
    fit = msykit.project(fits["bsm"], 4, catch=[3000])
    axes, table = plots.projection(fit).axes[0], fit.tables["kobe2"]
    history = fit.timeseries().query("quantity == 'b_bmsy'")["estimate"]
    assert lines_of(axes, 25)[0] == pytest.approx(history.to_numpy())
    assert lines_of(axes, 5)[0] == pytest.approx([history.iloc[-1], *table["b_bmsy"]])
    shaded = set(axes.patches[-1].get_xy()[:, 1])
    assert {*table["b_bmsy_low"], *table["b_bmsy_high"]} <= shaded


def test_the_catch_shows_the_advice_once_there_is_some(fits):
    advised = msykit.advise(fits["bsm"])
    assert not lines_of(plots.catch(fits["bsm"]).axes[0], 1)
    assert lines_of(plots.catch(advised).axes[0], 1) == [advised.tables["advice"]["catch"][0]]


def test_several_fits_are_told_apart(fits):
    assert {" bsm", " cmsy"} <= set(words_in(plots.compare(fits["bsm"], fits["cmsy"])))
