"""The helpers that `msykit.plots` offers to plugins, judged by what is drawn."""

import inspect
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import msykit
from msykit import plots
from msykit._core.outputs.comparison import Comparison
from msykit.plots import _rule_tests


def labelled(x, y, labels, **settings):
    axes = Figure((6, 5), layout="constrained").subplots()
    axes.plot(x, y, "o")
    axes.set(**settings)
    plots.label_points(axes, x, y, labels)
    axes.figure.draw_without_rendering()
    return axes, {text.get_text(): text.get_window_extent() for text in axes.texts}


def inches_between(axes, box, point):
    x, y = axes.transData.transform(point)
    gaps = max(box.x0 - x, x - box.x1, 0), max(box.y0 - y, y - box.y1, 0)
    return np.hypot(*gaps) / axes.figure.dpi


@pytest.mark.parametrize(
    ("style", "other_signal"), [(plots.line_style, "linestyle"), (plots.point_style, "marker")]
)
def test_eight_styles_differ_in_colour_and_without_it(style, other_signal):
    for signal in ("color", other_signal):
        assert len({style(number)[signal] for number in range(8)}) == 8
    assert len({tuple(style(number).values()) for number in range(72)}) == 72
    assert Line2D([], [], **style(100)).get_color() == "#E69F00"


@pytest.mark.parametrize("settings", [{}, {"xscale": "log", "ylim": (900, 0)}, {"aspect": 0.3}])
def test_a_label_stands_beside_its_own_point(settings):
    points = {"cod": (10, 200), "ling": (300, 700), "hake": (900, 400)}
    axes, boxes = labelled(*np.transpose(list(points.values())), list(points), **settings)
    for name, point in points.items():
        assert 0 < inches_between(axes, boxes[name], point) < 0.12


def test_labels_in_a_crowd_hide_no_point_even_one_without_a_label():
    x, y = np.random.default_rng(1).normal(0, 0.07, (2, 40))
    names = [f"species {number}" for number in range(10)]
    axes, boxes = labelled(x, y, names + [""] * 30, xlim=(-1, 1), ylim=(-1, 1))
    assert list(boxes) == names
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))
    points = axes.transData.transform(np.column_stack([x, y]))
    assert not any(box.padded(4).count_contains(points) for box in boxes.values())


def test_points_that_coincide_all_get_their_labels_in_order():
    names = [f"species {number}" for number in range(15)]
    _, boxes = labelled([1] * 15, [1] * 15, names)
    assert sorted(boxes, key=lambda name: -boxes[name].y0) == names


def test_a_point_that_is_not_shown_has_no_label():
    _, boxes = labelled([0, 1.01, np.nan], [0, 0.5, 0.5], ["edge", "beyond", "nan"], xlim=(0, 1))
    assert list(boxes) == ["edge"]
    assert labelled([], [], [])[1] == {}


def test_a_label_is_never_read_as_mathematics():
    assert list(labelled([0], [0], [r"$\nonsense$"])[1]) == [r"$\nonsense$"]


def test_each_point_needs_a_label():
    with pytest.raises(ValueError, match="shorter"):
        labelled([0, 1], [0, 1], ["cod"])


def points_by_marker(figure):
    lines = (line for line in figure.axes[0].lines if line.get_marker() != "None")
    return {line.get_marker(): line.get_xydata().tolist() for line in lines}


def test_rules_with_one_result_are_named_and_shaped_by_their_risk():
    results = {"safe": [(0.01, 0.4)], "just": [(0.05, 0.6)], "bold": [(0.3, 1.4)]}
    figure = plots.risk_against_catch(results, 0.05, risk_label="Risk of collapse")
    assert points_by_marker(figure) == {"o": [[0.01, 0.4], [0.05, 0.6]], "X": [[0.3, 1.4]]}
    assert set(results) <= {text.get_text() for text in figure.axes[0].texts}
    assert figure.axes[0].get_xlabel() == "Risk of collapse"
    assert not figure.legends


@pytest.mark.parametrize("stem", ["_r", "a rule of our own, with a long name "])
def test_rules_with_several_results_have_a_marker_each_in_a_legend_that_fits(stem):
    results = {f"{stem}{n}": [(0.02 * n, 0.5), (0.1, 0.2 * n)] for n in range(7)}
    figure = plots.risk_against_catch(results, 0.05)
    assert np.array_equal(list(points_by_marker(figure).values()), list(results.values()))
    (legend,) = figure.legends
    assert [text.get_text().strip() for text in legend.texts] == list(results)
    box = legend.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    assert 0 <= box.y0 < box.y1 <= figure.axes[0].get_tightbbox().y0


@pytest.mark.parametrize("results", [{}, {"rb": [(0.1, 1)], "rfb": []}])
def test_a_rule_without_a_result_is_refused(results):
    with pytest.raises(msykit.InputError, match="a result for each rule"):
        plots.risk_against_catch(results, 0.05)


def test_the_figure_accepts_the_rules_that_the_table_does():
    # In floating point, 0.35 + 0.05 is just under 0.4.
    rows = [
        {"rule": "bold", "risk_half_bmsy": 0.41, "catch_recent": 1.0, "acceptable": False},
        {"rule": "just", "risk_half_bmsy": 0.4, "catch_recent": 0.5, "acceptable": True},
        {"rule": "no-fishing", "risk_half_bmsy": 0.35, "catch_recent": 0.0, "acceptable": True},
    ]
    figure = _rule_tests.trade_off(Comparison(rows), "cod")
    assert points_by_marker(figure) == {"o": [[0.4, 0.5], [0.35, 0]], "X": [[0.41, 1]]}


@pytest.mark.parametrize("name", plots.__all__)
def test_help_gives_each_parameter_and_what_is_returned(name):
    function = getattr(plots, name)
    _, parameters, returned = re.split(r"\n(?:Parameters|Returns)\n-+\n", inspect.getdoc(function))
    documented = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\S.*) : ", parameters)))
    assert documented == list(inspect.signature(function).parameters)
    assert re.match(r"\S+\n    \S", returned)
