"""The demo: simulated stocks, written as ordinary files and run as an ordinary pipeline."""

from functools import cache
from pathlib import Path
from typing import Any

from msykit._cli.screen import say, show_table
from msykit._contract.components import Step
from msykit._core.simulate import Simulation, simulate
from msykit._core.wording import number, with_limits
from msykit._fitting.registry import get_registry
from msykit._pipeline.run import Results
from msykit._pipeline.schema import Pipeline
from msykit._storage.folder import OutputFolder
from msykit._storage.writing import csv_text

# Resilience, history, and whether the stock has an index.
_STOCKS = {
    "sim-declining": ("medium", "high-low", True),
    "sim-recovering": ("medium", "high-low-high", True),
    "sim-slow-grower": ("low", "high-low", True),
    "sim-catch-only": ("high", "low-high-low", False),
}


@cache
def _simulations() -> dict[str, Simulation]:
    return {
        name: simulate(name, resilience=resilience, history=history, seed=seed)
        for seed, (name, (resilience, history, _)) in enumerate(_STOCKS.items(), 1)
    }


def _tables() -> dict[str, str]:
    series: list[list[Any]] = [["stock", "year", "catch", "index"]]
    ranges = [f"{name}_{end}" for name in ("start", "mid", "end") for end in ("low", "high")]
    ids: list[list[Any]] = [["stock", "resilience", "mid_year", *ranges]]
    for name, simulation in _simulations().items():
        stock, has_index = simulation.stock, _STOCKS[name][2]
        for year, catch, index in zip(
            stock.years, stock.catch, stock.indices[0].values, strict=True
        ):
            series.append([name, year, round(catch), round(index, 2) if has_index else None])
        info = stock.info
        limits = [end for window in (info.start, info.mid, info.end) for end in window or ()]
        ids.append([name, info.resilience, info.mid_year, *limits])
    return {"catch": csv_text(series), "stocks": csv_text(ids)}


def write_demo(out: Path) -> Pipeline:
    """Write the demo's input files under `out`, and return the pipeline that reads them."""
    folder, registry = OutputFolder(out, "demo"), get_registry(())

    def written(prefix: str, tables: Any) -> dict[str, Path]:
        with folder.held():
            for name, text in tables.items():
                folder.write(f"data/{prefix}{name}.csv", text.encode())
        return {name: out / f"data/{prefix}{name}.csv" for name in tables}

    steps = {}
    for name, step in registry.classes(Step).items():
        try:
            tables = step.demo()
        except Exception as error:
            say(f"The step '{name}' has no demo: {type(error).__name__}: {error}", "red")
            continue
        if tables is not None:
            steps[name] = written(f"{name}-", tables)
    values = {"data": written("", _tables()), "step": steps, "diagnostics": True, "projection": {}}
    return Pipeline._parse(values, "The demo")


def show_truth(results: Results) -> None:
    lines = []
    for row in (row for row in results._rows if row.get("headline") and "msy" in row):
        truth = _simulations()[row["stock"]]
        line = [row["stock"], row["method"]]
        for name, true in (("msy", truth.msy), ("b_bmsy", 2 * truth.depletion[-1])):
            line += [with_limits(row[name], row[f"{name}_low"], row[f"{name}_high"]), number(true)]
        lines.append(line)
    say("\nThese stocks are simulated, so the truth is known:")
    show_table(["Stock", "Headline", "MSY", "True", "B/Bmsy", "True"], lines)
