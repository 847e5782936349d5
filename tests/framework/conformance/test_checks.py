"""Every built-in passes its check, and each check catches a broken component."""

import itertools

import numpy as np
import pandas as pd
import pytest

from msykit._fitting.registry import HOOKS, get_registry
from msykit.plugin import (
    Estimate,
    Estimator,
    Filter,
    Fit,
    Prior,
    PriorSource,
    Rule,
    Step,
    StepOutput,
    Summarizer,
    Summary,
)
from msykit.testing import check_component
from msykit_plugins.shared.curves import Schaefer

BUILT_IN = [
    component
    for base in HOOKS
    for component in get_registry(()).classes(base).values()
    if get_registry(()).providers[component].name == "msykit"
]
CALLS = itertools.count(1)


@pytest.mark.parametrize("component", BUILT_IN, ids=lambda component: component.name)
def test_built_ins_conform(component, stock, tmp_path):
    settings = {}
    if issubclass(component, Step):
        table = tmp_path / "traits.csv"
        table.write_text(get_registry(()).lookup(Step, "screening").demo()["traits"])
        settings["names" if component.name == "traits" else "traits"] = table
    if component.name == "test-rules":
        settings |= {"replicates": 20, "years": 10}
    named = stock.replace(species="Gadus morhua") if component.name == "species-name" else None
    check_component(component(**settings), named)


def broken(base, **members):
    return type(base)(
        "Broken",
        (base,),
        {"__module__": __name__, "__doc__": "Broken.", "name": "broken", **members},
    )()


def source(prior):
    return broken(
        PriorSource,
        provides=("r", "k"),
        prior=lambda self, quantity, stock, settled: prior(stock, settled),
    )


def keeping(keep):
    return broken(Filter, keep=lambda self, state: keep(state))


def summarizing(r_of):
    return broken(
        Summarizer,
        summarize=lambda self, r, k, problem: Summary(r_of(r, k), *[Estimate.from_draws(k)] * 2),
    )


def fitting(msy):
    return broken(
        Estimator, fit=lambda self, problem: Fit({"msy": Estimate(*msy(problem.stock.catch))})
    )


def advising(catch):
    return broken(Rule, advise=lambda self, observed: {"advice": catch(observed)})


def in_place(values):
    values *= 0.5
    return values


@pytest.mark.parametrize(
    ("component", "fault"),
    [
        (broken(Schaefer, __doc__=None), "no docstring"),
        (broken(Schaefer, production=lambda self, p: (p * (1 - p)).ravel()), "wrong shape"),
        (
            broken(Schaefer, production=lambda self, p: np.where(p > 1, np.nan, p * (1 - p))),
            "not finite",
        ),
        (broken(Schaefer, production=lambda self, p: in_place(p)), "changes its inputs"),
        (broken(Schaefer, bmsy=property(lambda self: 0.4)), "not at bmsy"),
        (broken(Schaefer, production=lambda self, p: 2 * p * (1 - p)), "not scaled"),
        (broken(Schaefer, slope=lambda self, p: 1 - p), "not the derivative"),
        (source(lambda stock, settled: Prior(0.1, 0.5)), "k that depends on the units"),
        (source(lambda stock, settled: Prior(0.1, next(CALLS))), "different answers"),
        (source(lambda stock, settled: (0.1, 0.5)), "not a Prior"),
        (source(lambda stock, settled: stock.info.traits.clear()), "changes its inputs"),
        (source(lambda stock, settled: None), "gives no prior"),
        (keeping(lambda state: state.depletion), "one boolean"),
        (keeping(lambda state: (state.depletion > 0)[:3]), "one boolean"),
        (keeping(lambda state: state.k > 200_000), "depends on the units"),
        (keeping(lambda state: in_place(state.depletion) > 0), "changes its inputs"),
        (
            keeping(lambda state: state.r > 1 / next(CALLS) + next(CALLS) % 4 / 5),
            "different answers",
        ),
        (keeping(lambda state: state.r > np.sort(state.r)[3]), "rest of the batch"),
        (summarizing(lambda r, k: Estimate(np.nan, 0, 1)), "not finite"),
        (summarizing(lambda r, k: Estimate(2, 0, 1)), "outside its interval"),
        (summarizing(lambda r, k: Estimate.from_draws(in_place(r))), "changes its inputs"),
        (summarizing(lambda r, k: Estimate.from_draws(k)), "depends on the units"),
        (fitting(lambda catch: (catch.mean() + 5000, 0, 1e12)), "depends on the units"),
        (fitting(lambda catch: (next(CALLS), 0, 1e12)), "different answers"),
        (fitting(lambda catch: (np.inf, 0, 1)), "not finite"),
        (fitting(lambda catch: in_place(catch)[:3]), "changes its inputs"),
        (broken(Rule, advise=lambda self, seen: {"tac": seen.last_catch}), "no step 'advice'"),
        (advising(lambda seen: seen.last_catch[:1]), "one value for each replicate"),
        (advising(lambda seen: seen.last_catch * np.nan), "not finite"),
        (advising(lambda seen: seen.catch_at_fmsy[:, 0]), "must set `needs_fit"),
        (advising(lambda seen: -seen.last_catch), "negative"),
        (advising(lambda seen: seen.last_catch + 5000), "depends on the units"),
        (advising(lambda seen: seen.indices["index"][:, -1]), "depends on the units"),
        (advising(lambda seen: seen.last_catch / 2 + seen.last_catch.mean()), "other replicates"),
        (advising(lambda seen: in_place(seen.catch)[:, -1]), "changes its inputs"),
        (advising(lambda seen: seen.last_catch * next(CALLS)), "different answers"),
        (
            broken(
                Step,
                run=lambda self, seed: StepOutput("", tables={"t": pd.DataFrame([next(CALLS)])}),
            ),
            "different answers",
        ),
        (
            broken(Step, run=lambda self, seed: StepOutput("", figures={"f": lambda: None})),
            "does not draw",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else value.kind,
)
def test_a_broken_component_is_caught(component, fault):
    with pytest.raises(AssertionError, match=f"'broken'.*{fault}"):
        check_component(component)


@pytest.mark.parametrize(("settled", "words"), [([np.nan], "row of numbers"), ([1], "needs_fit")])
def test_a_rule_must_be_able_to_go_on_from_what_it_settles(settled, words):
    class Forgetful(Rule):
        """It says that it fits once, and still reads the fit."""

        name = "forgetful"
        needs_fit = fits_once = True

        def advise(self, observed):
            return {"advice": observed.catch_at_fmsy.mean(axis=1)}

        def settle(self, observed, steps):
            return {"mine": np.array(settled)}

    with pytest.raises(AssertionError, match=words):
        check_component(Forgetful())
