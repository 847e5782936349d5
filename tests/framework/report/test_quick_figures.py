"""The report's quick drawing, against matplotlib's own."""

import ast
import gc
import inspect
import io
import re
from types import FunctionType

import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.axis import XAxis
from PIL import Image
from scipy.ndimage import minimum_filter, uniform_filter

import msykit
from msykit import plots
from msykit.plots._drawing import quick as quick_module
from msykit.plots._drawing.files import to_png, to_svg
from msykit.plots._drawing.quick import quick_axes


@pytest.fixture(scope="module")
def reviewed(stock):
    spiked = stock.replace(catch=[*stock.catch[:-1], 30 * stock.catch[-1]], years=stock.years)
    fit = msykit.project(msykit.diagnose(msykit.assess(stock, "calibrated")))
    return {"usual": fit, "spiked": msykit.assess(spiked, "cmsy")}


def darkness_not_near(one, other):
    """How many pixels are clearly darker than all those of another picture within two pixels.

    Text may be set a fraction of a pixel apart, so the first is spread over two pixels each way.
    """
    return np.count_nonzero(uniform_filter(one, 2) < minimum_filter(other, 5) - 90)


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("spiked", "overview"),
        *(
            ("usual", x)
            for x in ("overview", "sensitivity", "projection", "index_fit", "retrospective")
        ),
    ],
)
def test_quick_figures_have_the_same_marks_and_words(reviewed, case, name):
    ordinary, saved = getattr(plots, name)(reviewed[case]), io.BytesIO()
    ordinary.savefig(saved, format="png", dpi=100)
    with quick_axes():
        quick = getattr(plots, name)(reviewed[case])
        quick_png, quick_svg = to_png(quick, 100), to_svg(quick)
    theirs, ours = (
        np.asarray(Image.open(io.BytesIO(png)).convert("L"), dtype=int)
        for png in (saved.getvalue(), quick_png)
    )
    assert darkness_not_near(theirs, ours) == darkness_not_near(ours, theirs) == 0
    words = (sorted(re.findall(r">([^<]+)</text>", svg)) for svg in (quick_svg, to_svg(ordinary)))
    assert next(words) == next(words) != []


def private_names_used():
    """The private attributes of matplotlib's axes that the quick drawing reads or overrides."""
    names = set()
    for node in ast.walk(ast.parse(inspect.getsource(quick_module))):
        if isinstance(node, ast.Attribute):
            names.add(node.attr)
        elif isinstance(node, ast.FunctionDef):
            names.add(node.name)
    return sorted(name for name in names & {*dir(Axes), *dir(XAxis)} if re.match("_[a-z]", name))


def rename_in_matplotlib(monkeypatch, name):
    """Remove a method as a later release would: matplotlib's own code calls it by another name."""
    renamed = f"{name}_renamed"
    for owner in {*Axes.__mro__, *XAxis.__mro__}:
        if name in vars(owner):
            monkeypatch.setattr(owner, renamed, vars(owner)[name], raising=False)
            monkeypatch.delattr(owner, name)
    for function in [one for one in gc.get_objects() if type(one) is FunctionType]:
        code = function.__code__
        if name in code.co_names and function.__module__.startswith("matplotlib."):
            names = tuple(renamed if one == name else one for one in code.co_names)
            monkeypatch.setattr(function, "__code__", code.replace(co_names=names))


@pytest.mark.parametrize("name", private_names_used())
def test_without_a_private_method_the_figure_is_the_ordinary_one(reviewed, monkeypatch, name):
    ordinary = plots.overview(reviewed["spiked"])
    wanted = to_png(ordinary, 100), to_svg(ordinary)
    rename_in_matplotlib(monkeypatch, name)
    assert not hasattr(Axes, name)
    with quick_axes():
        figure = plots.overview(reviewed["spiked"])
        assert (to_png(figure, 100), to_svg(figure)) == wanted


def test_this_matplotlib_still_allows_the_quick_drawing(reviewed):
    """The fallback is silent, so this is what tells us that reports have become slower."""
    with quick_axes():
        assert type(plots.biomass(reviewed["usual"]).axes[0]) is not Axes
