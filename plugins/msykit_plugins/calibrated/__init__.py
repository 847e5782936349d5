"""Status whose limits hold on fully assessed stocks of species that it has not seen."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.calibrated.estimator import Calibrated

    return [Calibrated]
