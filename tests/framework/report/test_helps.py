"""What would help most: each input that it names must change that method's answer."""

from pathlib import Path

import pytest

import msykit
from msykit._conformance.examples import example_stock
from msykit._core.remarks import options_in
from msykit._report.sections import helps
from msykit.plugin import Estimate, Estimator, Fit, Prior

QUICK = {"catch-msy": {"pairs": 5000}, "cmsy": {"pairs": 2000}, "amsy": {"draws": 200}}
RANGES = {"start", "anchor", "end"}
GIVING = {
    "start": {"start": (0.3, 0.5)},
    "end": {"status": [(2020, 0.5, 0.9)]},
    "anchor": {"status": [(2008, 0.6, 1.0)]},
    "resilience": {"resilience": "medium"},
    "species": {"species": "Gadus morhua"},
}
TRAITS = {"linf": 62, "mk": 1.1, "l50": 25}


@pytest.fixture(autouse=True)
def show_all(monkeypatch):
    monkeypatch.setattr(helps, "_MOST_SHOWN", 99)


@pytest.fixture(scope="module")
def bare(stock):
    """A fishery that was under way, with a short index and no range."""
    unset = dict.fromkeys(("start", "mid", "mid_year", "end", "anchor", "anchor_year"))
    return stock.replace(index=stock.indices[0].between(2008, 2020), **unset)


def named(fit):
    """A range of B/Bmsy is called "end" if it is for the last year, and otherwise "anchor"."""
    names = set()
    for text in helps.what_would_help(fit):
        for option in options_in(text):
            if option.name == "status":
                names.add("end" if option.value[0] == str(fit.stock.span[1]) else "anchor")
            else:
                names.add(option.key or option.name)
    return names


@pytest.mark.parametrize(
    ("method", "changes", "expected"),
    [
        ("calibrated", {"resilience": None}, RANGES | {"species", "resilience"}),
        ("jabba", {"resilience": None}, RANGES | {"species", "resilience"}),
        ("bsm", {}, RANGES),
        ("bsm-plus", {}, RANGES),
        ("cmsy", {}, {"start", "end", "methods"}),
        ("cmsy-plus", {}, {"start", "end", "methods"}),
        ("catch-msy", {}, {"start", "end", "methods"}),
        ("amsy", {"anchor": (0.3, 0.5), "anchor_year": 2008}, set()),
        ("amsy", GIVING["anchor"], {"end"}),
    ],
)
def test_each_input_that_is_named_changes_a_built_in(bare, method, changes, expected):
    stock, settings = bare.replace(**changes), QUICK.get(method, {})
    fit = msykit.assess(stock, method, **settings)
    assert named(fit) == expected
    for name in expected & GIVING.keys():
        other = msykit.assess(stock.replace(**GIVING[name]), method, **settings)
        assert other.estimates != fit.estimates, name


@pytest.mark.parametrize(
    ("method", "settings", "expected"),
    [
        ("calibrated", {"no_filters": "end-depletion"}, {"start", "anchor"}),
        ("jabba", {"b_prior": (0.4, 0.2, 2020, "bk"), "budget": 10}, {"start"}),
    ],
)
def test_a_range_that_a_setting_turns_off_is_not_named(bare, method, settings, expected):
    assert named(msykit.assess(bare, method, **settings)) == expected


@pytest.mark.parametrize(
    ("method", "expected"),
    [("lbspr", {"mk", "l50"}), ("length-indicators", {"mk", "l50"}), ("lbb", {"mk"})],
)
def test_each_trait_that_is_named_changes_a_method_from_lengths(method, expected):
    stock = example_stock(None, 1).replace(traits={"linf": 60}, index=None)
    fit = msykit.assess(stock, method)
    assert named(fit) == expected
    for name in expected:
        other = msykit.assess(stock.replace(traits={"linf": 60, name: TRAITS[name]}), method)
        assert other.estimates != fit.estimates, name
    assert named(msykit.assess(stock.replace(traits=TRAITS), method)) == {"linf_sd"}


def test_lbb_asks_for_the_linf_that_it_had_to_estimate():
    assert named(msykit.assess(example_stock(None, 1).replace(traits={}), "lbb")) == {"linf", "mk"}


class Plain(Estimator):
    name = "plain"

    def fit(self, problem):
        return Fit({"one": Estimate(1, 1, 1)})


class OwnPriors(Plain):
    quantities = ("r", "end")

    def fallback_prior(self, quantity, stock):
        return Prior(0.2, 0.6)


class AsksTheUser(OwnPriors):
    default_priors = ("user", "resilience")


class FromLengths(Plain):
    needs_catch, needs_lengths = False, True


class NeedsLinf(FromLengths):
    quantities = ("linf",)
    default_priors = ("length-traits",)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (Plain, {"methods"}),
        (OwnPriors, {"methods", "species"}),
        (AsksTheUser, {"methods", "species", "resilience", "end"}),
        (FromLengths, set()),
        (NeedsLinf, set()),
    ],
)
def test_a_saved_fit_of_an_outside_method_names_what_it_would_use(bare, tmp_path, method, expected):
    stock = bare.replace(resilience=None)
    if method.needs_lengths:
        stock = example_stock(None, 1).replace(traits=TRAITS)
    msykit.assess(stock, method()).save(tmp_path / "fit.nc")
    assert named(msykit.load(tmp_path / "fit.nc")) == expected


def test_an_index_is_named_with_a_method_if_this_one_would_not_use_it(bare):
    stock = bare.replace(index=None)
    assert {"index", "methods"} <= named(msykit.assess(stock, "cmsy", **QUICK["cmsy"]))
    assert named(msykit.assess(stock, "calibrated")) == {"index", "start", "end"}


def test_an_old_file_does_not_say_what_its_method_uses():
    fit = msykit.load(Path(__file__).parents[1] / "stored/version-3.nc")
    given = {name for name, prior in fit.priors.items() if prior.origin == "user"}
    assert named(fit) == (set(TRAITS) - given or {"linf_sd"})
