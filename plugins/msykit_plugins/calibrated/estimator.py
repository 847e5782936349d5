"""`calibrated`: a first fit, a learnt correction, and then the user's ranges."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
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
    Option,
    Prior,
    Problem,
    Quantity,
    Remark,
    Stock,
)
from msykit_plugins.calibrated import model
from msykit_plugins.calibrated.correction import Correction, packaged
from msykit_plugins.calibrated.draws import Histories, ImpossibleRangesError, Range, draw_histories
from msykit_plugins.calibrated.features import features_of
from msykit_plugins.calibrated.model import FMSY, MSY, Evidence, Survey
from msykit_plugins.shared.curves import Fox
from msykit_plugins.shared.headline import CALIBRATED, CALIBRATED_AFTER_FORCED, forces_cmsy
from msykit_plugins.shared.indices import by_year, has_biomass, last_year_of, with_usable_indices
from msykit_plugins.shared.priors import user_windows
from msykit_plugins.shared.record import record, record_on_overfishing
from msykit_plugins.shared.trajectories import MAX_DRAWS

# Users write ranges of B/k for the scripts, in which Bmsy is half of k.
_USERS_BMSY = 0.5
_OWN_BMSY = Fox().bmsy
_WINDOWS = ("end", "anchor", "mid", "start")
_LEAST_DEPLETION = 1e-4
_COLLAPSED = 0.001
# A range conflicts with the data if they give it under one chance in a hundred.
_CONFLICT_SD = 2.33
_FEWEST_DISTINCT = 100
_FEWEST_FISHED_SHARE = 0.5
_MOST_ASSUMED_YEARS = 2
_RECENT_YEARS = 3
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
    """Status from catch and any indices, with intervals learnt from fully assessed stocks."""

    name = "calibrated"
    citation = (
        "The method `calibrated` is msykit's own. "
        "It learnt from the RAM Legacy Stock Assessment Database (Ricard et al. 2012), "
        "and from assessments by ICES and NOAA."
    )
    quantities = ("r", "start", "mid", "end", "k")
    optional = ("start", "mid", "end", "k")
    default_priors = ("user", "resilience")
    default_curve = "fox"
    default_filters = ("start-depletion", "mid-depletion", "end-depletion")
    counts_in_agreement = False
    fills_se_gaps = True
    also_uses = ("weight", "creep", "status")
    forecaster = LogFoxForecaster

    draws: int = Field(default=4000, ge=200, le=MAX_DRAWS, description="histories drawn")

    def _correction(self) -> Correction:
        return packaged()

    def refuses(self, component: Component) -> str | None:
        if isinstance(component, Curve) and component.name != self.default_curve:
            return "its intervals were learnt on Fox's curve"
        if isinstance(component, Filter) and not isinstance(component, DepletionWindow):
            return "its intervals were learnt with no filter, and it takes only ranges of depletion"
        return None

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {name: Quantity(f"{name} B/k", bmsy=_USERS_BMSY) for name in _WINDOWS}

    def bmsy_k(self) -> float:
        return _OWN_BMSY

    def prepare(self, stock: Stock) -> Stock:
        return with_usable_indices(stock, keeps_late=True)

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if quantity != "r":
            return None
        note = "it describes all the stocks that calibrated learnt from."
        warning = ""
        if species := stock.info.species:
            warning = Remark(
                "The name '{species}' gave no traits, so the prior for r is a general one. "
                "Check the spelling, or use {fix} or {r}.",
                code="name-gave-no-traits",
                fix=Option("resilience"),
                r=Option("r"),
                species=species,
            )
        return _r_of_class(self._correction().log_r[0], note=note, warning=warning)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        if quantity != "r":
            return prior
        if prior.source != "resilience":
            return prior.as_lognormal()
        learnt = _r_of_class(prior.log_moments[0], source=prior.source)
        note = (
            f"assessed stocks of {stock.info.resilience} resilience "
            f"have an r of {learnt.low:.2g} to {learnt.high:.2g}, "
            f"so that was used in place of the class's {prior.low:g} to {prior.high:g}."
        )
        return replace(learnt, note=note)

    def precedence(self, stock: Stock) -> int:
        return CALIBRATED_AFTER_FORCED if forces_cmsy(stock) else CALIBRATED

    def fit(self, problem: Problem) -> Fit:
        """Draw calibrated histories, and report them in the units of the input."""
        # The ranges are read first, since that for the end is for the last year of real catch.
        ranges = _ranges(problem)
        stock = problem.stock.with_catch_to(last_year_of(problem.stock))
        assumed_years = stock.years[len(problem.stock.years) :]
        problem = replace(problem, stock=stock)
        evidence = _evidence(problem)
        histories = self._histories(problem, evidence, ranges)

        states = histories.parameters[:, :MSY]
        msy = model.peak_catch(stock.catch) * np.exp(histories.parameters[:, MSY])
        fmsy = np.exp(histories.parameters[:, FMSY])
        bmsy = msy / fmsy
        r = 2 * fmsy
        k = bmsy / problem.curve.bmsy
        depletion = problem.curve.bmsy * np.exp(states)
        indices, catchabilities = _index_fits(stock, evidence, states, bmsy)

        draws = Draws(
            stock.years, r, k, depletion, process_sd=model.PROCESS_SD, extra=catchabilities
        )
        if len(assumed_years):
            draws = replace(draws, catch=np.broadcast_to(stock.catch, depletion.shape))
        differences = list(_differences_from_those_learnt(problem, evidence, self._correction()))
        named = {"r": r, "k": k, "msy": msy}
        return Fit(
            {name: Estimate.from_draws(values) for name, values in named.items()},
            draws,
            indices=indices,
            doubts=[
                *_unlike_warnings(differences),
                *_long_gap(assumed_years),
                *_small_surveys(stock),
            ],
            warnings=list(_conflicts(ranges, histories)),
            caveats=list(_caveats(problem, bool(ranges))),
            notes=list(_notes(stock, evidence, ranges, assumed_years)),
        )

    def _histories(
        self, problem: Problem, evidence: Evidence, ranges: Mapping[str, Prior]
    ) -> Histories:
        """The method's three stages: a first fit, the learnt correction, and the draws."""
        correction = self._correction()
        mode = model.find_mode(evidence)
        calibration = correction.calibrate(features_of(evidence, mode))
        while_open = None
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
    """The stock's catch, indices and prior for r, with no units, as the first fit takes them."""
    stock, r = problem.stock, problem.priors["r"]
    log_r, sd = r.log_moments
    log_fmsy = log_r - math.log(2)
    if r.source in ("resilience", Calibrated.name):
        # The correction was learnt from the classes' own ranges of r.
        log_r = model.class_of_fmsy(log_fmsy)
    # Rounding first makes the answer the same, to the bit, in any unit.
    catch = np.round(stock.catch / model.peak_catch(stock.catch), 9)
    surveys = []
    for index in stock.indices:
        logs = np.round(np.log(index.values / index.values[0]), 9)
        surveys.append(Survey(index.years - stock.years[0], logs, index.se, stock.weight_of(index)))
    return Evidence(catch, log_r, (log_fmsy, sd), surveys)


def _index_fits(
    stock: Stock, evidence: Evidence, states: Array, bmsy: Array
) -> tuple[list[IndexFit], dict[str, Array]]:
    """Each index's fitted values, and the draws of its catchability."""
    fits, catchabilities = [], {}
    for place, (index, survey) in enumerate(zip(stock.indices, evidence.surveys, strict=True), 1):
        index_at_bmsy = index.values[0] * np.exp(survey.log_q(states))
        fitted = index_at_bmsy[:, None] * np.exp(states)
        sd = by_year(index, stock, survey.whole_sd)
        fits.append(IndexFit(index.name, by_year(index, stock), fitted, sd))
        catchabilities[f"q_{place}"] = index_at_bmsy / bmsy
    return fits, catchabilities


def _ranges(problem: Problem) -> dict[str, Prior]:
    """The ranges to impose: those of depletion from the last year back, and then that of k."""
    imposed = {test.quantity for test in problem.filters if isinstance(test, DepletionWindow)}
    windows = problem.ranges(*(name for name in Calibrated.quantities if name in imposed))
    own = user_windows(problem.stock)
    # An anchor that already serves as the start, mid or end range is not imposed twice.
    if "anchor" in own and list(own.values()).count(own["anchor"]) == 1:
        windows["anchor"] = own["anchor"]
    _check_overlap(windows, problem.stock)
    ranges = dict(sorted(windows.items(), key=lambda item: -(item[1].year or 0)))
    if "k" in problem.priors:
        ranges["k"] = problem.priors["k"]
    return ranges


def _check_overlap(windows: Mapping[str, Prior], stock: Stock) -> None:
    for name, window in windows.items():
        for other_name, other in windows.items():
            if window.year == other.year and window.low >= other.high:
                raise InputError(
                    f"Stock '{stock.name}': the {name} range ({window}) "
                    f"and the {other_name} range ({other}) are for the same year, "
                    "and do not overlap. Correct one of them."
                )


def _in_logs(name: str, prior: Prior, stock: Stock) -> Range:
    """A range in the model's terms: ln k over the peak catch, or ln B/Bmsy."""
    if name == "k":
        peak = model.peak_catch(stock.catch)
        return Range(round(math.log(prior.low / peak), 9), round(math.log(prior.high / peak), 9))
    bmsy = _OWN_BMSY if prior.b_bmsy else _USERS_BMSY
    low = math.log(max(prior.low, _LEAST_DEPLETION) / bmsy)
    high = math.log(max(prior.high, _LEAST_DEPLETION) / bmsy)
    return Range(low, high, place=int((prior.year or 0) - stock.years[0]))


def _differences_from_those_learnt(
    problem: Problem, evidence: Evidence, learnt: Correction
) -> Iterator[str]:
    """A sentence for each way in which a stock is unlike those that the correction learnt from."""
    stock = problem.stock
    years = len(stock.years)
    if years < learnt.fewest_years:
        yield f"It has {years} years of catch, and they had {learnt.fewest_years} or more."
    if np.mean(stock.catch > 0) < _FEWEST_FISHED_SHARE:
        yield "Most of its catches are zero."
    low, high = learnt.log_r_range
    if not low <= evidence.log_r <= high:
        if evidence.log_r < low:
            side, end = "below", math.exp(low)
        else:
            side, end = "above", math.exp(high)
        r = math.exp(evidence.log_r)
        yield f"Its r of about {r:.2g} is {side} their range, which ends at {end:.2g}."
    if problem.group in _UNSEEN_GROUPS or stock.trait("litter_size"):
        yield "Few of those stocks are sharks or rays, and none is a turtle, bird or mammal."


def _unlike_warnings(differences: list[str]) -> list[str]:
    if not differences:
        return []
    return [
        "This stock is unlike those that calibrated learnt from, so its intervals may be wrong. "
        f"{' '.join(differences)} A rule that uses this fit does not raise the catch."
    ]


def _small_surveys(stock: Stock) -> Iterator[str]:
    """The method does not use a survey's level, but must not pass over one that is impossible."""
    for index in stock.indices:
        biomass, catch = index.values[-1], stock.catch[index.years[-1] - stock.years[0]]
        is_recent = index.years[-1] > stock.years[-1] - _RECENT_YEARS
        if index.kind == "biomass" and is_recent and biomass < catch:
            yield (
                f"The survey's biomass in {index.years[-1]} is less than that year's catch. "
                "calibrated uses only its trend, so the stock may be far smaller than it finds. "
                "Check the units. A rule that uses this fit does not raise the catch."
            )


def _long_gap(assumed_years: Array) -> Iterator[str]:
    if len(assumed_years) > _MOST_ASSUMED_YEARS:
        yield (
            f"The index runs {len(assumed_years)} years past the last catch, "
            "so the latest catches had to be assumed. Add the real ones. "
            "Until then, a rule that uses this fit does not raise the catch."
        )


def _conflicts(ranges: Mapping[str, Prior], histories: Histories) -> Iterator[str]:
    for name, prior in ranges.items():
        if histories.beyond[name] > _CONFLICT_SD:
            yield (
                f"The {name.partition(':')[0]} range ({prior}) "
                "conflicts with the data and any other ranges, "
                "which give it less than one chance in a hundred. "
                "The result was still made to fit it, so check that range."
            )
    if histories.distinct < _FEWEST_DISTINCT:
        yield Remark(
            "Together, the ranges leave only about {count:.0f} distinct histories, "
            "so the intervals are rough. Widen the ranges, or draw more with {fix}.",
            code="few-histories",
            fix=Option("draws", of=Calibrated.name),
            count=histories.distinct,
        )


def _caveats(problem: Problem, has_ranges: bool) -> Iterator[str]:
    """What the result rests on, and how well the method did on assessed stocks."""
    if not problem.stock.indices and "end" not in problem.priors:
        yield (
            "Catch alone says little about stock status, "
            "so this result is close to what is usual for a fished stock."
        )
    if problem.priors["r"].source == Calibrated.name:
        yield (
            "No resilience, r or traits were given. "
            "The prior for r is that of all the stocks that the method learnt from."
        )
    yield from record(Calibrated.name, problem, with_index=True)
    yield from record_on_overfishing(Calibrated.name, problem)
    if has_ranges:
        yield (
            "The result assumes that the ranges which you gave are right. "
            "The report lists them under “Priors”."
        )


def _notes(
    stock: Stock, evidence: Evidence, ranges: Mapping[str, Prior], assumed_years: Array
) -> Iterator[str]:
    if len(assumed_years):
        yield (
            f"An index runs to {assumed_years[-1]}, past the last catch. "
            f"The catch of that year was taken as {stock.catch[-1]:,.6g}."
        )
    if closed := stock.years[evidence.closed].tolist():
        period = f"from {closed[0]} to {closed[-1]}"
        yield (
            f"Almost nothing was caught in {len(closed)} of the years {period}. "
            "That says nothing of productivity, so MSY comes from the other years."
        )
    if any(name != "k" and not prior.b_bmsy for name, prior in ranges.items()):
        yield (
            "In your ranges, B/k = 0.5 was taken as Bmsy, as in the R scripts of CMSY and BSM. "
            "They were converted to the same B/Bmsy on this method's own curve."
        )
    if has_biomass(stock):
        yield "calibrated uses only the trend of an index of absolute biomass, and not its level."
