"""`spict` on the blonde ray, and on ever longer series."""

import numpy as np

import msykit
from msykit._fitting.assess import one_thread
from msykit_plugins.spict import refits
from msykit_plugins.spict.residuals import one_step_residuals
from tests import spict_cases as cases
from tests.benchmarks.measure import allocated, fastest, in_fresh_process, row

RAY = "blonde_ray_9a"


def _as_the_original_was_timed():
    fit = cases.fit_afresh(RAY)
    msykit.advise(fit, "fractile")
    with one_thread():
        gaussian = cases.gaussian_of(fit)
        one_step_residuals(gaussian.mode)
        return [refits.peel(gaussian, years) for years in range(1, 6)], list(
            refits.hindcast(gaussian, 5)
        )


def _ray():
    return [
        fastest(lambda: cases.fit_afresh(RAY)),
        fastest(_as_the_original_was_timed),
        fastest(lambda: msykit.diagnose(msykit.advise(cases.fit_afresh(RAY), "fractile"))),
    ]


def _stock_of(years):
    """A stock that is fished up and down in cycles, so that any length of it is as easy to fit."""
    rng, biomass, catch, index = np.random.default_rng(1), 800.0, [], []
    for year in range(years):
        index.append(biomass * rng.lognormal(0, 0.1))
        catch.append(biomass * (0.2 + 0.15 * np.sin(year / 3)))
        biomass = (biomass * (1.5 - 0.5 * biomass / 1000) - catch[-1]) * rng.lognormal(0, 0.05)
    return msykit.Stock("cycles", catch, years=range(1700, 1700 + years), index=index)


def _with_years(years):
    stock = _stock_of(years)

    def fit():
        msykit.assess(stock, "spict", phases={"logn": -1}, logsdc=[-2.3, 0.3], logsdb=[-3, 0.3])

    return fastest(fit), allocated(fit)


def rows():
    (fit, checked, everything), megabytes = in_fresh_process(_ray)
    yield row("A fit with its intervals and draws", fit, " s", at_most=0.5)
    what = "With its advice, residuals, retrospective and hindcast"
    yield row(what, checked, " s", at_most=3)
    yield row(
        "With ten random starts and shifted priors too, as `--diagnostics` has", everything, " s"
    )
    yield row("Peak size of the process", megabytes, " MB", at_most=200)
    ratios = np.divide(*(in_fresh_process(_with_years, years)[0] for years in (300, 30)))
    yield row("A fit to 300 years against one to 30: time", ratios[0], "×", at_most=12)
    yield row("The same, memory", ratios[1], "×", at_most=12)
