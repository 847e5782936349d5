"""LBSPR: selectivity, F/M and the spawning potential ratio, from each year's lengths."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from msykit import FitError
from msykit.plugin import Array, Estimate, Fit, LengthFit, Option, Problem, Quantity, Remark, Stock
from msykit_plugins.lbspr import intervals
from msykit_plugins.lbspr.binning import in_classes
from msykit_plugins.lbspr.fitting import Estimates, Fits, Traits
from msykit_plugins.lbspr.smoothing import smoothed
from msykit_plugins.shared.headline import LBSPR
from msykit_plugins.shared.lengths import words
from msykit_plugins.shared.lengths.classes import Classes, fish_counted, usable_years
from msykit_plugins.shared.lengths.curves import logistic, optimal_length
from msykit_plugins.shared.lengths.draws import latest
from msykit_plugins.shared.lengths.estimator import (
    LengthEstimator,
    lengths_of,
    trait,
    traits_used,
)

# The package flags a fit beyond either of these.
_HIGHEST_FM = 5
_HIGHEST_SL50_OVER_LINF = 0.85
# Under this F/M, a stock looks unfished.
_NO_FISHING = 0.01
# If a year with this many fish fills too few classes, the classes may be too wide.
_AMPLE_FISH = 50
_TARGET_SPR = 0.4
_LIMIT_SPR = 0.2
_SHOWN = ("spr", "f_m", "sl50", "sl95")


class Lbspr(LengthEstimator):
    """The spawning potential ratio from lengths, L∞ and M/K (Hordyk et al. 2016)."""

    name = "lbspr"
    citation = (
        "Hordyk, Ono, Prince and Walters (2016). "
        "A simple length-structured model based on life history ratios "
        "and incorporating size-dependent selectivity. "
        "Canadian Journal of Fisheries and Aquatic Sciences 73."
    )
    quantities = ("linf", "mk", "l50", "l95")

    cv_linf: float = Field(default=0.1, ge=0.01, le=0.3, description="CV of L∞ among fish")
    fecundity_power: float = Field(
        default=3, gt=0, le=6, description="the power of length with which egg production rises"
    )
    bin_min: float | None = Field(default=None, ge=0, description="lowest edge of the classes, cm")
    bin_max: float | None = Field(default=None, gt=0, description="top edge of the classes, cm")
    bin_width: float | None = Field(default=None, gt=0, description="width of the classes, cm")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return super().describe(stock) | {
            "spr": Quantity("Spawning potential ratio (SPR)"),
            "spr_smoothed": Quantity("SPR, smoothed over years"),
            "f_m": Quantity("Fishing relative to natural mortality (F/M)"),
            "sl50": Quantity("Length at 50% selection (cm)"),
            "sl95": Quantity("Length at 95% selection (cm)"),
        }

    def precedence(self, stock: Stock) -> int:
        return LBSPR

    def fit(self, problem: Problem) -> Fit:
        """Fit each usable year by itself, and draw intervals that allow for error in the traits."""
        values = {name: trait(problem, name)[0] for name in self.quantities}
        traits = Traits(**values, cv_linf=self.cv_linf, fecundity_power=self.fecundity_power)
        sample = lengths_of(problem)
        classes, notes = in_classes(sample, traits.linf, self.bin_min, self.bin_max, self.bin_width)
        classes = _up_to_linf(classes, traits, notes)
        usable, warnings = usable_years(sample, classes.counts)
        if sample.measured and (~usable & (fish_counted(sample) >= _AMPLE_FISH)).any():
            warnings.append(
                Remark(
                    "Classes of {width:.3g} cm may be too wide for these fish. "
                    "Try narrower ones, with {fix}.",
                    code="wide-classes",
                    fix=Option("bin_width", of=self.name),
                    width=classes.width,
                )
            )
        classes, found = _fitted_years(classes.of_years(usable), traits, warnings)
        log_sds = [trait(problem, name)[1] for name in ("linf", "mk", "l50")]
        errors = intervals.TraitErrors(*log_sds)
        fish = fish_counted(sample)[np.isin(sample.years, classes.years)]
        drawn, with_fixed_traits = intervals.draw(classes, fish, traits, errors, found, problem.rng)
        points = {name: getattr(found, name) for name in _SHOWN}
        draws = {name: getattr(drawn, name) for name in _SHOWN}
        estimates = {name: latest(points[name], draws[name]) for name in _SHOWN}
        width = words.share_of_width(drawn.spr[:, -1], with_fixed_traits.spr[:, -1])
        return Fit(
            estimates,
            series=draws | {"spr_smoothed": smoothed(drawn.spr)},
            point_estimates=points | {"spr_smoothed": smoothed(found.spr)},
            years=classes.years,
            lengths=_length_fit(classes, traits, found),
            answer=_answer(classes.years, found.spr, estimates["spr"]),
            statistics={"width_from_traits": width},
            warnings=[*sample.warnings, *warnings, *_flags(classes.years, traits, found)],
            caveats=[
                f"{traits_used(problem)} {words.on_width(width, 'SPR')} {words.ASSUMPTIONS}",
                words.standing(self.name, "this method's SPR"),
            ],
            notes=notes,
        )


def _up_to_linf(classes: Classes, traits: Traits, notes: list[str]) -> Classes:
    """The package stops if the classes end below L∞. Above that, they end where the data do."""
    largest, top = traits.linf * (1 + 2 * traits.cv_linf), classes.edges[-1]
    if top < traits.linf:
        return classes.reaching(largest)
    if top < largest:
        notes.append(
            f"The classes end at {top:.4g} cm, but the model's fish grow to {largest:.4g} cm. "
            "As in LBSPR, those larger fish do not count in SPR. Add empty classes to count them."
        )
    return classes


def _fitted_years(
    classes: Classes, traits: Traits, warnings: list[str]
) -> tuple[Classes, Estimates]:
    """The years that could be fitted, and their estimates. The others get a warning."""
    found = Fits(classes, traits).solve()
    is_fitted = np.isfinite(found).all(axis=0) & (found.spr > 0)
    if not is_fitted.any():
        raise FitError("No year's lengths could be fitted. Check L∞, L50 and the unit of length.")
    if not is_fitted.all():
        warnings.append(f"No fit was found {words.in_years(classes.years[~is_fitted])}.")
    return classes.of_years(is_fitted), Estimates(*(values[is_fitted] for values in found))


def _flags(years: Array, traits: Traits, found: Estimates) -> Iterator[str]:
    """Warnings about the years whose estimates are hard to believe."""
    fished_too_hard = found.f_m > _HIGHEST_FM
    if fished_too_hard.any():
        when = words.in_years(years[fished_too_hard])
        yield (
            f"Fishing is estimated at over {_HIGHEST_FM} times natural mortality {when}, "
            "which is seldom real. "
            "Check whether L∞ is too high, or the gear misses the largest fish."
        )
    selected_late = found.sl50 > _HIGHEST_SL50_OVER_LINF * traits.linf
    if selected_late.any():
        when = words.in_years(years[selected_late])
        yield (
            f"Only fish near L∞ seem to be caught {when}, so the lengths say little of fishing. "
            "Check whether L∞ is too low."
        )
    looks_unfished = found.f_m < _NO_FISHING
    if looks_unfished.any():
        when = words.in_years(years[looks_unfished])
        yield (
            f"The fish are as large as in an unfished stock {when}, or larger. "
            "If the stock is fished, L∞ is too low or M/K too high."
        )


def _length_fit(classes: Classes, traits: Traits, found: Estimates) -> LengthFit:
    return LengthFit(
        classes.midpoint,
        classes.shares,
        Fits(classes, traits).fitted_shares(found),
        partial(logistic, at_50=found.sl50[:, None], at_95=found.sl95[:, None]),
        partial(logistic, at_50=traits.l50, at_95=traits.l95),
        traits.l50,
        optimal_length(traits.linf, traits.mk),
    )


def _answer(years: Array, spr: Array, last: Estimate) -> list[str]:
    when = words.in_years(years[-1:])
    return [
        f"The spawning potential ratio (SPR) {when} was {words.with_interval(last)}.",
        f"{_against_target(last)} {words.trend(years, spr, 'SPR')}",
        "SPR is the egg production of an average fish at this rate of fishing, "
        "as a share of that with no fishing. "
        f"A common target is {_TARGET_SPR:.0%}, and a common lower limit is {_LIMIT_SPR:.0%}.",
    ]


def _against_target(spr: Estimate) -> str:
    target = f"the common target of {_TARGET_SPR:.0%}"
    if spr.low < _TARGET_SPR < spr.high:
        return f"The truth could lie on either side of {target}."
    if spr.value < _TARGET_SPR:
        return f"That is below {target}."
    return f"That is above {target}."
