"""Each index's own settings, in the methods and the rules."""

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit import Index, Stock
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit.plugin import Option, code_of
from msykit_plugins.shared.state_space.indices import Indices
from msykit_plugins.shared.state_space.model import Model
from tests.framework.fitting.test_outside_methods import Smoother
from tests.plugins.test_misread import MISREAD


def read(case, catch, index=None, **info):
    files = {"index": MISREAD / case / index} if index else {}
    (stock,) = msykit.read_stocks(MISREAD / case / catch, resilience="medium", **files).values()
    return stock.replace(**info)


def copy_of(index, name=None, factors=1.0):
    return Index(name or index.name, index.values * factors, years=index.years)


def having(stock, **settings):
    return stock.replace(index_settings=settings)


def status(stock, method="calibrated"):
    return msykit.assess(stock, method).estimates["b_bmsy"]


def advice(stock, rule):
    return msykit.advise(msykit.assess(stock, "calibrated"), rule).tables["advice"].iloc[0]


def with_code(fit, code):
    return [text for text in fit.warnings if code_of(text) == code]


@pytest.fixture(scope="module")
def both():
    """A smooth catch rate, and a survey that fell by 80%."""
    stock = read("smooth-cpue", "catch.csv", "both.csv")
    return stock.replace(index=sorted(stock.indices, key=lambda index: index.name))


def test_an_unknown_name_is_refused_with_the_nearest(both):
    with pytest.raises(msykit.InputError, match=r"no index 'survy'.*Did you mean 'survey'"):
        having(both, survy={"weight": 2})
    weighted = having(both, survey={"weight": 2})
    assert weighted.replace(index=both.indices[0]).info.index_settings == {}
    with pytest.raises(msykit.InputError, match="no index 'survey'"):
        weighted.replace(index=copy_of(both.indices[1], "renamed"))


def test_its_type_and_time_come_before_the_stocks(both):
    own = {"survey": {"type": "biomass", "time": 0.75}}
    cpue, survey = both.replace(index_type="cpue", index_settings=own).indices
    assert (cpue.kind, cpue.time, survey.kind, set(survey.time)) == (
        "cpue",
        None,
        "biomass",
        {0.75},
    )
    (only,) = both.replace(index_type="none", index_settings=own).indices
    assert only.name == "survey"


@pytest.mark.parametrize("method", ["calibrated", "bsm", "bsm-plus", "jabba"])
@pytest.mark.parametrize(
    "info",
    [
        {"index_settings": {"cpue": {"creep": 3}}},
        {"effort_creep": 3, "index_settings": {"survey": {"creep": 0}}},
    ],
)
def test_creep_is_taken_out_of_one_index_alone(both, method, info):
    cpue, survey = build_method(get_registry(()), method).suited(both.replace(**info)).indices
    assert cpue.values == pytest.approx(both.indices[0].values * 0.97 ** np.arange(30))
    assert survey.values.tolist() == both.indices[1].values.tolist()


def test_creep_gives_the_answers_of_an_index_deflated_by_hand(stock):
    by_hand = stock.replace(index=copy_of(stock.indices[0], factors=0.95 ** np.arange(25)))
    own = having(stock, index={"creep": 5})
    for method in ("calibrated", "amsy"):
        assert status(own, method) == pytest.approx(status(by_hand, method), rel=1e-6)
    deflated = advice(by_hand, "islope1")["catch"]
    assert advice(own, "islope1")["catch"] == pytest.approx(deflated)
    of_the_stock = advice(stock.replace(effort_creep=5), "islope1")
    assert of_the_stock["catch"] > 1.01 * deflated
    assert "does not take the stock's effort creep out" in of_the_stock["detail"]


def test_in_calibrated_a_weight_of_two_is_the_index_given_twice(both):
    cpue, survey = both.indices
    twice = both.replace(index=[cpue, survey, copy_of(survey, "again")])
    assert status(having(both, survey={"weight": 2})) == pytest.approx(status(twice), rel=1e-6)
    assert status(twice).value < 0.99 * status(both).value


def test_in_calibrated_two_halves_are_one_and_almost_no_weight_is_no_index(both):
    survey = both.indices[1]
    halves = both.replace(index=[survey, copy_of(survey, "again")])
    halves = having(halves, survey={"weight": 0.5}, again={"weight": 0.5})
    alone = both.replace(index=survey)
    assert status(halves) == pytest.approx(status(alone), rel=1e-6)
    faint = having(alone, survey={"weight": 1e-7})
    assert status(faint) == pytest.approx(status(both.replace(index=None)), rel=1e-3)


@pytest.mark.parametrize("name", ["bsm", "bsm-plus", "jabba"])
def test_a_weight_multiplies_the_normal_log_likelihood(both, name):
    from scipy.stats import norm

    method = build_method(get_registry(()), name)
    problem = method.pose(having(both, cpue={"weight": 0.25}, survey={"weight": 3}), 1)
    whole = method.estimator.model(problem, np.float64)
    (term,) = whole.terms_of(Indices)
    model, layout = Model(whole.layout, [term]), whole.layout
    points = np.random.default_rng(1).normal(-1, 0.3, (2, layout.size))

    def by_hand(point):
        total = 0
        for place, (index, weight) in enumerate(zip(both.indices, (0.25, 3), strict=True)):
            log_q = point[term.q_rows][place] + term.q_offsets[place]
            log_biomass = np.log(layout.scale) + point[1] + point[layout.states]
            sd = np.sqrt(term.known[place] + np.exp(2 * point[term.sd_rows][place]))
            total += weight * norm.logpdf(np.log(index.values), log_q + log_biomass, sd).sum()
        return total

    log_density, gradient = model(points)
    assert np.diff(log_density)[0] == pytest.approx(by_hand(points[1]) - by_hand(points[0]))
    steps = 1e-6 * np.eye(layout.size)
    numeric = [(by_hand(points[0] + step) - by_hand(points[0] - step)) / 2e-6 for step in steps]
    assert gradient[0] == pytest.approx(numeric, rel=1e-4, abs=1e-3)


def test_the_heaviest_current_index_leads(both):
    cpue, survey = both.indices
    heavy = having(both, survey={"weight": 2})
    row = advice(heavy, "2-over-3")
    assert row["catch"] == advice(both.replace(index=survey), "2-over-3")["catch"]
    assert "Your weights can only decide" in row["detail"]
    amsy = build_method(get_registry(()), "amsy").suited(heavy.replace(start=(0.5, 0.9)))
    assert [index.name for index in amsy.indices] == ["survey"]
    for ended, leader in ((2022, "survey"), (2021, "cpue")):
        older = heavy.replace(index=[cpue, survey.between(None, ended)])
        assert older.leading_index().name == leader


@pytest.mark.parametrize("names", [("cpue", "survey"), ("survey",)])
def test_a_low_weight_does_not_hide_a_falling_index(both, names):
    stock = both.replace(index=[index for index in both.indices if index.name in names])
    fit = msykit.assess(having(stock, survey={"weight": 1e-4}), "calibrated")
    (warning,) = with_code(fit, "conflict")
    assert fit.p_overfished < 0.65
    assert fit.verdict == "unknown"
    assert "With 'survey' alone, the verdict is “overfished”" in warning
    assert len(warning) <= 500


def test_an_index_with_almost_no_weight_is_no_ground_for_a_rise(both):
    cpue = both.replace(index=both.indices[0])
    fit = msykit.advise(msykit.assess(having(cpue, cpue={"weight": 1e-3}), "calibrated"))
    steps = fit.tables["advice_steps"].set_index("name")["value"]
    assert not steps["recent_index"]


def test_an_index_that_is_left_out_is_named_if_it_is_the_worse_one(both, tmp_path):
    fit = msykit.assess(having(both, survey={"use": False}), "calibrated")
    assert fit.estimates["b_bmsy"] == status(both.replace(index=both.indices[0]))
    assert fit.verdict == "not overfished"
    assert "Index 'survey' was left out, as you set." in fit.notes
    (warning,) = with_code(fit, "left-out")
    assert "With 'survey' alone, the verdict is “overfished”" in warning
    assert not msykit.assess(having(both, cpue={"use": False}), "calibrated").warnings
    fit.save(tmp_path / "fit.nc")
    again = having(msykit.load(tmp_path / "fit.nc").stock)
    assert status(again) == status(both)
    assert not any("left out" in note for note in again.notes)


def test_so_is_a_stocks_only_index(both):
    stock = having(both.replace(index=both.indices[1]), survey={"use": False})
    assert with_code(msykit.assess(stock, "calibrated"), "left-out")


def test_jabbas_groups_may_count_an_index_that_is_left_out(both):
    method = build_method(get_registry(()), "jabba", sets_q=(1, 2))
    assert len(method.suited(having(both, cpue={"use": False})).indices) == 1


def test_zeros_that_are_settled_are_read_once():
    stock = read("zero-survey", "zero.csv")
    table = pd.read_csv(MISREAD / "zero-survey/zero.csv", index_col=0)
    values, name = table.iloc[:, -1], stock.indices[0].name
    (warning,) = with_code(msykit.assess(stock, "calibrated"), "zeros")
    assert warning.fix == Option("index_settings", "missing", key=f"{name}.zeros")
    assert len(warning) <= 500
    for zeros, stand_in in (("missing", np.nan), ("real", values[values > 0].mean() / 100)):
        by_hand = Stock(
            "x", table.iloc[:, 0], index=values.replace(0, stand_in), resilience="medium"
        )
        settled = having(stock, **{name: {"zeros": zeros}})
        fit = msykit.assess(settled, "calibrated")
        assert fit.estimates["b_bmsy"] == pytest.approx(status(by_hand))
        assert not with_code(fit, "zeros")
        for rule in ("precautionary", "islope1"):
            assert advice(settled, rule)["catch"] == pytest.approx(advice(by_hand, rule)["catch"])
        assert having(settled).indices[0].years.tolist() == stock.indices[0].years.tolist()


def test_real_zeros_in_every_year_are_a_warning(stock):
    nothing = Index("survey", np.zeros(25), years=stock.years)
    stock = stock.replace(index=nothing, index_settings={"survey": {"zeros": "real"}})
    assert "zero in every year" in stock.warnings[0]


def test_a_method_that_knows_no_weights_says_so(stock):
    fit = msykit.assess(having(stock, index={"weight": 2, "creep": 1}), Smoother())
    for key in ("weight", "creep"):
        assert f"smoother does not use the {key} that you set for 'index'." in fit.warnings
