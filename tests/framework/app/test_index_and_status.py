"""The questions on a stock's state in any years, and the controls of each index."""

import tomllib

import pandas as pd
import pytest

from msykit._app.forms.controls import key_of
from msykit._app.forms.terms import Controls
from msykit._core.remarks import Option
from msykit._core.terms import using_terms
from tests.framework.app.browsing import answers_of, fits_the_width, open_study, results_of, run
from tests.framework.app.tables import (
    CATCHES,
    COD,
    QUICK,
    RATES,
    only_stock,
    refusals,
    role,
    table,
    warnings_at,
)
from tests.helpers import numbers_in

SURVEY = [0 if step == 12 else 40 - step - step % 4 for step in range(20)]
TWO_INDICES = table("year,catch,cpue,survey 2.b", CATCHES, RATES, SURVEY)


def states(*rows):
    """The answers for some rows, each of a state, a year, and any two ends."""
    answers = {}
    for number, row in enumerate(rows, 1):
        for name, text in zip(("state", "year", "low", "high"), row, strict=False):
            answers[f"stock.cod.status-{number}-{name}"] = text
    return {key: text for key, text in answers.items() if text}


def test_states_become_ranges_of_b_bmsy(draft):
    answers = states(("overfished", ""), ("typed", "2005", "0,9", "1.25"), ("above", "2010"))
    stock = only_stock(draft({"cod.csv": COD}, answers))
    assert stock.info.status == ((2005, 0.9, 1.25), (2010, 1, 1.7), (2020, 0.3, 0.8))
    assert (stock.info.end, stock.info.anchor) == (None, None)


def test_a_state_with_no_year_is_for_the_last_year_that_is_used(draft):
    answers = states(("about", "")) | {key_of("stock", "cod", "last_year"): "2015"}
    assert only_stock(draft({"cod.csv": COD}, answers)).info.status == ((2015, 0.7, 1.3),)


@pytest.mark.parametrize(
    ("rows", "control", "words"),
    [
        ([("", "2005")], "1-year", "Choose the stock's state in 2005"),
        ([("fine", "2005")], "1-state", "Choose one of the answers"),
        ([("about", "20x5")], "1-year", "not a whole number"),
        ([("about", ""), ("above", "2020")], "2-year", "already a state for 2020"),
        ([("about", "2005"), ("above", "1950")], "", "1950"),
        ([("typed", "", "0.5")], "1-low", "Give both"),
        ([("typed", "", "0.8", "0.5")], "1-low", "reversed"),
        ([("typed", "", "50", "80")], "1-low", "divide it by 100"),
    ],
)
def test_a_faulty_state_stops_the_run_beside_its_own_control(draft, rows, control, words):
    made = draft({"cod.csv": COD}, states(*rows))
    [(place, text)] = refusals(made).items()
    assert (made.can_run, place) == (False, f"stock.cod.status-{control}".rstrip("-"))
    assert words in text


def test_a_faulty_setting_of_an_index_stops_the_run_beside_its_own_control(draft):
    made = draft({"cod.csv": COD}, {"stock.cod.index-cpue-time": "10"})
    assert "not a part of a year" in refusals(made)["stock.cod.index-cpue-time"]
    assert not made.can_run


def test_an_only_index_keeps_its_settings_when_another_is_added(draft):
    answers = {"stock.cod.index-cpue-use": "no"}
    assert only_stock(draft({"cod.csv": COD}, answers)).indices == ()
    stock = only_stock(draft({"cod.csv": TWO_INDICES}, answers))
    assert [index.name for index in stock.indices] == ["survey 2.b"]


def test_settings_of_an_index_that_is_gone_are_queried(draft):
    made = draft({"cod.csv": TWO_INDICES}, {"stock.cod.index-old_2d_cpue-use": "no"})
    assert "the index 'old-cpue' are not used" in warnings_at(made, "stock.cod.index")


def test_a_columns_menu_offers_effort_the_cv_of_the_catch_and_past_advice(draft):
    effort, cvs = [50 + 3 * step + step % 4 for step in range(20)], [0.1, 0.25] * 10
    advice = [500 + 10 * (step % 3) for step in range(20)]
    files = {"cod.csv": table("year,catch,A,B,C", CATCHES, effort, cvs, advice)}
    roles = {"A": "effort", "B": "catch_cv", "C": "previous_advice"}
    answers = {role("cod.csv", header): chosen for header, chosen in roles.items()}
    answers["stock.cod.index-catch_20_per_20_effort-creep"] = "2"
    stock = only_stock(draft(files, answers))
    [index] = stock.indices
    assert (index.values[0], stock.creep_of(index)) == (300 / 50, 2)
    assert (stock.catch_cv.tolist(), stock.info.previous_advice) == (cvs, 510)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (Option("status"), "the question “What do you know of its state?”"),
        (Option("index_settings"), "“Settings of each index”"),
        (
            Option("index_settings", "real", key="survey 2.b.zeros"),
            "“What its zeros mean” of 'survey 2.b', under “Settings of each index” "
            "(It was measured, and nothing was found)",
        ),
        (
            Option("index_settings", False, key="cpue.use"),
            "“Whether it is used” of 'cpue', under “Settings of each index” (Leave it out)",
        ),
    ],
)
def test_a_message_names_the_control(option, words):
    with using_terms(Controls()):
        assert str(option) == words


def test_years_are_added_and_removed_in_a_browser(app, tab, expect, cli, tmp_path):
    study = open_study(app, tab, {"cod.csv": COD}, QUICK)
    caption, rows = tab.locator("figcaption"), tab.locator(".of-a-year")
    add = tab.get_by_role("button", name="Add another year")
    expect(add).to_have_count(0)
    tab.get_by_label("What do you know of its state?").select_option("overfished")
    expect(caption).to_contain_text("B/Bmsy was 0.3 to 0.8 in 2020")
    for number, (state, year) in enumerate([("about", "2010"), ("typed", "2005")], 1):
        add.click()
        rows.nth(number).get_by_label("In which year was that?").fill(year)
        rows.nth(number).get_by_label("And in another year?").select_option(state)
    tab.get_by_label("B/Bmsy, lowest").fill("1,1")
    tab.get_by_label("B/Bmsy, highest").fill("1.6")
    tab.get_by_label("B/Bmsy, highest").press("Enter")
    expect(caption).to_contain_text("1.1 to 1.6 in 2005; B/Bmsy was 0.7 to 1.3 in 2010")
    assert fits_the_width(tab)
    rows.nth(1).get_by_role("button", name="Remove this year").click()
    expect(rows).to_have_count(2)
    expect(caption).not_to_contain_text("in 2010")
    assert not any("status-2" in key for key in answers_of(app, study))

    expect(run(tab).locator(".answer")).to_contain_text("Advised catch for 2021")
    (tmp_path / "cod.csv").write_text(COD)
    options = ("--status", 2005, 1.1, 1.6, "--status", 2020, 0.3, 0.8, "--method", "calibrated")
    cli("assess", "cod.csv", *options, "--no-report", "--out", "typed")
    wanted = ["msy", "b_bmsy", "advice"]
    own, typed = numbers_in(results_of(app, tab)), numbers_in(tmp_path / "typed")
    pd.testing.assert_frame_equal(own[wanted], typed[wanted])


def test_each_index_is_set_in_a_browser(app, tab, expect):
    open_study(app, tab, {"cod.csv": TWO_INDICES}, QUICK)
    expect(tab.get_by_label("Its weight").first).to_be_hidden()
    tab.locator("summary", has_text="Settings of each index").click()
    folds = {
        name: tab.locator(".fold .fold", has=tab.locator("summary", has_text=name))
        for name in ("cpue", "survey 2.b")
    }
    for fold in folds.values():
        fold.locator("summary").click()
    survey = folds["survey 2.b"]
    survey.get_by_label("What it measures").select_option("cpue")
    for label, text in (("Its effort creep", "0"), ("Its weight", "2"), ("Its time", "0,75")):
        survey.get_by_label(label).fill(text)
    survey.get_by_label("What its zeros mean").select_option("real")
    folds["cpue"].get_by_label("Whether it is used").select_option(label="Leave it out")
    expect(tab.locator("figcaption")).to_contain_text("Index 'cpue' is left out.")
    assert fits_the_width(tab)
    run(tab)
    written = tomllib.loads((results_of(app, tab).parent / "pipeline.toml").read_text())
    assert written["stock"]["cod"]["index"] == {
        "cpue": {"use": False},
        "survey 2.b": {"type": "cpue", "creep": 0, "weight": 2, "time": 0.75, "zeros": "real"},
    }


def test_an_earlier_answer_is_shown_until_it_is_removed(app, tab, expect):
    open_study(app, tab, {"cod.csv": COD}, {"stock.cod.state": "small"})
    earlier = tab.get_by_label("Its state, as a share of its unfished size")
    expect(tab.locator("figcaption")).to_contain_text("15 to 40% of it was left in 2020")
    earlier.select_option("")
    expect(earlier).to_have_count(0)
    expect(tab.locator("figcaption")).not_to_contain_text("was left")
