"""Run batched Hamiltonian chains until they have converged, or a budget is spent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from msykit._core.errors import FitError
from msykit._core.inputs.series import Array
from msykit._engines.coordinates import Density, Gradient
from msykit._engines.hamiltonian import Chains, Target
from msykit._engines.mixing import AllowedErrors, mixing
from msykit._engines.schedule import Decision, Schedule

# The iterations of each window of warm-up. The coordinates are learnt anew between them.
_WARM_UP = (8, 8, 10, 14, 20, 10)


@dataclass(frozen=True)
class Posterior:
    """Draws by chain, draw and dimension, and how well they have mixed.

    Attributes
    ----------
    draws : ndarray of shape (n_chains, n_draws, n_dimensions)
        The positions after warm-up.
    superchain : ndarray of shape (n_chains,)
        The row of `starts` from which each chain began.
    ess : float
        The smallest bulk or tail effective sample size of what is monitored.
    rhat : float
        The largest nested R-hat of what is monitored.
    divergences : int
        The number of divergent moves since the last tuning.
    converged : bool
        Whether `ess`, `rhat` and any allowed `limit_error` met their targets.
    too_divergent : bool
        Whether the divergences are over 2% of the moves. Before it accepts that, the sampler
        halves its step twice, if the budget allows.
    limit_error : float
        The standard error of the least certain end of a 95% interval.
    limits_are_steady : bool
        Whether that error is within what was allowed.
    """

    draws: Array
    superchain: Array
    ess: float
    rhat: float
    divergences: int
    converged: bool
    too_divergent: bool
    limit_error: float = math.nan
    limits_are_steady: bool = True


def sample_posterior(
    density: Density,
    starts: Array,
    rng: np.random.Generator,
    *,
    monitor: Callable[[Array], Array] = lambda draws: draws,
    chains_each: int = 16,
    ess: float = 1000,
    rhat: float = 1.01,
    budget: int = 3000,
    limit_error: AllowedErrors | None = None,
    log_scale: int | Sequence[int] = (),
    gradient: Gradient | None = None,
) -> Posterior:
    """Sample a density that maps positions (chain, dimension) to log density and gradient.

    Chains that mix slowly are given jumps between the modes.

    Parameters
    ----------
    density : callable
        It is given positions of shape (n_chains, n_dimensions). It returns the log density, of
        shape (n_chains,), and its gradient, shaped as the positions.
    starts : ndarray of shape (n_starts, n_dimensions)
        Each row begins a superchain of `chains_each` chains. Spread the rows out, so that every
        mode is found. The work is done in this array's dtype.
    rng : numpy.random.Generator
        The source of random numbers, usually the problem's `rng`.
    monitor : callable, optional
        It maps draws to the quantities, on the last axis, that must reach `ess` and `rhat`.
        By default they are the draws themselves.
    chains_each : int, default=16
        The number of chains from each start.
    ess : float, default=1000
        The effective sample size to reach, in the bulk and in the tails.
    rhat : float, default=1.01
        The largest nested R-hat to accept.
    budget : int, default=3000
        The most iterations of a chain, warm-up included. A long path counts as several.
    limit_error : callable, default=None
        It maps the widths of the monitored quantities' 95% intervals to the standard errors that
        are allowed in the ends of those intervals. None allows any.
    log_scale : int or list of int, default=()
        The position of any parameter that is the log of other parameters' SD, such as a process
        SD. If there are several, give the most influential one first.
    gradient : callable, default=None
        It gives the gradient alone, if that is quicker. None takes it from `density`.

    Returns
    -------
    Posterior
        The `draws`, and how well they have mixed. If the budget runs out first, its `converged`
        is false. Pass that on to the `Fit`.

    Raises
    ------
    FitError
        If the density is not finite where the chains start.
    """
    superchain = np.repeat(np.arange(len(starts)), chains_each)
    log_scales = np.atleast_1d(log_scale).tolist()
    target = Target(density, gradient or (lambda x: density(x)[1]))
    with np.errstate(all="ignore"):
        chains = Chains(target, starts[superchain], rng, log_scales)
        if not chains.is_finite:
            raise FitError("The model is not finite where its chains start. Check the priors.")
        chains.tune(_warm_up_windows(budget))
        schedule = Schedule(chains, ess, rhat, budget)
        while True:
            draws = schedule.advance()
            watched = monitor(draws)
            found = mixing(watched, superchain, limit_error)
            decision = schedule.decide(found)
            if decision in (Decision.FINISH, Decision.GIVE_UP):
                break
            schedule.carry_out(decision, found, draws, watched)
    return Posterior(
        draws=draws,
        superchain=superchain,
        ess=found.ess,
        rhat=found.rhat,
        divergences=schedule.chains.divergences,
        converged=schedule.shortfall(found) <= 1,
        too_divergent=schedule.is_too_divergent,
        limit_error=found.limit_error,
        limits_are_steady=found.excess <= 1,
    )


def _warm_up_windows(budget: int) -> tuple[int, ...]:
    """The usual windows, shortened if they would take over half of the budget."""
    share = min(1.0, budget / 2 / sum(_WARM_UP))
    return tuple(math.ceil(share * length) for length in _WARM_UP)
