"""ICES's length-based indicators."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.length_indicators.estimator import LengthIndicators

    return [LengthIndicators]
