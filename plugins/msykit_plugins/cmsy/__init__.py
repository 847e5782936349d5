"""CMSY (Froese et al. 2017)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.cmsy.estimator import Cmsy

    return [Cmsy]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.cmsy.priors import CapacityRule, DepletionRules

    return [DepletionRules, CapacityRule]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_plugins.cmsy.triangle import TipOfTriangle

    return [TipOfTriangle]
