"""The commands `screen`, `traits`, `psa`, `lifehistory` and `test-rules`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from msykit.options import (
    RESULTS,
    Columns,
    Decimal,
    Encoding,
    Excel,
    Figures,
    NoReport,
    Out,
    Paper,
    Seed,
)
from msykit_lifehistory.plugin.hooks import msykit_steps

Traits = Annotated[Path, Argument(help="A row for each species: CSV, TSV or a workbook.")]
Species = Annotated[
    Path, Argument(help="A list of scientific names, or a table of species and their traits.")
]
Fishing = Annotated[
    Path | None, Option(metavar="FILE", help="A fishing table: a row for each species and fleet.")
]
Codes = Annotated[
    Path | None, Option(metavar="FILE", help="A list of species codes, such as FAO's ASFIS.")
]


def lifehistory(
    traits: Traits,
    scenarios: Annotated[bool, Option("--scenarios", help="Run all six scenarios.")] = False,
    convention: Annotated[str, Option(help="'flife' matches that R package.")] = "default",
    steepness: Annotated[
        float | None, Option(help="Of recruitment. [default: the table's value, or 0.9]")
    ] = None,
    selectivity: Annotated[str | None, Option(help="maturity, flat or double-normal.")] = None,
    constant_m: Annotated[bool, Option("--constant-m", help="Use the column m.")] = False,
    m_multiplier: Annotated[float, Option(help="Scales natural mortality.")] = 1.0,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
) -> None:
    """Turn traits into growth rates and reference points."""
    _run("lifehistory", **locals())


def traits(
    names: Annotated[Path, Argument(help="Scientific names, with any traits that you know.")],
    codes: Codes = None,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
) -> None:
    """Estimate traits from scientific names, in a table to correct and feed back."""
    _run("traits", **locals())


def screen(
    traits: Annotated[
        Path | None,
        Argument(
            help="A list of scientific names, or a table of species and their traits. "
            "With --observed, it may be left out."
        ),
    ] = None,
    observed: Annotated[
        Path | None,
        Option(metavar="FILE", help="Observers' records: the trips or sets, and their captures."),
    ] = None,
    effort: Annotated[
        Path | None,
        Option(metavar="FILE", help="The fleets' whole effort, by stratum and year."),
    ] = None,
    strata: Annotated[
        list[str] | None,
        Option(
            metavar="HEADER",
            help="A column by which to raise the records. Repeat it for several. "
            "[default: all that both files have]",
        ),
    ] = None,
    mean_years: Annotated[
        int, Option(metavar="N", help="The last years, whose mean deaths decide the finding.")
    ] = 5,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="HEADER=VALUE",
            help="Keep only the rows of the records and the effort that have this value.",
        ),
    ] = None,
    fishing: Fishing = None,
    measures: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Mitigation measures, "
            "with the columns measure, fleet, species, quantity, and scale or set.",
        ),
    ] = None,
    codes: Codes = None,
    lookup: Annotated[
        str,
        Option(
            metavar="missing|all|none",
            help="Which rows get traits from their names: "
            "those with too few to be ranked, all that have a gap, or none.",
        ),
    ] = "missing",
    benchmark: Annotated[
        Path | None, Option(metavar="FILE", help="Assessed stocks, with hmsy.")
    ] = None,
    percentile: Annotated[
        float, Option(help="A stock is of concern below this percentile of the benchmark's HMSY.")
    ] = 10,
    miss_cost: Annotated[
        float, Option(help="The cost of missing a stock of concern, if a false alarm costs 1.")
    ] = 1,
    draws: Annotated[int, Option(help="The number of random draws for each species.")] = 1000,
    seed: Seed = 1,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
    paper: Paper = False,
) -> None:
    """Screen bycatch species, from their names or traits, observers' records, or fishing."""
    strata, only = strata or [], only or []
    _run("screening", **locals())


def psa(
    table: Annotated[Path, Argument(help="Scores, measured traits or both, by species.")],
    scheme: Annotated[str, Option(help="noaa, hobday, msc, or an edited psa_scheme.csv.")] = "noaa",
    fishing: Fishing = None,
    codes: Codes = None,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
) -> None:
    """Score species' productivity and susceptibility (PSA)."""
    _run("psa", **locals())


def test_rules(
    traits: Species,
    history: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="How the stock was fished before: one-way, roller-coaster or random. "
            "Repeat it for several. [default: one-way]",
        ),
    ] = None,
    rule: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A rule to test. Repeat it for several. [default: ices]"),
    ] = None,
    years: Annotated[int, Option(help="Years of management.")] = 50,
    replicates: Annotated[int, Option(help="Simulated stocks for each species.")] = 500,
    convention: Annotated[str, Option(help="'flife' matches that R package.")] = "default",
    plugin: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A .py file with rules of your own.")
    ] = None,
    codes: Codes = None,
    seed: Seed = 1,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
) -> None:
    """Test rules for catch advice by simulation, from species' names or traits."""
    settings = dict(locals())
    for option, setting in {"history": "history", "rule": "rules", "plugin": "plugins"}.items():
        if given := settings.pop(option):
            settings[setting] = given
    _run("test-rules", **settings)


def _run(name: str, out: Path, no_report: bool, seed: int = 1, **settings: Any) -> None:
    """Run a step with a command's options. Those about output are not settings of the step."""
    from msykit.plugin import run_step

    settings["columns"] = settings.pop("column") or []
    excel = settings.pop("excel")
    figures, paper = settings.pop("figures", None), settings.pop("paper", False)
    chosen = next(step for step in msykit_steps() if step.name == name)(**settings)
    run_step(
        chosen,
        out,
        seed=seed,
        report=not no_report,
        show=True,
        excel=excel,
        figures=figures,
        paper=paper,
    )
