"""The default rule's advice in each of the last years of the stocks with real indices."""

from functools import cache

import numpy as np
import pandas as pd

import msykit
from msykit._advice.applying import advice_for
from msykit._advice.in_force import InForce
from msykit._core.remarks import code_of
from msykit._fitting.registry import get_registry
from msykit_plugins.rules.precautionary import Precautionary
from tests.validation.assessed import calibrated_for, stocks, truth
from tests.validation.real_stocks import DEPLETED

UPDATES = 6


def _advice(fit, in_force):
    return advice_for(fit.stock, fit, [Precautionary()], get_registry(()), None, in_force)[0]


def replayed(stock):
    """A row for each year in which the stock has an index and a fit."""
    rows, in_force = [], InForce()
    for year in range(stock.span[1] - UPDATES, stock.span[1] + 1):
        try:
            cut = stock.replace(last_year=year)
            fit = msykit.assess(cut, calibrated_for(stock, "real"))
        except msykit.MsykitError:
            continue
        if not cut.indices:
            continue
        steady = _advice(fit, in_force)
        in_force = InForce(steady.catch, steady.settled)
        row = {"stock": stock.name, "steady": steady.catch, "afresh": _advice(fit, InForce()).catch}
        row["again"] = "settle-again" in map(code_of, steady.caveats)
        rows.append(row | {"last_catch": cut.catch[-1]})
    return rows


@cache
def advice():
    return pd.DataFrame([row for stock in stocks("real") for row in replayed(stock)])


def moves(column):
    """Each update's relative change. One from zero to more is infinite, and to zero none."""
    before = advice().groupby("stock")[column].shift()
    return (advice()[column] / before - 1).abs().fillna(0)[before.notna()].round(9)


def table():
    last = advice().groupby("stock").last()
    true = truth("real").loc[last.index]
    at_fmsy = (last["last_catch"] / true["f_fmsy"]).replace(np.inf, np.nan).dropna()
    depleted = true["b_bmsy"] < DEPLETED
    rows = []
    for column, title in {"afresh": "Afresh each year", "steady": "With the previous run"}.items():
        ratio = last[column][at_fmsy.index] / at_fmsy
        again = advice()["again"][moves(column).index].mean()
        rows.append(
            {
                "Advice": title,
                "Updates": len(moves(column)),
                "Moved by over 20%": f"{(moves(column) > 0.2).mean():.0%}",
                "By over 50%": f"{(moves(column) > 0.5).mean():.0%}",
                "Told to settle again": f"{again:.0%}" if column == "steady" else "",
                "Last advice: above the catch at Fmsy": f"{(ratio > 1).mean():.0%}",
                "Its median share of that catch": f"{ratio.median():.2f}",
                "Above the last catch, for depleted stocks": (
                    f"{(last[column] > last['last_catch'])[depleted].mean():.0%}"
                ),
            }
        )
    return rows
