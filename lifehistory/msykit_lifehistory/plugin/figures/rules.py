"""The figure of `msykit test-rules`."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

import msykit.plots


def plot_rules(results: Mapping[str, Sequence[Mapping[str, Any]]], limit: float) -> Figure:
    """A point for each result of each rule. `limit` is the highest risk that ICES accepts."""
    pairs = {}
    for rule, own in results.items():
        pairs[rule] = [(result["risk_blim"], result["catch_msy"]) for result in own]
    return msykit.plots.risk_against_catch(
        pairs,
        limit,
        risk_label="Risk of being under Blim (dashed: ICES's standard)",
        catch_label="Catch as a share of MSY",
    )
