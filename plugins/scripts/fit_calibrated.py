"""Make msykit_plugins/calibrated/figures.json from fully assessed stocks.

    python plugins/scripts/fit_calibrated.py FOLDER

The folder holds `assessed` and `surveyed`, each with catch.csv, stocks.csv, truth.csv and
truth_by_year.csv, and the second with index.csv too. They come from the RAM Legacy Stock Assessment
Database (Ricard et al. 2012), ICES, NOAA, DFO and ICCAT. Only fitted figures are stored.

Each stock gives many lessons, with its series cut short. A surveyed stock keeps its real indices.
The others get none, or one made from the assessment's biomass and noise of many kinds. Spreads and
shapes are learnt from the errors on species that the centres were not fitted to.
"""

import json
import sys
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits

from msykit.plugin import RESILIENCE, Array
from msykit_plugins.calibrated import model
from msykit_plugins.calibrated.correction import (
    FOLLOWS_CATCH,
    SCORES,
    Correction,
    centre_terms,
    shrinking_terms,
    spread_terms,
)
from msykit_plugins.calibrated.features import features_of

TARGET = Path(__file__).parents[1] / "msykit_plugins" / "calibrated" / "figures.json"
# The two sets name these species differently, and a species must be held out under both names.
SAME_SPECIES = {
    "Gadus chalcogrammus": "Theragra chalcogramma",
    "Hyporthodus niveatus": "Epinephelus niveatus",
}
Lesson = dict[tuple[str, str], Any]

# How many lessons a stock gives, and how its series is shortened for them.
_LESSONS = 48
_UNCUT_LESSONS = 8
_FEWEST_YEARS = 15
_MOST_CUT = 25
_SHARE_STARTED_LATE = 0.15
# A stock with real indices gives fewer lessons, so each is worth more.
_MOST_REAL_CUT = 11
_REAL_WORTH = 4.0

# The made-up indices.
_SHARE_ENDED_EARLY = 0.12
_NOISE_MEDIAN = 0.25
_NOISE_LOG_SD = 0.45
_DRIFT_MEMORY = 0.85
_MOST_DRIFT = 1.2

# Status has improved over the years, so older lessons count less and get a term of their own.
_HALF_LIFE = 15
_HALF_LIFE_OF_SHRINKING = 2
_STATUS_RANGE = (0.03, 6)
_RIDGES = {"status": 0.05, "fishing": 0.3}
_SPREAD_RIDGE = 0.01
_ROUNDS = 10
_SMALL_ERROR = 0.15
_INNER_FOLDS = 5
# The tails rest on the errors of a few stocks, so they are stretched by this much for each SD.
_TAIL_STRETCH = 0.08


def lessons(data: Path) -> pd.DataFrame:
    """A row for each lesson, with the columns ("feature", name) and ("about", name)."""
    with threadpool_limits(1):
        table = pd.DataFrame([*_lessons_in(data / "assessed"), *_lessons_in(data / "surveyed")])
    table.columns = pd.MultiIndex.from_tuples(table.columns)
    return table


def _lessons_in(folder: Path) -> Iterator[Lesson]:
    """The lessons of every stock in a folder."""

    def by_stock(name: str) -> dict[str, pd.DataFrame]:
        return dict(list(pd.read_csv(folder / name, index_col="year").groupby("stock")))

    catches, truths = by_stock("catch.csv"), by_stock("truth_by_year.csv")
    indices = {}
    if (folder / "index.csv").exists():
        indices = by_stock("index.csv")
    stocks = pd.read_csv(folder / "stocks.csv").merge(pd.read_csv(folder / "truth.csv"))
    for stock in stocks.itertuples():
        history = catches[stock.stock][["catch"]].join(truths[stock.stock][["b_bmsy", "f_fmsy"]])
        history.loc[stock.year, ["b_bmsy", "f_fmsy"]] = stock.b_bmsy, stock.f_fmsy
        if stock.stock in indices:
            yield from _with_real_indices(stock, history, indices[stock.stock])
        else:
            yield from _with_made_up_indices(stock, history)


def _with_made_up_indices(stock: Any, history: pd.DataFrame) -> Iterator[Lesson]:
    rng = np.random.default_rng(zlib.crc32(stock.stock.encode()))
    for lesson in range(_LESSONS):
        spare = min(_MOST_CUT, len(history) - _FEWEST_YEARS)
        if lesson < _UNCUT_LESSONS:
            cut = 0
        else:
            cut = int(rng.integers(spare + 1))
        part = history.iloc[: len(history) - cut]
        if rng.random() < _SHARE_STARTED_LATE:
            part = part.iloc[rng.integers(len(part) - _FEWEST_YEARS + 1) :]
        if _can_teach(part):
            surveys = _made_up_surveys(np.log(part["b_bmsy"].to_numpy()), lesson % 4, rng)
            yield _lesson(stock, part, cut, surveys, worth=1.0)


def _with_real_indices(
    stock: Any, history: pd.DataFrame, indices: pd.DataFrame
) -> Iterator[Lesson]:
    """A lesson for each number of years that can be cut from the end of a surveyed stock."""
    for cut in range(min(_MOST_REAL_CUT, len(history) - _FEWEST_YEARS) + 1):
        part = history.iloc[: len(history) - cut]
        seen = indices[indices.index.isin(part.index) & (indices["index"] > 0)].sort_index()
        surveys = [
            model.Survey(
                one.index.to_numpy() - part.index[0],
                np.log(one["index"].to_numpy()),
                one["se"].to_numpy(),
            )
            for _, one in seen.groupby("name")
            if len(one) >= model.FEWEST_INDEX_YEARS
        ]
        if surveys and _can_teach(part):
            yield _lesson(stock, part, cut, surveys, worth=_REAL_WORTH)


def _can_teach(history: pd.DataFrame) -> bool:
    return bool(history["catch"].any() and not np.isnan(history["b_bmsy"].iloc[-1]))


def _lesson(
    stock: Any, history: pd.DataFrame, cut: int, surveys: list[model.Survey], worth: float
) -> Lesson:
    """The features of a first fit to one history, beside the assessment's own status."""
    catch, b_bmsy, f_fmsy = history.to_numpy().T
    log_r = float(np.log(RESILIENCE[stock.resilience.lower()]).mean())
    peak = model.peak_catch(catch)
    evidence = model.Evidence(catch / peak, log_r, model.fmsy_of_class(log_r), surveys)
    about = {"species": SAME_SPECIES.get(stock.species, stock.species), "stock": stock.stock}
    about |= {"cut": cut, "worth": worth, "status": np.log(b_bmsy[-1]), "fishing": np.nan}
    if catch[-1] * f_fmsy[-1] > 0:
        # The model adds a little to every catch, so that it has a log. F gets the same share.
        about["fishing"] = np.log(f_fmsy[-1] * peak / catch[-1]) + evidence.log_catch[-1]
    features = features_of(evidence, model.find_mode(evidence))
    lesson: Lesson = {("feature", name): value for name, value in features.items()}
    return lesson | {("about", name): value for name, value in about.items()}


def _made_up_surveys(status: Array, kind: int, rng: np.random.Generator) -> list[model.Survey]:
    """No index for kind 0, one for every year for kind 1, and otherwise one for recent years."""
    if kind == 0:
        return []
    at = np.flatnonzero(~np.isnan(status))
    if kind > 1:
        at = at[-rng.integers(4, 35) :]
    if rng.random() < _SHARE_ENDED_EARLY and len(at) > 12:
        at = at[: -rng.integers(1, 9)]
    memory = np.linalg.cholesky(_DRIFT_MEMORY ** np.abs(np.subtract.outer(at, at)))
    drift = rng.uniform(0, _MOST_DRIFT) * memory @ rng.standard_normal(len(at))
    sd = rng.lognormal(np.log(_NOISE_MEDIAN), _NOISE_LOG_SD)
    return [model.Survey(at, status[at] + sd * (rng.standard_normal(len(at)) + drift))]


def species_folds(species: Any, count: int, seed: int) -> Array:
    """A random fold for each row, which is the same for all rows of a species."""
    distinct, own = np.unique(np.asarray(species, dtype=str), return_inverse=True)
    return (np.random.default_rng(seed).permutation(len(distinct)) % count)[own]


def _regress(terms: Array, target: Array, weights: Array, ridge: float, robust: bool) -> Array:
    """Ridge regression on standardised terms: of the median if `robust`, else of the log mean.

    It is fitted by reweighted least squares. The first term is the intercept, and has no penalty.
    """
    known = ~np.isnan(target)
    terms, target = terms[known], target[known]
    weights = weights[known] / weights[known].sum()
    mean = np.r_[0, terms[:, 1:].mean(axis=0)]
    sd = np.r_[1, terms[:, 1:].std(axis=0) + 1e-6]
    x = (terms - mean) / sd
    penalty = ridge * np.diag(np.arange(terms.shape[1]) > 0)
    if robust:
        fitted = np.zeros(len(target))
    else:
        fitted = np.full(len(target), np.log(weights @ target))
    for _ in range(_ROUNDS):
        if robust:
            y = target
            w = weights / 2 / np.maximum(np.abs(target - fitted), _SMALL_ERROR)
        else:
            y = fitted + target / np.exp(fitted) - 1
            w = weights
        slopes = np.linalg.solve((x.T * w) @ x + penalty, (x.T * w) @ y)
        fitted = x @ slopes
    intercept = slopes[0] - slopes[1:] @ (mean / sd)[1:]
    return np.r_[intercept, slopes[1:] / sd[1:]]


def _shape(errors: Array, weights: Array) -> list[float]:
    """The quantiles of the errors at the normal `SCORES`, with their tails stretched."""
    known = ~np.isnan(errors)
    levels = np.quantile(errors[known], ndtr(SCORES), weights=weights[known], method="inverted_cdf")
    return (levels * (1 + _TAIL_STRETCH * np.maximum(np.abs(SCORES) - 0.5, 0))).tolist()


def _link(first: Array, second: Array, weights: Array) -> float:
    """The correlation of two errors' normal scores."""
    known = ~np.isnan(first + second)
    scores = [ndtri((rankdata(one[known]) - 0.5) / known.sum()) for one in (first, second)]
    covariance = np.cov(scores, aweights=weights[known])
    return float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]))


def learn(table: pd.DataFrame) -> Correction:
    """Fit the centres, and then the spreads and shapes of their errors on held-out species.

    The last term of every regression is the number of years that were cut. A user's stock has
    none cut, so that coefficient is not stored.
    """
    about = table["about"]
    features = {name: column.to_numpy() for name, column in table["feature"].items()}
    cut = about["cut"].to_numpy(float)
    status = about["status"].to_numpy(float)
    fishing = about["fishing"].to_numpy(float) - FOLLOWS_CATCH * features["catch"]
    weights = _lesson_weights(about, cut)

    targets = {"status": np.clip(status, *np.log(_STATUS_RANGE)), "fishing": fishing}
    terms = np.c_[centre_terms(features), cut]
    folds = species_folds(about["species"], _INNER_FOLDS, 0)
    centres, held_out = {}, {}
    for name, target in targets.items():
        centres[name] = _regress(terms, target, weights, _RIDGES[name], robust=True)[:-1].tolist()
        held_out[name] = _held_out_centres(terms, target, weights, _RIDGES[name], folds)

    # Low catches mean depletion less often in the latest years, which users ask about.
    latest = weights * 0.5 ** (cut / _HALF_LIFE_OF_SHRINKING)
    terms = np.c_[shrinking_terms(features, held_out["status"]), cut]
    shrinking = _median_regression(terms, targets["status"] - held_out["status"], latest)
    held_out["status"] += terms @ shrinking

    errors = {"status": status - held_out["status"], "fishing": fishing - held_out["fishing"]}
    terms = np.c_[spread_terms(features, held_out["status"]), cut]
    # The weights for stocks with no index, and for those with one.
    by_index = [weights * (1 - features["indexed"]), weights * features["indexed"]]
    spreads, shapes, standard = {}, {}, {}
    for name, error in errors.items():
        slopes = _regress(terms, np.abs(error), weights, _SPREAD_RIDGE, robust=False)
        spreads[name] = slopes[:-1].tolist()
        standard[name] = error / np.exp(terms @ slopes)
        shapes[name] = [_shape(standard[name], own) for own in by_index]

    log_r = features["r"]
    return Correction(
        ranges={name: [float(seen.min()), float(seen.max())] for name, seen in features.items()},
        centres=centres,
        shrinking=shrinking[:-1].tolist(),
        spreads=spreads,
        shapes=shapes,
        link=[_link(standard["status"], standard["fishing"], own) for own in by_index],
        log_r=[float(log_r.mean()), float(log_r.std())],
        log_r_range=[float(log_r.min()) - 1e-3, float(np.log(RESILIENCE["high"][1]))],
        fewest_years=_FEWEST_YEARS,
    )


def _lesson_weights(about: pd.DataFrame, cut: Array) -> Array:
    # A species with many stocks, such as cod, must not speak for all.
    stocks_of_species = about.groupby("species")["stock"].transform("nunique").to_numpy()
    return about["worth"].to_numpy(float) * 0.5 ** (cut / _HALF_LIFE) / np.sqrt(stocks_of_species)


def _held_out_centres(
    terms: Array, target: Array, weights: Array, ridge: float, folds: Array
) -> Array:
    """Each lesson's centre, from a regression that saw nothing of its species."""
    centres = np.empty(len(target))
    for fold in range(_INNER_FOLDS):
        seen = folds != fold
        slopes = _regress(terms[seen], target[seen], weights[seen], ridge, robust=True)
        centres[~seen] = terms[~seen] @ slopes
    return centres


def _median_regression(terms: Array, target: Array, weights: Array) -> Array:
    """The slopes for the median, with no penalty, by reweighted least squares."""
    slopes = np.zeros(terms.shape[1])
    for _ in range(_ROUNDS):
        distance = np.maximum(np.abs(target - terms @ slopes), _SMALL_ERROR)
        slopes = _least_squares(terms, target, weights / distance)
    return slopes


def _least_squares(terms: Array, errors: Array, weights: Array) -> Array:
    known = ~np.isnan(errors)
    root = np.sqrt(weights[known])
    return np.linalg.lstsq(terms[known] * root[:, None], errors[known] * root)[0]


def as_json(correction: Correction) -> str:
    """The figures to five significant digits, with a line for each field."""
    exact = json.dumps(asdict(correction))
    rounded = json.loads(exact, parse_float=lambda text: float(f"{float(text):.5g}"))
    lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in rounded.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    TARGET.write_text(as_json(learn(lessons(Path(sys.argv[1])))))
    print(f"Wrote {TARGET.name}. Score it with: python -m tests.validation surveyed")
