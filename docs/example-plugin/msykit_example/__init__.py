"""An example plugin. Each hook imports its component, so `msykit --help` stays quick."""

from msykit import hookimpl


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_example.components import LightlyFished

    return [LightlyFished]


@hookimpl
def msykit_dynamics() -> list[type]:
    from msykit_example.components import Sine

    return [Sine]


@hookimpl
def msykit_filters() -> list[type]:
    from msykit_example.components import HarvestCap

    return [HarvestCap]


@hookimpl
def msykit_summarizers() -> list[type]:
    from msykit_example.components import Mean

    return [Mean]


@hookimpl
def msykit_estimators() -> list[type]:
    from msykit_example.dcac import Dcac

    return [Dcac]
