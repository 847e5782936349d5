"""The figures that are drawn with the framework's helpers."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from msykit_lifehistory.plugin.figures import plot_psa
from msykit_lifehistory.plugin.figures.rules import plot_rules
from msykit_lifehistory.risk.psa_scheme import CLASSES, NOAA


@pytest.mark.parametrize("stem", ["US$ cod $", "Oceanic whitetip (Carcharhinus longimanus) "])
def test_psa_names_the_most_vulnerable_in_a_crowded_corner_and_hides_no_point(stem):
    steps = np.arange(7) / 7
    scores = [(1 + across, 3 - down) for across in steps for down in steps] * 2
    scores.sort(key=lambda score: -np.hypot(3 - score[0], score[1] - 1))
    table = pd.DataFrame(scores, columns=["productivity", "susceptibility"])
    table["label"] = [f"{stem}{number}" for number in table.index]
    table["class"] = next(iter(CLASSES[NOAA]))
    (axes,) = plot_psa(table, NOAA).axes
    assert {text.get_text() for text in axes.texts} == set(table["label"][:15])
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(one.padded(-1).overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.count_contains(axes.transData.transform(scores)) for box in boxes)


def test_the_risk_of_blim_is_drawn_against_the_share_of_msy():
    results = [{"risk_blim": 0.02, "catch_msy": 0.6}, {"risk_blim": 0.2, "catch_msy": 0.9}]
    limit, points = plot_rules({"rfb": results}, 0.05).axes[0].lines
    assert list(limit.get_xdata()) == [0.05, 0.05]
    assert points.get_xydata().tolist() == [[0.02, 0.6], [0.2, 0.9]]
