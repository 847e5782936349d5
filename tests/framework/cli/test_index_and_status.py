"""Each index's settings and ranges of B/Bmsy, as options and as arguments."""

import shlex

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._cli.declared import pipeline_keys, with_rows_joined
from msykit._cli.terms import Flags
from msykit._core.remarks import Option
from msykit._core.terms import Terms, _TermsOfR, using_terms

YEARS = range(2001, 2013)
CATCH = pd.DataFrame({"stock": "cod", "year": YEARS, "catch": [90, 120, 100, 130] * 3})
INDICES = pd.DataFrame({"year": YEARS, "survey": [5.5, 4.1, 3.2] * 4, "2": [1.2, 0.7] * 6})


def info_of(**settings):
    return msykit.read_stocks(CATCH, index=INDICES, **settings)["cod"].info


@pytest.mark.parametrize(
    "given",
    [
        [(2010, 0.2, 0.6), (2003, 1, 1.5)],
        {2010: (0.2, 0.6), "2003": [1, 1.5]},
        np.array([[2003.0, 1, 1.5], [2010.0, 0.2, 0.6]]),
    ],
)
def test_status_is_triples_or_a_mapping(given):
    assert info_of(status=given).status == ((2003, 1, 1.5), (2010, 0.2, 0.6))


def test_one_range_needs_no_list_around_it():
    assert info_of(status=(2010, 0, 0.6)).status == ((2010, 0, 0.6),)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([(2010, 1, 0.5)], "in 2010, the range 1 to 0.5 is reversed"),
        ([(2010, 1, 1)], "has no width"),
        ([(2010, -0.1, 1)], "never negative"),
        ([(2010, 40, 80)], "divide it by 100"),
        ([(2010, 0.4, float("nan"))], "finite"),
        ([(2010, 0.4, 0.8), (2010.0, 1, 2)], "2010 is given twice"),
        ({2010: (0.4, 0.8), "2010": (1, 2)}, "2010 is given twice"),
        ([(0.4, 0.8, 2010)], "'0.4' is not a year"),
        ((0.4, 0.8), "give three numbers"),
        ("overfished", "give three numbers"),
        ({2010: 0.5}, "needs two numbers"),
    ],
)
def test_a_faulty_status_is_refused(given, words):
    with pytest.raises(msykit.InputError, match=words):
        info_of(status=given)


def test_an_indexs_words_may_be_in_any_case_and_its_name_a_number():
    given = {"survey": {"Type": "CPUE", "ZEROS": "Real", "use": "Yes"}, 2: {"use": "NO"}}
    settings = info_of(index_settings=given).index_settings
    survey = settings["survey"]
    assert (survey.type, survey.zeros, survey.use) == ("cpue", "real", True)
    assert settings["2"].use is False


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"survey": {"wieght": 2}}, "Did you mean 'weight'"),
        ({"survey": {"weight": 0}}, "greater than 0"),
        ({"survey": {"weight": True}}, "not a number"),
        ({"survey": {"creep": "2%"}}, "with no unit"),
        ({"survey": {"time": 10}}, "not a part of a year"),
        ({"survey": {"zeros": "true"}}, "Choose from: missing, real"),
        ({"survey": {"use": "maybe"}}, "neither yes nor no"),
        ({"creep": 2}, "give the name of an index"),
        ("survey.creep=2", "give the name of each index"),
    ],
)
def test_a_faulty_setting_of_an_index_is_refused(given, words):
    with pytest.raises(msykit.InputError, match=words):
        info_of(index_settings=given)


@pytest.mark.parametrize("name", ["survey", "No. 2 trawl", "depth=200.5", "7", "it's $5"])
def test_what_a_message_offers_can_be_typed(name):
    fix = Option("index_settings", "real", key=f"{name}.zeros")
    with using_terms(Flags()):
        flag, typed = shlex.split(str(fix))
    keys = pipeline_keys("catch.csv", {"set_index": [typed]})
    assert (flag, keys["index"]) == ("--set-index", {name: {"zeros": "real"}})
    assert eval(f"dict({fix})") == {"index_settings": {name: {"zeros": "real"}}}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (
            Option("index_settings", False, key="a.b.use"),
            [
                "--set-index a.b.use=no",
                'index_settings={"a.b": {"use": False}}',
                'index_settings = list("a.b" = list("use" = FALSE))',
            ],
        ),
        (
            Option("index_settings"),
            [
                "--set-index NAME.KEY=VALUE",
                "index_settings={NAME: {KEY: VALUE}}",
                "index_settings = list(NAME = list(KEY = VALUE))",
            ],
        ),
        (
            Option("status"),
            [
                "--status YEAR LOW HIGH",
                "status=[(YEAR, LOW, HIGH)]",
                "status = list(c(YEAR, LOW, HIGH))",
            ],
        ),
        (
            Option("status", (2010, 0.5, 1)),
            ["--status 2010 0.5 1", "status=[(2010, 0.5, 1)]", "status = list(c(2010, 0.5, 1))"],
        ),
    ],
)
def test_each_language_words_the_options(option, words):
    for terms, expected in zip((Flags(), Terms(), _TermsOfR()), words, strict=True):
        with using_terms(terms):
            assert str(option) == expected


def test_a_status_takes_three_values_and_no_more():
    typed = shlex.split("--status 2001 -1 2 a.csv --status=2002 1 2 --status 2003 1 --sum")
    joined = shlex.split("--status '2001 -1 2' a.csv --status '2002 1 2' --status '2003 1' --sum")
    assert with_rows_joined(typed) == joined


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("--status 2010 0.5", "--status YEAR LOW HIGH: give three numbers"),
        ("--status 2010 0,5 1", "with a decimal point"),
        ("--set-index creep=1.5", "should have the form NAME.KEY=VALUE"),
        ("--set-index survey.time=7", "--set-index survey.time=VALUE: 7 is not a part of a year"),
        ("--set-index survey.use=no --set-index survey.USE=yes", "two values for survey.USE"),
    ],
)
def test_a_faulty_flag_is_named(cli, tmp_path, typed, words):
    CATCH.to_csv(tmp_path / "catch.csv", index=False)
    assert words in cli("assess", "catch.csv", *typed.split(), status=2)
