"""How each method has done on fully assessed stocks, as a caveat for its results.

`python -m tests.validation real-stocks` writes record.json.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from msykit.plugin import Problem

# An index for at least this share of the years counts as one for every year.
_NEARLY_EVERY_YEAR = 0.75
_CASES = {
    "none": "catch alone",
    "20": "20 years of a good index",
    "full": "a good index for every year",
}


@cache
def _records() -> dict[str, dict[str, Any]]:
    return json.loads(files("msykit_plugins.shared").joinpath("record.json").read_bytes())


def record(method: str, problem: Problem, with_index: bool) -> list[str]:
    """A sentence on the tested case that is most like this stock's data, if there is one."""
    stock = problem.stock
    covered = len({year for index in stock.indices for year in index.years}) / len(stock.years)
    case = "none"
    if with_index and covered:
        case = "full" if covered >= _NEARLY_EVERY_YEAR else "20"
    if (found := _records().get(method, {}).get(case)) is None:
        return []
    return [
        f"On {found['stocks']} fully assessed stocks, given {_CASES[case]}, its 95% limits for "
        f"B/Bmsy held the assessment's value for {found['held']:.0%}, and its error was "
        f"{found['error']:.2f} times that of always answering 1.1."
    ]


def record_caveats(method: str, problem: Problem, with_index: bool = False) -> list[str]:
    """The record of a method that rests on a rule's guess of final depletion."""
    if (end := problem.priors.get("end")) is None or end.origin == "user":
        return []
    tested_as = (
        f"{method} with {end.source}" if f"{method} with {end.source}" in _records() else method
    )
    opening = f"Here {method} rests on a default range of final depletion."
    return [f"{opening} {sentence}" for sentence in record(tested_as, problem, with_index)]
