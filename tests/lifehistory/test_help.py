"""`help()` is enough to use the public functions."""

import ast
import inspect
import re

import pytest

import msykit
import msykit_lifehistory as package
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.ranking.settings import ScreeningSettings

PUBLIC = [getattr(package, name) for name in package.__all__]
FUNCTIONS = list(filter(inspect.isfunction, PUBLIC))
METHODS = [
    member
    for owner in filter(inspect.isclass, PUBLIC)
    for name, member in inspect.getmembers(owner, inspect.isfunction)
    if not name.startswith("_")
]


def section(documented, heading):
    """The first line of each of its entries, by name."""
    text = inspect.getdoc(documented).partition(f"{heading}\n{'-' * len(heading)}\n")[2]
    return dict(re.findall(r"^\**(\w\S*)(.*)", text.partition("\n\n")[0], re.MULTILINE))


@pytest.mark.parametrize("documented", [*PUBLIC, *METHODS], ids=lambda one: one.__qualname__)
def test_each_argument_is_documented_with_its_default(documented):
    entries = section(documented, "Parameters")
    parameters = dict(inspect.signature(documented).parameters)
    parameters.pop("self", None)
    assert list(entries) == list(parameters)
    for name, parameter in parameters.items():
        if parameter.default is not parameter.empty:
            assert ast.literal_eval(entries[name].partition("default=")[2]) == parameter.default
    assert inspect.isclass(documented) or section(documented, "Returns")


def test_each_attribute_is_documented():
    for made in (package.life_history(linf=80), package.screen(["Mola mola"], draws=100)):
        public = {name for name in dir(made) if not name.startswith(("_", "plot"))}
        assert set(section(made, "Attributes")) == public


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_argument_has_the_default_of_its_setting(function):
    settings = ScreeningSettings().model_dump() | Assumptions().model_dump()
    for name, parameter in inspect.signature(function).parameters.items():
        if name in settings:
            assert parameter.default == (None if settings[name] == {} else settings[name])


@pytest.mark.parametrize(
    ("function", "wrong", "right"),
    [
        (package.screen, "lokup", "lookup"),
        (package.psa, "colums", "columns"),
        (package.look_up_traits, "encodng", "encoding"),
        (package.life_history_table, "stepness", "steepness"),
        (package.life_history, "stepness", "steepness"),
    ],
)
def test_a_misspelt_argument_is_refused_with_a_suggestion(function, wrong, right):
    files = [] if function is package.life_history else ["absent.csv"]
    with pytest.raises(msykit.InputError, match=f"unknown key '{wrong}'. Did you mean '{right}'"):
        function(*files, **{wrong: 1})
