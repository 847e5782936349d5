import numpy as np
import pandas as pd
import pytest

import msykit

YEARS, CATCH = range(2000, 2008), [5, 6, 7, 8, 9, 8, 7, 6]


def test_lists_mappings_and_series_give_the_same_stock():
    backwards = pd.Series(CATCH, index=YEARS)[::-1]
    for catch, years in (
        (CATCH, YEARS),
        (dict(backwards), None),
        (backwards, None),
        (pd.Series(CATCH), YEARS),
    ):
        stock = msykit.Stock("x", catch, years=years)
        assert (stock.years.tolist(), stock.catch.tolist()) == (list(YEARS), CATCH)


def test_an_index_with_its_own_years_is_joined_by_them():
    frame = pd.DataFrame({"a": [1, 2, np.nan], "b": [np.nan, 3, 4]}, index=[2003, 2005, 2011])
    a, b = msykit.Stock("x", CATCH, years=YEARS, index=frame).indices
    assert (a.years.tolist(), b.years.tolist(), b.values.tolist()) == (
        [2003, 2005],
        [2005, 2011],
        [3, 4],
    )


def test_zero_catches_are_valid_and_series_cannot_be_changed():
    stock = msykit.Stock("x", [0, 0, 3, 0, 1], years=range(2000, 2005))
    assert stock.catch.tolist() == [0, 0, 3, 0, 1]
    with pytest.raises(ValueError, match="read-only"):
        stock.catch[0] = 1


def test_interpolation_is_a_warning_that_names_the_years():
    stock = msykit.Stock(
        "x", [2, None, None, 8, 1, 1, 1], years=range(2000, 2007), interpolate=True
    )
    assert stock.catch[:4].tolist() == [2, 4, 6, 8]
    (warning,) = stock.warnings
    assert warning.startswith("Catch was interpolated for 2001-2002.")


def test_data_that_start_after_the_first_year_are_a_warning():
    stock = msykit.Stock("x", CATCH, years=YEARS, first_year=1990)
    assert "applies to 2000" in stock.warnings[0]


@pytest.mark.parametrize(
    ("chosen", "period"),
    [
        ({"first_year": 2010}, "in 2010 or later"),
        ({"last_year": 1995}, "in 1995 or earlier"),
        ({"first_year": 1990, "last_year": 1995}, "between the years 1990 and 1995"),
    ],
)
def test_years_that_leave_no_data_are_named(chosen, period):
    with pytest.raises(msykit.InputError, match=f"there is no catch.* {period}"):
        msykit.Stock("x", CATCH, years=YEARS, **chosen)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"years": None}, "has no years"),
        ({"catch": pd.Series(CATCH), "years": None}, "has no years"),
        ({"years": range(3)}, "8 values for 3 years"),
        ({"catch": ["a"] * 8}, "must be numbers"),
        ({"catch": [np.inf] * 8}, "infinite"),
        ({"years": [1000, *YEARS[1:]]}, "limit of 500 years"),
        ({"index": [msykit.Index(str(n), {2000: 1}) for n in range(51)]}, "limit of 50"),
        ({"resilence": "low"}, "Did you mean 'resilience'"),
        ({"r": (0.3, 0.3)}, "no width"),
        ({"k": 5}, "two numbers"),
        ({"mid": (0.2, 0.4)}, "half given"),
    ],
)
def test_bad_values_name_the_stock_and_the_cause(changes, message):
    with pytest.raises(msykit.InputError, match=f"Stock 'x'.*{message}"):
        msykit.Stock("x", **({"catch": CATCH, "years": YEARS} | changes))


def test_standard_errors_must_cover_the_index():
    with pytest.raises(msykit.InputError, match="missing for 2001"):
        msykit.Index("a", {2000: 1, 2001: 2}, se={2000: 0.1})


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (0.75, [0.75, 0.75]),
        (0, [0, 0]),
        ([0.5, 0.1, 0.25], [0.25, 0.5]),
        ({2001: 0.25, 1990: 0.9}, [0.25, np.nan]),
    ],
)
def test_a_time_of_year_goes_with_the_values(time, expected):
    index = msykit.Index("a", [2, np.nan, 1], years=[2003, 2002, 2001], time=time)
    np.testing.assert_array_equal(index.time, expected)


@pytest.mark.parametrize("time", [1, -0.1, 1995.75, "spring", [0.5]])
def test_a_time_that_is_no_part_of_a_year_is_refused(time):
    with pytest.raises(msykit.InputError, match="the time of index 'a'"):
        msykit.Index("a", [1, 2], years=[2000, 2001], time=time)


def test_a_cv_of_the_catch_in_percent_is_refused():
    with pytest.raises(msykit.InputError, match=r"over 3 in 2001\. If it is in percent"):
        msykit.Stock("x", CATCH, years=YEARS, catch_cv={2000: 0.2, 2001: 20})


def test_times_and_cvs_follow_their_years_through_every_copy(tmp_path):
    times = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
    cvs = [0.4, np.nan, 0.3, 0.2, 0.1, 0.1, 0.1, 0.05]
    index = msykit.Index("a", [9, 8, 0, 6, 5, 6, 5, 6], years=YEARS, time=times)
    stock = msykit.Stock("x", CATCH, years=YEARS, index=index, catch_cv=cvs, effort_creep=1)
    cut = stock.replace(first_year=2001, last_year=2006).with_catch_to(2007)
    fit = msykit.assess(cut, "calibrated")
    assert sum("not the time within that year" in note for note in fit.notes) == 1
    fit.save(tmp_path / "fit.nc")
    for copy in (cut, msykit.load(tmp_path / "fit.nc").stock):
        np.testing.assert_array_equal(copy.catch_cv, [np.nan, 0.3, 0.2, 0.1, 0.1, 0.1, np.nan])
        assert copy.indices[0].time.tolist() == [0.2, 0.4, 0.5, 0.6, 0.7]
