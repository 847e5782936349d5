"""Simulated samples of lengths, for the demo and the examples."""

from collections.abc import Mapping

import numpy as np

from msykit._core.inputs.series import Array

# Fish differ in their L∞, with this CV. This many values of L∞ are drawn.
_CV_LINF = 0.1
_GROWTH_GROUPS = 200
# Ages are in units of 1/K, in which every von Bertalanffy curve has the same shape.
_AGES = np.linspace(0, 12, 601)
_SELECTION_SPREAD = 0.25


def simulate_lengths(
    f_m: Mapping[int, float],
    *,
    linf: float,
    mk: float,
    sl50: float,
    fish: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """The year and length of each fish caught, from a stock that is steady at each year's F/M.

    It follows fish by age, and so shares no code with the methods that it is used to test.
    """
    asymptotes = linf * (1 + _CV_LINF * np.clip(rng.standard_normal(_GROWTH_GROUPS), -2, 2))
    lengths = np.outer(asymptotes, 1 - np.exp(-_AGES))
    selected = 1 / (1 + 19 ** (-(lengths / sl50 - 1) / _SELECTION_SPREAD))
    samples = []
    for ratio in f_m.values():
        alive = np.exp(-np.cumsum(mk * (1 + ratio * selected), axis=1) * _AGES[1])
        caught = (alive * selected).ravel()
        samples.append(rng.choice(lengths.ravel(), fish, p=caught / caught.sum()))
    return np.repeat(list(f_m), fish), np.round(np.concatenate(samples), 1)
