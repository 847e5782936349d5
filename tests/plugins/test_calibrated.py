import json

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._storage.tables import summary_row
from msykit_plugins.calibrated.correction import packaged
from tests.shared_data import DATA, ROOT, needs_shared
from tests.validation import advice, assessed, doubts, real_stocks
from tests.validation.fits import row_of


@pytest.fixture(scope="module")
def plain(stock):
    """The stock with no ranges of the user's."""
    return stock.replace(start=None, mid=None, mid_year=None, end=None)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "error", "width"), [("none", 0.97, 26), ("20", 0.85, 21), ("full", 0.75, 16)]
)
def test_limits_hold_on_held_out_species(case, error, width):
    """The intervals have their stated coverage, and the user's ranges make them narrower."""
    fits = assessed.run("calibrated", case)
    status, fishing, msy = (real_stocks.scores(fits, x, case) for x in ("b_bmsy", "f_fmsy", "msy"))
    assert status["stocks"] == 270
    assert status["error"] <= error
    assert status["width"] <= width
    for found in (status, fishing):
        assert 0.92 <= found["held"] <= 0.98
        assert 0.43 <= found["held_50"] <= 0.57
    assert msy["held"] >= 0.9
    ranged = assessed.fits_of("calibrated", case, real_stocks.with_ranges(case))
    before, after = (
        real_stocks.scores(x, "b_bmsy", case) for x in (fits.loc[ranged.index], ranged)
    )
    assert after["error"] < before["error"]
    assert after["width"] < before["width"]
    assert after["held"] >= 0.92


@pytest.fixture(
    scope="module", params=["shipped", pytest.param("held out", marks=pytest.mark.slow)]
)
def surveyed(request):
    """Fits to the real indices. The shipped figures were learnt from these stocks, among others."""
    if not DATA.is_dir():
        pytest.skip(needs_shared.kwargs["reason"])
    fits = {}
    for stock in assessed.stocks("real"):
        if request.param == "shipped":
            method = "calibrated"
        else:
            method = assessed.calibrated_for(stock, "real")
        fits[stock.name] = msykit.assess(stock, method)
    return fits


def test_status_and_fishing_with_real_indices(surveyed):
    rows = pd.DataFrame([summary_row(fit) for fit in surveyed.values()]).set_index("stock")
    status, fishing = (real_stocks.scores(rows, name, "real") for name in ("b_bmsy", "f_fmsy"))
    assert status["stocks"] == 142
    assert status["error"] <= 0.81
    assert status["held"] >= 0.92
    assert fishing["error"] <= 0.95
    assert abs(fishing["bias"]) <= 0.1


def test_real_stocks_that_were_hardly_fished_start_near_k(surveyed):
    true = pd.read_csv(DATA / "surveyed/truth_by_year.csv", index_col=["stock", "year"])["b_bmsy"]
    unfished = [x for x in surveyed.values() if x.stock.catch[:5].mean() < x.stock.catch.max() / 10]
    keys = [(fit.stock.name, fit.stock.years[0]) for fit in unfished]
    first = pd.Series([np.median(fit.draws["b_k"][..., 0]) for fit in unfished], keys)
    assert first.max() <= 1.15
    known = true.reindex(keys).dropna()
    assert len(known) == 29
    estimates = np.e * first[list(known.index)].to_numpy()
    assert real_stocks.relative_error(estimates, known.to_numpy(), known.median()) <= 1.05


def test_few_real_stocks_are_put_in_doubt(surveyed):
    rows = pd.DataFrame(map(row_of, surveyed.values()))
    assert 0 < doubts.fired(rows)["Any of those"].mean() <= 0.2


@needs_shared
def test_advice_is_scored_as_in_the_trial_that_chose_the_rule():
    """That trial's figures for advising the recent catch."""
    found = advice.scores(advice.catches()["recent"])
    scores = [found[name] for name in ("depleted", "raised", "healthy", "too_high")]
    assert scores == pytest.approx([33, 0.79, 1, 0.36], abs=0.005)


def test_the_default_advice_with_real_indices(surveyed):
    catches = {
        name: msykit.advise(fit).tables["advice"]["catch"][0] for name, fit in surveyed.items()
    }
    found = advice.scores(pd.Series(catches))
    assert (found["advised"], found["depleted"]) == (142, 33)
    assert found["raised"] <= 0.15
    assert found["healthy"] >= 0.9
    assert found["too_high"] <= 0.27
    assert catches["cod.27.6a"] <= 1485


@needs_shared
@pytest.mark.slow
def test_the_packaged_figures_are_what_the_script_makes():
    script = assessed.script()
    made = json.loads(script["as_json"](script["learn"](assessed.lessons())))
    shipped = json.loads((ROOT / "plugins/msykit_plugins/calibrated/figures.json").read_text())
    for name, weights in shipped["centres"].items():
        assert made["centres"][name] == pytest.approx(weights, abs=1e-3)


@needs_shared
def test_the_packaged_figures_hold_on_a_sample_of_the_stocks_they_were_learnt_from():
    fits = [msykit.assess(one, "calibrated") for one in assessed.stocks("full")[::3]]
    true = assessed.truth("full")["b_bmsy"][[fit.stock.name for fit in fits]]
    _, low, high = np.array([fit.estimates["b_bmsy"] for fit in fits]).T
    assert true.between(low, high).mean() >= 0.87  # 0.95, less three standard errors and a half


def test_units_do_not_change_the_answer(plain):
    index = dict(zip(plain.years, plain.indices[0].values / 7, strict=True))
    scaled = msykit.Stock(
        "cod", plain.catch * 1e3, years=plain.years, index=index, resilience="medium"
    )
    one, other = (msykit.assess(x, "calibrated").estimates for x in (plain, scaled))
    assert other["b_bmsy"] == pytest.approx(one["b_bmsy"], rel=1e-6)
    assert other["msy"] == pytest.approx(1e3 * np.array(one["msy"]), rel=1e-6)


def test_the_users_ranges_bound_the_draws(plain):
    k = (8 * plain.catch.max(), 12 * plain.catch.max())
    fit = msykit.assess(plain.replace(end=(0.1, 0.3), k=k), "calibrated")
    for name, (low, high) in {"b_bmsy": (0.2, 0.6), "k": k}.items():
        assert 0.97 * low <= fit.estimates[name][1] < fit.estimates[name][2] <= 1.03 * high
    assert fit.p_overfished == 1


def test_a_falling_index_means_a_lower_status_than_a_rising_one(plain):
    trend = np.linspace(0, 1.5, len(plain.years))
    falling, rising = (
        msykit.assess(plain.replace(index=dict(zip(plain.years, x, strict=True))), "calibrated")
        for x in (np.exp(-trend), np.exp(trend))
    )
    assert falling.p_overfished > 0.6 > 0.4 > rising.p_overfished
    assert falling.p_overfished == pytest.approx((falling.draws["b_bmsy"] < 1).mean())


def test_an_index_may_lack_some_of_its_errors(plain):
    index, errors = plain.indices[0], np.full(len(plain.years), 0.4)

    def status(se):
        given = msykit.Index("i", index.values, years=index.years, se=se, se_gaps=True)
        return msykit.assess(plain.replace(index=given), "calibrated").estimates["b_bmsy"]

    assert status(np.r_[np.nan, errors[1:]]) == pytest.approx(status(errors))


def test_with_no_r_it_says_whose_it_took(plain):
    fit = msykit.assess(plain.replace(resilience=None), "calibrated")
    assert any("that of all the stocks" in text for text in fit.caveats)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"first_year": 2015}, "years of catch"),
        ({"resilience": None, "r": (0.005, 0.02)}, "below their range"),
        ({"traits": {"group": "sea turtle"}}, "none is a turtle"),
    ],
)
def test_a_stock_unlike_those_learnt_from_is_a_warning(plain, change, reason):
    assert packaged().fewest_years > 8
    assert reason in " ".join(msykit.assess(plain.replace(**change), "calibrated").warnings)


@pytest.mark.parametrize(
    ("settings", "leader"),
    [
        ({}, "calibrated"),
        ({"end": [0.2, 0.6]}, "calibrated"),
        ({"anchor": [0.3, 0.7], "anchor_year": 2010}, "calibrated"),
        ({"index_type": "biomass"}, "calibrated"),
        ({"first_year": 2010}, "calibrated"),
        ({"traits": {"group": "shark"}}, "calibrated"),
        ({"traits": {"force.cmsy": "T"}}, "cmsy"),
        ({"r": [0.005, 0.02]}, "calibrated"),
    ],
)
def test_it_leads_unless_cmsy_is_forced(plain, tmp_path, settings, leader):
    rows = zip(plain.years, plain.catch, plain.indices[0].values, strict=True)
    (tmp_path / "c.csv").write_text(
        "year,catch,index\n" + "".join(f"{y},{c},{i}\n" for y, c, i in rows)
    )
    if "r" not in settings:
        settings = {"resilience": "medium", **settings}
    pipeline = msykit.Pipeline(
        data={"catch": tmp_path / "c.csv"},
        methods=["cmsy", "calibrated"],
        settings=settings,
    )
    summary = msykit.run(pipeline, out=tmp_path / "out", jobs=1, report=False).summary
    assert summary.loc[summary["headline"], "method"].tolist() == [leader]


def test_a_published_method_on_a_default_range_carries_its_record(stock, plain):
    assert "fully assessed stocks" in " ".join(msykit.assess(plain, "cmsy").caveats)
    assert "fully assessed stocks" not in " ".join(msykit.assess(stock, "cmsy").caveats)
