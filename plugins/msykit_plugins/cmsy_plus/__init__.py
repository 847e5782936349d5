"""The model of CMSY++ (Froese et al. 2023), fitted without and with an abundance index."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.cmsy_plus.estimator import BsmPlus, CmsyPlus

    return [CmsyPlus, BsmPlus]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.cmsy_plus.priors import CatchRatioRule, ScaleRules

    return [CatchRatioRule, ScaleRules]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_plugins.cmsy_plus.ellipse import Ellipse

    return [Ellipse]
