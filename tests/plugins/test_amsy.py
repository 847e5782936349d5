import numpy as np
import pytest

import msykit
from msykit_plugins.amsy.estimator import Amsy

YEARS = np.arange(2000, 2020)


def indexed(values=None, years=YEARS, **info):
    if values is None:
        values = np.linspace(10, 5, len(years))
    info = {"resilience": "medium", "anchor": "about half", "anchor_year": 2000} | info
    return msykit.Stock("survey", index=dict(zip(years, values, strict=True)), **info)


def test_scale_is_in_index_units_and_f_is_for_the_year_before():
    fit = msykit.assess(indexed(), "amsy")
    assert set(fit.estimates) == {"r", "kq", "msyq", "fmsy", "b_bmsy", "f_fmsy"}
    last = fit.timeseries().groupby("quantity")["year"].max()
    assert (last["b_bmsy"], last["f_fmsy"]) == (2019, 2018)
    assert fit.estimates["r"].value == pytest.approx(
        4 * fit.estimates["msyq"].value / fit.estimates["kq"].value
    )
    assert "unfit for management" in fit.caveats[0]


def test_with_no_filters_the_result_is_the_prior():
    fit = msykit.assess(indexed(), "amsy", no_filters=Amsy.default_filters)
    logs = np.log([fit.draws["r"].values[0], fit.draws["k"].values[0]])
    assert (logs[0].mean(), logs[0].std()) == pytest.approx((np.log(0.4), np.log(4) / 4), abs=0.02)
    assert np.corrcoef(logs)[0, 1] == pytest.approx(-0.607, abs=0.03)


@pytest.mark.parametrize("name", Amsy.default_filters)
def test_each_filter_can_be_turned_off(name):
    statistics = msykit.assess(indexed(), "amsy", no_filters=name).statistics
    assert {key.removeprefix("rejected by ") for key in statistics if "rejected" in key} == set(
        Amsy.default_filters
    ) - {name}


def test_short_gaps_are_bridged_and_long_ones_are_not():
    assert "2005, 2006" in msykit.assess(indexed(years=np.delete(YEARS, [5, 6])), "amsy").notes[0]
    with pytest.raises(msykit.UnsuitableDataError, match="lacks 2005-2007"):
        msykit.assess(indexed(years=np.delete(YEARS, [5, 6, 7])), "amsy")


def test_the_earliest_range_inside_the_index_is_the_anchor(stock):
    late = stock.replace(index=stock.indices[0].between(2000, None))
    assert msykit.assess(late, "amsy").priors["anchor"].year == stock.info.mid_year
    with pytest.raises(msykit.UnsuitableDataError, match="B/k range"):
        msykit.assess(late.replace(mid=None, mid_year=None, end=None), "amsy")


def test_a_range_alone_picks_the_nearest_class():
    assert (
        "for low resilience"
        in msykit.assess(indexed(resilience=None, r=(0.1, 0.3)), "amsy").notes[0]
    )


def test_effort_creep_is_taken_out():
    creeping = indexed(np.linspace(10, 5, 20) / 0.97 ** np.arange(20), effort_creep=3)
    expected = msykit.assess(indexed(), "amsy").estimates["b_bmsy"]
    assert msykit.assess(creeping, "amsy").estimates["b_bmsy"] == pytest.approx(expected, rel=1e-4)


def test_an_impossible_index_fails_and_names_the_filter():
    soaring = indexed(10.0 ** np.arange(20), resilience="high", anchor_year=2019)
    with pytest.raises(msykit.FitError, match="filter 'negative-catch'"):
        msykit.assess(soaring, "amsy", trials=20_000)
