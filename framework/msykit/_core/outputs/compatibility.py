"""What earlier releases fixed, or saved only as words. No other module may know these.

Saved files of format version 1, and plugins written for that release, use names for some methods'
own quantities and do not describe them. Files before version 5 have sentences, and no remarks.
"""

import re
from collections.abc import Collection, Iterable, Sequence

from msykit._core.outputs.quantity import Quantity

_QUANTITIES = {
    "kq": Quantity("kq", "index", draws="k", stands_for="k"),
    "msyq": Quantity("MSYq", "index", stands_for="msy"),
    "catch_msy": Quantity("Catch/MSY", stands_for="catch"),
}
# summary.csv has always had these columns, whichever methods were run.
ESTIMATE_COLUMNS, PRIOR_COLUMNS = ("kq", "msyq"), ("kq",)


def draws_of_index(place: int) -> tuple[str, str]:
    """The names of the draws of an index's catchability, and of its estimated SD. Count from 1."""
    return f"q_{place}", f"sigma_{place}"


def released_quantities(names: Collection[str], indices: Sequence[str]) -> dict[str, Quantity]:
    """Descriptions for those of the old names that a fit has."""
    catchabilities = {
        f"q:{name}": Quantity(f"q of {name}", draws=f"q_{place}")
        for place, name in enumerate(indices, 1)
    }
    return {name: one for name, one in (_QUANTITIES | catchabilities).items() if name in names}


def converged_by_its_words(warnings: Iterable[str]) -> bool:
    return not any("did not converge" in text for text in warnings)


def stated_goal(details: Iterable[str]) -> tuple[float, int] | None:
    """The chance and the year of a projection's goal, from the words of its advice."""
    stated = re.search(r"in (\d+) with probability (0\.\d+)", " ".join(details))
    return (float(stated[2]), int(stated[1])) if stated else None


def before_the_record(detail: str) -> str:
    """The detail of a projection's rule, up to where it tells of the rule's record."""
    return detail.partition(" This figure is not the advised catch")[0]


def heeded_by_old_fit(method: str, priors: Collection[str]) -> set[str]:
    """The inputs that a method would use, for a file that does not say. See `heeded_inputs`."""
    if method in ("lbb", "lbspr", "length-indicators"):
        return {*priors, "linf", "linf_sd"}
    if method in ("calibrated", "jabba"):
        return {"catch", "index", "resilience", "start", "anchor", "end"}
    if method in ("catch-msy", "cmsy", "cmsy-plus", "bsm", "bsm-plus"):
        return {"catch", "start", "anchor", "end"}
    return set()
