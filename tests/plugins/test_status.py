"""Ranges of B/Bmsy, which every method converts to its own curve."""

import math

import numpy as np
import pytest

import msykit
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit._review.checks.prior_checks import comparisons
from msykit._review.checks.retrospective import fit_peels
from msykit.plugin import CatchDynamics, Estimate, Estimator, Fit, code_of
from msykit_plugins.jabba.terms import StatusPrior
from msykit_plugins.shared.state_space.model import START, Model
from tests.plugins.test_index_settings import read, with_code

FOX = 1 / math.e
# Bmsy/k is m^(−1/(m − 1)).
SHAPE_3 = 3**-0.5
RANGES = [(1995, 1.3, 1.9), (2005, 1.1, 1.4), (2012, 0.8, 1.1), (2018, 0.65, 0.9), (2024, 0.6, 0.9)]


@pytest.fixture(scope="module")
def plain():
    """Catch and an index for 1995-2024, which by themselves show a healthy stock."""
    return read("interim", "stock.csv")


def posed(stock, name, **settings):
    return build_method(get_registry(()), name, **settings).pose(stock, 1)


def b_bmsy(fit):
    return fit.timeseries().query("quantity == 'b_bmsy'").set_index("year")


class Plain(Estimator):
    """An outside method, which knows only the start, mid and end ranges."""

    name = "plain"
    quantities = ("r", "start", "mid", "end")
    default_priors = ("user", "resilience")
    default_curve = "fox"
    default_filters = ("collapse", "mid-depletion", "end-depletion")

    def fit(self, problem):
        rng, priors = problem.rng, problem.priors
        r, start = (rng.uniform(priors[x].low, priors[x].high, 100_000) for x in ("r", "start"))
        k = problem.stock.catch.max() * rng.uniform(2, 30, len(r))
        draws = CatchDynamics.viable(problem, r, k, start)
        return Fit({"r": Estimate.from_draws(draws.r), "k": Estimate.from_draws(draws.k)}, draws)


@pytest.mark.parametrize(
    ("name", "settings", "bmsy"),
    [
        *((name, {}, 0.5) for name in ("catch-msy", "cmsy", "bsm", "cmsy-plus", "bsm-plus")),
        ("amsy", {}, 0.5),
        ("bsm", {"priors": ["bsm-wide"]}, 0.5),
        ("calibrated", {}, FOX),
        ("cmsy", {"curve": "fox"}, FOX),
        ("bsm", {"curve": "pella-tomlinson:shape=3"}, SHAPE_3),
        ("jabba", {}, 0.5),
        ("jabba", {"model_type": "fox"}, FOX),
        ("jabba", {"model_type": "pella", "bmsyk": 0.3}, 0.3),
    ],
)
def test_every_range_becomes_one_prior_on_the_methods_own_curve(plain, name, settings, bmsy):
    priors = posed(plain.replace(status=RANGES), name, **settings).priors.values()
    found = sorted((one.year, one.low, one.high, one.b_bmsy) for one in priors if one.b_bmsy)
    assert [(year, *given) for year, _, _, given in found] == RANGES
    expected = [(low * bmsy, min(high * bmsy, 1)) for _, low, high in RANGES]
    # JABBA's shape for Fox's curve is 1.001, and it finds other shapes on a grid.
    np.testing.assert_allclose([one[1:3] for one in found], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("calibrated", {}), ("cmsy", {"curve": "fox"}), ("catch-msy", {"process_sd": 0.1})],
)
def test_hard_ranges_hold_in_every_year(plain, name, settings):
    fit = msykit.assess(plain.replace(status=RANGES), name, **settings)
    for year, low, high in RANGES[1:]:
        drawn = fit.draws["b_k"].sel(year=year).values / fit.data.attrs["bmsy_k"]
        # To factor its covariance, calibrated adds a jitter with an SD of 1e-5.
        assert low - 1e-4 <= drawn.min() < drawn.max() <= high + 1e-4
    assert not with_code(fit, "range-not-used")
    assert not any("0.5 was taken as Bmsy" in note for note in fit.notes)


@pytest.mark.parametrize("name", ["bsm", "cmsy-plus", "jabba", "amsy"])
def test_a_further_range_moves_the_fit_towards_it(plain, name):
    others = [(2018, 0.6, 1.6), (2024, 0.6, 1.6)]
    low, high = (
        b_bmsy(msykit.assess(plain.replace(status=[(2008, *ends), *others]), name))
        for ends in ((0.8, 0.9), (1.5, 1.6))
    )
    assert low["estimate"][2008] < 0.8 * high["estimate"][2008]


def test_calibrated_and_jabba_on_foxs_curve_read_it_alike(plain):
    """As B/k, 0.38 to 0.48 is overfished for the first, and not for the second."""
    stock = plain.replace(status=[(2024, 0.76, 0.96)])
    for name, settings in (("calibrated", {}), ("jabba", {"model_type": "fox"})):
        fit = msykit.assess(stock, name, **settings)
        assert fit.verdict == "overfished"
        assert 0.76 < fit.estimates["b_bmsy"].value < 0.96


def test_jabba_with_a_free_shape_takes_each_draws_own_bmsy(plain):
    method = build_method(get_registry(()), "jabba", model_type="pella_m")
    problem = method.pose(plain.replace(status=[(1995, 1.4, 1.8), (2010, 0.8, 1.2)]), 1)
    whole = method.estimator.model(problem, np.float64)
    model, layout = Model(whole.layout, whole.terms_of(StatusPrior)), whole.layout
    shape = whole.terms[0].production.row
    points = np.zeros((2, layout.size))
    points[:, shape] = np.log([2, 3])
    points[:, START] = np.log([0.5 * 1.6, SHAPE_3 * 1.6])
    points[:, layout.row_of(2010)] = np.log([0.5, SHAPE_3]) + 0.1
    # Each range is four SD wide, so both points lie at the first centre, and one SD off the second.
    assert model(points)[0] == pytest.approx([-0.5, -0.5])


@pytest.mark.parametrize(
    ("rival", "year"),
    [
        ({"start": (0.5, 0.9)}, 1995),
        ({"end": (0.5, 0.9)}, 2024),
        ({"mid": (0.5, 0.9), "mid_year": 2010}, 2010),
        ({"anchor": (0.5, 0.9), "anchor_year": 2010}, 2010),
    ],
)
def test_it_replaces_a_range_of_depletion_for_the_same_year_only(plain, rival, year):
    stock = plain.replace(status=[(year, 0.4, 0.8)], **rival)
    assert stock.info == plain.replace(status=[(year, 0.4, 0.8)]).info
    assert f"B/Bmsy for {year} replaces the {next(iter(rival))} range" in stock.notes[-1]
    priors = posed(plain.replace(status=[(2015, 0.4, 0.8)], **rival), "cmsy").priors.values()
    given = {(one.year, one.low, one.high) for one in priors if one.origin == "user"}
    assert given == {(year, 0.5, 0.9), (2015, 0.2, 0.4)}


def test_a_year_outside_the_data_is_refused(plain):
    with pytest.raises(msykit.InputError, match=r"for 2042, outside the data \(1995-2024\)"):
        plain.replace(status=[(2042, 0.4, 0.8)])


def test_a_range_is_cut_at_k_and_refused_above_it(plain):
    problem = posed(plain.replace(status=[(1995, 1.6, 2.4)]), "cmsy")
    start = problem.priors["start"]
    assert (start.low, start.high, start.b_bmsy) == (0.8, 1, (1.6, 2.4))
    assert "for 1995 was cut at 2." in problem.stock.notes[-1]
    above = plain.replace(status=[(1995, 2.1, 2.6)])
    with pytest.raises(msykit.UnsuitableDataError, match="only 2 times Bmsy"):
        posed(above, "cmsy")
    assert posed(above, "calibrated").priors["start"].high == pytest.approx(2.6 / math.e)


def test_an_outside_method_gets_what_it_can_and_warns_of_the_rest(plain):
    ranges = [(1995, 1.3, 2.5), (2005, 1, 2), (2012, 0.5, 2), (2024, 0.6, 0.9)]
    fit = msykit.assess(plain.replace(status=ranges), Plain())
    years = {name: prior.year for name, prior in fit.priors.items() if prior.b_bmsy}
    assert years == {"start": 1995, "mid": 2012, "end": 2024}
    assert 0.6 <= fit.estimates["b_bmsy"].low < fit.estimates["b_bmsy"].high <= 0.9
    (warning,) = with_code(fit, "range-not-used")
    assert "in 2005 was not used by plain" in warning


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("cmsy", {"no_filters": "mid-depletion"}),
        ("cmsy", {"priors": "cmsy-depletion"}),
        ("bsm-plus", {"nbk": 1}),
    ],
)
def test_a_setting_that_sets_a_range_aside_is_a_warning(plain, name, settings):
    fit = msykit.assess(plain.replace(status=[(2005, 0.3, 0.4)]), name, **settings)
    (warning,) = with_code(fit, "range-not-used")
    assert "2005 was not used" in warning


def test_a_range_for_a_year_after_the_catch_is_used_or_bars_good_news():
    late = read("in-year-survey", "stock.csv", status=[(2025, 0.2, 0.3)])
    assert 0.2 < msykit.assess(late, "calibrated").estimates["b_bmsy"].value < 0.3
    fit = msykit.assess(late.replace(end=(0.6, 0.9)), "cmsy")
    assert "in 2025 was not used by cmsy" in with_code(fit, "range-not-used")[0]
    assert fit.p_overfished < 0.35
    assert fit.verdict == "unknown"


def test_a_fit_that_misses_a_range_says_so(plain):
    fit = msykit.assess(plain.replace(status=[(2010, 0.2, 0.3), (2024, 1.2, 1.6)]), "bsm")
    assert b_bmsy(fit)["estimate"][2010] > 0.33
    assert any("outside your range of B/Bmsy for 2010" in text for text in fit.warnings)


@pytest.mark.parametrize(("ends", "is_doubted"), [((1.1, 1.6), False), ((0.3, 1.9), True)])
def test_a_telling_range_settles_the_doubt_of_a_late_index(ends, is_doubted):
    stock = read("late-index", "stock.csv")
    fit = msykit.assess(stock.replace(status=[(stock.indices[0].years[2], *ends)]), "calibrated")
    assert any(doubt.code == "late-start" for doubt in fit._doubts) == is_doubted


def test_a_peel_keeps_each_range_until_its_year_is_gone(plain):
    stock = plain.replace(status=[(2005, 0.7, 0.8), (2022, 0.5, 0.6), (2024, 0.3, 0.4)])
    fit = msykit.assess(stock, "calibrated")
    peels = fit_peels(fit, fit._recipe)
    assert all(0.7 < b_bmsy(peel)["estimate"][2005] < 0.8 for peel in peels.fits.values())
    assert all(0.5 < b_bmsy(peels.fits[count])["estimate"][2022] < 0.6 for count in (1, 2))
    assert peels.fits[3].estimates["b_bmsy"].value > 0.6
    assert not peels.borrowed


@pytest.mark.parametrize(
    ("name", "settings"), [("cmsy", {"pairs": 1000}), ("amsy", {"draws": 300})]
)
def test_a_method_that_needs_the_last_range_borrows_it_for_its_peels(plain, name, settings):
    fit = msykit.assess(plain.replace(status=[(2024, 0.8, 1.4)]), name, **settings)
    peels = fit_peels(fit, fit._recipe)
    assert (len(peels.fits), peels.borrowed) == (5, True)


def test_the_checks_of_priors_cover_every_range(plain):
    fit = msykit.diagnose(msykit.assess(plain.replace(status=RANGES), "calibrated"))
    compared = comparisons(fit)
    assert compared["mid:2012"].edges[[0, -1]] == pytest.approx([0.8 * FOX, 1.1 * FOX], rel=1e-5)
    shifts = fit.tables["sensitivity"].query("prior == 'end' and quantity == 'b_bmsy'")
    # The fit lies inside 0.6 to 0.9, and then inside 1.25 times that.
    assert 0.1 < shifts.set_index("shift")["change"]["up"] < 0.3
    assert not any(code_of(text) == "missed-range" for text in fit.warnings)
