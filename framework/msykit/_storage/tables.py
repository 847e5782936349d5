"""The rows and columns of a run's CSV files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import TYPE_CHECKING, Any

from msykit._core.advice import ADVICE_COLUMNS
from msykit._core.compatibility import ESTIMATE_COLUMNS, PRIOR_COLUMNS
from msykit._core.contents import answer_of, described, is_from_lengths, uses_index, yearly_rows
from msykit._core.prior import DEPLETION_PRIORS, Prior
from msykit._review import check, kobe

if TYPE_CHECKING:
    from msykit._core.assessment import Assessment

Row = dict[str, Any]

KEYS = ["stock", "method", "scenario"]
NAMES = ("summary", "timeseries", "diagnostics", "kobe2", "advice", "advice_steps", "rule_tests")
DETAILS = {
    "timeseries": ["year", "quantity", "estimate", "low", "high"],
    "diagnostics": check.COLUMNS,
    "kobe2": [
        *("catch", "f_fmsy", "year", "p_no_overfishing", "p_not_overfished", "p_green"),
        *("b_bmsy", "b_bmsy_low", "b_bmsy_high"),
    ],
    "advice": ADVICE_COLUMNS,
}
_ESTIMATES = ("r", "k", "msy", "fmsy", "bmsy", "b_bmsy", "f_fmsy")
_CHANCES = ("p_overfished", "p_overfishing")
_STATISTICS = ("viable", "ess", "rhat", "divergences", "seconds")
_SUMMARY = [
    *KEYS,
    *("status", "message", "year"),
    *(f"{name}{end}" for name in (*_ESTIMATES, *ESTIMATE_COLUMNS) for end in ("", "_low", "_high")),
    *("quadrant", "methods_agree", "headline", "status_from"),
    *(
        f"prior_{name}_{part}"
        for name in ("r", "k", *PRIOR_COLUMNS)
        for part in ("low", "high", "source")
    ),
    *(f"{name}_{part}" for name in DEPLETION_PRIORS for part in ("year", "low", "high", "source")),
    *_STATISTICS,
    "file",
    *_CHANCES,
    *("verdict", "advice", "recent_catch"),
]


def has_result(row: Row) -> bool:
    return row["status"] in ("ok", "warning")


def summary_row(fit: Assessment) -> Row:
    row: Row = {"stock": fit.stock.name, "method": fit.method, "scenario": fit.scenario}
    row |= {"status": fit.status, "message": " ".join((*fit.warnings, *fit.caveats, *fit.notes))}
    row |= {"_warnings": list(fit.warnings), "_precedence": int(fit.data.attrs["precedence"])}
    row["_notes_on_r"] = [note for note in fit.notes if note.startswith("Prior for r (")]
    row["_tables"] = sorted(DETAILS.keys() & fit.tables.keys())
    unusual = {name: described(fit, name) for name in fit.estimates if name not in _ESTIMATES}
    row["_own"] = [name for name, quantity in unusual.items() if not quantity.stands_for]
    row["_labels"] = {name: quantity.label for name, quantity in unusual.items()}
    own: Row = {}
    for name, (value, low, high) in fit.estimates.items():
        own |= {name: value, f"{name}_low": low, f"{name}_high": high}
    if "b_bmsy" in own and "f_fmsy" in own:
        row["year"] = int(fit.data["year"].values[-1]) if "year" in fit.data else fit.stock.span[1]
        row["quadrant"] = kobe.quadrant(own["b_bmsy"], own["f_fmsy"])
    row |= {name: p for name in _CHANCES if (p := getattr(fit, name)) is not None}
    row |= {"verdict": fit.verdict, "_converged": fit.converged}
    row["_compared"] = bool(fit.data.attrs.get("counts_in_agreement", True))
    row["_stands_aside"] = bool(fit.data.attrs.get("stands_aside"))
    if (checks := fit.diagnostics) is not None:
        row["_flagged"] = checks.loc[checks["passed"].eq(False), "check"].nunique()
    row["_from_index"], row["_answer"] = uses_index(fit), answer_of(fit)
    if is_from_lengths(fit):
        row |= {"_from_lengths": True, "_may_lead": not len(fit.stock.years)}
        row |= {"_caveats": list(fit.caveats), "_species": fit.stock.info.species}
        row["year"] = int(fit.data["year"].values[-1]) if "year" in fit.data else None
    if fit.data.attrs["catch_only"]:
        row["status_from"] = f"{fit.priors['end'].origin} prior"
    statistics = {name: fit.statistics[name] for name in _STATISTICS if name in fit.statistics}
    return own | row | prior_columns(fit.priors) | statistics


def prior_columns(priors: Mapping[str, Prior]) -> Row:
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
    extra = (key for row in rows for key in row if not key.startswith("_"))
    return list(dict.fromkeys([*_SUMMARY, *extra]))
