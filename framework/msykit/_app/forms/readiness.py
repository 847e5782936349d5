"""Find, with no fit, whether a run would give a stock any result."""

from msykit._advice.applying import advice_for
from msykit._contract.components import Estimator
from msykit._core.errors import MsykitError
from msykit._core.inputs.stock import Stock
from msykit._fitting.assess import blamed
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.scenarios import BASE
from msykit._storage.layout import Slot


def why_no_result(plan: Plan, stock: Stock, methods: list[str]) -> list[str]:
    """The reasons why each of some methods cannot start, or none if any of them can."""
    reasons = []
    # That a method wants some other kind of data is of no help, if another method has its own.
    for name in [name for name in methods if _has_its_data(plan, stock, name)] or methods:
        try:
            _pose(plan, stock, name)
        except MsykitError as error:
            reasons.append(str(error))
        else:
            return []
    return list(dict.fromkeys(reasons))


def _has_its_data(plan: Plan, stock: Stock, name: str) -> bool:
    estimator = plan.registry.lookup(Estimator, name)
    lacks_catch = estimator.needs_catch and not len(stock.years)
    return not (lacks_catch or (estimator.needs_index and not stock.indices))


def has_advice_with_no_fit(plan: Plan, stock: Stock) -> bool:
    found = advice_for(stock, None, plan.rules, plan.registry, plan.manage_from)
    return any(advice.steps for advice in found)


def _pose(plan: Plan, stock: Stock, name: str) -> None:
    """Do all that comes before a method's fit: check the data, and settle the priors."""
    method = plan.method_for(Slot(BASE, stock.name, name))
    with blamed(plan.registry):
        problem = method.pose(stock, plan.pipeline.seed)
    linf = problem.priors.get("linf")
    if method.estimator.needs_lengths and problem.stock.lengths and linf and linf.median:
        problem.stock.lengths.plausible(linf.median)
