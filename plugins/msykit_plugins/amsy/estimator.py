"""AMSY: status from an abundance index alone."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from msykit import Index, InputError, UnsuitableDataError
from msykit.plugin import (
    Array,
    Draws,
    Estimator,
    Fit,
    Forecaster,
    MonteCarloFilter,
    Option,
    Prior,
    Problem,
    Quantity,
    Remark,
    Stock,
    Summary,
)
from msykit_plugins.amsy.filters import CatchBelowBiomass
from msykit_plugins.amsy.index import bandwidth, constants_for, peak, resilience_of, smooth
from msykit_plugins.amsy.trials import Successes, Trials
from msykit_plugins.shared.headline import AMSY
from msykit_plugins.shared.indices import creep_notes
from msykit_plugins.shared.priors import status_within, user_anchor, user_windows
from msykit_plugins.shared.trajectories import MAX_DRAWS

_FEWEST_YEARS = 5
_RELIABLE_YEARS = 10
_LONGEST_GAP = 2
# With scarce successes there is a second pass. With under the fewest, the fit fails.
_SCARCE_SUCCESSES = 20
_FEWEST_SUCCESSES = 10
_SECOND_PASS_NOISE = 1.2
_SECOND_PASS_BANDWIDTH = 5.0
# An index that falls to this share of its peak is not judged by catch-over-biomass.
_DEEP_FALL = 0.1
_ANCHOR_SLACK = 1.1
_CAVEAT = "AMSY's authors warn that its F/Fmsy is very uncertain, and may be unfit for management."


class ImpliedCatchForecaster(Forecaster):
    """AMSY's F/Fmsy is F over half its estimate of r, with no allowance for reduced recruitment."""

    def fmsy(self, depletion: Array) -> Array:
        return self.r / 2

    def last_removal(self) -> Array:
        f = np.maximum(self.draws("f_fmsy"), 0) * self.fit.estimates["fmsy"].value
        return f * self.depletion


class Amsy(Estimator):
    """Relative status from an abundance index and resilience (Froese et al. 2020)."""

    name = "amsy"
    citation = (
        "Froese, Winker, Coro and others (2020). Estimating stock status from relative abundance "
        "and resilience. ICES Journal of Marine Science, doi:10.1093/icesjms/fsz230."
    )
    needs_catch = False
    needs_index = True
    quantities = ("r", "anchor", "kq")
    default_priors = ("user", "resilience", "amsy-kq")
    default_curve = "schaefer-reduced"
    default_filters = (
        "negative-catch",
        "catch-over-biomass",
        "catch-over-msy",
        "exploitation",
        "anchor-depletion",
    )
    default_summarizer = "median-msy"
    also_uses = ("weight", "creep", "status")
    forecaster = ImpliedCatchForecaster

    draws: int = Field(
        default=5000, ge=_SCARCE_SUCCESSES, le=MAX_DRAWS, description="successes wanted"
    )
    trials: int = Field(default=1_500_000, ge=100, le=100_000_000, description="most trials to run")
    index_sd: float = Field(default=0.3, ge=0, le=1, description="log-SD of the index")
    process_sd: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="log-SD of the process error, which resilience sets by default",
    )
    index: str | None = Field(default=None, description="which index, if there are several")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {
            "kq": Quantity("kq", "index", draws="k", stands_for="k"),
            "msyq": Quantity("MSYq", "index", stands_for="msy"),
            "catch_msy": Quantity("Catch/MSY", stands_for="catch"),
        }

    def prepare(self, stock: Stock) -> Stock:
        """Leave the stock with one index that has no gaps, and with one range of B/k at most."""
        index = self._choose_index(stock)
        year_count = len(index.years)
        if year_count < _FEWEST_YEARS:
            raise UnsuitableDataError(
                f"amsy needs an index with at least {_FEWEST_YEARS} years, "
                f"but '{index.name}' has {year_count}."
            )
        filled, notes = _without_gaps(index.without_creep(stock.creep_of(index)))
        anchor = user_anchor(stock, index.years[0], index.years[-1])
        # A prior source may yet find an anchor in the lengths.
        if not _has_range(stock, index) and stock.lengths is None:
            raise _missing_anchor_error(stock, index)
        if len(stock.indices) > 1:
            notes.append(f"amsy takes one index, and used '{index.name}'.")
        if any(stock.weight_of(one) != 1 for one in stock.indices):
            notes.append("amsy uses its index in full. Your weights can only decide which that is.")

        anchor_range = anchor_year = None
        if anchor:
            anchor_range, anchor_year = (anchor.low, anchor.high), anchor.year
            if len({window.year for window in user_windows(stock).values()}) > 1:
                notes.append(f"amsy takes one range of B/k, and used the one for {anchor.year}.")
        warnings = []
        if year_count < _RELIABLE_YEARS:
            warnings.append(
                f"The index has only {year_count} years, so the result mostly repeats the priors."
            )
        return status_within(stock, index.years[0], index.years[-1]).replace(
            index=filled,
            anchor=anchor_range,
            anchor_year=anchor_year,
            mid=None,
            mid_year=None,
            notes=[*notes, *creep_notes(stock)],
            warnings=warnings,
        )

    def _choose_index(self, stock: Stock) -> Index:
        """The index that was named, or else the leading one among those that have an anchor."""
        if self.index is None:
            anchored = [index for index in stock.indices if _has_range(stock, index)]
            return stock.leading_index(anchored)
        by_name = {index.name: index for index in stock.indices}
        if self.index not in by_name:
            raise InputError(
                "Stock '{stock}' has no index '{index}'. Choose one of these with {fix}: {names}.",
                code="unknown-index",
                fix=Option("index", of=self.name),
                stock=stock.name,
                index=self.index,
                names=", ".join(by_name),
            )
        return by_name[self.index]

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if stock.info.anchor is None and quantity != "kq":
            raise _missing_anchor_error(stock, stock.indices[0], lacks_r=quantity == "r")
        return None

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        if quantity != "anchor":
            return prior.as_lognormal()
        if prior.year not in stock.indices[0].years:
            raise InputError(f"The anchor prior ({prior}) is for a year that has no index.")
        return prior

    def precedence(self, stock: Stock) -> int:
        return AMSY

    def fit(self, problem: Problem) -> Fit:
        """Collect the trials whose implied catches pass the filters, and summarize them."""
        index = problem.stock.indices[0]
        smoothed = smooth(index.values, bandwidth(problem.priors["r"]))
        engine, notes = _engine_for(problem, smoothed)
        process_sd = self.process_sd
        if process_sd is None:
            process_sd = constants_for(problem).process_sd
        trials = Trials(problem, engine, smoothed, process_sd, self.index_sd)
        batches = trials.run(self.trials, self.draws)

        warnings = []
        if sum(len(np.unique(batch.r)) for batch in batches) < _SCARCE_SUCCESSES:
            trials = _second_pass(trials, index)
            batches += trials.run(2 * self.trials, self.draws)
            warnings.append(
                "Very few trials were viable, so the errors were raised, "
                "and the index was smoothed again. This changes the model. "
                "Check the resilience and the B/k range."
            )
        found = Successes.joined(batches, most=self.draws)
        distinct = len(np.unique(found.r))
        if distinct < _FEWEST_SUCCESSES:
            raise engine.failure(distinct, _FEWEST_SUCCESSES)

        summary = problem.summarize(found.r, found.kq)
        warnings += _overridden_anchor_warnings(problem, trials.smoothed / summary.k.value)
        depletion, f_fmsy, catch_msy = _status(found, summary)
        draws = Draws(
            index.years, found.r, found.kq, depletion, f_fmsy=f_fmsy, process_sd=trials.process_sd
        )
        return Fit(
            {"r": summary.r, "kq": summary.k, "msyq": summary.msy},
            draws,
            series={"catch_msy": catch_msy},
            statistics={"viable": len(found.r), **engine.rejections},
            warnings=warnings,
            caveats=[_CAVEAT],
            notes=notes,
        )


def _has_range(stock: Stock, index: Index) -> bool:
    """Whether the user gave a range of B/k or of B/Bmsy for a year that the index spans."""
    first, last = index.years[0], index.years[-1]
    has_status = any(first <= year <= last for year, _, _ in stock.info.status)
    return has_status or user_anchor(stock, first, last) is not None


def _engine_for(problem: Problem, smoothed: Array) -> tuple[MonteCarloFilter, list[str]]:
    """An engine with the filters that suit this index, and notes on how they were chosen."""
    index = problem.stock.indices[0]
    filters = problem.filters
    notes = []
    if problem.stock.info.resilience is None:
        notes.append(f"The filters use the thresholds for {resilience_of(problem)} resilience.")
    if index.values.min() <= _DEEP_FALL * peak(smoothed):
        filters = tuple(test for test in filters if not isinstance(test, CatchBelowBiomass))
        notes.append(
            "The index falls to a tenth of its peak, so the filter 'catch-over-biomass' is off."
        )
    return MonteCarloFilter(problem, index.years.tolist(), filters), notes


def _second_pass(first: Trials, index: Index) -> Trials:
    """The same trials, with larger errors and the index smoothed again."""
    return replace(
        first,
        smoothed=smooth(index.values, _SECOND_PASS_BANDWIDTH),
        process_sd=_SECOND_PASS_NOISE * first.process_sd,
        index_sd=_SECOND_PASS_NOISE * first.index_sd,
    )


def _status(found: Successes, summary: Summary) -> tuple[Array, Array, Array]:
    """B/k, F/Fmsy and catch/MSY, by draw and year.

    As in the paper, they are taken against the estimates of kq and r, not each draw's own.
    """
    rescale = (found.kq / summary.k.value).astype(np.float32)[:, None]
    depletion = found.depletion * rescale
    catch = found.catch * rescale
    f_fmsy = catch / np.median(depletion, axis=0) / (summary.r.value / 2)
    catch_msy = catch * (summary.k.value / summary.msy.value)
    return depletion, f_fmsy, catch_msy


def _missing_anchor_error(stock: Stock, index: Index, lacks_r: bool = False) -> UnsuitableDataError:
    text = Remark(
        "amsy needs a B/k range for one year of the index ({first}-{last}). "
        "Give one with {fix} and {year}, or in the ID file. "
        "A range of B/Bmsy will do too, with {status}.",
        code="no-anchor",
        fix=Option("anchor"),
        year=Option("anchor_year"),
        status=Option("status"),
        first=index.years[0],
        last=index.years[-1],
    )
    if stock.lengths is not None:
        text += Remark(" Or take one from the lengths, with {fix}.", fix=Option("priors", "lbb"))
    if lacks_r:
        text = Remark(
            "amsy needs a prior for r. You can give a class of resilience with {fix}. {rest}",
            code="no-prior-for-r",
            fix=Option("resilience"),
            rest=text,
        )
    return UnsuitableDataError(text)


def _overridden_anchor_warnings(problem: Problem, depletion: Array) -> list[str]:
    """The rule for kq can move its range off the anchor, which then only noise can meet."""
    anchor, kq = problem.priors["anchor"], problem.priors["kq"]
    found = float(np.interp(anchor.year or 0, problem.stock.indices[0].years, depletion))
    if anchor.low / _ANCHOR_SLACK <= found <= anchor.high * _ANCHOR_SLACK:
        return []
    return [
        f"The anchor ({anchor}) has been overridden by the rule for kq ({kq.source}). "
        f"Status follows that rule, which gives a B/k of {found:.2f} in that year. "
        "Check the anchor, and use another method if the index has little contrast."
    ]


def _without_gaps(index: Index) -> tuple[Index, list[str]]:
    """The index with its short gaps interpolated, and a note if it had any."""
    steps: Array = np.diff(index.years)
    longest_gap = steps.max() - 1
    if longest_gap > _LONGEST_GAP:
        before = index.years[steps.argmax()]
        raise UnsuitableDataError(
            "amsy can fill gaps of up to {most} years, but index '{index}' lacks {first}-{last}. "
            "To use only the later part, give its first year with {fix}.",
            code="long-gap-in-index",
            fix=Option("first_year"),
            most=_LONGEST_GAP,
            index=index.name,
            first=before + 1,
            last=before + longest_gap,
        )
    years = np.arange(index.years[0], index.years[-1] + 1)
    time = None if index.time is None else dict(zip(index.years, index.time, strict=True))
    filled = Index(index.name, np.interp(years, index.years, index.values), years=years, time=time)
    if gaps := ", ".join(map(str, np.setdiff1d(years, index.years))):
        return filled, [f"The index was interpolated for {gaps}."]
    return filled, []
