"""The default rule's advice in each of the last years of the stocks with real indices."""

from dataclasses import asdict
from functools import cache

import numpy as np
import pandas as pd

import msykit
from msykit._combining.handover import Handover, hand_over
from msykit._combining.runs import StockRun, result_of
from msykit._core.inputs.stock import recent_catch
from msykit._core.remarks import code_of
from msykit._fitting.registry import get_registry
from msykit._storage.tables import summary_row
from msykit_plugins.rules.precautionary import Precautionary
from tests.validation.assessed import calibrated_for, stocks, truth
from tests.validation.real_stocks import DEPLETED

UPDATES = 6


def _advice(fit, handover):
    return handover.advice(fit.stock, fit, [Precautionary()], get_registry(()), None)[0]


def _as_previous_run(fit, advice):
    row = summary_row(fit) | {"_advice": [asdict(advice)]}
    return StockRun(
        fit.stock.name,
        "base",
        result_of(row, fit.stock.span[1]),
        data=fit.stock._to_record(),
        recent_catch=recent_catch(fit.stock),
        settled=advice.settled,
    )


def replayed(stock):
    """A row for each year in which the stock has an index and a fit."""
    rows, earlier = [], None
    for year in range(stock.span[1] - UPDATES, stock.span[1] + 1):
        try:
            cut = stock.replace(last_year=year)
            fit = msykit.assess(cut, calibrated_for(stock, "real"))
        except msykit.MsykitError:
            continue
        if not cut.indices:
            continue
        handover = hand_over(earlier, cut) if earlier else Handover()
        steady = _advice(fit, handover)
        earlier = _as_previous_run(fit, steady)
        row = {
            "stock": stock.name,
            "steady": steady.catch,
            "afresh": _advice(fit, Handover()).catch,
        }
        row["again"] = "settle-again" in map(code_of, steady.caveats)
        rows.append(row | {"doubted": bool(handover.in_force.doubts), "last_catch": cut.catch[-1]})
    return rows


@cache
def advice():
    return pd.DataFrame([row for stock in stocks("real") for row in replayed(stock)])


def moves(column):
    """Each update's relative change. One from zero is infinite, or else 0."""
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
        again, doubted = advice().loc[moves(column).index, ["again", "doubted"]].mean()
        rows.append(
            {
                "Advice": title,
                "Updates": len(moves(column)),
                "Moved by over 20%": f"{(moves(column) > 0.2).mean():.0%}",
                "By over 50%": f"{(moves(column) > 0.5).mean():.0%}",
                "Told to settle again": f"{again:.0%}" if column == "steady" else "",
                "Warned of a change in the data": f"{doubted:.1%}" if column == "steady" else "",
                "Last advice: above the catch at Fmsy": f"{(ratio > 1).mean():.0%}",
                "Its median share of that catch": f"{ratio.median():.2f}",
                "Above the last catch, for depleted stocks": (
                    f"{(last[column] > last['last_catch'])[depleted].mean():.0%}"
                ),
            }
        )
    return rows
