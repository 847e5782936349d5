"""Good news must survive the zeros, the latest values and each recent index by itself."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit import Index
from msykit._core.outputs.contents import FittedIndex, Yearly
from msykit._fitting.alternatives import with_late_values, with_real_zeros
from msykit._fitting.doubts import _falls_below
from msykit._fitting.index_doubts import on_late_start, on_sharp_falls
from msykit._report.sections.advice import is_too_far_over_msy
from msykit_plugins.calibrated.model import Survey

YEARS = np.arange(1991, 2021)
WOBBLE = np.exp(0.1 * np.sin(2.4 * np.arange(30)))
RISING = np.geomspace(40, 120, 30) * WOBBLE
CATCH = np.maximum(np.geomspace(2500, 800, 30), 1000)
FALLING = np.geomspace(120, 15, 30) * WOBBLE**4


def stock_with(index, catch=None, years=YEARS, **info):
    catch = CATCH if catch is None else catch
    return msykit.Stock("s", catch, years=years, index=index, **{"resilience": "medium"} | info)


def survey(values, first=1991, name="survey", se=None):
    years = first + np.arange(len(values))
    return Index(name, values, years=years, se=se and np.full(len(years), se))


def assess(stock, method="calibrated", **settings):
    return msykit.assess(stock, method, **settings)


def advice(fit, rule="precautionary", **keys):
    return msykit.advise(fit, rule, **keys).tables["advice"].iloc[-1]


def test_sound_data_get_their_good_news_with_no_warning():
    fit = assess(stock_with([survey(RISING), survey(RISING[10:] * WOBBLE[:20], 2001, "other")]))
    assert (fit.verdict, fit.warnings) == ("not overfished", ())
    assert advice(fit)["catch"] > 1000


@given(
    zeros=st.sets(st.integers(27, 29), min_size=1),
    rule=st.sampled_from(["precautionary", "fractile", "rb", "2-over-3", "islope1"]),
    trend=st.floats(-0.05, 0.08),
)
def test_zeros_never_give_more_than_either_of_their_readings(zeros, rule, trend):
    def fit_with(value):
        values = np.exp(trend * np.arange(30)) * WOBBLE
        known = np.delete(values, list(zeros))
        values[list(zeros)] = value * known.mean()
        return assess(stock_with(survey(values)), draws=300)

    zero, missing, tiny = map(fit_with, (0, np.nan, 0.01))
    assert zero.status == "warning"
    if zero.verdict == "not overfished":
        assert missing.verdict == tiny.verdict == "not overfished"
    catches = [advice(fit, rule)["catch"] for fit in (zero, missing, tiny)]
    assert np.isnan(catches[:2]).all() or catches[0] <= np.nanmin(catches[1:]) * (1 + 1e-6)


@pytest.mark.parametrize(("places", "said"), [([0, 1, 26], ""), (range(22, 30), "2013-2020")])
def test_only_the_latest_zeros_and_their_run_are_in_doubt(places, said):
    values = RISING.copy()
    values[list(places)] = 0
    warnings = assess(stock_with(survey(values))).warnings
    assert [f"zero in {said}." in text for text in warnings] == [True] * bool(said)


def test_a_zero_in_one_of_two_indices_is_read_by_itself_too():
    rough = RISING * WOBBLE**4
    rough[-2:] = 0
    indices = [survey(rough), survey(np.geomspace(40, 120, 30), name="cpue")]
    fit = assess(stock_with(indices))
    assert fit.verdict == "unknown"
    assert advice(fit)["catch"] <= 1000


def test_doubts_and_zeros_survive_saving(tmp_path):
    fit = assess(stock_with(survey([*RISING[:-2], 0, 0]), mid=(0.7, 0.9), mid_year=2015))
    fit.save(tmp_path / "fit.nc")
    loaded = msykit.load(tmp_path / "fit.nc")
    assert fit.p_overfished < 0.35
    assert (loaded.verdict, advice(loaded)["catch"]) == ("unknown", advice(fit)["catch"])
    assert assess(loaded.stock).verdict == "unknown"
    assert assess(loaded.stock.replace(last_year=2018)).verdict == "not overfished"


@pytest.mark.parametrize(
    ("interim", "typed"), [((), [1000, 1000]), (500, [500, 500]), ((700, 1500), [700, 1500])]
)
def test_a_late_index_gives_the_fit_that_typing_the_catches_would(interim, typed):
    index = survey([*RISING, 60, 30])
    fit = assess(stock_with(index, interim_catch=interim))
    whole = assess(stock_with(index, [*CATCH, *typed], np.arange(1991, 2023)))
    assert fit.estimates == whole.estimates
    assert fit.warnings == ()
    ours, theirs = (msykit.project(one, 3, catch=[500]).tables["kobe2"] for one in (fit, whole))
    assert ours["year"].tolist() == [2023, 2024, 2025]
    assert ours["b_bmsy"].tolist() == pytest.approx(theirs["b_bmsy"].tolist())
    assert {advice(fit, rule)["year"] for rule in ("precautionary", "fractile", "rb")} == {2023}


def test_a_projection_takes_the_interim_catches_that_the_fit_has_not():
    index = survey([*RISING, 60])
    fit = assess(stock_with(index, interim_catch=(700, 1500)))
    whole = assess(stock_with(index, [*CATCH, 700], np.arange(1991, 2022)))
    ours, theirs = (
        msykit.project(one, 3, catch=[500], manage_from=2023, interim_catch=catches)
        for one, catches in ((fit, (700, 1500)), (whole, 1500))
    )
    assert ours.tables["kobe2"]["b_bmsy"].tolist() == pytest.approx(
        theirs.tables["kobe2"]["b_bmsy"].tolist()
    )


def test_an_end_range_stays_with_the_last_real_catch():
    fit = assess(stock_with(survey([*RISING, 10]), end=(0.6, 0.7)))
    status = math.e * fit.draws["b_k"].sel(year=2020).values
    assert 1.19 < status.min() < status.max() < 1.41
    assert fit.estimates["b_bmsy"].value < 1.1


def test_catches_that_lag_far_behind_the_index_are_not_raised():
    fit = assess(stock_with(survey([*RISING, 130, 135, 140])))
    assert "runs 3 years past the last catch" in fit.warnings[0]
    assert (fit.verdict, advice(fit)["catch"]) == ("not overfished", 1000)


def test_a_method_that_stops_at_the_last_catch_is_checked_against_later_values():
    sound, fallen = (
        assess(
            stock_with(
                survey([*RISING, *late]),
            ),
            "bsm",
            priors="bsm-wide",
        )
        for late in ([125, 130], [20, 10])
    )
    assert sound.estimates == fallen.estimates
    assert (sound.verdict, fallen.verdict) == ("not overfished", "unknown")
    assert advice(fallen)["catch"] < 1000 < advice(sound)["catch"]


@pytest.mark.parametrize(
    ("method", "settings"), [("calibrated", {}), ("bsm", {"priors": "bsm-wide"})]
)
def test_indices_that_conflict_give_no_good_news(method, settings):
    cpue = survey(np.geomspace(40, 120, 30), name="cpue")
    fit = assess(stock_with([survey(FALLING), cpue]), method, **settings)
    assert fit.p_overfished < 0.35
    assert fit.verdict == "unknown"
    assert "With 'cpue' alone, the verdict is “not overfished”" in fit.warnings[0]
    assert max(advice(fit, rule)["catch"] for rule in ("precautionary", "fractile")) <= 1000


@pytest.mark.parametrize(
    "other",
    [survey(FALLING[:25]), survey(FALLING[-2:], 2019), survey(FALLING[-9:], 2012, se=3.0)],
    ids=["old", "short", "noise"],
)
def test_an_index_that_says_nothing_of_today_is_no_conflict(other):
    fit = assess(stock_with([other, survey(np.geomspace(20, 200, 30), name="cpue")]))
    assert fit.verdict == "not overfished"


def test_a_triennial_survey_still_has_a_say():
    years = np.arange(1993, 2018, 3)
    triennial = Index("survey", np.geomspace(100, 3, len(years)), years=years)
    fit = assess(stock_with([triennial, survey(np.geomspace(20, 200, 30), name="cpue")]))
    assert fit.p_overfished < 0.35
    assert "With 'survey' alone, the verdict is “overfished”" in fit.warnings[0]


@pytest.mark.parametrize(
    ("values", "se", "said"),
    [
        ([100, 2], None, "98% lower in 2020"),
        ([100, 100, 100, 100, 100, 20], 0.4, "80% lower in 2020"),
        ([100, 100, 100, 100, 100, 20, 20, 20], 0.8, "80% lower in 2018-2020"),
        ([100, 100, 100, 100, 100, 20], 0.8, ""),
        ([100, 100, 100, 100, 100, 10, 10, 100], 0.8, ""),
        ([100, 60], None, ""),
    ],
)
def test_a_sharp_fall_in_a_short_survey_is_not_outweighed(values, se, said):
    """With an error of 0.8, a fall to a fifth is 1.8 errors in one value, and 2.8 in three."""
    new = survey(values, 2021 - len(values), se=se)
    fit = assess(stock_with([new, survey(np.geomspace(20, 200, 30), name="cpue")]))
    assert [said in doubt.text for doubt in on_sharp_falls(fit)] == [True] * bool(said)
    assert fit.p_overfished < 0.35
    assert not said or (fit.verdict, advice(fit)["catch"]) == ("unknown", 1000)


def test_a_sharp_fall_that_leaves_the_stock_healthy_only_stops_a_rise():
    fit = assess(stock_with(survey([*np.geomspace(5, 200, 29), 70]), mid=(0.9, 1), mid_year=2018))
    rich = replace(fit, data=fit.data.assign(series=3 * fit.data["series"]))
    assert [[doubt[2:] for doubt in on_sharp_falls(one)] for one in (fit, rich)] == [
        [(True, True)],
        [(False, True)],
    ]


@pytest.mark.parametrize("is_assumed", [False, True])
def test_a_jump_in_the_catch_cannot_make_good_news(is_assumed):
    def fit_with(last):
        values = [*np.full(29, 100) * WOBBLE[:29], 70]
        if is_assumed:
            return assess(stock_with(survey(values, 1992), interim_catch=last))
        return assess(stock_with(survey(values), [*CATCH[:-1], last]))

    usual, jumped = fit_with(1000), fit_with(4000)
    assert jumped.p_overfished < 0.35 < usual.p_overfished
    assert jumped.verdict == "unknown"
    assert "With no more than 1,000 from 202" in jumped.warnings[0]
    assert advice(jumped)["catch"] <= advice(usual)["catch"]


def test_a_last_catch_with_a_digit_too_many_does_not_set_the_advice():
    fit = assess(stock_with(survey(RISING), [*CATCH[:-1], 10_000]))
    assert (fit.verdict, fit.status) == ("not overfished", "warning")
    assert advice(fit)["catch"] <= 1200


@pytest.mark.parametrize(("scale", "catch"), [(5, 1000), (50, 1200)])
def test_a_survey_of_less_biomass_than_was_caught_stops_a_rise(scale, catch):
    fit = assess(stock_with(survey(scale * RISING), index_type="biomass"))
    assert advice(fit)["catch"] == catch


def test_a_rule_that_raises_the_catch_of_an_overfished_stock_says_so():
    fit = assess(stock_with(survey(FALLING)))
    for share, said in ((1.1, True), (0.9, False)):
        detail = advice(fit, f"constant-catch:share={share}")["detail"]
        assert ("although calibrated finds the stock overfished" in detail) == said


def test_a_rule_that_picks_an_index_does_not_raise_the_catch_if_another_would_cut_it():
    indices = [survey(np.geomspace(40, 120, 30), name="cpue"), survey(FALLING[1:], 1992)]
    fit = assess(stock_with(indices, previous_advice=800))
    picked, named = (advice(fit, rule) for rule in ("2-over-3", "2-over-3:index=cpue"))
    assert (picked["catch"], picked["change"]) == pytest.approx((800, -0.2))
    # With a steady growth of g a year, r is g³·(1 + g)/2 over (1 + g + g²)/3.
    g = 3 ** (1 / 29)
    assert named["catch"] == pytest.approx(800 * g**3 * (1 + g) / 2 / ((1 + g + g**2) / 3))
    steps = msykit.advise(fit, "2-over-3").tables["advice_steps"].set_index("name")["value"]
    assert steps[["unheld", "advice"]].tolist() == pytest.approx([named["catch"], 800])


@pytest.mark.parametrize(
    ("indices", "recent", "is_doubted"),
    [
        ([survey(RISING[12:], 2003)], 100, True),
        ([survey(RISING[12:], 2003), survey(RISING[:6], name="old")], 100, True),
        ([survey(RISING[12:], 2003), survey(RISING[:15], name="old")], 100, False),
        ([survey(RISING[12:], 2003)], 700, False),
        ([survey(RISING[12:] ** 3, 2003)], 100, False),
        ([survey(RISING), survey([5, 6], 2021, "new")], 100, False),
    ],
    ids=["late", "no overlap", "overlap", "catch came back", "index came back", "a new one"],
)
def test_an_index_that_begins_after_a_collapse(indices, recent, is_doubted):
    fit = assess(stock_with(indices, [1000] * 8 + [100] * 12 + [recent] * 10))
    assert any(on_late_start(fit)) == is_doubted
    assert not is_doubted or (fit.p_overfished < 0.35 and fit.verdict == "unknown")


@pytest.mark.parametrize("values", [RISING, FALLING])
def test_as_its_errors_grow_an_index_says_no_more_than_catch_alone(values):
    def logs(index):
        fit = assess(stock_with(index))
        return np.log([*fit.estimates["b_bmsy"], fit.estimates["msy"].value, advice(fit)["catch"]])

    gaps = [np.abs(logs(survey(values, se=se)) - logs(None)).max() for se in (0.3, 2.9, 10)]
    assert gaps[0] > 0.3
    assert gaps[1] < 0.05
    assert gaps[2] < 0.001
    assert "learns almost nothing" in assess(stock_with(survey(values, se=2.9))).warnings[-1]


def test_one_wild_standard_error_costs_only_its_own_value():
    se, gap = np.full(30, 0.3), FALLING.copy()
    se[5], gap[5] = 30, np.nan
    wild, without = (
        assess(stock_with(Index("i", values, years=YEARS, se=se))) for values in (FALLING, gap)
    )
    assert wild.estimates["b_bmsy"].value == pytest.approx(without.estimates["b_bmsy"].value, 0.1)


@pytest.mark.parametrize("years", [5, 10, 30])
def test_a_collapse_does_not_pass_for_noise(years):
    fit = assess(stock_with(survey([*RISING[2 - years :], 1, 0.01], 2021 - years)))
    assert fit.verdict == "overfished"


@pytest.mark.parametrize(
    "change",
    [
        {"traits": {"group": "shark"}},
        {"species": "Prionace glauca"},
        {"species": "Longnose skate"},
        {"first_year": 2009},
    ],
)
def test_the_catch_is_not_raised_for_a_stock_unlike_those_learnt_from(change):
    catch = np.r_[np.full(20, 1000.0), np.full(10, 500.0)]
    fit = msykit.assess(stock_with(survey(np.geomspace(10, 120, 30)), catch, **change))
    assert (fit.method, fit.verdict, fit.status) == ("calibrated", "not overfished", "warning")
    for rule in ("precautionary", "fractile"):
        found = advice(fit, rule)
        assert (found["catch"], found["change"]) == pytest.approx((500, 0))
        assert "the catch is not raised" in found["detail"]


def test_no_catch_is_advised_for_a_turtle_that_is_known_by_its_name():
    fit = msykit.project(assess(stock_with(survey(RISING), species="Caretta caretta")), 3)
    table = msykit.advise(fit).tables["advice"]
    assert table["detail"].str.contains("No catch is advised for a turtle").all()


def test_later_advice_is_the_rule_on_the_projected_draws():
    """Fox's step in logs, by hand, with no process error."""
    fit = assess(stock_with(survey(RISING), r=(0.3, 0.5)))
    fit = replace(fit, draws=fit.draws.assign(process_sd=0 * fit.draws["r"]))
    msy, r, status = (fit.draws[name].values.ravel() for name in ("msy", "r", "b_bmsy"))
    for catch in (1000, 3000, 2000):
        status = status * np.exp(r / 2 * (1 - np.log(status) - catch / (msy * status)))
        status = np.maximum(status, 0.001 * math.e)
    expected = np.quantile(msy * status, 0.35) * min(1, np.quantile(status, 0.35))
    found = advice(fit, interim_catch=(3000, 2000))
    assert expected < 1000
    assert (found["year"], found["catch"]) == (2023, pytest.approx(expected, rel=1e-4))


def test_a_recovery_that_is_only_projected_does_not_raise_the_catch():
    fit = assess(stock_with(survey(FALLING)))
    found = advice(fit, manage_from=2035, interim_catch=0)
    assert advice(fit)["catch"] < 500
    assert found["catch"] == 1000
    assert "only the projection supports that" in found["detail"]


def test_many_years_of_catch_that_were_not_given_do_not_raise_it():
    fit = assess(stock_with(survey(RISING**2)))
    assert advice(fit, manage_from=2024)["catch"] == 1000
    assert advice(fit, manage_from=2023)["catch"] > 1000
    assert advice(fit, manage_from=2024, interim_catch=1000)["catch"] > 1000


def test_a_rule_of_ices_keeps_its_own_year():
    found = advice(assess(stock_with(survey(RISING))), "rb", manage_from=2026, interim_catch=3000)
    assert found["year"] == 2022
    assert "cannot look ahead to 2026" in found["detail"]
    assert "does not allow for the interim catch" in found["detail"]


@pytest.mark.parametrize(
    ("catch", "b_bmsy", "said"),
    [(90, 0.8, False), (110, 1.2, True), (130, 2.0, False), (210, 2.0, True)],
)
def test_advice_over_msy_is_remarked_on_where_it_matters(catch, b_bmsy, said):
    row = {"msy": 100, "b_bmsy": b_bmsy, "verdict": "not overfished"}
    assert is_too_far_over_msy(catch, row) == said


@pytest.mark.parametrize(("lowest", "stands_in"), [(100, 1), (1, 0.5)])
def test_a_real_zero_is_under_every_other_value(lowest, stands_in):
    stock = stock_with(survey([200 - lowest, 100, 100, lowest, 0], 2016))
    assert with_real_zeros(stock).stock.indices[0].values[-1] == stands_in


def test_the_change_is_from_real_catches_whichever_reading_advises():
    found = advice(assess(stock_with(survey(RISING), [*CATCH[:-1], 10_000])))
    assert found["change"] == pytest.approx(found["catch"] / 4000 - 1)


@pytest.mark.parametrize(("catches", "most"), [([900, 900, 600], 600), ([600, 600, 900], 700)])
def test_a_catch_that_is_held_is_over_neither_the_last_nor_the_recent_mean(catches, most):
    fit = assess(stock_with(survey(RISING**2), [*CATCH[:-3], *catches], traits={"group": "ray"}))
    assert advice(fit, "fractile")["catch"] == pytest.approx(most)


def test_a_second_fit_keeps_the_end_range_in_its_year(fits):
    stock = fits["bsm"].stock
    (index,) = stock.indices
    late = stock.replace(
        index=survey([*index.values, index.values[-1]], index.years[0], index.name)
    )
    info = with_late_values(replace(fits["bsm"], stock=late)).stock.info
    assert (info.end, info.anchor, info.anchor_year) == (None, stock.info.end, stock.span[1])


def test_a_value_after_the_last_catch_makes_an_index_recent():
    fit = assess(stock_with(survey([*RISING[:-4], *[np.nan] * 4, 130])))
    steps = msykit.advise(fit).tables["advice_steps"].set_index("name")["value"]
    assert steps["recent_index"] == 1


@pytest.mark.parametrize(
    ("trend", "at_the_end", "noise", "falls"),
    [(-0.3, 0, 0.02, True), (-0.3, 0, 0.5, False), (0.3, -0.5, 0.02, True), (-0.1, 0, 0, False)],
)
def test_an_index_falls_below_its_fit_only_by_more_than_its_noise(trend, at_the_end, noise, falls):
    residuals = np.linspace(0, trend, 30) + noise * np.tile([1, -1, -1, 1], 8)[:30]
    residuals[-3:] += at_the_end
    ones = np.ones(30)
    index = FittedIndex("i", ones, Yearly(YEARS, ones, ones, ones), residuals, ones)
    assert _falls_below(index) == falls


def test_an_index_that_scatters_by_an_sd_of_1_2_counts_half_but_a_collapse_in_full():
    at = np.arange(20_000)
    scattered = Survey(at, np.random.default_rng(1).normal(0, 1.2, len(at)))
    assert scattered.worth == pytest.approx(0.5, abs=0.02)
    assert Survey(at[:12], np.r_[np.zeros(11), -9]).worth == pytest.approx(1)
