"""Catch and effort by period, and relative SDs: as a stock keeps them, and as files give them."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit import InputError, Periods, Stock

YEARS = np.arange(2001, 2007)
HALVES = np.arange(2001, 2007, 0.5)


def in_halves(**more):
    periods = Periods(HALVES, [10, 30] * 6, 0.5, np.arange(1, 13))
    return Stock("cod", [40] * 6, years=YEARS, catch_periods=periods, **more)


def read(tmp_path, **texts):
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    [stock] = msykit.read_stocks(**{name: tmp_path / f"{name}.csv" for name in texts}).values()
    return stock


def rows(header, line, times=YEARS):
    return header + "\n" + "".join(line(time, n) + "\n" for n, time in enumerate(times))


CATCH = rows("year,catch", lambda year, n: f"{year},{50 + n * n}")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([2001, 2001.5], [1, 1]), "from 2001.5 starts before"),
        (([2001], [-1]), "negative"),
        (([2001], [1], 2), "0 to 1 year"),
        (([2001], [1], 1, [0]), "relative SD in 2001"),
        (([2001, 2002], [1]), "one number for each time"),
    ],
)
def test_faulty_periods_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Periods(*arguments)


def test_periods_must_add_up_to_the_catch():
    with pytest.raises(InputError, match="do not add up to the catch of 2002"):
        Stock("cod", [4] * 6, years=YEARS, catch_periods=Periods([2001, 2002], [4, 5]))


@given(st.lists(st.floats(0.1, 1e6), min_size=7, max_size=7))
def test_a_new_catch_is_shared_out_as_the_old_one_was(catch):
    periods = in_halves().replace(catch=dict(enumerate(catch, 2002))).catch_periods
    assert periods.values == pytest.approx(np.outer(catch[:5], [0.25, 0.75]).ravel())
    assert periods.rel_sd.tolist() == list(range(3, 13))


def test_a_method_in_whole_years_says_what_it_passes_over():
    stock = in_halves(effort=[1, 2, 3, 3, 2, 1], resilience="medium")
    notes = " ".join(msykit.assess(stock, "calibrated").notes)
    for words in ("sum of each year's catches", "not use the relative SDs", "not use the effort"):
        assert words in notes


def test_spicts_files_keep_their_periods_and_relative_sds(tmp_path):
    stock = read(
        tmp_path,
        catch=rows("time,catch,rel_sd", lambda time, n: f"{time},{20 + n},{1 + n % 2}", HALVES),
        index=rows("time,name,value,rel_sd", lambda year, n: f"{year}.5,a,{9 - n},{n + 1}"),
        effort=rows("time,effort,stdevfacE", lambda time, n: f"{time},{5 + n % 3},2", HALVES),
    )
    assert stock.catch.tolist() == [41, 45, 49, 53, 57, 61]
    catch, effort = stock.catch_periods, stock.effort
    assert (catch.values.tolist(), catch.rel_sd.tolist()) == (list(range(20, 32)), [1, 2] * 6)
    assert catch.time.tolist() == effort.time.tolist() == HALVES.tolist()
    assert set(catch.length) == set(effort.length) == {0.5} and set(effort.rel_sd) == {2}
    assert [one.rel_sd.tolist() for one in stock.indices] == [[1, 2, 3, 4, 5, 6]]


def test_a_faulty_relative_sd_is_a_warning_that_names_its_cell(tmp_path):
    text = rows("time,catch,rel_sd", lambda year, n: f"{year},{20 + n * n},{n}")
    stock = read(tmp_path, catch=text)
    assert stock.catch_periods is None
    assert re.search(r"row 2.*rel_sd.*above 0.*not used", stock.warnings[0])


def test_an_effort_that_stands_beside_each_fleets_catch_counts_once():
    table = pd.DataFrame({"year": YEARS.repeat(2), "fleet": ["a", "b"] * 6})
    table = table.assign(
        catch=[5, 9, 7, 3, 8, 8, 4, 9, 6, 2, 7, 5], effort=np.repeat([3, 4, 6, 5, 8, 7], 2)
    )
    [stock] = msykit.read_stocks(table, sum=True).values()
    assert stock.effort.values.tolist() == [3, 4, 6, 5, 8, 7]


def test_a_file_of_effort_must_have_some_and_is_checked_with_its_catch(tmp_path):
    with pytest.raises(InputError, match="no column of effort"):
        read(
            tmp_path,
            catch=CATCH,
            effort=rows("year,x", lambda year, n: f"{year},{3.5 + n % 4}"),
        )
    read(tmp_path, catch=CATCH, effort=rows("year,effort", lambda year, n: f"{year},{3 + n % 4}"))
    [row] = msykit.check(tmp_path / "catch.csv", effort=tmp_path / "effort.csv").rows
    assert row["effort"] == "6 values, 2001-2006" and "catch per effort" in row["indices"]


def test_a_fault_in_a_file_of_effort_stops_the_stock(tmp_path):
    effort = rows("year,effort", lambda year, n: f"{year},{3 + n % 4}").replace("2003,5", "2003,x")
    with pytest.raises(InputError, match=r"effort\.csv, row 4"):
        read(tmp_path, catch=CATCH, effort=effort)


@pytest.mark.parametrize(
    ("times", "lengths"),
    [
        ([2001, 2002, 2003, *np.arange(2004, 2006, 0.25)], [1] * 3 + [0.25] * 8),
        (np.round(2001 + np.arange(60) / 12, 2), [1 / 12] * 60),
    ],
)
def test_a_periods_length_comes_from_the_times_beside_it(tmp_path, times, lengths):
    stock = read(
        tmp_path, catch=rows("time,catch", lambda time, n: f"{time},{20 + n**3 % 17}", times)
    )
    assert stock.catch_periods.length == pytest.approx(lengths)


def test_effort_by_period_is_the_same_beside_the_catch_or_in_its_own_file(tmp_path):
    def effort(n):
        return 5 + n // 2 % 3

    both = read(
        tmp_path, catch=rows("time,catch,effort", lambda t, n: f"{t},{20 + n},{effort(n)}", HALVES)
    )
    apart = read(
        tmp_path,
        catch=rows("time,catch", lambda time, n: f"{time},{20 + n}", HALVES),
        effort=rows("time,effort", lambda time, n: f"{time},{effort(n)}", HALVES),
    )
    for stock in (both, apart):
        assert stock.effort.values.tolist() == list(map(effort, range(12)))
        assert set(stock.effort.length) == {0.5}
