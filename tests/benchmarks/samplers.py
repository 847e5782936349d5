"""The speed of the state-space methods, on hard stocks and beside JAGS."""

from statistics import mean, median

import msykit
from tests import jags, shared_data
from tests.benchmarks.measure import in_fresh_process, row, seconds
from tests.validation import assessed, successors


def _times(method):
    if method == "jabba":
        cases = [successors.jabba_case(config)[:2] for config in successors.CONFIGS]
    elif method == "bsm":
        cases = [(stock, {}) for stock in assessed.stocks("20")]
    else:
        cases = [(stock, {}) for stock in successors.plus_stocks()]
    return [seconds(msykit.assess, stock, method, **settings) for stock, settings in cases]


def _over_jags(fit, draws, took):
    """Both sides are judged by their smallest bulk ESS among r, k and last-year B/Bmsy."""
    names = ("r", "k", "b_bmsy")
    ours = min(jags.ess(fit.draws[name].values) for name in names) / fit.statistics["seconds"]
    return ours / (min(jags.ess(draws[name]) for name in names) / took)


def _bsm_against_jags():
    stocks = list(shared_data.stocks("eu").values())[::50]
    msykit.assess(stocks[0], "bsm")
    return median(_over_jags(msykit.assess(one, "bsm"), *jags.sample(one)) for one in stocks)


def _jabba_against_jags():
    stock, settings, _ = successors.jabba_case("bet_schaefer")
    msykit.assess(stock, "jabba", budget=10, **settings)
    fit = msykit.assess(stock, "jabba", **settings)
    return _over_jags(fit, *jags.sample_jabba(stock, settings))


def rows():
    times = in_fresh_process(_times, "bsm")[0]
    yield row("bsm on assessed stocks, mean time", mean(times), " s", at_most=0.7)
    yield row("bsm on assessed stocks, median time", median(times), " s")
    yield row("bsm on assessed stocks, longest time", max(times), " s", at_most=10)
    for method, target in {"jabba": 2, "cmsy-plus": 0.6, "bsm-plus": 0.6}.items():
        times, megabytes = in_fresh_process(_times, method)
        yield row(f"{method}, median time a fit", median(times), " s", at_most=target)
        yield row(f"{method}, peak size of the process", megabytes, " MB", at_most=400)
    if not jags.installed():
        print("JAGS is not installed, so its rows are skipped.")
        return
    for method, work in {"bsm": _bsm_against_jags, "jabba": _jabba_against_jags}.items():
        what = f"{method} against JAGS, in effective samples a second"
        yield row(what, in_fresh_process(work)[0], "×", at_least=200)
