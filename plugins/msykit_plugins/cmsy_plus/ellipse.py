"""How CMSY++ sums up its fit to catch alone."""

import numpy as np

from msykit.plugin import Array, Estimate, Problem, Summarizer, Summary

_LOWEST_R_LEFT_OUT = 0.025


class Ellipse(Summarizer):
    """r and k halfway to the low-k focus of an ellipse fitted to their logs, as in CMSY++."""

    name = "ellipse"

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        best_r, best_k = np.exp(_halfway_to_focus(np.log([r, k])))
        kept = r > np.quantile(r, _LOWEST_R_LEFT_OUT)
        values = best_r, best_k, problem.curve.msy(best_r, best_k)
        estimates = []
        for value, draws in zip(values, (r, k, problem.curve.msy(r, k)), strict=True):
            _, low, high = Estimate.from_draws(draws[kept])
            estimates.append(Estimate(float(value), min(low, value), max(high, value)))
        return Summary(*estimates)


def _halfway_to_focus(points: Array) -> Array:
    """The point halfway from the centre of a fitted ellipse to its lower focus.

    The fit is Fitzgibbon's direct least squares: Ax² + Bxy + Cy² + Dx + Ey + F = 0, with
    4AC − B² = 1.
    """
    mean = points.mean(axis=1)
    x, y = points - mean[:, None]
    quadratic, linear = np.c_[x * x, x * y, y * y], np.c_[x, y, np.ones_like(x)]
    best_linear = -np.linalg.lstsq(linear, quadratic)[0]
    residuals = quadratic + linear @ best_linear
    constraint = np.array([[0, 0, 2], [0, -1, 0], [2, 0, 0]])
    candidates = np.linalg.eig(np.linalg.solve(constraint, residuals.T @ residuals))[1].real.T
    a, b, c = max(candidates, key=lambda one: one @ constraint @ one)
    d, e, f = best_linear @ [a, b, c]

    form = np.array([[a, b / 2], [b / 2, c]])
    centre = -np.linalg.solve(form, [d / 2, e / 2])
    inverse_squares, axes = np.linalg.eigh(form / (centre @ form @ centre - f))
    to_focus = np.sqrt(1 / inverse_squares[0] - 1 / inverse_squares[1])
    return mean + centre - np.sign(axes[1, 0]) * axes[:, 0] * to_focus / 2
