"""LBSPR's smoother over years."""

import numpy as np

from msykit.plugin import Array

# A random walk that is seen with noise, and a vague first state.
_STEP_VARIANCE = 0.1
_NOISE_VARIANCE = 1.0
_FIRST_VARIANCE = 100.0


def smoothed(values: Array) -> Array:
    """The walk's mean, given every year. Years are the last axis, and count as consecutive."""
    count = values.shape[-1]
    if count == 1:
        return values
    steps = np.arange(count)
    walk = _FIRST_VARIANCE + _STEP_VARIANCE * np.minimum.outer(steps, steps)
    return values @ np.linalg.solve(walk + _NOISE_VARIANCE * np.eye(count), walk)
