"""The base of the methods that work from lengths alone."""

from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from msykit import Lengths, UnsuitableDataError
from msykit.plugin import Estimator, Option, Prior, Problem, Quantity, Stock

_TRAITS = {"linf": "L∞", "mk": "M/K", "l50": "L50", "l95": "L95"}
_LENGTH_TRAITS = ("linf", "l50", "l95")


class LengthEstimator(Estimator):
    """Its priors are the stock's traits, each with its uncertainty."""

    needs_catch = False
    needs_lengths = True
    default_priors: ClassVar[tuple[str, ...]] = ("length-traits",)

    linf_sd: float | None = Field(default=None, ge=0.001, le=0.3, description="log-SD of L∞")
    mk_sd: float | None = Field(default=None, ge=0.001, le=0.7, description="log-SD of M/K")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        described = {}
        for name in self.quantities:
            label = _TRAITS[name]
            if name in _LENGTH_TRAITS:
                label += " (cm)"
            described[name] = Quantity(label)
        return described

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if quantity in self.optional:
            return None
        raise UnsuitableDataError(
            "{method} needs the asymptotic length L∞, in cm. Give it with {fix}, "
            "in the ID file or in a traits table. Or give a scientific name with {species}, "
            "which is enough only if msykit has data on the growth of that same species.",
            code="no-linf",
            fix=Option("traits", key="linf"),
            species=Option("species"),
            method=self.name,
        )

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """Make the prior lognormal, with any log-SD that the user set."""
        if prior.median is None:
            prior = prior.as_lognormal()
        sd = {"linf": self.linf_sd, "mk": self.mk_sd}.get(quantity)
        if sd is None:
            return prior
        spread = Prior.lognormal(prior.median or 0, sd)
        return replace(prior, low=spread.low, high=spread.high, log_sd=sd)


def trait(problem: Problem, name: str) -> tuple[float, float]:
    """A trait's value, and its log-SD."""
    prior = problem.priors[name]
    assert prior.median is not None
    return prior.median, prior.log_moments[1]


def optional_trait(problem: Problem, name: str) -> float | None:
    """A trait's value, or None if the stock does not have it."""
    if name not in problem.priors:
        return None
    value, _ = trait(problem, name)
    return value


def lengths_of(problem: Problem) -> Lengths:
    """The stock's lengths, checked against L∞ if that is known."""
    assert problem.stock.lengths is not None
    return problem.stock.lengths.plausible(optional_trait(problem, "linf"))


def traits_used(problem: Problem) -> str:
    """A sentence that gives each trait, and says which the user did not give."""
    parts = []
    for name, prior in problem.priors.items():
        value, _ = trait(problem, name)
        part = f"{_TRAITS[name]} = {value:.4g}"
        if name in _LENGTH_TRAITS:
            part += " cm"
        if prior.origin != "user":
            part += " (assumed)"
        parts.append(part)
    return f"The fit used {', '.join(parts)}."
