"""The speed of the closed loop."""

import msykit
from msykit._advice.loop import close_loop
from msykit._advice.scores import published_scores
from msykit_plugins.rules.ices.harvest_rate import Chr
from msykit_plugins.rules.ices.trend import Rfb
from tests.benchmarks.measure import fastest, in_fresh_process, row, seconds
from tests.closed_loop import stock_of, table
from tests.shared_data import DATA


def _slowest_rule():
    def one(stock, rule):
        return fastest(lambda: published_scores(stock, close_loop(stock, rule)), repeats=2)

    stocks = (stock_of(name, "one-way") for name in table("loop_stocks")["flife_stock"])
    return max(one(stock, rule) for stock in stocks for rule in (Rfb(m=0.9), Chr()))


def _plaice():
    found = msykit.read_stocks(
        DATA / "rules/series.csv",
        lengths=DATA / "rules/lengths.csv",
        length_unit="mm",
        columns=["catch=catch"],
        select=["ple7e_2022"],
        traits={"linf": 58.5, "k": 0.11},
    )
    return found["ple7e_2022"]


def _perch():
    files = (DATA / f"surveyed/{name}.csv" for name in ("catch", "stocks"))
    found = msykit.read_stocks(*files, index=DATA / "surveyed/index.csv", select=["PERCHWCVANI"])
    return found["PERCHWCVANI"]


def _comparison(read):
    return seconds(msykit.advise, msykit.assess(read(), "calibrated"), test_rules=True)


def rows():
    slowest = in_fresh_process(_slowest_rule)[0]
    yield row("One rule, with 500 replicates over 50 years", slowest, " s", at_most=0.3)
    for name, read in (("plaice", _plaice), ("perch", _perch)):
        took, megabytes = in_fresh_process(_comparison, read)
        yield row(f"The whole comparison for {name}", took, " s", at_most=5)
        yield row("Peak size of that process", megabytes, " MB", at_most=500)
