"""The report's quick drawing, against matplotlib's own."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import minimum_filter, uniform_filter

import msykit
from msykit import plots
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
