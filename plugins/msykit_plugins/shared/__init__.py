"""Components that several methods share."""

from msykit import hookimpl


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.shared.priors import Resilience, RulesOfThumb, UserRanges

    return [UserRanges, Resilience, RulesOfThumb]


@hookimpl
def msykit_dynamics() -> list[type]:
    from msykit_plugins.shared.curves import Fox, PellaTomlinson, ReducedRecruitment, Schaefer

    return [Schaefer, ReducedRecruitment, Fox, PellaTomlinson]


@hookimpl
def msykit_filters() -> list[type]:
    from msykit_plugins.shared.filters import Collapse, EndWindow, MidWindow, Overshoot, StartWindow

    return [Collapse, Overshoot, StartWindow, MidWindow, EndWindow]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_plugins.shared.summarizers import GeometricMean, Quantiles

    return [GeometricMean, Quantiles]
