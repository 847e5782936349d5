"""LBB's exploitable biomass per recruit, over that with no fishing."""

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbb.model import Parameters, selected

# Selection begins at 1%, which is so many logits below first capture, or so many SDs of a net.
_FIRST_LOGIT = 4.59
_FIRST_SD = 3
_LEAST_FK = 1e-6
# So many sets of parameters share a grid.
_BLOCK = 100


def relative_biomass(listed: Array, found: Parameters, gill_net: bool) -> Array:
    """B/B0 for each set of parameters, on a grid that follows the `listed` lengths.

    The grid starts at the first of them, in their own order, that is selected.
    """
    columns = np.reshape(np.broadcast_arrays(*found), (len(found), -1, 1))
    width = np.median(np.diff(np.unique(listed)))
    # In order of L∞, most blocks need a shorter grid, and each stays in the cache.
    order, biomass = np.argsort(columns[0, :, 0]), np.empty(columns.shape[1])
    for start in range(0, len(order), _BLOCK):
        rows = order[start : start + _BLOCK]
        biomass[rows] = _on_grid(listed, width, Parameters(*columns[:, rows]), gill_net)
    return biomass


def _on_grid(listed: Array, width: float, found: Parameters, gill_net: bool) -> Array:
    """B/B0 for a block of parameters, summed over classes from first selection to L∞."""
    linf, mk, fk, middle, spread, _ = found
    if gill_net:
        reach = _FIRST_SD * spread
    else:
        reach = _FIRST_LOGIT * linf / spread
    first = listed[(listed >= middle - reach).argmax(axis=1), None]
    grid = first + width * np.arange(max(int(np.nanmax(linf - first) / width), 0) + 2)
    to_grow = np.maximum(1 - grid / linf, 0)
    own, following = to_grow[:, :-1], to_grow[:, 1:]
    at_edges = selected(grid, found, gill_net)
    selection = np.where(following > 0, (at_edges[:, :-1] + at_edges[:, 1:]) / 2, at_edges[:, :-1])
    fm = np.maximum(fk, _LEAST_FK) / mk * selection
    escaping = np.divide(following, own, np.zeros_like(own), where=own > 0) ** (fm * mk)
    left = np.cumprod(escaping, axis=1)
    arriving = np.hstack([np.ones_like(linf), left[:, :-1]])
    zk = mk * (1 + fm)
    natural = np.power(to_grow, mk, np.zeros_like(to_grow), where=to_grow > 0)
    fished = (
        natural[:, :-1] * _weight(own, zk) * arriving
        - natural[:, 1:] * _weight(following, zk) * left
    )
    unfished = -np.diff(natural * _weight(to_grow, mk))
    fished = (selection / (1 + fm) * fished).sum(axis=1)
    unfished = (selection * unfished).sum(axis=1)
    # If a drawn L∞ lies below first capture, no fish is ever caught.
    return np.divide(fished, unfished, np.ones_like(fished), where=unfished != 0)


def _weight(to_grow: Array, zk: Array) -> Array:
    """Beverton and Holt's mean weight of the fish above a length, over the asymptotic weight."""
    first, second, third = (zk / (zk + order) for order in (1, 2, 3))
    return 1 - to_grow * (3 * first - to_grow * (3 * second - to_grow * third))
