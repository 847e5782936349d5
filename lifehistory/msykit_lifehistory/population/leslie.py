"""The Leslie matrix, and its growth rate by the Euler-Lotka equation."""

from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.schedules import Schedules

_MOST_STEPS = 100


def fertility(schedules: Schedules, recruits_per_output: Any, assumptions: Assumptions) -> Array:
    """The matrix's first row. FLife's leaves out mortality before spawning."""
    timing = schedules.timing
    if assumptions.convention == "flife":
        timing = 0.0
    return recruits_per_output * np.exp(-schedules.m * timing) * schedules.output


def leslie_matrix(schedules: Schedules, first_row: Array) -> Array:
    survival = np.exp(-schedules.m)
    matrix = np.diag(survival[:-1], -1)
    if schedules.has_plus_group:
        matrix[-1, -1] = survival[-1]
    matrix[0] += first_row
    return matrix


def growth_rate(schedules: Schedules, first_row: Array, tolerance: float = 1e-12) -> Array:
    """Solve Σ l(a)·f(a)·exp(−r·a) = 1 for each draw, by Newton's method on its log."""
    ages, m = schedules.ages, schedules.m
    with np.errstate(divide="ignore"):
        log_births = np.log(first_row) + m - np.cumsum(m, axis=-1)
    # The share of the last age class that stays in it for another year.
    staying: Array | float = 0.0
    if schedules.has_plus_group:
        staying = np.exp(-m[..., -1])
    r = np.zeros(log_births.shape[:-1])
    # The function is convex and falling, so after one step the iterates rise to the root.
    for _ in range(_MOST_STEPS):
        logs = log_births - r[..., None] * ages
        peak = logs.max(axis=-1)
        terms = np.exp(logs - peak[..., None])
        carried = staying * np.exp(-r)
        terms[..., -1] /= 1 - carried
        total = terms.sum(axis=-1)
        mean_age = ((terms * ages).sum(axis=-1) + terms[..., -1] * carried / (1 - carried)) / total
        step = (np.log(total) + peak) / mean_age
        r = r + step
        if np.all(np.abs(step) < tolerance):
            break
    return r


def stable_ages(schedules: Schedules, r: float) -> Array:
    """The share of each age class in a population that grows at r."""
    numbers = schedules.numbers(schedules.m + r)
    return numbers / numbers.sum()


def elasticities(matrix: Array, stable: Array, r: float) -> Array:
    """The proportional change in exp(r) for one in each entry of the matrix. They sum to 1."""
    growth = np.exp(r)
    staying = 0
    if len(matrix) > 1:
        staying = matrix[-1, -1]
    # The reproductive value of each age, from the oldest down.
    value = np.empty(len(matrix))
    value[-1] = matrix[0, -1] / (growth - staying)
    for age in reversed(range(len(matrix) - 1)):
        value[age] = (matrix[0, age] + matrix[age + 1, age] * value[age + 1]) / growth
    return np.outer(value, stable) * matrix / (growth * value @ stable)
