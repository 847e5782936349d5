"""Draws of LBB's parameters, with the uncertainty of L∞ and M/K that the original leaves out.

Each year is refitted at a few other values of L∞, and draws are read between those fits. M/K needs
no refit: lengths fix Z/K, so a higher M/K leaves less for fishing.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from msykit import FitError
from msykit.plugin import Array
from msykit_plugins.lbb import modes
from msykit_plugins.lbb.fitting import Fits
from msykit_plugins.lbb.model import Parameters
from msykit_plugins.lbb.sampling import Sampled
from msykit_plugins.shared.lengths.draws import DRAWS, normals, trait_normals, weights

# In standard deviations of L∞.
_NODES = np.array([-2.4, -1.2, 0, 1.2, 2.4])


class Drawn(NamedTuple):
    """By draw and fitted year. `posterior` is the original's own, sampled or approximated."""

    whole: Parameters
    with_fixed_traits: Parameters
    posterior: Parameters


def draw(
    fits: Fits,
    sampled: Sampled,
    refit: Callable[[float], Fits],
    linf_sd: float,
    mk_sd: float,
    rng: np.random.Generator,
) -> Drawn:
    """Draw each fitted year's parameters. `refit` fits the stock at another L∞."""
    of_linf, of_mk, _ = trait_normals(rng)
    points = _normal_approximation(fits, rng)
    points[sampled.rows] = sampled.points
    posterior = fits.at(points)
    found, centre = fits.estimates, _coordinates(fits.estimates)
    with_fixed_traits = _coordinates(posterior)
    with_fixed_traits[..., 0] = centre[..., 0]
    at_nodes = _at_nodes(fits, fits.fitted[sampled.rows], refit, linf_sd)
    moved = np.tensordot(weights(of_linf, _NODES), at_nodes - centre, axes=1)
    mk = found.mk * np.exp(mk_sd * of_mk)[:, None]
    return Drawn(
        _parameters(with_fixed_traits + moved, mk),
        _parameters(with_fixed_traits, found.mk * np.ones_like(mk)),
        posterior,
    )


def _normal_approximation(fits: Fits, rng: np.random.Generator) -> Array:
    """Points by fitted year, draw and coordinate."""
    # Opposite pairs keep the medians of the draws at the mode.
    half = normals(rng, fits.mode.shape[1])[:, : DRAWS // 2]
    factor = fits.posterior.error_factor(fits.mode, fits.posterior.problems)
    errors = factor @ np.hstack([half, -half])
    return fits.mode[:, None] + errors.transpose(0, 2, 1)


def _coordinates(found: Parameters) -> Array:
    """Those in which errors are added. The last axis has L∞, Z/K, and selection's two."""
    return np.stack([found.linf, found.mk + found.fk, found.middle, found.spread], axis=-1)


def _parameters(coordinates: Array, mk: Array) -> Parameters:
    linf, zk, middle, spread = np.moveaxis(coordinates, -1, 0)
    return Parameters(linf, mk, np.maximum(zk - mk, 0), middle, np.abs(spread), np.zeros_like(mk))


def _at_nodes(
    fits: Fits, sampled_places: Array, refit: Callable[[float], Fits], linf_sd: float
) -> Array:
    """The coordinates by node and fitted year.

    Where a refit fails, Z/K follows Beverton and Holt's rule that it is in proportion to L∞ less
    the mean length.
    """
    centre = _coordinates(fits.estimates)
    by_node = []
    linf, zk, lc, _ = centre.T
    mean_length = (linf + zk * lc) / (1 + zk)
    for factor in np.exp(linf_sd * _NODES):
        by_rule = np.maximum(factor * linf - mean_length, 0) / (linf - mean_length)
        scaling = np.column_stack([np.full(len(zk), factor), by_rule, np.ones((len(zk), 2))])
        at_node = centre * scaling
        if factor != 1:
            with suppress(FitError):
                other = refit(factor * fits.pooled.linf)
                _take_refits(at_node, fits, _at_best_modes(other, sampled_places))
        by_node.append(at_node)
    return np.array(by_node)


def _at_best_modes(other: Fits, places: Array) -> Fits:
    """Search widely in the years at these `places`, where the nearest mode may be a false one."""
    rows = np.flatnonzero(np.isin(other.fitted, places))
    if not len(rows):
        return other
    return other.centred(rows, modes.search(other.posterior, other.mode, rows).best)


def _take_refits(coordinates: Array, fits: Fits, other: Fits) -> None:
    """Overwrite the `coordinates` of each year for which the `other` fit succeeded."""
    refitted = _coordinates(other.estimates)
    _, here, there = np.intersect1d(fits.fitted, other.fitted, return_indices=True)
    is_finite = np.isfinite(refitted[there]).all(axis=1)
    coordinates[here[is_finite]] = refitted[there[is_finite]]
