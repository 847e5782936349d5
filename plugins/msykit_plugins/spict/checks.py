"""SPiCT's diagnostics, and the seven points on which ICES accepts a fit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from msykit import FitError
from msykit.plugin import Check, Diagnosis, Option, Problem, Remark, joined, number
from msykit_plugins.spict import refits
from msykit_plugins.spict.acceptance import Point, not_too_uncertain, plausible_curve
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.messages import what_helps
from msykit_plugins.spict.model import Mode
from msykit_plugins.spict.residuals import FEWEST_RESIDUALS, one_step_residuals, tests_of
from msykit_plugins.spict.search import CONVERGED
from msykit_plugins.spict.series import indices_of
from msykit_plugins.spict.setup import model_of, yearly_points

_PEELS, _TRIALS = 5, 10
_STATUS = ("b_bmsy", "f_fmsy")
_SIGNIFICANCE = 0.05
_LARGEST_RHO = 0.2
# Optima agree if their status and MSY are this close, on the log scale.
_AGREEMENT = 0.01
# What each test that counts in the checklist finds.
_FAULTS = {"bias": "bias", "shapiro": "non-normality", "LBox": "autocorrelation"}


def diagnosis_of(problem: Problem, given: Arguments) -> Diagnosis:
    mode = model_of(problem, given).solve(problem.kept["theta"], problem.kept["states"])
    gaussian = Gaussian.around(mode) if mode else None
    if mode is None or gaussian is None:
        raise FitError("The saved fit does not match its stock. Fit the stock again.")
    residuals = [
        (series.name, float(time), float(residual))
        for series, own in one_step_residuals(mode)
        for time, residual in zip(series.time, own, strict=True)
        if not math.isnan(residual)
    ]
    tests = list(_residual_checks(residuals))
    peels: dict[int, Mode | None] = {}
    if mode.theta.has_reference_points:
        peels = {
            years: refits.peel(gaussian, years)
            for years in range(1, (given.nretroyear or _PEELS) + 1)
        }
    rhos = list(_rho_checks(mode, peels))
    predictions = list(refits.hindcast(gaussian, given.npeels or _PEELS))
    trials = given.ntrials or _TRIALS
    checklist = [
        _converged(mode),
        _finite(mode),
        _sound_residuals(tests),
        _no_retrospective_pattern(mode, rhos, peels),
        plausible_curve(gaussian),
        not_too_uncertain(gaussian),
        _same_from_any_start(mode, refits.from_random_starts(mode, trials, problem.rng), trials),
    ]
    return Diagnosis(
        checks=[*tests, *rhos, *_mase_checks(mode, predictions)],
        retrospective=list(_peel_rows({0: mode, **peels} if peels else {})),
        hindcast=predictions,
        one_step_residuals=residuals,
        checklist=checklist,
    )


def _residual_checks(residuals: Sequence[tuple[str, float, float]]) -> Iterator[Check]:
    for name in dict.fromkeys(name for name, _, _ in residuals):
        own = np.array([residual for series, _, residual in residuals if series == name])
        if len(own) < FEWEST_RESIDUALS:
            yield Check("one_step_residuals", "residual", name, detail="Too few values to test.")
            continue
        for test, p in tests_of(own):
            if test in _FAULTS:
                passed, detail = p > _SIGNIFICANCE, f"A p-value under {_SIGNIFICANCE} fails."
            else:
                passed, detail = None, "The smallest of four p-values. It is not on the checklist."
            yield Check("one_step_residuals", test, name, p, passed, detail)


def _rho_checks(mode: Mode, peels: dict[int, Mode | None]) -> Iterator[Check]:
    revisions = [refits.revision(mode, peel) for peel in peels.values() if peel]
    for place, quantity in enumerate(_STATUS):
        if not revisions:
            reason = "No peel converged." if peels else "The fit has no status to revise."
            yield Check("mohn_rho", quantity, detail=reason)
            continue
        rho = float(np.mean(revisions, axis=0)[place])
        detail = (
            f"It is the mean of the {len(revisions)} of {len(peels)} peels that converged. "
            f"The acceptable range is -{_LARGEST_RHO} to {_LARGEST_RHO}."
        )
        yield Check("mohn_rho", quantity, "", rho, abs(rho) <= _LARGEST_RHO, detail)


def _peel_rows(fits: dict[int, Mode | None]) -> Iterator[tuple[int, str, int, float]]:
    for peel, mode in fits.items():
        if mode is None:
            continue
        years, points = yearly_points(mode.model.data, mode.model.grid)
        for quantity, logs in zip(_STATUS, refits.log_status(mode, points[-1] + 1), strict=True):
            for year, point in zip(years.tolist(), points, strict=True):
                yield peel, quantity, year, math.exp(logs[point])


def _mase_checks(mode: Mode, predictions: Sequence[refits.Prediction]) -> Iterator[Check]:
    indices = indices_of(mode.model.data)
    if not indices:
        yield Check("mase", detail="The fit is to effort alone, so it has no index to forecast.")
    for index in indices:
        own = [one for one in predictions if one.name == index.name]
        error = sum(abs(math.log(one.observed / one.forecast)) for one in own)
        naive = sum(abs(math.log(one.observed / one.naive)) for one in own)
        if not naive:
            detail = "Not tested: there is no forecast of a change in this index in the last years."
            yield Check("mase", "index", index.name, detail=detail)
            continue
        detail = (
            f"The number of one-year forecasts is {len(own)}. "
            "Below 1, the model forecasts better than repeating the last value."
        )
        yield Check("mase", "index", index.name, error / naive, error < naive, detail)


def _converged(mode: Mode) -> Point:
    passed = bool(abs(mode.gradient()).max(initial=0) < CONVERGED)
    finding = f"The largest gradient is {'under' if passed else 'over'} {CONVERGED}."
    return Point("Convergence", passed, finding, what_helps(mode.model))


def _finite(mode: Mode) -> Point:
    passed = mode.theta.has_reference_points
    finding = "Every parameter and reference point has a finite standard error."
    if not passed:
        finding = "The stochastic reference points are negative, so they have no standard errors."
    remedy = Remark(
        "Hold the noise in biomass down with {fix}, or give r a prior with {r}.",
        fix=Option("logsdb", "[-1.9,0.5,1]", of="spict"),
        r=Option("resilience"),
    )
    return Point("Finite variances", passed, finding, remedy)


def _sound_residuals(tests: Sequence[Check]) -> Point:
    faults = [
        f"{_FAULTS[test.quantity]} in {test.index_name} (p {_p_value(test.value)})"
        for test in tests
        if test.passed is False
    ]
    finding = "No series shows bias, autocorrelation or non-normality."
    if faults:
        finding = f"The tests find {joined(faults[:6])}."
    remedy = Remark(
        "Slight failures are often accepted. For outliers, give those years a larger relative SD, "
        "or use {fix} or robflagc. For a pattern, split an index where its method changed.",
        fix=Option("robflagi", 1, of="spict"),
    )
    if all(test.passed is None for test in tests):
        return Point("Residuals", None, "There are too few residuals to test.", remedy)
    return Point("Residuals", not faults, finding, remedy)


def _p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {number(p, 2)}"


def _no_retrospective_pattern(
    mode: Mode, rhos: Sequence[Check], peels: dict[int, Mode | None]
) -> Point:
    name = "Retrospective"
    remedy = "Check whether catchability or reporting changed. " + what_helps(mode.model)
    if not peels:
        return Point(name, None, rhos[0].detail, remedy)
    if not any(peels.values()):
        return Point(name, False, rhos[0].detail, remedy)
    of_b, of_f = (number(rho.value, 2) for rho in rhos)
    finding = (
        f"Mohn's rho is {of_b} for B/Bmsy, and {of_f} for F/Fmsy. "
        f"Both should be within {_LARGEST_RHO} of zero."
    )
    if failed := sum(peel is None for peel in peels.values()):
        finding += f" {failed} of the {len(peels)} peels did not converge."
    return Point(name, not failed and all(rho.passed for rho in rhos), finding, remedy)


def _answers(mode: Mode) -> list[float]:
    """The logs of the last status and MSY, on reference points that every optimum has."""
    theta, last = mode.theta, mode.model.grid.last_point(mode.model.data)
    return [mode.log_b[last] - theta.log_bmsy_d, mode.log_f[last] - theta.log_fmsy_d, theta["logm"]]


def _same_from_any_start(mode: Mode, found: Sequence[Mode], trials: int) -> Point:
    name, remedy = "Starting values", what_helps(mode.model)
    if not found:
        more = Remark("Try more, with {fix}.", fix=Option("ntrials", 30, of="spict"))
        return Point(
            name, None, f"None of {trials} fits from random starts converged. " + more, remedy
        )
    others = [one for one in found if not np.allclose(_answers(one), _answers(mode), 0, _AGREEMENT)]
    finding = (
        f"Of {trials} fits from random starts, {len(found)} converged, "
        f"and {len(found) - len(others)} gave the same status and MSY."
    )
    best = min(others, key=Mode.objective, default=mode)
    if best.objective() < mode.objective():
        finding += " One found a better optimum than this fit did."
        remedy = Remark(
            "Start from that optimum, with {fix}.", fix=Option("ini", _as_ini(best), of="spict")
        )
    return Point(name, not others, finding, remedy)


def _as_ini(mode: Mode) -> str:
    values: dict[str, list[str]] = {}
    for name, value in zip(mode.model.parameters.free, mode.values, strict=True):
        values.setdefault(name.rstrip("0123456789"), []).append(f"{value:.2f}")
    return "{" + ",".join(f"{name}=[{','.join(own)}]" for name, own in values.items()) + "}"
