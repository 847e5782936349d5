"""How life histories join the framework."""

from collections.abc import Callable

from msykit import hookimpl


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_lifehistory.plugin.priors import CalibratedPrior, PlainPrior

    return [PlainPrior, CalibratedPrior]


@hookimpl
def msykit_steps() -> list[type]:
    from msykit_lifehistory.plugin.steps import LifeHistoryStep, PsaStep, ScreeningStep

    return [LifeHistoryStep, ScreeningStep, PsaStep]


@hookimpl
def msykit_commands() -> list[Callable[..., None]]:
    from msykit_lifehistory.plugin.commands import lifehistory, psa, screen

    return [lifehistory, screen, psa]
