"""The error on the catch, for the methods that have one."""

import numpy as np

from msykit.plugin import Array, Option, Remark, Stock
from msykit_plugins.shared.years import runs_of


def catch_cvs(stock: Stock, usual: float) -> Array:
    """The CV of each year's catch: the stock's own, or else the method's usual one."""
    if stock.catch_cv is None:
        return np.full(len(stock.years), usual)
    return np.nan_to_num(stock.catch_cv, nan=usual)


def catch_cv_notes(stock: Stock, usual: float, setting: Option | None = None) -> list[str]:
    """What became of the stock's yearly CVs. `setting` is one that the user set in their place."""
    if stock.catch_cv is None:
        return []
    if setting:
        text = "The yearly CV of the catch was not used, because you set {fix}."
        return [Remark(text, code="catch-cv-overridden", fix=setting)]
    text = "The error on the catch comes from its yearly CV."
    gaps = stock.years[np.isnan(stock.catch_cv)]
    if len(gaps):
        text += f" There is none for {', '.join(runs_of(gaps))}, so {usual:g} was used there."
    return [text]
