"""The draws since the last tuning, thinned evenly so that memory stays bounded."""

import math

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.hamiltonian import Ensemble

_DRAWS_KEPT = 400


class Run:
    """`length` is the number of iterations of a chain, with those of its forks added together.

    A chain's forks stand one after another in its draws, so the chains stay independent of each
    other, and the diagnostics that compare them stay true.
    """

    def __init__(self, chains: Ensemble, ess: float) -> None:
        self.length = 0
        self._chains = chains
        self._thin = 1
        self._moves = 0
        self._most = max(_DRAWS_KEPT, math.ceil(8 * ess / chains.count))
        # Each is (dimension, fork, chain).
        self._kept: list[Array] = []
        self._kept_a_chain = 0

    def extend(self, iterations: int) -> None:
        chains = self._chains
        for _ in range(math.ceil(iterations / chains.forks)):
            chains.move()
            if self._moves % self._thin == 0:
                self._kept.append(chains.position.reshape(-1, chains.forks, chains.count))
                self._kept_a_chain += chains.forks
            if self._kept_a_chain > self._most:
                self.thin()
            self._moves += 1
            self.length += chains.forks

    def thin(self) -> None:
        """Drop every second draw, now and from now on."""
        self._kept = self._kept[::2]
        self._thin *= 2
        self._kept_a_chain = sum(one.shape[1] for one in self._kept)

    @property
    def is_full(self) -> bool:
        return self._thin > 1 and self.length > self._most

    @property
    def size(self) -> int:
        return self._kept_a_chain * self._chains.count

    @property
    def draws(self) -> Array:
        """By chain, draw and dimension."""
        in_turn = []
        for fork in range(self._chains.forks):
            # The draws from before the chains were forked belong to the first fork alone.
            in_turn += [kept[:, fork] for kept in self._kept if fork < kept.shape[1]]
        return np.stack(in_turn).transpose(2, 0, 1)
