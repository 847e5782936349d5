"""What plugins are built from. `msykit.hookspecs` states the contract."""

from msykit._advice.trying import rule_tester
from msykit._cli.step import run_step
from msykit._contract.components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Problem,
    Step,
    StepOutput,
    Summarizer,
    YearState,
)
from msykit._contract.file_table import FileTable
from msykit._contract.forecast import Forecast
from msykit._contract.forecaster import Forecaster
from msykit._contract.formats import Format, Tidy
from msykit._contract.listing import Listing
from msykit._contract.operating import History, OperatingModel, SimulatedStock, SimulatedYear
from msykit._contract.rule import Observations, Rule
from msykit._contract.windows import DepletionWindow
from msykit._core.inputs.groups import group_of
from msykit._core.inputs.info import RESILIENCE, nearest_resilience
from msykit._core.inputs.named_columns import ChosenRows, NamedColumns
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock, column_key
from msykit._core.inputs.traits import TRAITS, Column
from msykit._core.outputs.advice import CatchScenario, Indicator
from msykit._core.outputs.checks import Check, Diagnosis
from msykit._core.outputs.fit import Draws, Estimate, Fit, IndexFit, LengthFit, Summary
from msykit._core.outputs.prior import Prior
from msykit._core.outputs.quantity import Quantity
from msykit._core.outputs.verdict import LIKELY, UNLIKELY
from msykit._core.remarks import Cell, Option, Remark, code_of, placed
from msykit._core.settings import Settings
from msykit._core.wording import chance, joined, number
from msykit._engines.dynamics import CatchDynamics
from msykit._engines.montecarlo import MonteCarloFilter, Noise
from msykit._engines.sampler import Posterior, sample_posterior
from msykit._reading.studies.by_column import read_columns
from msykit._reading.studies.records import read_records
from msykit._reading.studies.traits_table import read_traits

__all__ = [
    "LIKELY",
    "RESILIENCE",
    "TRAITS",
    "UNLIKELY",
    "Array",
    "CatchDynamics",
    "CatchScenario",
    "Cell",
    "Check",
    "ChosenRows",
    "Column",
    "Component",
    "Curve",
    "DepletionWindow",
    "Diagnosis",
    "Draws",
    "Estimate",
    "Estimator",
    "FileTable",
    "Filter",
    "Fit",
    "Forecast",
    "Forecaster",
    "Format",
    "History",
    "IndexFit",
    "Indicator",
    "LengthFit",
    "Listing",
    "MonteCarloFilter",
    "NamedColumns",
    "Noise",
    "Observations",
    "OperatingModel",
    "Option",
    "Posterior",
    "Prior",
    "PriorSource",
    "Problem",
    "Quantity",
    "Remark",
    "Rule",
    "Settings",
    "SimulatedStock",
    "SimulatedYear",
    "Step",
    "StepOutput",
    "Stock",
    "Summarizer",
    "Summary",
    "Tidy",
    "YearState",
    "chance",
    "code_of",
    "column_key",
    "group_of",
    "joined",
    "nearest_resilience",
    "number",
    "placed",
    "read_columns",
    "read_records",
    "read_traits",
    "rule_tester",
    "run_step",
    "sample_posterior",
]
