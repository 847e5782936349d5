"""How each method has done on fully assessed stocks, as a caveat for its results.

`python -m tests.validation surveyed spict` writes record.json.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from msykit.plugin import LIKELY, UNLIKELY, Problem

_CASES = {"catch": "from catch alone", "real": "with their real indices"}


@cache
def _records() -> dict[str, dict[str, Any]]:
    return json.loads(files("msykit_plugins.shared").joinpath("record.json").read_bytes())


def record(method: str, problem: Problem, with_index: bool) -> list[str]:
    """The method's record with data like this stock's, if it has one."""
    if with_index and (problem.stock.indices or "catch" not in _records().get(method, {})):
        case = "real"
    else:
        case = "catch"
    found = _records().get(method, {}).get(case)
    if found is None:
        return []
    if found["error"] < 1:
        comparison = f"{1 - found['error']:.0%} smaller"
    else:
        comparison = f"{found['error'] - 1:.0%} larger"
    tried = f"This method was tried on {found.get('tried', found['stocks'])} fully assessed stocks"
    failures = f"It gave a status for only {found['stocks']} of them. " if "tried" in found else ""
    return [
        f"{tried}, {_CASES[case]}. {failures}"
        "Its 95% interval for B/Bmsy contained the full assessment's estimate "
        f"for {found['held']:.0%} of them. "
        f"Its errors were {comparison} than those of guessing the average for every stock. "
        f"It recognised {found['seen']:.0%} of the {found['depleted']} stocks "
        "that were badly depleted (under half of Bmsy)."
    ]


def record_on_overfishing(method: str, problem: Problem) -> list[str]:
    """How seldom the method has seen overfishing, which is far harder to tell than depletion."""
    found = _records()[method]["real" if problem.stock.indices else "catch"]
    return [
        "The chance of overfishing is a weak guide. "
        f"Of {found['overfishing']} assessed stocks with overfishing, {found['caught']} were given "
        f"a chance over {LIKELY:.0%}, and {found['missed']} a chance under {UNLIKELY:.0%}."
    ]


def record_caveats(method: str, problem: Problem, with_index: bool = False) -> list[str]:
    """The record of a method that rests on a rule's guess of final depletion."""
    end = problem.priors.get("end")
    if end is None or end.origin == "user":
        return []
    tested_as = f"{method} with {end.source}"
    if tested_as not in _records():
        tested_as = method
    opening = f"Here {method} rests on a default range of final depletion."
    return [f"{opening} {sentence}" for sentence in record(tested_as, problem, with_index)]
