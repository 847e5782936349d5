"""Components that several methods share."""

from msykit import hookimpl


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.shared.priors import UserRanges, Resilience, RulesOfThumb

    return [UserRanges, Resilience, RulesOfThumb]


@hookimpl
def msykit_dynamics() -> list[type]:
    from msykit_plugins.shared.curves import Schaefer, ReducedRecruitment, Fox, PellaTomlinson

    return [Schaefer, ReducedRecruitment, Fox, PellaTomlinson]


@hookimpl
def msykit_filters() -> list[type]:
    from msykit_plugins.shared.filters import Collapse, Overshoot, StartWindow, MidWindow, EndWindow

    return [Collapse, Overshoot, StartWindow, MidWindow, EndWindow]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_plugins.shared.summarizers import GeometricMean, Quantiles

    return [GeometricMean, Quantiles]
