"""Conformance checks for components. Each raises `AssertionError`, and says what is wrong.

Call `check_component` from a plugin's tests. Every built-in component passes it.
"""

from msykit._conformance.checks import (
    check_component,
    check_curve,
    check_estimator,
    check_filter,
    check_prior_source,
    check_rule,
    check_step,
    check_summarizer,
)
from msykit._conformance.formats import check_format

__all__ = [
    "check_component",
    "check_curve",
    "check_estimator",
    "check_filter",
    "check_format",
    "check_prior_source",
    "check_rule",
    "check_step",
    "check_summarizer",
]
