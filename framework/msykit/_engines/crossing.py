"""Chains that have coordinates for each region of a posterior, and that jump between regions.

In its own coordinates each region is close to a standard normal. So a chain that keeps its z and
changes its region lands on a likely point, however deep the valley between the two. It chooses
among those points by their densities, which gives each region its right share of the draws.

Arrays here are (dimension, chain).
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.coordinates import Chart, Coordinates, Placement
from msykit._engines.hamiltonian import MOST_STEPS, Chains, Ensemble, follow_paths
from msykit._engines.regions import Regions

SCOUTING = (5, 7, 10, 6)
_SCOUTS = 64
# A gradient takes this much longer when the chains are in several coordinates.
_EXTRA_COST = 1.8


class _Atlas(Chart):
    """Each chain in the coordinates of its own region. The chains stand in order of region."""

    def __init__(self, charts: Sequence[Coordinates], region: Array) -> None:
        edges = np.searchsorted(region, np.arange(len(charts) + 1))
        self._parts = [
            (chart, slice(first, last))
            for chart, (first, last) in zip(charts, pairwise(edges), strict=True)
            if last > first
        ]

    def of(self, position: Array) -> Array:
        return np.hstack([chart.of(position[:, own]) for chart, own in self._parts])

    def place(self, z: Array) -> Placement:
        placed = [(chart.place(z[:, own]), chart, own) for chart, own in self._parts]

        def pull_back(gradient: Array) -> Array:
            return np.concatenate([one.pull_back(gradient[:, own]) for one, _, own in placed], 1)

        def log_volume() -> Array:
            volumes = np.empty(z.shape[1])
            for one, chart, own in placed:
                volumes[own] = one.log_volume() + chart.log_size
            return volumes

        position = np.concatenate([one.position for one, _, _ in placed], 1)
        return Placement(position, pull_back, log_volume)


class CrossingChains(Ensemble):
    """Takes over from other chains where they stand. `seen` are positions that they have had."""

    def __init__(self, chains: Ensemble, regions: Regions, seen: Array, stretch: float) -> None:
        super().__init__(chains.target, chains.position, chains.rng, chains.log_scales)
        self._regions = regions
        shares = np.exp(regions.log_shares(seen), dtype=float)
        scouts = [self._scout(region, seen, own, stretch) for region, own in enumerate(shares)]
        self.moves = chains.moves + sum(SCOUTING)
        self.steps = chains.steps + _EXTRA_COST * max(one.steps for one in scouts)
        self._charts = [one.coordinates for one in scouts]
        # All regions take the same number of steps, so that their gradients come in one batch.
        self._leaps = float(shares.mean(axis=1) @ [one.steps_a_move for one in scouts])
        self._step = np.array([min(one.step, one.path / self._leaps) for one in scouts])

    def _scout(self, region: int, seen: Array, shares: Array, stretch: float) -> Chains:
        """Tune to one region with chains of its own, since it may hold few of the real ones."""
        starts = seen[:, self.rng.choice(len(shares), _SCOUTS, p=shares / shares.sum())]
        part = self._regions.part(self.target, region)
        scouts = Chains(part, starts.T, self.rng, self.log_scales)
        scouts.tune(SCOUTING, stretch)
        return scouts

    @property
    def steps_a_move(self) -> float:
        return _EXTRA_COST * (self._leaps + len(self._charts))

    def halve_step(self) -> None:
        self._step /= 2
        self._leaps = min(2 * self._leaps, MOST_STEPS)
        self.divergences = 0

    def move(self) -> None:
        """Each chain draws its region, follows a path inside it, and may then jump to another."""
        region = self._choose(self._regions.log_shares(self.position))
        order = np.argsort(region, kind="stable")
        region, position = region[order], self.position[:, order]
        atlas, part = _Atlas(self._charts, region), self._regions.part(self.target, region)
        z = atlas.of(position)
        here = atlas.evaluate(part.density, z)
        proposal = follow_paths(part, atlas, z, here, self._step[region], self._leaps, self.rng)
        self._record(self.steps_a_move, proposal)
        accepted = self.rng.random(len(region)) < proposal.acceptance
        landed = self._jump(
            region,
            np.where(accepted, proposal.z, z),
            np.where(accepted, proposal.there.position, position),
            np.where(accepted, proposal.there.log_density, here.log_density),
        )
        self.position = np.empty_like(self.position)
        self.position[:, order] = landed

    def _jump(self, region: Array, z: Array, position: Array, log_density: Array) -> Array:
        """For each chain, one of the positions that its z has in the regions."""
        charts, positions, log_densities = self._charts, [position], [log_density]
        for shift in range(1, len(charts)):
            part = self._regions.part(self.target, (region + shift) % len(charts))
            there = _Atlas(charts[shift:] + charts[:shift], region).place(z)
            log_density = part.density(there.position.T)[0] + there.log_volume()
            positions.append(there.position)
            log_densities.append(np.where(np.isfinite(log_density), log_density, -np.inf))
        chosen = self._choose(np.array(log_densities))
        for shift, other in enumerate(positions[1:], 1):
            position = np.where(chosen == shift, other, position)
        return position

    def _choose(self, log_weights: Array) -> Array:
        """A row for each column, drawn in proportion to the weights (Gumbel's trick)."""
        return (log_weights + self.rng.gumbel(size=log_weights.shape)).argmax(axis=0)
