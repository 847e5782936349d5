"""The model of JABBA 2.3.5 (Winker, Carvalho and Kapur 2018)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.jabba.estimator import Jabba

    return [Jabba]
