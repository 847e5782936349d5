"""BSM, the Bayesian state-space Schaefer model (Froese et al. 2017)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.bsm.estimator import Bsm

    return [Bsm]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.bsm.priors import CapacityPrior, CatchabilityPrior
    from msykit_plugins.bsm.wide import WidePriors

    return [CapacityPrior, CatchabilityPrior, WidePriors]
