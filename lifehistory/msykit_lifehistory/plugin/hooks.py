"""How life histories join the framework."""

from collections.abc import Callable
from typing import Any

from msykit import hookimpl


@hookimpl
def msykit_priors() -> list[type]:
    from msykit_lifehistory.plugin.length_traits import LengthTraits
    from msykit_lifehistory.plugin.priors import CalibratedPrior, PlainPrior, SpeciesPrior

    return [PlainPrior, CalibratedPrior, SpeciesPrior, LengthTraits]


@hookimpl
def msykit_steps() -> list[type[Any]]:
    from msykit_lifehistory.plugin.steps import (
        LifeHistoryStep,
        PsaStep,
        RuleTestStep,
        ScreeningStep,
        TraitsStep,
    )

    return [LifeHistoryStep, TraitsStep, ScreeningStep, PsaStep, RuleTestStep]


@hookimpl
def msykit_operating_models() -> list[type]:
    from msykit_lifehistory.plugin.operating_model import AgeStructured

    return [AgeStructured]


@hookimpl
def msykit_formats() -> list[type]:
    from msykit_lifehistory.plugin.wcpfc import Wcpfc

    return [Wcpfc]


@hookimpl
def msykit_commands() -> list[Callable[..., None]]:
    from msykit_lifehistory.plugin.commands import lifehistory, psa, screen, test_rules, traits

    return [screen, traits, psa, lifehistory, test_rules]
