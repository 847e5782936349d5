"""The pools, the ratio estimate and its interval, against arithmetic and SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from msykit_lifehistory.observers.pools import pools_of
from msykit_lifehistory.observers.totals import Total, limits_of
from tests.lifehistory.observers.programmes import (
    BIRD,
    effort,
    mean_of,
    run,
    said,
    together,
    trips,
    with_limit,
)


def mid_p_limits(seen, mean, variance, w, v):
    def below(x, m, s):
        return stats.gamma.cdf(x, m * m / s, scale=s / m) if m else 1.0

    def excess(x, level):
        return (below(x, mean, variance) + below(x, mean + w, variance + v)) / 2 - level

    ends = [
        optimize.brentq(excess, 0, 1e7, (p,)) if excess(0, p) < 0 else 0 for p in (0.025, 0.975)
    ]
    return [seen + end for end in ends]


def limits(row, column="captures"):
    return [row[f"{column}_low"], row[f"{column}_high"]]


def test_two_strata_give_the_ratio_estimate_and_the_gamma_interval():
    hooks = np.array([50, 150] * 6)
    caught = np.array([9, 0, 0, 3, *[0] * 8])
    records = together(trips(12, caught, hooks=hooks, fleet="a"), trips(10, [1, 1], fleet="b"))
    row = mean_of(run(records, effort([6000, 21_000], fleet=["a", "b"])))
    d = 12 / 11 * np.sum((caught - 12 / 1200 * hooks) ** 2) / 12
    # Fleet a has k = 4. Fleet b has k = 20, and the least dispersion.
    assert d > 2 and 4 * d < 20 * 2
    variance = 4 * 5 * d * 12 + 20 * 21 * 2 * 2
    assert row["captures"] == pytest.approx(12 * 5 + 2 * 21)
    assert limits(row) == pytest.approx(mid_p_limits(14, 88, variance, 40, 20 * 21 * 4))
    assert row["coverage"] == pytest.approx(2200 / 27_000)


def test_a_pool_with_no_capture_takes_the_dispersion_of_the_others():
    records = together(trips(10, [10], fleet="a"), trips(10, fleet="b"))
    row = mean_of(run(records, effort([2000, 51_000], fleet=["a", "b"])))
    # One trip in ten has all ten animals, so d = 10.
    assert limits(row) == pytest.approx(mid_p_limits(10, 10, 2 * 10 * 10, 500, 50 * 51 * 100))


def test_no_sighting_has_an_upper_bound():
    records = trips(20).assign(species=BIRD)
    row = mean_of(run(records, effort(40_000)))
    assert row["deaths"] == 0
    assert limits(row, "deaths") == pytest.approx(mid_p_limits(0, 0, 0, 19 * 2, 19 * 20 * 4))


def test_full_coverage_leaves_no_error():
    row = mean_of(run(trips(10, [3, 4]), effort(1000)))
    assert limits(row) == [7, 7]


def test_the_sets_of_a_trip_are_one_unit():
    sets = trips(40, [2] * 4).assign(trip=np.arange(40) // 4, set=np.arange(40))
    by_trip = trips(10, [8], hooks=400)
    found, expected = (limits(mean_of(run(one, effort(40_000)))) for one in (sets, by_trip))
    assert found == pytest.approx(expected)
    assert found[1] > limits(mean_of(run(sets.drop(columns="trip"), effort(40_000))))[1]


def test_the_period_is_a_yearly_mean_of_its_own_years_alone():
    years = range(2014, 2021)
    records = together(*(trips(10, [year - 2013], year=year) for year in years))
    result = run(records, effort([10_000] * 7, year=years))
    assert result.bycatch["captures"].tolist() == pytest.approx([10, 20, 30, 40, 50, 60, 70, 50])
    assert mean_of(result)[["first_year", "last_year", "observed"]].tolist() == [2016, 2020, 5]
    two = mean_of(run(records, effort([10_000] * 7, year=years), mean_years=2))
    assert two["captures"] == pytest.approx(65)
    # Each year has k = 9, and all its animals on one trip, so its d is their number.
    variance = 9 * 10 * (6 * 6 + 7 * 7)
    expected = mid_p_limits(13, 117, variance, 9 * 7, 9 * 10 * 49)
    assert limits(two) == pytest.approx(np.array(expected) / 2)


def test_a_year_with_too_few_trips_borrows_only_the_nearest():
    records = together(trips(30, [90], year=2017), trips(8, [4], year=2019), trips(2, year=2020))
    total = effort([10_000] * 3, year=[2017, 2019, 2020])
    assert mean_of(run(records, total, mean_years=1))["captures"] == pytest.approx(9800 * 4 / 1000)


def test_a_stratum_with_no_observer_joins_the_smallest_that_stands_alone():
    records = together(trips(10, [5], area="a"), trips(20, [2], area="b"))
    row = mean_of(run(records, effort([10_000, 10_000, 4000], area=["a", "b", "c"])))
    assert row["captures"] == pytest.approx(14_000 * 5 / 1000 + 10_000 * 2 / 2000)
    assert row["unobserved_share"] == pytest.approx(4 / 24)


def test_parts_are_split_in_order_and_a_pool_is_not_split_again():
    fleet, area = np.array([0, 0, 1, 1, 2, 2, 3]), np.array([0, 1, 0, 1, 0, 1, 0])
    pools = pools_of([fleet, area], np.array([10, 11, 12, 3, 4, 3, 5]), np.ones(7, bool))
    groups = sorted(np.flatnonzero(pools == pool).tolist() for pool in set(pools))
    assert groups == [[0], [1], [2, 3], [4, 5, 6]]


def test_deaths_are_the_dead_and_a_share_of_the_living():
    records = trips(10, [10, 10]).assign(dead=[2, *[0] * 9], alive=[8, *[0] * 9])
    # The ten with no fate are shared out 2 to 8, so 4 are dead and 16 alive.
    known = mean_of(run(records, effort(10_000), with_limit(1, post_release_mortality=0.25)))
    assert known[["deaths", "deaths_least"]].tolist() == pytest.approx([80, 80])
    # Each trip has y = 4, so Σe² = 32 − 6.4, and d is that times 10/9 over 8.
    d = 25.6 * 10 / 9 / 8
    expected = mid_p_limits(8, 72, 90 * d * 8, 9 * d, 90 * d * d)
    assert limits(known, "deaths") == pytest.approx(expected)
    unknown = mean_of(run(records, effort(10_000)))
    assert unknown[["deaths", "deaths_least"]].tolist() == pytest.approx([200, 40])
    no_fates = mean_of(run(records.drop(columns=["dead", "alive"]), effort(10_000)))
    assert no_fates[["deaths", "deaths_least", "deaths_low"]].tolist() == pytest.approx([200, 0, 0])


def test_a_fleets_own_mortality_comes_before_that_of_the_species():
    records = together(trips(10, [10], fleet="a"), trips(10, [10], fleet="b")).assign(dead=0)
    fishing = pd.DataFrame({"species": [BIRD], "fleet": "A", "post_release_mortality": 0.5})
    traits = with_limit(5000, post_release_mortality=0.1)
    result = run(records, effort([10_000] * 2, fleet=["a", "b"]), traits, fishing=fishing)
    assert mean_of(result)["deaths"] == pytest.approx(50 + 10)
    # That row has no overlap, and must not be read as a fleet that may catch everything.
    assert result.risk[["finding", "main_fleet"]].iloc[0].tolist() == ["cleared", "a"]
    assert "left out" not in said(result)


def test_the_draws_follow_the_interval():
    total = Total(3, 40, 900, 25, 700)
    draws = total.draws(np.random.default_rng(1).standard_normal(200_000))
    assert draws.mean() == pytest.approx(3 + 40 + 25 / 2, rel=0.01)
    assert np.quantile(draws, [0.025, 0.975]) == pytest.approx(np.ravel(limits_of([total])), 0.02)


STRATA = st.lists(
    st.tuples(st.lists(st.integers(0, 9), max_size=14), st.integers(0, 30_000)),
    min_size=1,
    max_size=4,
).filter(lambda strata: any(any(caught) for caught, _ in strata))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(STRATA)
def test_any_programme_is_raised_in_full_whatever_its_order_or_unit(strata):
    areas = [f"a{n}" for n in range(len(strata))]
    own = zip(areas, strata, strict=True)
    records = together(*(trips(len(one), one, area=area) for area, (one, _) in own if one))
    total = effort([100 * len(caught) + more for caught, more in strata], area=areas)
    result = run(records, total, draws=100)
    row = mean_of(result)
    assert row["observed"] <= row["captures_low"] + 1e-9
    assert row["observed"] <= row["captures"] <= row["captures_high"] + 1e-9
    assert result.bycatch_by_stratum["deaths"].sum() == pytest.approx(row["deaths"])
    in_thousands = total.assign(hooks=total["hooks"] / 1000).rename(columns={"hooks": "khooks"})
    again = mean_of(run(records[::-1], in_thousands, draws=100))
    assert limits(again) == pytest.approx(limits(row))
