"""The base of the methods that work from lengths alone."""

from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from msykit import Lengths, UnsuitableDataError
from msykit.plugin import Estimator, Prior, Problem, Quantity, Stock

_TRAITS = {"linf": "L∞", "mk": "M/K", "l50": "L50", "l95": "L95"}


class LengthEstimator(Estimator):
    """Its priors are the stock's traits, each with its uncertainty."""

    needs_catch = False
    needs_lengths = True
    default_priors: ClassVar[tuple[str, ...]] = ("length-traits",)

    linf_sd: float | None = Field(default=None, ge=0.001, le=0.3, description="log-SD of L∞")
    mk_sd: float | None = Field(default=None, ge=0.001, le=0.7, description="log-SD of M/K")

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        labels = {name: _TRAITS[name] for name in self.quantities}
        return {name: Quantity(x if name == "mk" else f"{x} (cm)") for name, x in labels.items()}

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if quantity in self.optional:
            return None
        raise UnsuitableDataError(
            f"{self.name} needs the asymptotic length L∞, in cm. Give it with --trait linf=VALUE, "
            "in the ID file or in a traits table. A scientific name (--species) will do only if "
            "msykit has data on the growth of that very species."
        )

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        prior = prior.as_lognormal() if prior.median is None else prior
        if (sd := {"linf": self.linf_sd, "mk": self.mk_sd}.get(quantity)) is None:
            return prior
        spread = Prior.lognormal(prior.median or 0, sd)
        return replace(prior, low=spread.low, high=spread.high, log_sd=sd)


def trait(problem: Problem, name: str) -> tuple[float, float]:
    """A trait's value, and its log-SD."""
    prior = problem.priors[name]
    assert prior.median is not None
    return prior.median, prior.log_moments[1]


def lengths_of(problem: Problem) -> Lengths:
    """The stock's lengths, checked against L∞ if that is known."""
    assert problem.stock.lengths is not None
    linf = trait(problem, "linf")[0] if "linf" in problem.priors else None
    return problem.stock.lengths.plausible(linf)


def traits_used(problem: Problem) -> str:
    """A sentence that gives each trait, and says which the user did not give."""
    parts = []
    for name, prior in problem.priors.items():
        unit, whose = "" if name == "mk" else " cm", "" if prior.origin == "user" else " (assumed)"
        parts.append(f"{_TRAITS[name]} = {trait(problem, name)[0]:.4g}{unit}{whose}")
    return f"The fit used {', '.join(parts)}."
