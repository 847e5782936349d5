"""LBB: biomass per recruit from lengths (Froese et al. 2018)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.lbb.estimator import Lbb

    return [Lbb]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.lbb.anchor import LbbAnchor

    return [LbbAnchor]
