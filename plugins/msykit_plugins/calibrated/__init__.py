"""Status whose intervals have the stated coverage, on assessed stocks of held-out species."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.calibrated.estimator import Calibrated

    return [Calibrated]
