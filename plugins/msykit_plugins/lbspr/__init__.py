"""LBSPR: the spawning potential ratio from lengths (Hordyk et al. 2016)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.lbspr.estimator import Lbspr

    return [Lbspr]
