"""AMSY (Froese et al. 2020)."""

from msykit import hookimpl


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_plugins.amsy.estimator import Amsy

    return [Amsy]


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_plugins.amsy.priors import ScaleRule

    return [ScaleRule]


@hookimpl
def msykit_filters() -> list[type]:
    from msykit_plugins.amsy.filters import (
        AnchorWindow,
        CatchBelowBiomass,
        CatchBelowMsy,
        CatchFloor,
        ExploitationBounds,
    )

    return [CatchFloor, CatchBelowBiomass, CatchBelowMsy, ExploitationBounds, AnchorWindow]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_plugins.amsy.summarizer import MedianMsy

    return [MedianMsy]
