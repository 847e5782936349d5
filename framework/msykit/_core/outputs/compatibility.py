"""The names that the first release fixed for some methods' own quantities.

Saved files of format version 1, and plugins written for that release, use these names and do not
describe them. No other module of the framework may know them.
"""

from collections.abc import Collection, Sequence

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
