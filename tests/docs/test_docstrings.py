"""Every public name says what it takes and returns, in the numpydoc style, for `help()`."""

import dataclasses
import importlib
import inspect
import re
from functools import cached_property

import pytest
from pydantic import BaseModel

import msykit
from msykit import hookspecs
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.reading import ColumnUse, Reading
from msykit._core.inputs.simulate import Simulation
from msykit._engines.montecarlo import Survivors
from msykit._pipeline.planning.check import Checked
from msykit._pipeline.run import Results
from msykit._reading.studies.by_column import ColumnTable
from msykit._reading.studies.records import Record, Records
from msykit._reading.studies.stocks import Stocks

MODULES = ["msykit", "msykit.plugin", "msykit.plots", "msykit.testing", "msykit_lifehistory"]
# Users are handed these, and never make them. So they are in no `__all__`.
RETURNED = [
    ColumnTable,
    Checked,
    ColumnUse,
    Reading,
    Record,
    Records,
    Results,
    Simulation,
    Stocks,
    Survivors,
]


def sections(doc):
    """The text of each section, by its underlined heading."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}$", doc)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(doc, *headings):
    """The names in some sections that have a description indented below them."""
    names = set()
    for heading in headings:
        for entry in re.findall(r"(?m)^(\S.*)\n +\S", sections(doc).get(heading, "")):
            names.update(re.findall(r"\w+", entry.partition(":")[0]))
    return names


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("msykit")


def parameters_of(function):
    names = set(inspect.signature(function).parameters) - {"self", "cls"}
    return {name for name in names if not name.startswith("_")}


def fields_of(kind):
    """The public fields of a dataclass, a NamedTuple or a pydantic model. Others have None."""
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
    elif issubclass(kind, BaseModel):
        names = kind.model_fields
    elif hasattr(kind, "_fields"):
        names = kind._fields
    else:
        return None
    return {name for name in names if not name.startswith("_")}


def has_attribute(kind, name):
    """Whether a class has it, declares it, or sets it on its instances."""
    sources = [inspect.getsource(base) for base in kind.__mro__ if is_ours(base)]
    return hasattr(kind, name) or re.search(rf"self\.{name}\b|\n    {name}:", "".join(sources))


def faults_of_function(function, place):
    doc = inspect.cleandoc(function.__doc__ or "")
    if not doc:
        yield f"{place} has no docstring"
        return
    real, documented = parameters_of(function), described(doc, "Parameters")
    for name in sorted(real - documented):
        yield f"{place} does not document '{name}'"
    for name in sorted(documented - real):
        yield f"{place} documents '{name}', which it does not take"
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    if not returns_nothing and not {"Returns", "Yields"} & sections(doc).keys():
        yield f"{place} does not say what it returns"


def constructor_of(kind):
    """Ours, if it has one. An error's is documented once, by the base of them all."""
    if issubclass(kind, msykit.MsykitError) and kind is not msykit.MsykitError:
        return None
    return next(filter(is_ours, (kind.__init__, kind.__new__)), None)


def faults_of_class(kind):
    place, doc = kind.__name__, inspect.cleandoc(kind.__doc__ or "")
    # A dataclass or NamedTuple that has no docstring is given its signature as one.
    if not doc or doc.startswith(f"{place}("):
        yield f"{place} has no docstring"
        return
    parameters, attributes = described(doc, "Parameters"), described(doc, "Attributes")
    real = fields_of(kind)
    if real is not None:
        missing = real - parameters - attributes
    elif kind not in RETURNED and (made_by := constructor_of(kind)):
        real = parameters_of(made_by)
        missing = real - parameters
    else:
        real = missing = set()
    for name in sorted(missing):
        yield f"{place} does not document '{name}'"
    for name in sorted(parameters - real):
        yield f"{place} documents '{name}', which it does not take"
    for name in sorted(attributes - real):
        if not has_attribute(kind, name):
            yield f"{place} documents '{name}', which it does not have"


def faults_of_members(kind):
    """Those of a class's public methods and properties, with any that it inherits from ours."""
    for name in dir(kind):
        if name.startswith("_"):
            continue
        owner = next(base for base in kind.__mro__ if name in vars(base))
        member, place = vars(owner)[name], f"{owner.__name__}.{name}"
        if isinstance(member, classmethod | staticmethod):
            member = member.__func__
        if isinstance(member, property | cached_property):
            if is_ours(owner) and not member.__doc__:
                yield f"{place} has no docstring"
        elif inspect.isfunction(member) and is_ours(member):
            yield from faults_of_function(member, place)


def faults_of(things):
    faults = []
    for thing in things:
        if inspect.isclass(thing):
            faults += [*faults_of_class(thing), *faults_of_members(thing)]
        elif inspect.isfunction(inspect.unwrap(thing)):
            faults += faults_of_function(thing, thing.__name__)
    return list(dict.fromkeys(faults))


@pytest.mark.parametrize("module", MODULES)
def test_public_names_say_what_they_take_and_return(module):
    package = importlib.import_module(module)
    faults = faults_of(getattr(package, name) for name in package.__all__)
    assert not faults, "\n".join(faults)


def test_the_classes_that_public_functions_return_are_documented():
    assert faults_of(RETURNED) == []


def test_hooks_say_what_they_return():
    hooks = [hook for name, hook in vars(hookspecs).items() if name.startswith("msykit_")]
    assert hooks
    assert faults_of(hooks) == []


def test_a_stock_names_each_of_its_settings():
    assert set(StockInfo.model_fields) <= set(re.findall(r"`(\w+)`", msykit.Stock.__doc__))


def test_each_kind_of_fault_is_found():
    def renamed(catch, years) -> float:
        """The mean catch.

        Parameters
        ----------
        landings, years : list
            The series.
        """

    @dataclasses.dataclass
    class Bare:
        r: float

    @dataclasses.dataclass
    class Pair:
        """Two parameters.

        Attributes
        ----------
        r : float
            The rate of increase.
        """

        r: float
        k: float

    assert faults_of([renamed, Bare, Pair]) == [
        "renamed does not document 'catch'",
        "renamed documents 'landings', which it does not take",
        "renamed does not say what it returns",
        "Bare has no docstring",
        "Pair does not document 'k'",
    ]
