"""Life histories, traits, screening, PSA and tests of rules as steps of a pipeline.

Every command imports these, so each loads what it needs only when it runs.
"""

from msykit_lifehistory.plugin.steps.life_histories import LifeHistoryStep
from msykit_lifehistory.plugin.steps.psa import PsaStep
from msykit_lifehistory.plugin.steps.rule_tests import RuleTestStep
from msykit_lifehistory.plugin.steps.screening import ScreeningStep
from msykit_lifehistory.plugin.steps.traits import TraitsStep

__all__ = ["LifeHistoryStep", "PsaStep", "RuleTestStep", "ScreeningStep", "TraitsStep"]
