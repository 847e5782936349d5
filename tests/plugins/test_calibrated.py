import json

import numpy as np
import pytest

import msykit
from msykit_plugins.calibrated.correction import packaged
from tests.shared_data import ROOT, needs_shared
from tests.validation import real_stocks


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
    fits = real_stocks.run("calibrated", case)
    status, fishing, msy = (real_stocks.scores(fits, x) for x in ("b_bmsy", "f_fmsy", "msy"))
    assert status["stocks"] == 270
    assert status["error"] <= error
    assert status["width"] <= width
    for found in (status, fishing):
        assert 0.92 <= found["held"] <= 0.98
        assert 0.43 <= found["held_50"] <= 0.57
    assert msy["held"] >= 0.9
    ranged = real_stocks.fits_of("calibrated", real_stocks.with_ranges(case))
    before, after = (real_stocks.scores(x, "b_bmsy") for x in (fits.loc[ranged.index], ranged))
    assert after["error"] < before["error"]
    assert after["width"] < before["width"]
    assert after["held"] >= 0.92


@needs_shared
@pytest.mark.slow
def test_limits_hold_with_real_indices():
    assert real_stocks.scores(real_stocks.run("calibrated", "real"), "b_bmsy")["held"] >= 14 / 16


@needs_shared
@pytest.mark.slow
def test_the_packaged_figures_are_what_the_script_makes():
    script = real_stocks.script()
    made = json.loads(script["as_json"](script["learn"](real_stocks.lessons())))
    shipped = json.loads((ROOT / "plugins/msykit_plugins/calibrated/figures.json").read_text())
    for name, weights in shipped["centres"].items():
        assert made["centres"][name] == pytest.approx(weights, abs=1e-3)


@needs_shared
def test_the_packaged_figures_hold_on_a_sample_of_the_stocks_they_were_learnt_from():
    fits = [msykit.assess(one, "calibrated") for one in real_stocks.stocks("full")[::3]]
    true = real_stocks.truth()["b_bmsy"][[fit.stock.name for fit in fits]]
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
        ({"end": [0.2, 0.6]}, "cmsy"),
        ({"anchor": [0.3, 0.7], "anchor_year": 2010}, "cmsy"),
        ({"index_type": "biomass"}, "cmsy"),
        ({"traits": {"force.cmsy": "T"}}, "cmsy"),
        ({"r": [0.005, 0.02]}, "cmsy"),
    ],
)
def test_it_leads_only_where_the_user_knows_no_more(plain, tmp_path, settings, leader):
    rows = zip(plain.years, plain.catch, plain.indices[0].values, strict=True)
    (tmp_path / "c.csv").write_text(
        "year,catch,index\n" + "".join(f"{y},{c},{i}\n" for y, c, i in rows)
    )
    pipeline = msykit.Pipeline(
        data={"catch": tmp_path / "c.csv"},
        methods=["cmsy", "calibrated"],
        settings={"resilience": "medium", **settings} if "r" not in settings else settings,
    )
    summary = msykit.run(pipeline, out=tmp_path / "out", jobs=1, report=False).summary
    assert summary.loc[summary["headline"], "method"].tolist() == [leader]


def test_a_published_method_on_a_default_range_carries_its_record(stock, plain):
    assert "fully assessed stocks" in " ".join(msykit.assess(plain, "cmsy").caveats)
    assert "fully assessed stocks" not in " ".join(msykit.assess(stock, "cmsy").caveats)
