"""`calibrated`: a first fit, a learnt correction, and then the user's ranges."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import Field

from msykit import FitError, InputError
from msykit.plugin import (
    Array,
    Component,
    Curve,
    DepletionWindow,
    Draws,
    Estimate,
    Estimator,
    Filter,
    Fit,
    Forecaster,
    IndexFit,
    Prior,
    Problem,
    Quantity,
    Stock,
    group_of,
)
from msykit_plugins.calibrated import model
from msykit_plugins.calibrated.correction import Correction, packaged
from msykit_plugins.calibrated.draws import Histories, ImpossibleRangesError, Range, draw_histories
from msykit_plugins.calibrated.features import features_of
from msykit_plugins.calibrated.model import FMSY, MSY, Evidence, Survey
from msykit_plugins.shared.headline import CALIBRATED, CALIBRATED_SET_ASIDE, forces_cmsy
from msykit_plugins.shared.indices import by_year, has_biomass, with_usable_indices
from msykit_plugins.shared.priors import user_windows
from msykit_plugins.shared.record import record
from msykit_plugins.shared.trajectories import MAX_DRAWS

# Users write ranges of B/k for the scripts, in which Bmsy is half of k.
_USERS_BMSY = 0.5
_WINDOWS = ("end", "anchor", "mid", "start")
_LEAST_DEPLETION, _COLLAPSED = 1e-4, 0.001
# A range conflicts with the data if they give it under one chance in a hundred.
_CONFLICT_SD, _FEWEST_DISTINCT = 2.33, 100
_FEWEST_FISHED_SHARE = 0.5
_UNSEEN_GROUPS = ("shark or ray", "turtle", "bird", "pinniped", "mammal")


class LogFoxForecaster(Forecaster):
    """The model's own step, which is taken in logs.

    With Fmsy over 1, that step would carry ln B past the level that it tends to, and ever further
    each year as Fmsy nears 2. Such a draw goes to that level in one year instead.
    """

    def step(self, depletion: Array, removal: Array, error: Array | float = 1.0) -> Array:
        change = (self.production(depletion) - removal) / depletion / np.maximum(self.r / 2, 1)
        return np.fmax(depletion * np.exp(change) * error, np.minimum(depletion, _COLLAPSED))


class Calibrated(Estimator):
    """Status from catch and any indices, with limits learnt from fully assessed stocks."""

    name = "calibrated"
    citation = (
        "The method `calibrated` is msykit's own. It learnt from the RAM Legacy Stock Assessment "
        "Database (Ricard et al. 2012), and from assessments by ICES and NOAA."
    )
    quantities = ("r", "start", "mid", "end", "k")
    optional = ("start", "mid", "end", "k")
    default_priors = ("user", "resilience")
    default_curve = "fox"
    default_filters = ("start-depletion", "mid-depletion", "end-depletion")
    counts_in_agreement = False
    fills_se_gaps = True
    forecaster = LogFoxForecaster

    draws: int = Field(default=4000, ge=200, le=MAX_DRAWS, description="histories drawn")

    def _correction(self) -> Correction:
        return packaged()

    def refuses(self, component: Component) -> str | None:
        if isinstance(component, Curve) and component.name != self.default_curve:
            return "its limits were learnt on Fox's curve"
        if isinstance(component, Filter) and not isinstance(component, DepletionWindow):
            return "its limits were learnt with no filter, and it takes only ranges of depletion"
        return None

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {name: Quantity(f"{name} B/k", bmsy=_USERS_BMSY) for name in _WINDOWS}

    def prepare(self, stock: Stock) -> Stock:
        return with_usable_indices(stock)

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if quantity != "r":
            return None
        note = "that of all the stocks that calibrated learnt from."
        return _r_of_class(self._correction().log_r[0], note=note)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        if quantity != "r":
            return prior
        if prior.source != "resilience":
            return prior.as_lognormal()
        note = (
            f"assessed stocks of {stock.info.resilience} resilience have this range, so it was "
            f"used in place of the class's {prior.low:g} to {prior.high:g}."
        )
        return _r_of_class(prior.log_moments[0], source=prior.source, note=note)

    def precedence(self, stock: Stock) -> int:
        return CALIBRATED

    def fit(self, problem: Problem) -> Fit:
        stock, correction = problem.stock, self._correction()
        peak, evidence = model.peak_catch(stock.catch), _evidence(problem)
        ranges = _ranges(problem)
        histories = self._histories(problem, evidence, ranges)
        states = histories.parameters[:, :MSY]
        msy, fmsy = (
            peak * np.exp(histories.parameters[:, MSY]),
            np.exp(histories.parameters[:, FMSY]),
        )
        named = {"r": 2 * fmsy, "k": msy / fmsy / problem.curve.bmsy, "msy": msy}
        depletion = problem.curve.bmsy * np.exp(states)
        indices, catchabilities = [], {}
        for place, (index, survey) in enumerate(
            zip(stock.indices, evidence.surveys, strict=True), 1
        ):
            at_bmsy = index.values[0] * np.exp(survey.log_q(states))
            fitted, sd = at_bmsy[:, None] * np.exp(states), by_year(index, stock, survey.whole_sd)
            indices.append(IndexFit(index.name, by_year(index, stock), fitted, sd))
            catchabilities[f"q_{place}"] = at_bmsy / (msy / fmsy)
        unlike = list(_unlike_those_learnt_from(stock, evidence, correction))
        is_set_aside = bool(unlike) or has_biomass(stock) or forces_cmsy(stock)
        return Fit(
            {name: Estimate.from_draws(values) for name, values in named.items()},
            Draws(
                stock.years,
                named["r"],
                named["k"],
                depletion,
                process_sd=model.PROCESS_SD,
                extra=catchabilities,
            ),
            indices=indices,
            warnings=[*_unlike_warnings(unlike), *_conflicts(ranges, histories)],
            caveats=list(_caveats(problem, bool(ranges))),
            notes=list(_notes(stock, evidence, ranges)),
            precedence=CALIBRATED_SET_ASIDE if is_set_aside else CALIBRATED,
        )

    def _histories(
        self, problem: Problem, evidence: Evidence, ranges: Mapping[str, Prior]
    ) -> Histories:
        correction, mode, while_open = self._correction(), model.find_mode(evidence), None
        calibration = correction.calibrate(features_of(evidence, mode))
        # A closure says nothing of productivity, so MSY comes from the years of fishing.
        if evidence.closed.any():
            fished = evidence.without_closures()
            while_open = correction.calibrate(features_of(fished, model.find_mode(fished)))
        limits = {name: _in_logs(name, prior, problem.stock) for name, prior in ranges.items()}
        try:
            return draw_histories(
                evidence, mode, calibration, while_open, limits, self.draws, problem.rng
            )
        except ImpossibleRangesError:
            given = "; ".join(f"{name}: {prior}" for name, prior in ranges.items())
            raise FitError(
                f"No stock inside these ranges is large enough to give the catches ({given}). "
                "Check that k is in the units of the catch, and widen the ranges."
            ) from None


def _r_of_class(log_r: float, **fields: Any) -> Prior:
    log_fmsy, sd = model.fmsy_of_class(log_r)
    return Prior.lognormal(2 * math.exp(log_fmsy), sd, **fields)


def _evidence(problem: Problem) -> Evidence:
    stock, r = problem.stock, problem.priors["r"]
    log_r, sd = r.log_moments
    log_fmsy = log_r - math.log(2)
    if r.source in ("resilience", Calibrated.name):
        # The correction was learnt from the classes' own ranges of r.
        log_r = model.class_of_fmsy(log_fmsy)
    # Rounding first makes the answer the same, to the bit, in any unit.
    surveys = [
        Survey(one.years - stock.years[0], np.round(np.log(one.values / one.values[0]), 9), one.se)
        for one in stock.indices
    ]
    return Evidence(
        np.round(stock.catch / model.peak_catch(stock.catch), 9),
        log_r,
        (log_fmsy, sd),
        surveys,
    )


def _ranges(problem: Problem) -> dict[str, Prior]:
    """The ranges to impose, from the last year back."""
    imposed = {test.quantity for test in problem.filters if isinstance(test, DepletionWindow)}
    windows = {name: prior for name, prior in problem.priors.items() if name in imposed}
    own = user_windows(problem.stock)
    if "anchor" in own and list(own.values()).count(own["anchor"]) == 1:
        windows["anchor"] = own["anchor"]
    for name, one in windows.items():
        for other, two in windows.items():
            if one.year == two.year and one.low >= two.high:
                raise InputError(
                    f"Stock '{problem.stock.name}': the {name} range ({one}) and the {other} range "
                    f"({two}) are for one year, and do not overlap. Correct one."
                )
    latest_first = dict(sorted(windows.items(), key=lambda item: -(item[1].year or 0)))
    return latest_first | {name: prior for name, prior in problem.priors.items() if name == "k"}


def _in_logs(name: str, prior: Prior, stock: Stock) -> Range:
    if name == "k":
        peak = model.peak_catch(stock.catch)
        return Range(round(math.log(prior.low / peak), 9), round(math.log(prior.high / peak), 9))
    low, high = (math.log(max(x, _LEAST_DEPLETION) / _USERS_BMSY) for x in (prior.low, prior.high))
    return Range(low, high, place=int((prior.year or 0) - stock.years[0]))


def _unlike_those_learnt_from(
    stock: Stock, evidence: Evidence, learnt: Correction
) -> Iterator[str]:
    if len(stock.years) < learnt.fewest_years:
        yield (
            f"it has {len(stock.years)} years of catch, and they had {learnt.fewest_years} or more"
        )
    if np.mean(stock.catch > 0) < _FEWEST_FISHED_SHARE:
        yield "most of its catches are zero"
    low, high = learnt.log_r_range
    if not low <= evidence.log_r <= high:
        side, end = ("below", low) if evidence.log_r < low else ("above", high)
        yield (
            f"its r of about {math.exp(evidence.log_r):.2g} is {side} their range, which ends "
            f"at {math.exp(end):.2g}"
        )
    group = group_of(str(stock.info.traits.get("group", "")))
    if group in _UNSEEN_GROUPS or stock.trait("litter_size"):
        yield "few of them are sharks or rays, and none is a turtle, bird or mammal"


def _unlike_warnings(reasons: list[str]) -> list[str]:
    if not reasons:
        return []
    return [
        "This stock is unlike those that calibrated learnt from, so its intervals may not hold: "
        f"{'; '.join(reasons)}. Compare it with the other methods."
    ]


def _conflicts(ranges: Mapping[str, Prior], histories: Histories) -> Iterator[str]:
    for name, prior in ranges.items():
        if histories.beyond[name] > _CONFLICT_SD:
            yield (
                f"The {name} range ({prior}) conflicts with the data and any other ranges, which "
                "give it less than one chance in a hundred. It was imposed; check it."
            )
    if histories.distinct < _FEWEST_DISTINCT:
        yield (
            f"Together, the ranges leave only about {histories.distinct:.0f} distinct histories, "
            "so the limits are rough. Widen them, or raise calibrated.draws."
        )


def _caveats(problem: Problem, has_ranges: bool) -> Iterator[str]:
    if not problem.stock.indices and "end" not in problem.priors:
        yield (
            "Catch alone says little of status: this is close to what is usual for a fished stock."
        )
    if problem.priors["r"].source == Calibrated.name:
        species = problem.stock.info.species
        unknown = f" and the name '{species}' gave no traits," if species else ""
        yield (
            f"No resilience, r or traits were given,{unknown} so the prior for r is that of all "
            "the stocks it learnt from."
        )
    yield from record(Calibrated.name, problem, with_index=True)
    if has_ranges:
        yield "The result was made to fit the ranges that you gave. If they are wrong, so is it."


def _notes(stock: Stock, evidence: Evidence, ranges: Mapping[str, Prior]) -> Iterator[str]:
    if closed := stock.years[evidence.closed].tolist():
        yield (
            f"Next to nothing was caught in {len(closed)} of the years from {closed[0]} to "
            f"{closed[-1]}. That says nothing of productivity, so MSY comes from the other years."
        )
    if set(ranges) - {"k"}:
        yield "In your ranges, B/k = 0.5 was taken as Bmsy, as in the R scripts of CMSY and BSM."
    if has_biomass(stock):
        yield "calibrated uses only the trend of an index of absolute biomass, and not its level."
