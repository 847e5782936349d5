"""LBB: Z/K and relative biomass per recruit, from each year's lengths."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from msykit import FitError, InputError, Lengths
from msykit.plugin import Array, Estimate, Fit, LengthFit, Option, Problem, Quantity, Remark, Stock
from msykit_plugins.lbb import intervals, results
from msykit_plugins.lbb.fitting import Fits, Table, are_believable, as_table, fit_poorly
from msykit_plugins.lbb.model import Choices, Parameters, selected
from msykit_plugins.lbb.pooled import Given
from msykit_plugins.lbb.sampling import FEWEST_EFFECTIVE, Sampled, sample_where_needed
from msykit_plugins.lbb.settings import LbbSettings
from msykit_plugins.shared.headline import LBB
from msykit_plugins.shared.lengths import words
from msykit_plugins.shared.lengths.classes import usable_years, usual_step
from msykit_plugins.shared.lengths.draws import latest
from msykit_plugins.shared.lengths.estimator import (
    LengthEstimator,
    lengths_of,
    optional_trait,
    trait,
    traits_used,
)

# The log-SD of an L∞ that is read off the largest fish. It is an assumption.
_ESTIMATED_LINF_SD = 0.2


class Lbb(LengthEstimator, LbbSettings):
    """Relative biomass per recruit from lengths, with or without L∞ (Froese et al. 2018)."""

    name = "lbb"
    citation = (
        "Froese, Winker, Coro and others (2018). "
        "A new approach for estimating stock status from length frequency data. "
        "ICES Journal of Marine Science 75."
    )
    only_when_named = True
    quantities = ("linf", "mk", "l50")
    optional = ("linf", "l50")
    # With no L∞ from the user, LBB estimates its own. It only draws L50.
    default_priors = ("length-traits:from_name=false,imputes_l50=false",)

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return super().describe(stock) | results.QUANTITIES

    def precedence(self, stock: Stock) -> int:
        return LBB

    def fit(self, problem: Problem) -> Fit:
        """Fit each usable year, and draw intervals that allow for error in L∞ and M/K."""
        settings = self._for(problem.stock)
        sample = lengths_of(problem)
        linf, linf_sd = None, self.linf_sd or _ESTIMATED_LINF_SD
        if "linf" in problem.priors:
            linf, linf_sd = trait(problem, "linf")
        mk, mk_sd = trait(problem, "mk")
        given = Given(linf, settings.lc, settings.lstart, settings.lcut)
        mk_is_given = problem.priors["mk"].origin == "user"
        gill_net = bool(settings.gill_net)
        choices = Choices(mk, mk_is_given, settings.pile or 0, gill_net)
        table, warnings = _chosen_years(sample, linf, settings.years)
        fit_with = partial(Fits, table, choices=choices, merges=bool(settings.merge_years))
        fits = fit_with(given)
        sampled = sample_where_needed(fits.posterior, fits.mode, problem.rng)
        fits = fits.centred(sampled.rows, sampled.medians)
        kept = are_believable(fits.estimates, gill_net)
        if not kept.any():
            raise FitError("No year's fit lies within LBB's own limits. Check L∞ and the lengths.")

        def refit(other_linf: float) -> Fits:
            return fit_with(given._replace(linf=other_linf))

        drawn = intervals.draw(fits, sampled, refit, linf_sd, mk_sd, problem.rng)
        found = results.of_years(fits, drawn, sampled.rows, kept, gill_net)
        estimates = {name: latest(found.points[name], found.draws[name]) for name in results.LATEST}
        estimates |= results.across_years(fits, found, gill_net)
        years = table.years[fits.fitted[kept]]
        width = words.share_of_width(found.draws["b_b0"][:, -1], found.last_with_fixed_traits)
        return Fit(
            estimates,
            series=found.draws,
            point_estimates=found.points,
            years=years,
            lengths=_length_fit(problem, fits, kept, gill_net, estimates["lopt"].value),
            answer=_answer(years, found.points, estimates, mk),
            statistics={"width_from_traits": width},
            warnings=[
                *sample.warnings,
                *warnings,
                *_warnings_on_fits(fits, kept, given, mk),
                *_warnings_on_sampling(fits, sampled),
            ],
            caveats=[
                f"{traits_used(problem)} {words.on_width(width, 'B/B0')} {words.ASSUMPTIONS}",
                words.standing(self.name, "LBB's B/B0"),
            ],
            notes=[*_notes(sample, fits, settings), *_notes_on_sampling(fits, sampled, kept)],
        )


def _answer(
    years: Array, points: dict[str, Array], estimates: dict[str, Estimate], mk: float
) -> list[str]:
    """The result in words: the latest biomass, its trend, and its sustainable level."""
    when = words.in_years(years[-1:])
    sound = ~fit_poorly(points["mk"], mk)
    if sound[-1]:
        share = words.with_interval(estimates["b_b0"])
        level = f"Biomass per recruit {when} was {share} of that with no fishing."
    else:
        level = f"LBB fits the lengths {when} too poorly for its result to be used."
    at_msy = f"{estimates['bmsy_b0'].value:.0%}"
    return [
        level,
        words.trend(years[sound], points["b_b0"][sound], "Biomass per recruit"),
        f"Sustainable fishing would leave about {at_msy} of the unfished biomass per recruit.",
    ]


def _chosen_years(
    sample: Lengths, linf: float | None, wanted: tuple[int, ...] | None
) -> tuple[Table, list[str]]:
    """The `wanted` years that have enough lengths, and warnings about the rest."""
    if wanted:
        if not np.isin(sample.years, wanted).any():
            raise InputError(
                f"lbb was asked to use the years {', '.join(map(str, wanted))}, "
                f"but there are lengths only {words.in_years(sample.years)}. "
                "Choose from those."
            )
        sample = sample.of_years(wanted)
    table = as_table(sample, linf)
    usable, warnings = usable_years(sample, np.nan_to_num(table.numbers))
    return Table(table.years[usable], table.lengths, table.numbers[usable]), warnings


def _warnings_on_fits(fits: Fits, kept: Array, given: Given, mk: float) -> Iterator[str]:
    """Warn of an L∞ that had to be estimated, and of years with no result or a poor one."""
    years = fits.table.years
    fitted_years = years[fits.fitted]
    if given.linf is None:
        yield Remark(
            "L∞ was not given, so LBB estimated {linf:.4g} cm from the largest fish. "
            "Fishing removes those fish. "
            "On assessed stocks, results with such an L∞ said almost nothing about depletion. "
            "Give L∞ with {fix}.",
            code="linf-estimated",
            fix=Option("traits", key="linf"),
            linf=fits.pooled.linf,
        )
    failed_by_reason: dict[str, list[int]] = {}
    for place, reason in fits.failures.items():
        failed_by_reason.setdefault(reason, []).append(place)
    for reason, places in failed_by_reason.items():
        yield f"There is no result {words.in_years(years[places])}: {reason}."
    if not kept.all():
        yield (
            f"There is no result {words.in_years(fitted_years[~kept])}, "
            "where the fit lies outside LBB's own limits on mortality and first capture."
        )
    poor = kept & fit_poorly(fits.estimates.mk, mk)
    if poor.any():
        yield (
            f"Do not use the result {words.in_years(fitted_years[poor])}. "
            f"The model fits those lengths only with an M/K that is far from {mk:.3g}, "
            "or impossible."
        )


def _warnings_on_sampling(fits: Fits, sampled: Sampled) -> Iterator[str]:
    """Warn of the years whose draws cannot be trusted, even if those draws ruled the year out."""
    unmixed = sampled.rows[sampled.ess < FEWEST_EFFECTIVE]
    if len(unmixed):
        yield (
            f"Do not rely on LBB's fit {words.in_years(fits.table.years[fits.fitted[unmixed]])}. "
            "The sampling of its posterior did not mix: "
            f"the effective sample size is as low as {int(sampled.ess.min())}, "
            f"and should be at least {FEWEST_EFFECTIVE}. Check L∞ and those lengths."
        )


def _notes_on_sampling(fits: Fits, sampled: Sampled, kept: Array) -> Iterator[str]:
    rows = sampled.rows[kept[sampled.rows]]
    if len(rows):
        yield (
            f"LBB's posterior was sampled {words.in_years(fits.table.years[fits.fitted[rows]])}, "
            "where F/K lies near a bound or no single mode was found. "
            "Those estimates are its medians."
        )


def _notes(sample: Lengths, fits: Fits, settings: LbbSettings) -> Iterator[str]:
    """How the lengths were read, and which of them were left out."""
    if not sample.labels:
        yield "Each class's length was read as its lower edge, as LBB does."
    if settings.years:
        yield f"LBB used only the years that were chosen: {', '.join(map(str, settings.years))}."
    unused = 1 - np.nansum(fits.numbers) / np.nansum(fits.table.numbers)
    if unused > 1e-9:
        which = "at L∞ and above"
        if settings.lcut:
            which = f"under {settings.lcut:g} cm, or {which}"
        yield f"LBB left out the fish {which}: {words.percent(unused)} of them."
    if not settings.pile and not settings.gill_net:
        yield Remark(
            "Fish pile up in a class as their growth slows. "
            "As in its authors' examples, LBB makes no correction for that, "
            "so its Z/K is too low by about 1. To correct it, use {fix}.",
            code="pile-up",
            fix=Option("pile", 1, of="lbb"),
        )


def _length_fit(
    problem: Problem, fits: Fits, kept: Array, gill_net: bool, lopt: float
) -> LengthFit:
    """The observed and fitted shares of each year, for a figure.

    The first class of a year only anchors the curve, and has no fitted share.
    """
    lengths, posterior = fits.table.lengths, fits.posterior
    observed, fitted = np.full((2, len(fits.fitted), len(lengths)), np.nan)
    expected = posterior.expected(np.nan_to_num(fits.centre)[:, None], posterior.problems)[:, 0]
    for row, year in enumerate(fits.data.values()):
        places = np.searchsorted(lengths, year.lengths)
        observed[row, places] = year.shares
        fitted[row, places[1:]] = expected[row, : len(places) - 1] * year.shares[1:].sum()
    found = Parameters(*(values[kept, None] for values in fits.estimates))
    return LengthFit(
        lengths + usual_step(lengths) / 2,
        observed[kept],
        fitted[kept],
        partial(selected, found=found, gill_net=gill_net),
        l50=optional_trait(problem, "l50"),
        lopt=lopt,
    )
