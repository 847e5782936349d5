"""What is said of a fit and its priors, of one that failed, and of one with no reference points."""

import math
from collections.abc import Iterator, Mapping

from msykit import FitError
from msykit.plugin import Estimate, Option, Problem, Remark, joined, number
from msykit_plugins.shared.record import record
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.penalties import Penalty
from msykit_plugins.spict.setup import HIDDEN_SD

# A prior on ln n that is this narrow holds n nearly fixed.
_NARROW = 0.5


def _has_prior(model: Model, *names: str) -> bool:
    return any(one.name in names and one.sd < HIDDEN_SD for one in model.penalties)


def _has_firm_shape(model: Model) -> bool:
    narrow = [one for one in model.penalties if one.name == "logn" and one.sd <= _NARROW]
    return "logn" not in model.parameters.free or bool(narrow) or _has_prior(model, "logngamma")


def what_helps(model: Model) -> str:
    """The usual priors, of those that the model lacks."""
    lacking = []
    if not _has_firm_shape(model):
        lacking.append(Remark("fix n at 2 with {fix}", fix=Option("phases.logn", -1, of="spict")))
    if not _has_prior(model, "logr"):
        lacking.append(Remark("give r a prior with {fix}", fix=Option("resilience")))
    if not _has_prior(model, "logbkfrac", "logBBmsy"):
        lacking.append(Remark("give the first year's B/k with {fix}", fix=Option("start")))
    if not lacking:
        return Remark(
            "Try priors on the SDs, such as {fix}, or leave out early years or a noisy index.",
            fix=Option("logsdb", "[-1.9,0.5,1]", of="spict"),
        )
    return "What usually helps: " + Remark("; ").join(lacking) + "."


def no_fit(model: Model, has_optimum: bool) -> FitError:
    text = "spict did not converge, so it gives no result."
    if has_optimum:
        text = "spict found a flat optimum with no finite variances, so it gives no result."
    if tested_as(model) == "spict":
        text += " With SPiCT's defaults, that happens for over a third of real stocks."
    return FitError(text + " " + what_helps(model))


def tested_as(model: Model) -> str:
    """The name of the validation's run whose priors are nearest to this model's."""
    return "spict with priors" if _has_firm_shape(model) and _has_prior(model, "logr") else "spict"


def record_of(model: Model, problem: Problem) -> Iterator[str]:
    """Its record on assessed stocks, with the priors that are nearest to this model's."""
    name = tested_as(model)
    priors = "SPiCT's default priors"
    if name != "spict":
        priors = "n fixed, and priors on r and the first B/k"
    for text in record(name, problem, with_index=True):
        yield f"{text} That test used {priors}."


def negative_reference_points(estimates: Mapping[str, Estimate]) -> str:
    return Remark(
        "The fit converged, but its stochastic reference points are negative, so there is no "
        "status and no advice. That happens when the noise in biomass is large beside Fmsy. "
        "The deterministic ones are Bmsy {bmsy}, Fmsy {fmsy} and MSY {msy}. They leave that noise "
        "out, and are too hopeful. To use them all the same, use {fix}.",
        code="negative-reference-points",
        fix=Option("msytype", "d", of="spict"),
        bmsy=number(estimates["bmsy_d"].value),
        fmsy=number(estimates["fmsy_d"].value),
        msy=number(estimates["msy_d"].value),
    )


def _in_words(penalty: Penalty, model: Model) -> str:
    text = f"{penalty.name} [{penalty.mean:.3g}, {penalty.sd:.3g}]"
    if penalty.point:
        # SPiCT's own prior on B/K is only ever for the start.
        text = f"{text.replace('logbkfrac', 'ln(B/K)')} at {model.grid.time(penalty.point):.6g}"
    if penalty.name in ("logngamma", "BmsyB0"):
        return text
    return f"{text} (median {number(math.exp(penalty.mean), 2)})"


def notes_on(model: Model) -> Iterator[str]:
    last = model.grid.time(model.grid.last_point(model.data))
    yield (
        f"As in SPiCT, the last status is that of the time {last:.2f}. "
        "Each earlier year's is that of its start."
    )
    shown = [one for one in dict.fromkeys(model.penalties) if one.sd != HIDDEN_SD]
    if priors := [_in_words(one, model) for one in shown[:12]]:
        yield f"The priors are {joined(priors)}."
    yield Remark(
        "SPiCT's own advice and catch scenarios come with {fix}, and its checklist with {checks}.",
        checks=Option("diagnostics"),
        code="own-advice",
        fix=Option("rules", "fractile"),
    )
