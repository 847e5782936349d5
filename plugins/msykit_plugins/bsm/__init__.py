"""BSM, the Bayesian state-space Schaefer model (Froese et al. 2017)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.bsm.estimator import Bsm

    return [Bsm]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.bsm.priors import CapacityPrior, CatchabilityPrior, WidePriors

    return [CapacityPrior, CatchabilityPrior, WidePriors]
