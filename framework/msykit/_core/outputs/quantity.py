"""How a method describes what it estimates."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Quantity:
    """An estimate, yearly series or prior of a method's own, as tables, plots and checks need it.

    Parameters
    ----------
    label : str
        Its name on a page or a figure.
    unit : {"catch", "index"}, default=None
        Whether it is an amount of catch or of the index. None is a rate or a ratio.
    draws : str, default=None
        The name of the draws that answer to a prior of this name, if they have another name.
    stands_for : {"k", "msy", "catch"}, default=None
        It lets a method with no absolute scale put the quantity in the place of k or MSY, or of
        the catch, for which it is a yearly series of catch over MSY.
    bmsy : float, default=None
        The Bmsy/k against which a range of depletion is read. None is that of the curve.
    threshold : float, default=None
        It makes a yearly series an indicator, which is good at this value or above it.
    """

    label: str
    unit: Literal["catch", "index"] | None = None
    draws: str | None = None
    stands_for: Literal["k", "msy", "catch"] | None = None
    bmsy: float | None = None
    threshold: float | None = None


# What the framework itself derives from any method's r and k.
STANDARD = {
    "r": Quantity("r"),
    "k": Quantity("k", "catch"),
    "msy": Quantity("MSY", "catch"),
    "fmsy": Quantity("Fmsy"),
    "bmsy": Quantity("Bmsy", "catch"),
    "b_bmsy": Quantity("B/Bmsy"),
    "f_fmsy": Quantity("F/Fmsy"),
    "p_overfished": Quantity("P(B<Bmsy)"),
    "process_sd": Quantity("process SD"),
    "start": Quantity("start B/k"),
    "mid": Quantity("mid B/k"),
    "end": Quantity("end B/k"),
    "anchor": Quantity("anchor B/k"),
}
