"""What a run takes over from the one before."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import msykit
from tests.framework.combining.conftest import SURVEY, said_in, series, steps_in, table_in
from tests.helpers import words_on
from tests.shared_data import DATA, needs_shared

STORED = Path(__file__).parents[1] / "stored"


def smoothed(values):
    return np.exp(pd.Series(np.log(values)).ewm(alpha=0.6, adjust=False).mean().iloc[-1])


def test_three_years_keep_one_level_and_the_whole_history(assess, tmp_path):
    first = assess("2020", series(2020))
    second = assess("2021", series(2021), first)
    level, advised = steps_in(first)["unclipped"], [steps_in(x)["advice"] for x in (first, second)]
    shutil.rmtree(first)
    again = msykit.run(second / "pipeline.resolved.toml", out=tmp_path / "again", report=False).out
    for name in ("advice", "changes", "advice_history"):
        pd.testing.assert_frame_equal(table_in(again, name), table_in(second, name))
    third = assess("2022", series(2022), second)
    steps = steps_in(third)
    assert (steps["level"], steps["level_year"], steps["previous"]) == (level, 2020, advised[1])
    assert steps["index_ratio"] == pytest.approx(smoothed(SURVEY) / smoothed(SURVEY[:20]))
    history = table_in(third, "advice_history")
    assert list(history["year"]) == [2021, 2022, 2023]
    assert list(history["advice"]) == [*advised, steps["advice"]]


def test_a_run_with_no_new_year_does_not_move_the_advice_again(assess):
    first = assess("2020", series(2020), rules=["rb"], settings={"previous_advice": 400})
    second = assess("again", series(2020), first, rules=["rb"])
    assert steps_in(second)["previous"] == 400
    assert len(table_in(second, "advice_history")) == 1
    later = assess("2022", series(2022), second, rules=["rb"])
    again = assess("2022 again", series(2022), later, rules=["rb"])
    assert steps_in(again).equals(steps_in(later))
    assert steps_in(later)["previous"] == steps_in(first)["advice"]


def test_the_year_of_the_lowest_index_and_those_of_the_harvest_rate_are_kept(assess):
    first = assess("2020", series(2020), rules=["chr:hr_years=2003-2004", "itarget1"])
    rescaled = series(2022).eval("survey = 10 * survey")
    later = assess("2022", rescaled, first, rules=["chr", "itarget1"])
    steps = steps_in(later)
    assert (steps["iloss_year"], steps["itrigger"]) == (2012, pytest.approx(1.4 * 36))
    assert steps["hr"] == pytest.approx((380 / 89 + 420 / 81) / 2)
    assert steps_in(later, "itarget1")["base"] == steps_in(first, "itarget1")["base"]
    own = steps_in(assess("own", rescaled, first, rules=["rb:iloss_year=2021"]))
    assert own["itrigger"] == pytest.approx(1.4 * 30)
    gap = assess("gap", series(2022, survey={2012: None}), first, rules=["rb"])
    assert steps_in(gap)["iloss_year"] == 2021
    assert "from 2012, which now has no value" in said_in(gap)


def lengths(last, mode):
    """Each year's numbers peak at a length, which jumps to `mode` in 2021."""
    rows = [
        (year, length, max(100 - 12 * abs(length - (mode if year > 2020 else 40)), 3))
        for year in range(2018 + 3 * (last > 2020), last + 1)
        for length in range(20, 70)
    ]
    return pd.DataFrame(rows, columns=["year", "length", "numbers"])


def test_lc_is_kept_and_the_page_is_the_rules(assess):
    keys = {"rules": ["ices"], "settings": {"traits": {"linf": 80, "k": 0.15}}}
    first = assess("2020", series(2020), data={"lengths": lengths(2020, 40)}, **keys)
    data = {"lengths": lengths(2022, 30)}
    later = assess("2022", series(2022), first, report=True, data=data, **keys)
    # The smallest class with half of 100 fish is 4 cm under the peak.
    assert steps_in(later)["lc"] == 36
    assert steps_in(assess("afresh", series(2022), data=data, **keys))["lc"] == 26
    words = words_on(later / "stocks/base/ling.html")
    top = words[: words.index("How the advice was worked out")]
    assert "below the previous advice of" in top and "mainly because the index fell" in top
    assert "at 3.1 in 2022, is below its trigger value of 5.0" in top
    assert "target of 47.0 cm" in top
    assert "overfished" not in top and "Kobe" not in top and "Kobe" in words


def test_the_users_advice_in_force_wins_unless_it_is_left_over(assess):
    keys = {"rules": ["rb"], "settings": {"previous_advice": 400}}
    first = assess("2020", series(2020), **keys)
    left_over = assess("left", series(2022), first, **keys)
    assert steps_in(left_over)["previous"] == steps_in(first)["advice"] == 280
    assert "taken to be out of date" in said_in(left_over)
    own = assess("own", series(2022), first, rules=["rb"], settings={"previous_advice": 350})
    assert steps_in(own)["previous"] == 350
    assert "not the previous run's 280" in said_in(own)
    assert "meant to stand until 2023" in said_in(assess("soon", series(2021), first, rules=["rb"]))


@pytest.mark.parametrize(
    ("table", "stock", "words"),
    [
        (series(2021).eval("catch = catch / 1000"), "ling", "0.001 times as large"),
        (series(2021).eval("catch = catch * 1.3"), "tusk", "be of another stock"),
        (series(2019), "ling", "later than this one's"),
    ],
)
def test_a_run_in_another_unit_or_of_another_stock_is_not_built_on(assess, table, stock, words):
    later = assess("later", table, assess("2020", series(2020)), stock=stock)
    assert words in said_in(later)
    assert "previous" not in steps_in(later)
    assert table_in(later, "changes").empty


RISES = {2021: 8.0}


def test_doubts_hold_the_advice_at_the_advice_in_force(assess):
    first = assess("2020", series(2020).eval("cpue = survey + year % 3 / 3"))
    previous = steps_in(first)["advice"]

    def advice(name, **changes):
        table = series(2021, survey=RISES).eval("cpue = survey + year % 3 / 3")
        for column, values in changes.items():
            table.loc[table["year"].isin(list(values)), column] = list(values.values())
        return steps_in(assess(name, table, first))["advice"]

    assert advice("sound") == pytest.approx(1.125 * previous)
    assert advice("conflict", survey={2021: 16}, cpue={2021: 2.5}) <= previous
    assert advice("zero", cpue={2021: 0}) <= previous
    assert advice("revised", catch={2018: 400, 2019: 380, 2020: 350}) == previous


RISING = dict(zip(range(2001, 2022), np.geomspace(3, 9, 21).round(2), strict=True))


@pytest.mark.parametrize("rule", ["precautionary", "2-over-3"])
@pytest.mark.parametrize(
    ("survey", "words"),
    [
        ({2021: 80.0}, "8.7 times the highest"),
        ({2020: 4.0, 2021: 9.0}, "revised down, or removed, for 2020"),
        ({2020: None, 2021: 9.0}, "revised down, or removed, for 2020"),
        (RISING, "now very different"),
    ],
)
def test_a_doubtful_change_in_the_index_brings_no_rise(assess, rule, survey, words):
    first = assess("2020", series(2020), rules=[rule])
    later = assess("2021", table := series(2021, survey=survey), first, rules=[rule])
    again = assess("again", table, later, rules=[rule])
    for out in (later, again):
        assert words in said_in(out)
        assert steps_in(out)["advice"] <= steps_in(first)["advice"]


def test_dropping_an_index_brings_no_good_news(assess):
    both, known = series(2021, cpue=RISING), {"settings": {"status": [[2001, 0.6, 0.9]]}}
    first = assess("2020", both[:-1], **known)
    later = assess("2021", both.drop(columns="survey"), first, **known)
    alone = assess("alone", both.drop(columns="survey"), **known)
    assert table_in(alone, "summary")["verdict"][0] == "not overfished"
    assert table_in(later, "summary")["verdict"][0] == "unknown"
    assert "'survey' of the previous run is gone" in said_in(later)
    assert steps_in(later)["advice"] <= steps_in(first)["advice"]


def test_the_same_index_values_do_not_raise_the_advice_twice(assess):
    first = assess("2020", series(2020), rules=["2-over-3"])
    later = assess("2022", series(2022, survey={2021: None, 2022: None}), first, rules=["2-over-3"])
    assert steps_in(first)["r"] > 1 and steps_in(later)["advice"] == steps_in(first)["advice"]
    assert "No index has a value after 2020" in said_in(later)


def test_a_higher_catch_alone_does_not_raise_the_advice(assess):
    table = series(2021, catch={2021: 520.0})[["year", "catch"]]
    first = assess("2020", table[:-1])
    later = assess("2021", table, first)
    assert steps_in(later)["unheld"] > steps_in(later)["advice"] == steps_in(first)["advice"]
    assert "With no index" in said_in(later) and "meant to stand until 2023" in said_in(later)


def test_a_stored_run_is_repeated_from_what_it_kept_of_the_one_before(tmp_path):
    zipfile.ZipFile(STORED / "studies-version-4.zip").extractall(tmp_path)
    shutil.rmtree(tmp_path / "hake/runs")
    old = tmp_path / "hake/results"
    again = msykit.run(old / "pipeline.resolved.toml", out=tmp_path / "again", report=False).out
    assert table_in(again, "changes")["advice"][0] == table_in(old, "changes")["advice"][0]
    assert steps_in(again)["level"] == steps_in(old)["level"]


def test_the_level_rests_on_the_index_as_it_was_and_waits_through_a_gap(assess):
    first = assess("2020", series(2020))
    gap = assess("gap", series(2021).drop(columns="survey"), first)
    revised = series(2022, survey={2020: 3.0, 2021: 5.0, 2022: 5.0})
    steps = steps_in(assess("2022", revised.eval("survey = survey * 100"), gap))
    assert steps["level"] == steps_in(first)["unclipped"]
    expected = smoothed(revised["survey"]) / smoothed(SURVEY[10:20])
    assert steps["index_ratio"] == pytest.approx(expected)


def test_a_doubt_does_not_tie_the_advice_to_a_catch_that_fell_short(assess):
    first = assess("2020", series(2020, survey={2019: 0}))
    table = series(2021, survey={2019: 0, 2021: 8.0}, catch={2021: 10.0})
    later = assess("2021", table, first)
    assert "is zero in 2019" in table_in(later, "summary")["message"][0]
    assert steps_in(later)["advice"] == steps_in(first)["advice"]


def test_a_projected_recovery_does_not_set_the_level(assess):
    keys = {"manage_from": 2023, "settings": {"interim_catch": [0, 0]}}
    projected, today = assess("ahead", series(2020), **keys), assess("today", series(2020))
    assert steps_in(projected)["unclipped"] > steps_in(today)["unclipped"]
    later = assess("2021", series(2021), projected)
    assert steps_in(later)["level"] == steps_in(today)["unclipped"]


def test_effort_creep_is_taken_out_of_the_index_that_is_followed(assess):
    keys = {"settings": {"effort_creep": 5}}
    later = assess("2021", series(2021), assess("2020", series(2020), **keys), **keys)
    index = np.array(SURVEY[:21]) * 0.95 ** np.arange(21)
    assert steps_in(later)["index_ratio"] == pytest.approx(smoothed(index) / smoothed(index[:20]))


def test_stocks_are_matched_by_name_and_a_year_with_a_fault_loses_nothing(assess):
    def stocks(last, *names, **changes):
        return pd.concat([series(last, **changes).assign(stock=name) for name in names])

    first = assess("2020", stocks(2020, "north", "south"))
    table = pd.concat([stocks(2021, "new", "South"), stocks(2021, "north", catch={2010: -1})])
    second = assess("2021", table, first)
    assert set(table_in(second, "changes")["stock"]) == {"South"}
    assert "has no stock called 'new'" in said_in(second)
    third = assess("2022", stocks(2022, "north", "South"), second)
    steps = table_in(third, "advice_steps").query("stock == 'north'").set_index("name")["value"]
    assert steps["previous"] == table_in(first, "summary")["advice"][0]
    assert steps["level_year"] == 2020
    with pytest.raises(msykit.InputError, match="has none of these stocks"):
        assess("other", stocks(2021, "east", "west"), first)


def test_a_rule_goes_on_where_no_method_gave_a_fit(assess):
    keys = {"methods": ["lbspr"], "rules": ["rb"], "settings": {"method": {}}}
    later = assess("2022", series(2022), assess("2020", series(2020), **keys), report=True, **keys)
    assert table_in(later, "changes")["advice"].notna().all()
    assert "below the previous advice" in words_on(later / "stocks/base/ling.html")


def test_a_wrong_folder_is_refused_before_any_work(assess, tmp_path, cli):
    first = assess("2020", series(2020))
    command = ("assess", "2020-data/ling.csv", "--previous-run")
    assert "would replace the previous run" in cli(*command, first, "--out", first, status=2)
    for path, words in {
        "absent": "There is no folder",
        "2020-data": "holds no finished run",
        "2020/summary.csv": "neither a folder of results",
    }.items():
        with pytest.raises(msykit.InputError, match=words):
            assess("never", series(2021), tmp_path / path)
    assert not (tmp_path / "never").exists()


@pytest.mark.parametrize("release", ["ba04acf", "5afc033", "56e8432"])
def test_a_folder_of_each_release_serves(assess, tmp_path, release):
    zipfile.ZipFile(STORED / "results-of-releases.zip").extractall(tmp_path)
    old = tmp_path / release
    later = assess("2021", series(2021), old, rules=["precautionary", "chr:m=0.5"], report=True)
    changes = table_in(later, "changes")
    assert changes["b_bmsy"][0] == pytest.approx(table_in(old, "summary")["b_bmsy"][0])
    assert changes["advice"][1:].notna().all()
    if release != "56e8432":
        assert "settled afresh" in said_in(later) and "no advice in force" in said_in(later)
        return
    assert changes["advice"][0] == steps_in(later)["previous"] == 420
    assert steps_in(later)["level"] == pytest.approx(steps_in(old)["unclipped"])
    for name in ("hr", "iloss_year"):
        assert steps_in(later, "chr")[name] == pytest.approx(steps_in(old, "chr")[name])


def test_python_gives_what_a_run_does(assess):
    first = assess("2020", series(2020))
    later = assess("2021", series(2021, catch={2019: 470}), first)
    tables = msykit.advise(msykit.load(later / "fits/base/ling.calibrated.nc"), previous_run=first)
    for name, column in {"changes": "advice", "revisions": "now", "advice": "catch"}.items():
        assert list(tables.tables[name][column]) == pytest.approx(
            list(table_in(later, name)[column])
        )


@needs_shared
def test_plaice_goes_on_to_the_advice_of_ices(tmp_path):
    """Lc and the advice in force come from the earlier run alone."""
    reference = pd.read_csv(DATA.parent / "reference/rules/ices_rules.csv")
    case = reference.query("stock == 'ple7e_2022' and rule == 'rfb' and origin == 'ices'").iloc[0]
    data = {"catch": DATA / "rules/series.csv", "lengths": DATA / "rules/lengths.csv"}
    data |= {"columns": ["catch=catch"], "length_unit": "mm"}

    def run(out, rule, **keys):
        settings = {"traits": {"linf": 58.5, "k": 0.11}} | keys.pop("settings", {})
        keys |= {"select": ["ple7e_2022"], "methods": ["calibrated"], "settings": settings}
        pipeline = msykit.Pipeline(data=data, rules=[rule], **keys)
        return msykit.run(pipeline, out=tmp_path / out, report=False, jobs=1).out

    # The first run's clause binds, so that it advises what was in force in ICES's own calculation.
    settings = {"last_year": 2019, "previous_advice": case["previous"] / 0.7}
    first = run("2019", f"rfb:lc={case['lc'] / 10}", settings=settings)
    later = steps_in(run("2021", f"rfb:lref={case['lref'] / 10}", previous_run=first))
    assert later["previous"] == pytest.approx(case["previous"])
    assert later["advice"] == pytest.approx(case["published"], abs=0.5)
    assert later["unclipped"] == pytest.approx(case["unclipped"], rel=1e-4)
