"""The demo: simulated stocks, written as ordinary files and run as an ordinary pipeline."""

import tomllib
from collections import Counter
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from msykit._cli.terminal.columns import tied
from msykit._cli.terminal.screen import say, show_table
from msykit._contract.components import Step
from msykit._core.inputs.simulate import Simulation, simulate
from msykit._core.inputs.simulated_lengths import simulate_lengths
from msykit._core.wording import number, with_limits
from msykit._fitting.registry import get_registry
from msykit._pipeline.planning.schema import Pipeline
from msykit._pipeline.run import Results
from msykit._storage.folder import OutputFolder
from msykit._storage.writing import csv_text

_WITH_SURVEY, _WITHOUT_INDEX = "sim-declining", "sim-catch-only"
# Each stock's resilience, true r and history.
_STOCKS = {
    _WITH_SURVEY: ("medium", 0.45, "high-low"),
    "sim-recovering": ("medium", 0.6, "low-high"),
    "sim-slow-grower": ("low", 0.2, "high-low"),
    _WITHOUT_INDEX: ("high", 0.8, "low-high-low"),
}
_YEARS = 30
_SURVEY_YEARS, _SURVEY_SE = 15, 0.2
# What is known of the last B/k of the stock that has no index: too little for a verdict.
_VAGUE_END = (0.2, 0.7)

# One stock has lengths beside its catch, and one has nothing else. That is a species that the demo
# also screens, and its fishing has been rising.
_LENGTHS_ONLY, _ITS_SPECIES = "sim-lengths-only", "Invented bonito"
_LINF, _MK, _L50, _SL50 = 80, 1.5, 42, 38
_FISH = 800
_F_M = dict(zip(range(2015, 2021), np.linspace(0.5, 1.6, 6), strict=True))


@cache
def _simulations() -> dict[str, Simulation]:
    return {
        name: simulate(name, resilience=resilience, r=r, history=history, years=_YEARS, seed=seed)
        for seed, (name, (resilience, r, history)) in enumerate(_STOCKS.items(), 1)
    }


def _survey(simulation: Simulation) -> dict[int, list[float]]:
    """A second index, for the later years, with its standard error."""
    errors = np.random.default_rng(0).lognormal(0, _SURVEY_SE, _SURVEY_YEARS)
    values = 10 * simulation.depletion[-_SURVEY_YEARS:] * errors
    years = simulation.stock.years[-_SURVEY_YEARS:]
    return {year: [round(value, 2), _SURVEY_SE] for year, value in zip(years, values, strict=True)}


def _lengths() -> list[list[Any]]:
    """Numbers in classes of 2 cm. F/M is taken to be F/Fmsy for the stock that has catch."""
    declining = _simulations()[_WITH_SURVEY]
    rng = np.random.default_rng(0)
    its_f_m = dict(zip(declining.stock.years[-4:], declining.f_fmsy[-4:], strict=True))
    rows: list[list[Any]] = [["stock", "year", "midpoint (cm)", "numbers"]]
    for name, f_m in ((_WITH_SURVEY, its_f_m), (_LENGTHS_ONLY, _F_M)):
        years, fish = simulate_lengths(f_m, linf=_LINF, mk=_MK, sl50=_SL50, fish=_FISH, rng=rng)
        counts = Counter(zip(years.tolist(), (2 * (fish // 2) + 1).tolist(), strict=True))
        rows += [[name, *key, count] for key, count in sorted(counts.items())]
    return rows


def _series() -> list[list[Any]]:
    """The rows of the file of yearly catch and indices."""
    rows: list[list[Any]] = [
        ["stock", "year", "catch (t)", "cpue", "survey index", "survey index se"]
    ]
    for name, simulation in _simulations().items():
        stock = simulation.stock
        survey = {}
        if name == _WITH_SURVEY:
            survey = _survey(simulation)
        for year, catch, cpue in zip(
            stock.years, stock.catch, stock.indices[0].values, strict=True
        ):
            index = None
            if name != _WITHOUT_INDEX:
                index = round(cpue, 2)
            rows.append([name, year, round(catch), index, *survey.get(year, [None, None])])
    return rows


def _ids() -> list[list[Any]]:
    """The rows of the ID file."""
    ranges = ["start_low", "start_high", "end_low", "end_high"]
    rows: list[list[Any]] = [["stock", "resilience", *ranges, "linf", "mk", "l50", "species"]]
    for name, simulation in _simulations().items():
        info = simulation.stock.info
        end: tuple[float | None, ...] = (None, None)
        if name == _WITHOUT_INDEX:
            end = _VAGUE_END
        traits: tuple[float | None, ...] = (None, None, None)
        if name == _WITH_SURVEY:
            traits = (_LINF, _MK, _L50)
        rows.append([name, info.resilience, *(info.start or ()), *end, *traits, None])
    rows.append([_LENGTHS_ONLY, *[None] * 5, _LINF, _MK, _L50, _ITS_SPECIES])
    return rows


def _tables() -> dict[str, str]:
    return {
        "catch": csv_text(_series()),
        "stocks": csv_text(_ids()),
        "lengths": csv_text(_lengths()),
    }


def write_demo(out: Path) -> Pipeline:
    """Write the demo's input files under `out`, and return the pipeline that reads them."""
    folder = OutputFolder(out, "demo")
    registry = get_registry(())

    def written(prefix: str, tables: Any) -> dict[str, Path]:
        with folder.held():
            for name, text in tables.items():
                folder.write_now(f"data/{prefix}{name}.csv", text.encode())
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
    values = tomllib.loads(files("msykit._cli").joinpath("demo.toml").read_text("utf-8"))
    return Pipeline._parse(values | {"data": written("", _tables()), "step": steps}, "The demo")


def show_truth(results: Results) -> None:
    """Print each stock's estimates beside the true values of its simulation."""
    lines = []
    for row in results._rows:
        if not (row.get("headline") and "msy" in row):
            continue
        truth = _simulations()[row["stock"]]
        line = [row["stock"]]
        for name, true in (("msy", truth.msy), ("b_bmsy", 2 * truth.depletion[-1])):
            line += [
                tied(with_limits(row[name], row[f"{name}_low"], row[f"{name}_high"])),
                number(true),
            ]
        lines.append(line)
    say("\nThese stocks are simulated, so the truth is known:")
    show_table(["Stock", "MSY (t)", "True MSY", "B/Bmsy", "True B/Bmsy"], lines)
