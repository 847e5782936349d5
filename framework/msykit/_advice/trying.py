"""Try rules on a stock that a plugin has simulated."""

from collections.abc import Callable, Sequence
from typing import Any

from msykit._advice.baselines import NoFishing, without_the_closing
from msykit._advice.loop import check_independence, close_loop
from msykit._advice.scores import published_scores
from msykit._contract.operating import SimulatedStock
from msykit._core.errors import MsykitError, UnsuitableDataError
from msykit._core.settings import as_list
from msykit._fitting.assess import PluginPaths, blamed, registry_with
from msykit._fitting.registry import Choice, chosen_rules

NEEDS_FITS = "It needs a new assessment at every decision, which would take too long."


def rule_tester(
    rules: Choice | Sequence[Choice], plugins: PluginPaths = ()
) -> Callable[[SimulatedStock], list[dict[str, Any]]]:
    """A function that manages a simulated stock by each rule, and then with no fishing.

    Parameters
    ----------
    rules : rule or list of rules
        A rule is given by name, as "name:setting=value", or as an object. If the list is empty,
        the rule is the default one. A rule that `needs_fit` cannot be tested.
    plugins : path or list of paths, default=()
        `.py` files that add rules. They are run.

    Returns
    -------
    callable
        It takes a `SimulatedStock`, and returns a dict for each rule, with the "rule" and the
        statistics of Fischer et al. (2020), such as "risk_blim" and "icv". They are named as the
        columns of the rule_tests.csv that `msykit test-rules` writes. A rule that could not be
        tested has the reason in "detail" instead.
    """
    registry = registry_with(plugins)
    chosen = [*chosen_rules(registry, as_list(rules)), NoFishing()]

    def rows_for(stock: SimulatedStock) -> list[dict[str, Any]]:
        rows = []
        for rule in chosen:
            row: dict[str, Any] = {"rule": rule.name}
            try:
                if rule.needs_fit:
                    raise UnsuitableDataError(NEEDS_FITS)
                with blamed(registry):
                    check_independence(rule, stock.past)
                    scores = published_scores(stock, close_loop(stock, rule))
                row |= without_the_closing(rule, scores)
            except MsykitError as error:
                row["detail"] = str(error)
            rows.append(row)
        return rows

    return rows_for
