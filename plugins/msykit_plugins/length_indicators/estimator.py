"""ICES's length-based indicators, with intervals."""

import numpy as np
from pydantic import Field

from msykit import InputError, Lengths
from msykit.plugin import Array, Estimate, Fit, LengthFit, Option, Problem, Quantity, Remark, Stock
from msykit_plugins.length_indicators.indicators import in_classes, indicators
from msykit_plugins.shared.headline import LENGTH_INDICATORS
from msykit_plugins.shared.lengths import words
from msykit_plugins.shared.lengths.classes import (
    MOST_CLASSES,
    Classes,
    class_width,
    fish_counted,
    is_too_fine,
    usable_years,
    usual_step,
)
from msykit_plugins.shared.lengths.curves import optimal_length
from msykit_plugins.shared.lengths.draws import DRAWS, latest, trait_normals
from msykit_plugins.shared.lengths.estimator import (
    LengthEstimator,
    lengths_of,
    trait,
    traits_used,
)

# ICES asks for Lmean/Lopt to be "about 1". The threshold of 0.9 for that is our own.
_RATIOS = {
    "lc_lmat": Quantity("First capture against maturity (Lc/Lmat)", threshold=1),
    "l25_lmat": Quantity("Small fish against maturity (L25/Lmat)", threshold=1),
    "lmax5_linf": Quantity("Largest 5% of fish against L∞ (Lmax5/L∞)", threshold=0.8),
    "pmega": Quantity("Share of large spawners (Pmega)", threshold=0.3),
    "lmean_lopt": Quantity("Mean against optimal length (Lmean/Lopt)", threshold=0.9),
    "lmean_lfem": Quantity("Mean against that at F = M (Lmean/LF=M)", threshold=1),
}
_LENGTHS = {
    "lc": "Length at first capture",
    "lmean": "Mean length above first capture",
    "l25": "Lower quartile of length",
    "l95": "95th percentile of length",
    "lmax5": "Mean length of the largest 5%",
    "lopt": "Best length for yield",
    "lfem": "Mean length at F = M",
}
# Fish are caught in schools, so even a huge sample counts as no more than this many.
_MOST_INDEPENDENT_FISH = 1000


class LengthIndicators(LengthEstimator):
    """ICES's indicators of immature fish, large fish, yield and fishing, from lengths and L∞."""

    name = "length-indicators"
    citation = (
        "ICES (2017). Length-based indicators, "
        "as in the application LBIndicator_shiny of ices-tools-dev."
    )
    quantities = ("linf", "mk", "l50")

    bin_width: float | None = Field(default=None, gt=0, description="width of the classes, cm")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        lengths = {name: Quantity(f"{label} (cm)") for name, label in _LENGTHS.items()}
        return super().describe(stock) | lengths | _RATIOS

    def precedence(self, stock: Stock) -> int:
        return LENGTH_INDICATORS

    def fit(self, problem: Problem) -> Fit:
        """Work out each year's indicators, and their intervals by resampling."""
        sample = lengths_of(problem)
        linf, mk, l50 = (trait(problem, name)[0] for name in self.quantities)
        classes = in_classes(sample, self._width(sample, linf))
        usable, warnings = usable_years(sample, classes.counts)
        classes = classes.of_years(usable)
        points = indicators(classes.midpoint, classes.shares, linf, mk, l50)
        draws, with_fixed_traits = self._draws(problem, classes, fish_counted(sample)[usable])
        estimates = {name: latest(points[name], draws[name]) for name in _RATIOS}
        width = words.share_of_width(draws["lmean_lfem"][:, -1], with_fixed_traits)
        return Fit(
            estimates,
            series=draws,
            point_estimates=points,
            years=classes.years,
            lengths=LengthFit(
                classes.midpoint, classes.shares, l50=l50, lopt=optimal_length(linf, mk)
            ),
            answer=_answer(classes.years, points, estimates["lmean_lfem"]),
            statistics={"width_from_traits": width},
            warnings=[*sample.warnings, *warnings],
            caveats=[
                f"{traits_used(problem)} {words.on_width(width, 'Lmean/LF=M')} {words.ASSUMPTIONS}",
                words.standing(self.name, "Lmean/LF=M"),
            ],
            notes=[_on_classes(sample, classes)],
        )

    def _width(self, sample: Lengths, linf: float) -> float:
        if self.bin_width is None:
            return class_width(sample, linf)
        if is_too_fine(sample, linf):
            finest = linf / (5 * MOST_CLASSES)
        else:
            finest = usual_step(sample.lengths)
        if self.bin_width < 0.999 * finest:
            raise InputError(
                "A class must be at least {finest:.3g} cm wide for these lengths. "
                "Give its width in cm, with {fix}.",
                code="narrow-classes",
                fix=Option("bin_width", of=self.name),
                finest=finest,
            )
        return self.bin_width

    def _draws(
        self, problem: Problem, classes: Classes, fish: Array
    ) -> tuple[dict[str, Array], Array]:
        """Each indicator by draw and year; and the last Lmean/LF=M, were L∞ and M/K known."""
        values, sds = np.array([trait(problem, name) for name in self.quantities]).T
        linf, mk, l50 = values[:, None] * np.exp(sds[:, None] * trait_normals(problem.rng))
        by_year = []
        independent_fish = np.minimum(fish, _MOST_INDEPENDENT_FISH)
        for shares, count in zip(classes.shares, independent_fish, strict=True):
            resampled = problem.rng.multinomial(int(count), shares, DRAWS) / count
            by_year.append(indicators(classes.midpoint, resampled, linf, mk, l50))
        draws = {}
        for name in by_year[0]:
            draws[name] = np.column_stack([of_year[name] for of_year in by_year])
        return draws, indicators(classes.midpoint, resampled, *values)["lmean_lfem"]


def _on_classes(sample: Lengths, classes: Classes) -> str:
    text = f"The indicators use classes of {classes.width:.3g} cm."
    steps = sample.lengths / classes.width
    if not sample.labels and np.allclose(steps, np.round(steps)):
        text += Remark(
            " As in ICES's program, each length was read as the top of its class. "
            "If it is the midpoint or the lower edge, use {fix}.",
            code="labels-assumed",
            fix=Option("length_labels"),
        )
    return text


def _answer(years: Array, points: dict[str, Array], mean: Estimate) -> list[str]:
    met = sum(points[name][-1] >= (ratio.threshold or 0) for name, ratio in _RATIOS.items())
    when = words.in_years(years[-1:])
    return [
        f"{met} of ICES's {len(_RATIOS)} indicators met their thresholds {when}.",
        f"The mean length was {mean.value:.2f} times that expected under sustainable fishing "
        f"(95% interval: {mean.low:.2f} to {mean.high:.2f}). "
        "A ratio under 1 suggests that fishing is heavier than that.",
        words.trend(years, points["lmean_lfem"], "That ratio"),
    ]
