"""The steps from the previous result, each against a run of its own."""

import pytest

import msykit
from msykit._combining import changes
from msykit._combining.differences import Revision
from msykit._report.sections.changes import revision_cells
from tests.framework.combining.conftest import said_in, series, steps_in, table_in
from tests.helpers import words_on

PAGE = "stocks/base/ling.html"
REVISED = {"catch": {2019: 500.0}, "survey": {2005: None, 2020: 5.0}}


def result_in(out):
    return list(table_in(out, "summary").loc[0, ["b_bmsy", "p_overfished", "advice"]])


def test_each_step_is_what_a_run_of_its_own_gives(assess):
    first = assess("2020", series(2020))
    slow = {"settings": {"resilience": "low"}}
    later = assess("2021", series(2021, **REVISED), first, report=True, **slow)
    found = table_in(later, "changes").set_index("step")[["b_bmsy", "p_overfished", "advice"]]
    assert found.T.to_dict("list") == {
        "previous": result_in(first),
        "software": result_in(first),
        "revised_data": result_in(assess("revised", series(2020, **REVISED))),
        "new_years": result_in(assess("new", series(2021, **REVISED), first)),
        "settings": result_in(later),
    }
    assert table_in(later, "revisions").fillna(0).iloc[:, 2:].to_numpy().tolist() == [
        ["catch", 2019, 460, 500],
        ["index", 2005, 7.9, 0],
        ["index", 2020, 6.2, 5],
    ]
    words = words_on(later / PAGE)
    assert "revised: the catch in 2019; the index in 2020. These past values were removed" in words
    assert "resilience medium low" in words


def test_a_later_first_year_is_a_setting_and_not_a_revision(assess):
    later = assess(
        "2021", series(2021), assess("2020", series(2020)), settings={"first_year": 2005}
    )
    assert table_in(later, "revisions").empty
    status = table_in(later, "changes")["b_bmsy"]
    assert status[3] == result_in(assess("whole", series(2021)))[0] != status[4]


def test_a_single_index_may_be_renamed(assess):
    keys = {"index": {"survey": {"creep": 2}}}
    table = series(2021).rename(columns={"survey": "cpue"})
    later = assess(
        "2021", table, assess("2020", series(2020), **keys), index={"cpue": {"creep": 2}}
    )
    assert table_in(later, "revisions").empty
    assert table_in(later, "changes")["detail"].isna().all()


FLAT = dict.fromkeys(range(2016, 2023), 6.0)
CONSTANT = {"rules": ["constant-catch"]}


@pytest.mark.parametrize(
    ("old", "new", "before", "now", "sentence"),
    [
        ({}, {}, {}, {}, "% below last year's advice, mainly because the index fell."),
        # The mean of three catches goes from 460 to 420, and to 380 with the revision.
        (
            {},
            {},
            CONSTANT,
            CONSTANT,
            "9% below last year's advice, mainly because of the new years",
        ),
        (
            {},
            {"catch": {2020: 300.0, 2021: 500.0}},
            CONSTANT,
            CONSTANT,
            "9% below last year's advice, mainly because past data were revised.",
        ),
        (
            {},
            {},
            CONSTANT,
            {"rules": ["constant-catch:share=0.5"]},
            "54% below last year's advice, mainly because the settings changed.",
        ),
        (
            {"survey": FLAT},
            {"survey": FLAT},
            {"rules": ["rb"]},
            {"rules": ["rb"]},
            "The cut is mainly because the rule's precautionary multiplier",
        ),
        # The revision would have cut last year's advice by a fifth. That never reaches this one.
        (
            {"survey": FLAT},
            {"survey": FLAT | {2016: 20.0, 2021: 5.0}},
            {"rules": ["2-over-3"]},
            {"rules": ["2-over-3"]},
            "8% below the previous advice of 460. Catches are in the units of your file. "
            "The cut is mainly because the index fell.",
        ),
    ],
)
def test_the_sentence_names_the_main_cause(assess, old, new, before, now, sentence):
    first = assess("2020", series(2020, **old), **before)
    later = assess("2021", series(2021, **new), first, report=True, **now)
    assert sentence in words_on(later / PAGE)


@pytest.mark.parametrize(
    ("index", "in_force", "reason"),
    [(5.4, 150, "the index fell"), (6.2, 400, "the advice in force is above the catch at")],
)
def test_a_harvest_rate_blames_the_index_or_its_own_limit(assess, index, in_force, reason):
    keys = {"rules": ["chr:hr_years=2003"], "settings": {"previous_advice": in_force}}
    first = assess("2020", series(2020), **keys)
    later = assess("2021", series(2021, survey={2021: index}), first, report=True, rules=["chr"])
    words = words_on(later / PAGE)
    assert f"mainly because {reason}" in words
    # Half of 380 over 8.9.
    assert "above its target of 21 (H × m)" in words


def test_a_revised_index_that_this_years_advice_does_not_use_is_not_blamed(assess):
    keys = {"rules": ["chr:hr_years=2003"], "settings": {"previous_advice": 150}}
    first = assess("2020", series(2020), **keys)
    table = series(2021, survey={2020: 5.2, 2021: 5.6})
    later = assess("2021", table, first, report=True, rules=["chr"])
    assert "mainly because the index fell" in words_on(later / PAGE)


def test_a_forgotten_option_does_not_pass_for_good_news(assess):
    first = assess("2020", series(2020), rules=["rb"])
    later = assess("2022", series(2022), first, report=True)
    by_rb = steps_in(assess("by rb", series(2022), first, rules=["rb"]))["advice"]
    said, words = said_in(later), words_on(later / PAGE)
    assert f"settings, the advice would be {by_rb:.3g}. Check" in said
    assert "rule (was rb, now precautionary)" in said
    assert "multiplier" not in words and "previous_run" not in said


def test_an_index_that_gets_its_name_from_a_second_is_not_a_revision(assess):
    first = assess("2020", series(2020))
    later = assess("2021", series(2021).eval("cpue = 9 - year % 3"), first)
    assert set(table_in(later, "revisions")["series"]) == {"index 'cpue'"}


def test_a_lost_fit_costs_the_steps_but_not_the_advice(assess):
    first = assess("2020", series(2020))
    (first / "fits/base/ling.calibrated.nc").write_bytes(b"damaged")
    later = assess("2021", series(2021), first, report=True)
    assert steps_in(later)["level"] == steps_in(first)["unclipped"]
    assert list(table_in(later, "changes")["advice"].notna()) == [True, False, False, False, True]
    words = words_on(later / PAGE)
    assert "missing or damaged" in words and "No past value was revised" not in words


def test_the_steps_are_saved_and_reused(assess, monkeypatch):
    first = assess("2020", series(2020))
    before = table_in(assess("2021", series(2021), first), "changes")
    monkeypatch.setattr(changes, "assess_with", None)
    assert table_in(assess("2021", series(2021), first), "changes").equals(before)


def test_the_default_rule_is_tested_from_todays_advice(assess):
    keys = {"settings": {"traits": {"linf": 80, "k": 0.18, "a50": 4}}, "test_rules": True}
    later = assess("2021", series(2021), assess("2020", series(2020)), **keys)
    tests = table_in(later, "rule_tests").set_index("rule")
    risks = tests["risk_half_bmsy"]
    assert risks["no-fishing"] <= risks["precautionary"] < risks["constant-catch"]
    stock = msykit.load(later / "fits/base/ling.calibrated.nc").stock.replace(index=[])
    tests = msykit.advise(msykit.assess(stock, "calibrated"), test_rules=True).tables["rule_tests"]
    assert "no recent index to follow" in tests.set_index("rule")["detail"]["precautionary"]


def test_a_small_revision_gets_the_digits_that_show_it():
    cells = revision_cells(Revision("catch", 2002, 1554, 1554.3823))
    assert cells == ["Catch", "2002", "1,554", "1,554.4", "under 0.1%"]
