"""The model of SPiCT 1.3.9 (Pedersen and Berg 2017), with its forecasts and its checks."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.spict.estimator import Spict

    return [Spict]
