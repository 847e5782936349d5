"""What plugins are built from. `msykit.hookspecs` states the contract."""

from msykit._components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Problem,
    Step,
    StepOutput,
    Summarizer,
)
from msykit._engines.montecarlo import MonteCarloFilter, Noise, YearState
from msykit._engines.sampler import Posterior, sample_posterior
from msykit._fit import Draws, Estimate, Fit, IndexFit, Summary
from msykit._info import RESILIENCE, nearest_resilience
from msykit._io.records import read_records
from msykit._pipeline.steps import run_step
from msykit._prior import Prior
from msykit._series import Array
from msykit._settings import Settings
from msykit._stock import Stock, column_key

__all__ = [
    "RESILIENCE",
    "Array",
    "Component",
    "Curve",
    "Draws",
    "Estimate",
    "Estimator",
    "Filter",
    "Fit",
    "IndexFit",
    "MonteCarloFilter",
    "Noise",
    "Posterior",
    "Prior",
    "PriorSource",
    "Problem",
    "Settings",
    "Step",
    "StepOutput",
    "Stock",
    "Summarizer",
    "Summary",
    "YearState",
    "column_key",
    "nearest_resilience",
    "read_records",
    "run_step",
    "sample_posterior",
]
