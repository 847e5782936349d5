"""Catch-MSY (Martell and Froese 2013)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.catch_msy.estimator import CatchMsy

    return [CatchMsy]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.catch_msy.priors import CatchMsyRules

    return [CatchMsyRules]
