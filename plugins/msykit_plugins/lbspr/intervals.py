"""Draws of each year's results, with the error of the sample and the uncertainty of the traits.

Refitting every draw would take minutes. So each year is refitted on a grid of L∞ and M/K, and the
draws are read between those fits. L50 needs no refit, and is a third axis of the grid for SPR. The
error of the sample is added to that by the delta method.
"""

from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbspr.fitting import Estimates, Fits, Traits, from_smooth, to_smooth
from msykit_plugins.shared.lengths.classes import Classes
from msykit_plugins.shared.lengths.draws import normals, trait_normals, weights
from msykit_plugins.shared.lengths.newton import covariance_factor

# The grid, in standard deviations.
_LINF_NODES = np.linspace(-2.7, 2.7, 7)
_MK_NODES = np.array([-2.4, 0, 2.4])
_L50_NODES = np.linspace(-3, 3, 7)
# The lengths may say nothing of a parameter, as of the spread of knife-edged selection.
_WIDEST_SD = 1.0
_NO_FISHING = 0.02
_PARAMETERS = 3
# The step of the finite differences for the slopes of ln SPR.
_STEP = 1e-4
_LEAST_SPR = 1e-4


class TraitErrors(NamedTuple):
    """Log-SDs."""

    linf: float
    mk: float
    l50: float


def draw(
    classes: Classes,
    fish: Array,
    traits: Traits,
    errors: TraitErrors,
    found: Estimates,
    rng: np.random.Generator,
) -> tuple[Estimates, Estimates]:
    """Results by draw and year: with every error, and with L∞ and M/K held at their values."""
    of_linf, of_mk, of_l50 = trait_normals(rng)
    parameters, log_spr = _on_grid(classes, traits, errors, found)
    by_maturity = weights(of_l50, _L50_NODES)
    of_sample = _sampling(classes, fish, traits, found, rng)

    def results(of_linf: Array, of_mk: Array) -> Estimates:
        by_node = weights(of_linf, _LINF_NODES)[:, :, None] * weights(of_mk, _MK_NODES)[:, None]
        by_node = by_node.reshape(len(by_node), -1)
        drawn = np.tensordot(by_node, parameters, axes=(1, 1)) + of_sample[..., :_PARAMETERS]
        sl50, sl95, f_m = from_smooth(drawn)
        at_each_l50 = np.tensordot(by_node, log_spr, axes=(1, 1))
        spr = np.exp(np.einsum("dyl,dl->dy", at_each_l50, by_maturity) + of_sample[..., -1])
        return Estimates(sl50, sl95, np.maximum(f_m, 0), np.minimum(spr, 1))

    return results(of_linf, of_mk), results(0 * of_linf, 0 * of_mk)


def _sampling(
    classes: Classes, fish: Array, traits: Traits, found: Estimates, rng: np.random.Generator
) -> Array:
    """By draw and year, the errors in the fit's three parameters, and then that in ln SPR."""
    fits, point = Fits(classes, traits), to_smooth(found)
    information = fits.information(found) * _effective_fish(classes, fish, fits.deviance(found))
    factor = covariance_factor(information, _WIDEST_SD)
    scores = normals(rng, _PARAMETERS * len(factor)).reshape(len(factor), _PARAMETERS, -1)
    moved = np.einsum("yij,yjd->dyi", factor, scores)
    steps = np.vstack([np.zeros(_PARAMETERS), _STEP * np.eye(_PARAMETERS)])
    logs = np.log(np.hstack([fits.spr(*from_smooth(point + step), np.ones(1)) for step in steps]))
    slopes = (logs[:, 1:] - logs[:, :1]) / _STEP
    return np.concatenate([moved, (moved * slopes).sum(axis=-1, keepdims=True)], axis=-1)


def _effective_fish(classes: Classes, fish: Array, deviance: Array) -> Array:
    """The size of a random sample that would fit as badly, but no more than the fish counted.

    Fish are caught in schools, and numbers may be raised to the catch, so their total is no guide.
    """
    freedom = np.maximum(np.count_nonzero(classes.counts, axis=1) - _PARAMETERS - 1, 1)
    return np.minimum(freedom / np.maximum(deviance, 1e-9), fish)[:, None, None]


def _on_grid(
    classes: Classes, traits: Traits, errors: TraitErrors, found: Estimates
) -> tuple[Array, Array]:
    """By year and node: the fit's parameters, and ln SPR at each L50.

    A node that has no fit keeps the year's own.
    """
    of_linf, of_mk = (x.ravel() for x in np.meshgrid(_LINF_NODES, _MK_NODES, indexing="ij"))
    fits = Fits(classes, traits, np.exp(errors.linf * of_linf), np.exp(errors.mk * of_mk))
    refitted = fits.solve_near(found)
    shape = (len(classes.years), len(of_linf), -1)
    parameters = to_smooth(refitted).reshape(shape)
    on_maturity = np.exp(errors.l50 * _L50_NODES)
    spr = fits.spr(refitted.sl50, refitted.sl95, refitted.f_m, on_maturity).reshape(shape)
    parameters = np.where(np.isfinite(parameters), parameters, to_smooth(found)[:, None])
    spr = np.where(np.isfinite(spr), spr, found.spr[:, None, None])
    is_unfished = parameters[..., -1:] < _NO_FISHING
    parameters[..., -1:] = -_past_no_fishing(-parameters[..., -1:], is_unfished)
    return parameters, _past_no_fishing(np.log(np.maximum(spr, _LEAST_SPR)), is_unfished)


def _past_no_fishing(values: Array, is_unfished: Array) -> Array:
    """Carry on a rise as L∞ falls, at the nodes where it has stopped because F is 0.

    Otherwise the draws between two nodes would reach an SPR of 1 only at the second of them.
    """
    shape = len(values), len(_LINF_NODES), len(_MK_NODES), -1
    grid, is_unfished = values.reshape(shape).copy(), is_unfished.reshape(shape)
    for node in reversed(range(len(_LINF_NODES) - 2)):
        carried_on = np.maximum(grid[:, node], 2 * grid[:, node + 1] - grid[:, node + 2])
        grid[:, node] = np.where(is_unfished[:, node], carried_on, grid[:, node])
    return grid.reshape(values.shape)
