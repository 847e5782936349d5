"""AMSY: status from an abundance index alone."""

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
    Prior,
    Problem,
    Quantity,
    Stock,
)
from msykit_plugins.amsy.filters import CatchBelowBiomass
from msykit_plugins.amsy.index import bandwidth, constants_for, peak, resilience_of, smooth
from msykit_plugins.amsy.trials import Trials
from msykit_plugins.shared.headline import AMSY
from msykit_plugins.shared.indices import creep_notes, leading_index, without_creep
from msykit_plugins.shared.priors import user_anchor, user_windows
from msykit_plugins.shared.trajectories import MAX_DRAWS

_FEWEST_YEARS, _RELIABLE_YEARS = 5, 10
_LONGEST_GAP = 2
_SCARCE, _FEWEST = 20, 10
_SECOND_PASS_NOISE, _SECOND_PASS_BANDWIDTH = 1.2, 5.0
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
    forecaster = ImpliedCatchForecaster

    draws: int = Field(default=5000, ge=_SCARCE, le=MAX_DRAWS, description="successes wanted")
    trials: int = Field(default=1_500_000, ge=100, le=100_000_000, description="trials, at most")
    index_sd: float = Field(default=0.3, ge=0, le=1, description="log-SD of the index")
    process_sd: float | None = Field(default=None, ge=0, le=1, description="set by resilience")
    index: str | None = Field(default=None, description="which index, if there are several")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {
            "kq": Quantity("kq", "index", draws="k", stands_for="k"),
            "msyq": Quantity("MSYq", "index", stands_for="msy"),
            "catch_msy": Quantity("Catch/MSY", stands_for="catch"),
        }

    def prepare(self, stock: Stock) -> Stock:
        index = self._choose(stock)
        if len(index.years) < _FEWEST_YEARS:
            raise UnsuitableDataError(
                f"amsy needs {_FEWEST_YEARS} years of index; '{index.name}' has {len(index.years)}."
            )
        filled, notes = _without_gaps(without_creep(index, stock))
        anchor = user_anchor(stock, index.years[0], index.years[-1])
        # A prior source may yet find an anchor in the lengths.
        if anchor is None and stock.lengths is None:
            raise _without_anchor(stock, index)
        if len(stock.indices) > 1:
            notes.append(f"amsy takes one index, and used '{index.name}'.")
        if anchor and len({one.year for one in user_windows(stock).values()}) > 1:
            notes.append(f"amsy takes one range of B/k, and used that for {anchor.year}.")
        short = [f"{len(index.years)} years of index say little: the result is mostly its priors."]
        return stock.replace(
            index=filled,
            anchor=anchor and (anchor.low, anchor.high),
            anchor_year=anchor and anchor.year,
            mid=None,
            mid_year=None,
            notes=[*notes, *creep_notes(stock)],
            warnings=short if len(index.years) < _RELIABLE_YEARS else [],
        )

    def _choose(self, stock: Stock) -> Index:
        by_name = {index.name: index for index in stock.indices}
        if self.index is None:
            usable = [i for i in stock.indices if user_anchor(stock, i.years[0], i.years[-1])]
            return leading_index(usable or stock.indices)
        if self.index not in by_name:
            raise InputError(
                f"Stock '{stock.name}' has no index '{self.index}', only {', '.join(by_name)}."
            )
        return by_name[self.index]

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if stock.info.anchor is None and quantity != "kq":
            raise _without_anchor(stock, stock.indices[0], lacks_r=quantity == "r")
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
        index, filters = problem.stock.indices[0], problem.filters
        smoothed = smooth(index.values, bandwidth(problem.priors["r"]))
        notes, warnings = [], []
        if problem.stock.info.resilience is None:
            notes.append(f"The filters' limits are those for {resilience_of(problem)} resilience.")
        if index.values.min() <= 0.1 * peak(smoothed):
            filters = tuple(test for test in filters if not isinstance(test, CatchBelowBiomass))
            notes.append("The index falls to a tenth of its peak, so catch-over-biomass is off.")
        engine = MonteCarloFilter(problem, index.years.tolist(), filters)
        sd = constants_for(problem).process_sd if self.process_sd is None else self.process_sd
        found = Trials(problem, engine, smoothed, sd, self.index_sd).run(self.trials, self.draws)
        if sum(len(np.unique(batch[0])) for batch in found) < _SCARCE:
            sd, index_sd = _SECOND_PASS_NOISE * sd, _SECOND_PASS_NOISE * self.index_sd
            smoothed = smooth(index.values, _SECOND_PASS_BANDWIDTH)
            found += Trials(problem, engine, smoothed, sd, index_sd).run(
                2 * self.trials, self.draws
            )
            warnings.append(
                "So little was viable that the errors were raised and the index smoothed anew, "
                "which changes the model. Check the resilience and the B/k range."
            )
        r, kq, depletion, catch = (
            np.concatenate(x)[: self.draws] for x in zip(*found, strict=True)
        )
        if (distinct := len(np.unique(r))) < _FEWEST:
            raise engine.failure(distinct, _FEWEST)
        summary = problem.summarize(r, kq)
        warnings += _overridden_anchor(problem, smoothed / summary.k.value)
        # As in the paper, status is taken against the estimates of kq and r, not each draw's own.
        rescale = (kq / summary.k.value).astype(np.float32)[:, None]
        depletion, catch = depletion * rescale, catch * rescale
        f_fmsy = catch / np.median(depletion, axis=0) / (summary.r.value / 2)
        return Fit(
            {"r": summary.r, "kq": summary.k, "msyq": summary.msy},
            Draws(index.years, r, kq, depletion, f_fmsy=f_fmsy, process_sd=sd),
            series={"catch_msy": catch * (summary.k.value / summary.msy.value)},
            statistics={"viable": len(r), **engine.rejections},
            warnings=warnings,
            caveats=[_CAVEAT],
            notes=notes,
        )


def _without_anchor(stock: Stock, index: Index, lacks_r: bool = False) -> UnsuitableDataError:
    text = (
        f"amsy needs a B/k range for one year of the index ({index.years[0]}-{index.years[-1]}). "
        "Give one with --anchor and --anchor-year, or in the ID file."
    )
    if stock.lengths is not None:
        text += " Or take one from the lengths, with --prior lbb."
    if lacks_r:
        text = f"amsy needs a prior for r, such as a class of resilience (--resilience). {text}"
    return UnsuitableDataError(text)


def _overridden_anchor(problem: Problem, depletion: Array) -> list[str]:
    """The rule for kq can move its range off the anchor, which then only noise can meet."""
    anchor, kq = problem.priors["anchor"], problem.priors["kq"]
    found = float(np.interp(anchor.year or 0, problem.stock.indices[0].years, depletion))
    if anchor.low / _ANCHOR_SLACK <= found <= anchor.high * _ANCHOR_SLACK:
        return []
    return [
        f"The anchor ({anchor}) has been overridden by the rule for kq ({kq.source}), so status "
        f"follows that rule's B/k of {found:.2f}. Check the anchor, and use another method if the "
        "index has little contrast."
    ]


def _without_gaps(index: Index) -> tuple[Index, list[str]]:
    steps: Array = np.diff(index.years)
    if steps.max() > _LONGEST_GAP + 1:
        before = index.years[steps.argmax()]
        raise UnsuitableDataError(
            f"amsy bridges gaps of up to {_LONGEST_GAP} years, but index '{index.name}' lacks "
            f"{before + 1}-{before + steps.max() - 1}. Set first_year to use the later part."
        )
    years = np.arange(index.years[0], index.years[-1] + 1)
    gaps = ", ".join(map(str, np.setdiff1d(years, index.years)))
    filled = Index(index.name, np.interp(years, index.years, index.values), years=years)
    return filled, [f"The index was interpolated for {gaps}."] if gaps else []
