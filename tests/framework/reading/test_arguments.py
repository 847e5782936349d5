"""The functions that name the fields of a model stay in step with it."""

import inspect

import pandas as pd
import pytest

import msykit
from msykit._core.inputs.info import StockInfo
from msykit._core.options.files import DataFiles
from msykit._core.options.run import Layer, Outlook
from msykit._pipeline.planning.check import OF_A_SCREENING
from msykit._reading.studies.stocks import NOT_GIVEN
from msykit.plugin import read_records, read_traits

CATCH = pd.DataFrame({"stock": "cod", "year": range(2001, 2013), "catch": range(100, 112)})
IDS = pd.DataFrame(
    {"stock": ["cod"], "species": "Gadus morhua", "end": "0.2-0.6", "effort_creep": 2, "linf": 120}
)


def defaults_of(function):
    """The default of each argument that has a name."""
    parameters = inspect.signature(function).parameters.values()
    return {one.name: one.default for one in parameters if one.kind != one.VAR_KEYWORD}


@pytest.mark.parametrize(
    ("function", "names", "by_position"),
    [
        (
            msykit.read_stocks,
            {*DataFiles.model_fields, *StockInfo.model_fields, "select", "plugins"},
            ["catch", "stocks"],
        ),
        (
            msykit.check,
            {*DataFiles.model_fields, *Layer.model_fields, *OF_A_SCREENING}
            | {"select", "data", "plugins"},
            ["data", "stocks"],
        ),
        (msykit.project, {*Outlook.model_fields, "fit", "plugins"}, ["fit", "years"]),
        (
            read_traits,
            {*defaults_of(read_records), "source", "more"} - {"path", "numbers"},
            ["source", "more"],
        ),
    ],
)
def test_a_signature_names_every_field(function, names, by_position):
    assert set(defaults_of(function)) == names
    assert inspect.getfullargspec(function).args == by_position


@pytest.mark.parametrize(
    ("function", "model"),
    [(msykit.read_stocks, DataFiles), (msykit.check, DataFiles), (msykit.project, Outlook)],
)
def test_a_default_means_the_same_as_that_of_the_model(function, model):
    defaults = defaults_of(function)
    given = {name: defaults[name] for name in model.model_fields if defaults[name] is not NOT_GIVEN}
    needed = {"catch": "catch.csv"} if model is DataFiles else {}
    assert dict(model(**given | needed)) == dict(model(**needed))


@pytest.mark.parametrize("function", [msykit.read_stocks, msykit.check])
def test_no_setting_has_a_default_that_would_replace_the_id_files(function):
    defaults = defaults_of(function)
    for name in StockInfo.model_fields.keys() - {"traits"}:
        assert defaults[name] is NOT_GIVEN, name


def test_none_and_zero_replace_the_id_files_values():
    kept = msykit.read_stocks(CATCH, IDS)["cod"].info
    assert (kept.end, kept.effort_creep) == ((0.2, 0.6), 2)
    replaced = msykit.read_stocks(CATCH, IDS, end=None, effort_creep=0)["cod"].info
    assert (replaced.end, replaced.effort_creep) == (None, 0)
    assert "end 0.2-0.6" in msykit.check(CATCH, IDS).rows[0]["priors"]
    assert "end 0.2-0.6" not in msykit.check(CATCH, IDS, end=None).rows[0]["priors"]


@pytest.mark.parametrize(
    "traits", [{"tmax": 25}, pd.DataFrame({"species": ["Gadus morhua"], "tmax": 25})]
)
def test_traits_are_a_table_or_a_mapping(traits):
    stock = msykit.read_stocks(CATCH, IDS, traits=traits)["cod"]
    assert (stock.trait("linf"), stock.trait("tmax")) == (120, 25)
    assert "linf, tmax" in msykit.check(CATCH, IDS, traits=traits).rows[0]["priors"]


def test_check_takes_the_catch_under_the_name_that_read_stocks_has_for_it():
    assert msykit.check(catch=CATCH).rows == msykit.check(CATCH).rows


@pytest.mark.parametrize("function", [msykit.read_stocks, msykit.check])
def test_a_misspelt_setting_gets_a_suggestion(function):
    with pytest.raises(msykit.InputError, match="Did you mean 'resilience'"):
        function(CATCH, resilence="low")


def test_a_misspelt_setting_of_a_projection_gets_a_suggestion():
    with pytest.raises(msykit.InputError, match="Did you mean 'probability'"):
        msykit.project(None, probabilty=0.5)
