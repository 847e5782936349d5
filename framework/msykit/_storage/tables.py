"""The rows and columns of a run's CSV files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, product
from typing import TYPE_CHECKING, Any

from msykit._core.outputs import checks
from msykit._core.outputs.advice import ADVICE_COLUMNS
from msykit._core.outputs.compatibility import ESTIMATE_COLUMNS, PRIOR_COLUMNS
from msykit._core.outputs.contents import (
    answer_of,
    data_of,
    described,
    is_from_lengths,
    uses_index,
    values_of,
    yearly_rows,
    years_of_ranges,
)
from msykit._core.outputs.prior import DEPLETION_PRIORS, Prior
from msykit._core.remarks import code_of, sentences
from msykit._fitting.own_dynamics import caveats_on_forecasts
from msykit._review import kobe

if TYPE_CHECKING:
    from msykit._core.outputs.assessment import Assessment

Row = dict[str, Any]

KEYS = ["stock", "method", "scenario"]
NAMES = (
    "summary",
    "timeseries",
    "diagnostics",
    "kobe2",
    "advice",
    "advice_steps",
    "catch_scenarios",
    "rule_tests",
    "changes",
    "revisions",
    "advice_history",
)
DETAILS = {
    "timeseries": ["year", "quantity", "estimate", "low", "high"],
    "diagnostics": checks.COLUMNS,
    "kobe2": [
        *("catch", "f_fmsy", "year", "p_no_overfishing", "p_not_overfished", "p_green"),
        *("b_bmsy", "b_bmsy_low", "b_bmsy_high"),
    ],
    "advice": ADVICE_COLUMNS,
}
_ESTIMATES = ("r", "k", "msy", "fmsy", "bmsy", "b_bmsy", "f_fmsy")
_CHANCES = ("p_overfished", "p_overfishing")
_STATISTICS = ("viable", "ess", "rhat", "divergences", "seconds")
# A range for one of so many last years still shapes the verdict.
_YEARS_A_RANGE_LASTS = 10
_PRIORS = [f"prior_{name}" for name in ("r", "k", *PRIOR_COLUMNS)]


def _suffixed(names: Iterable[str], *suffixes: str) -> list[str]:
    """Each name with each of the suffixes."""
    return [name + suffix for name, suffix in product(names, suffixes)]


_SUMMARY = [
    *KEYS,
    *("status", "message", "year"),
    *_suffixed((*_ESTIMATES, *ESTIMATE_COLUMNS), "", "_low", "_high"),
    *("quadrant", "methods_agree", "headline", "status_from"),
    *_suffixed(_PRIORS, "_low", "_high", "_source"),
    *_suffixed(DEPLETION_PRIORS, "_year", "_low", "_high", "_source"),
    *_STATISTICS,
    "file",
    *_CHANCES,
    *("verdict", "advice", "recent_catch"),
]


def has_result(row: Row) -> bool:
    return row["status"] in ("ok", "warning")


def has_catch_scenarios(row: Row) -> bool:
    return any(advice.get("scenarios") for advice in row.get("_advice", ()))


def summary_row(fit: Assessment) -> Row:
    """A fit's row of the summary. Keys that start with an underscore are not written to the CSV."""
    attributes = data_of(fit).attrs
    row: Row = {"stock": fit.stock.name, "method": fit.method, "scenario": fit.scenario}
    row |= {"status": fit.status, "message": sentences((*fit.warnings, *fit.caveats, *fit.notes))}
    row |= {"_warnings": list(fit.warnings), "_precedence": int(attributes["precedence"])}
    row["_notes_on_r"] = [note for note in fit.notes if code_of(note) == "on-prior:r"]
    row["_notes_on_unused"] = [note for note in fit.notes if code_of(note) == "input-not-used"]
    row["_tables"] = sorted(DETAILS.keys() & fit.tables.keys())
    unusual = {name: described(fit, name) for name in fit.estimates if name not in _ESTIMATES}
    row["_own"] = [name for name, quantity in unusual.items() if not quantity.stands_for]
    row["_labels"] = {name: quantity.label for name, quantity in unusual.items()}
    estimates: Row = {}
    for name, (value, low, high) in fit.estimates.items():
        estimates |= {name: value, f"{name}_low": low, f"{name}_high": high}
    if "b_bmsy" in estimates and "f_fmsy" in estimates:
        row["year"] = _last_year(fit)
        if row["year"] is None:
            row["year"] = fit.stock.span[1]
        row["quadrant"] = kobe.quadrant(estimates["b_bmsy"], estimates["f_fmsy"])
    for name in _CHANCES:
        chance = getattr(fit, name)
        if chance is not None:
            row[name] = chance
    row |= {"verdict": fit.verdict, "_converged": fit.converged}
    said = [doubt for doubt in fit._doubts if doubt.text in fit.warnings]
    row["_doubts"] = [doubt.text for doubt in said]
    row["_is_doubted"] = any(doubt.bars_verdict for doubt in said)
    row |= _recent_range(fit)
    row["_compared"] = bool(attributes.get("counts_in_agreement", True))
    row["_stands_aside"] = bool(attributes.get("stands_aside"))
    if (found := fit.diagnostics) is not None:
        row["_flagged"] = found.loc[found["passed"].eq(False), "check"].nunique()
    row["_from_index"] = uses_index(fit)
    row["_answer"] = answer_of(fit)
    row["_on_forecasts"] = caveats_on_forecasts(fit)
    if is_from_lengths(fit):
        row |= {"_from_lengths": True, "_may_lead": not len(fit.stock.years)}
        row |= {"_caveats": list(fit.caveats), "_species": fit.stock.info.species}
        row["year"] = _last_year(fit)
    if attributes["catch_only"]:
        row["status_from"] = f"{fit.priors['end'].origin} prior"
    shown = (*_STATISTICS, "objective")
    statistics = {name: fit.statistics[name] for name in shown if name in fit.statistics}
    return estimates | row | prior_columns(fit.priors) | statistics


def _recent_range(fit: Assessment) -> Row:
    """The year of the user's latest range, if it still counts, and the B/Bmsy of one of B/k."""
    year = max(years_of_ranges(fit), default=None)
    # An index carries a known level forward from any year.
    is_carried = bool(fit.stock.info.status) and uses_index(fit)
    if year is None or not (is_carried or year > fit.stock.span[1] - _YEARS_A_RANGE_LASTS):
        return {}
    row: Row = {"_range_year": year}
    for name in DEPLETION_PRIORS:
        prior = fit.priors.get(name)
        bmsy = described(fit, name).bmsy or data_of(fit).attrs.get("bmsy_k")
        if prior and bmsy and not prior.b_bmsy and (prior.origin, prior.year) == ("user", year):
            row["_range_of_status"] = [prior.low / bmsy, prior.high / bmsy]
    return row


def _last_year(fit: Assessment) -> int | None:
    if "year" not in data_of(fit):
        return None
    return int(values_of(fit, "year")[-1])


def prior_columns(priors: Mapping[str, Prior]) -> Row:
    """The summary's columns for each prior: its range, its source and, for depletion, its year."""
    row: Row = {}
    for name, prior in priors.items():
        if name in DEPLETION_PRIORS:
            row[f"{name}_year"] = prior.year
        elif ":" not in name:
            name = f"prior_{name}"
        else:
            continue
        row |= {
            f"{name}_low": prior.low,
            f"{name}_high": prior.high,
            f"{name}_source": prior.source,
        }
    return row


def detail_rows(fit: Assessment) -> dict[str, list[list[Any]]]:
    """A fit's rows in each of the long tables, without the keys."""
    rows = {"timeseries": yearly_rows(fit)}
    for name in DETAILS.keys() & fit.tables.keys():
        rows[name] = fit.tables[name][DETAILS[name]].to_numpy(dtype=object).tolist()
    return rows


def by_stock(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The rows of each stock in each scenario, which stand together."""
    return (list(group) for _, group in groupby(rows, lambda row: (row["scenario"], row["stock"])))


def summary_columns(rows: list[Row]) -> list[str]:
    """The standard columns, then any that plugins add."""
    columns = list(_SUMMARY)
    for row in rows:
        columns.extend(key for key in row if not key.startswith("_"))
    return list(dict.fromkeys(columns))
