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
