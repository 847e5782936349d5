"""The closed loop of Fischer et al., with the study's own variants of the rules."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from msykit._advice.loop import close_loop
from msykit._advice.scores import published_scores
from msykit_lifehistory.operating import biology, fishery, published
from msykit_plugins.rules.ices.harvest_rate import Chr
from msykit_plugins.rules.ices.trend import Rb, Rfb, trend
from tests.shared_data import SHARED


@cache
def table(name):
    return pd.read_csv(SHARED / f"reference/rules/{name}.csv")


@cache
def noise():
    return dict(np.load(SHARED / "data/rules/loop_noise.npz"))


@cache
def traits_of(flife_stock):
    rows = pd.read_csv(SHARED / "data/lifehistory/flife_29_stocks.csv").set_index("stock")
    return rows.loc[flife_stock].dropna().to_dict()


def stock_of(flife_stock, history, years=50):
    traits = traits_of(flife_stock)
    structure = biology.flife_structure(traits)
    return published.published_stock(structure, traits, history, years, noise())


def _until(observed, lag):
    """The data without their last years."""
    kept = slice(len(observed.years) - lag)
    return replace(
        observed,
        years=observed.years[kept],
        catch=observed.catch[:, kept],
        indices={name: values[:, kept] for name, values in observed.indices.items()},
        mean_length=observed.mean_length[:, kept],
    )


class _SettledInYear100:
    """The study takes Iloss from the years 50 to 100, even for the advice made in year 100."""

    def _trigger(self, observed):
        return self.w * self.past.indices[self._index_name(observed)].min(axis=1)


class TrialRfb(_SettledInYear100, Rfb):
    past: Any


class TrialRb(_SettledInYear100, Rb):
    past: Any


class StudyRfb(TrialRfb):
    """It starts from the catch, and has exponents, other windows and other clauses."""

    years_ahead = 1
    row: Any

    def years_in_force(self, observed):
        return int(self.row.interval)

    def advise(self, observed):
        row, late, indexed = self.row, _until(observed, 1), _until(observed, self.row.index_lag)
        r = trend(indexed, self._index(indexed), int(row.n1), int(row.n2))["r"]
        f = self._mean_lengths(late).steps()["f"]
        f = np.where(late.catch[:, -1] > 0, f, 1)
        b = self._safeguard(indexed)["b"]
        catch = late.catch[:, -1] * r**row.exp_r * f**row.exp_f * b**row.exp_b * row.multiplier
        if row.clause == "none":
            return {"advice": catch}
        lifted = b if row.clause == "conditional" else np.ones_like(b)
        return self._conclusion(catch, lifted, observed.previous_advice)


class StudyChr(_SettledInYear100, Chr):
    """Its H uses year 100 too, and a reference length from the Lc of all observed years."""

    past: Any
    lc_of_all_years: Any
    has_clause: bool

    def _harvest_rate(self, observed, lengths):
        past = replace(self.past, lc=self.lc_of_all_years, adopted=observed.adopted)
        lengths = self._mean_lengths(past)
        # A replicate with no year of long enough fish is not fished.
        has_a_year = (lengths.by_year >= lengths.lref[:, None]).any(axis=1)
        return super()._harvest_rate(past, lengths) * has_a_year

    def _conclusion(self, unclipped, b, previous, dead_share=1.0):
        return super()._conclusion(unclipped, b * self.has_clause, previous)


def study_rule(row, stock):
    limits = {"upper": min(row.upper, 1e9), "lower": row.lower}
    if row.rule == "rfb":
        return StudyRfb(past=stock.past, row=row).model_copy(update=limits)
    place = np.median(fishery.ages_at_first_capture([year for _, year in stock.history]))
    lc = fishery.length_at_first_capture(stock._structure, np.full(len(stock.bmsy), place))
    has_clause = row.clause != "none"
    return StudyChr(
        past=stock.past, lc_of_all_years=lc, has_clause=has_clause, m=row.multiplier
    ).model_copy(update=limits)


def trial_rule(row, stock):
    return {"rfb": TrialRfb, "rb": TrialRb}[row.rule](past=stock.past, m=row.multiplier)


def differences(rows, make_rule):
    """Our statistics less the reference's, beside its `collapse`, for each of its rows."""
    found = {}
    rows = rows if "years" in rows else rows.assign(years=50)
    for (name, history, years), own in rows.groupby(["flife_stock", "history", "years"]):
        stock = stock_of(name, history, years)
        for row in own.itertuples():
            ours = published_scores(stock, close_loop(stock, make_rule(row, stock)))
            gaps = {key: value - getattr(row, key) for key, value in ours.items()}
            found[row.Index] = gaps | {"collapse": row.risk_collapse}
    return pd.DataFrame.from_dict(found, orient="index")


def outside_tolerances(gaps):
    """The rows that miss the tolerances for the study's own random numbers."""
    size, collapse = gaps.drop(columns="collapse").abs(), gaps["collapse"]
    cases = [collapse == 0, collapse < 0.2]
    risks = size[["risk_blim", "risk_collapse"]].max(axis=1) > np.select(cases, [0.002, 0.01], 0.05)
    medians = size[["ssb_bmsy", "f_fmsy", "catch_msy"]].max(axis=1)
    medians = medians > np.select(cases, [0.002, 0.08], np.inf)
    return gaps[risks | medians | (size["icv"] > np.select(cases, [0.002, 0.06], np.inf))]
