"""LBSPR's smoother over years."""

import numpy as np

from msykit.plugin import Array

# A random walk that is seen with noise, and a vague first state.
_STEP_VARIANCE, _NOISE_VARIANCE, _FIRST_VARIANCE = 0.1, 1.0, 100.0


def smoothed(values: Array) -> Array:
    """The walk's mean, given every year. Years are the last axis, and count as consecutive."""
    if (count := values.shape[-1]) == 1:
        return values
    steps = np.arange(count)
    walk = _FIRST_VARIANCE + _STEP_VARIANCE * np.minimum.outer(steps, steps)
    return values @ np.linalg.solve(walk + _NOISE_VARIANCE * np.eye(count), walk)
