"""The options of a run: its methods, its advice, its projection and its output."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from msykit._core.inputs.info import Catches, StockInfo
from msykit._core.inputs.limits import MAX_PROJECTION_LEVELS, MAX_PROJECTION_YEARS
from msykit._core.options import inputs
from msykit._core.options.choices import describe, split_choice
from msykit._core.options.inputs import Input
from msykit._core.settings import Settings, as_list

FigureFormat = Literal["png", "svg", "pdf"]


def _choice(value: Any) -> Any:
    if isinstance(value, Settings):
        return describe(value)
    split_choice(value)
    return value


_listed = BeforeValidator(as_list)
Choice = Annotated[Any, BeforeValidator(_choice)]
SomeChoices = Annotated[tuple[Choice, ...], _listed]
Names = Annotated[tuple[str, ...], _listed]
Levels = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...], Field(max_length=MAX_PROJECTION_LEVELS)
]


class Choices(Settings):
    """The components of a method."""

    priors: SomeChoices | None = Input(
        "A source of priors, tried before the method's own.",
        "NAME",
        "--prior",
        label="Priors",
        hint="The sources that you tick are tried before each method's own.",
    ).field()
    curve: Choice | None = Input(
        "Production curve, as NAME or NAME:setting=value.",
        "NAME",
        label="Production curve",
        hint="",
    ).field()
    filters: SomeChoices | None = Input(
        "A filter to add.",
        "NAME",
        "--filter",
        label="Filters",
        hint="They are added to each method's own.",
    ).field()
    no_filters: Names | None = Input("A filter to turn off.", "NAME", "--no-filter").field()
    summarizer: Choice | None = Input(
        "How draws become estimates.", "NAME", label="Summary of the draws"
    ).field()


class Layer(Choices, StockInfo):
    """Settings that lie over the ID file's. Those under `method` are for one method alone."""

    method: dict[str, dict[str, Any]] = Input(
        "A setting of one method.", "METHOD.KEY=VALUE", "--set"
    ).field({})


class Diagnosed(Settings):
    """The fits that get diagnostics. An empty list stands for all."""

    stocks: Names = ()
    methods: Names = ()


def _all_or_some(value: Any) -> bool | Diagnosed:
    """Left to itself, pydantic would list a fault for each of the two forms."""
    if isinstance(value, dict | Diagnosed):
        return Diagnosed.model_validate(value)
    return TypeAdapter(bool).validate_python(value)


class RunOptions(Settings):
    """The keys at the top of a pipeline."""

    select: Names = Input(
        "Take only this stock.",
        "NAME",
        "--stock",
        label="Assess only these stocks",
        hint="Leave it empty for all. Put a semicolon between several names.",
    ).field(())
    methods: Names = Input(
        "A method to run. [default: those that the data allow]",
        "NAME",
        "--method",
        label="Methods",
        hint="If you tick none, msykit runs the usual ones that your data allow.",
    ).field(())
    headline: str | None = Input(
        "The method that gives the verdict and the advice.", "METHOD", label="The method that leads"
    ).field()
    rules: SomeChoices = Input(
        "A rule for advice. The first gives the recommended catch. [default: precautionary]",
        "NAME",
        "--rule",
        label="Rules for the advised catch",
        hint="The report shows the advice of any other rules that you tick, too.",
    ).field(())
    test_rules: bool | str = Input(
        "Compare rules on simulations of each stock: those that are named, or else all that "
        "the data allow. It needs the species, or its traits.",
        label="Tests of the rules",
    ).field(False)
    manage_from: int | None = Input(
        "The first year in which the advice applies.",
        "YEAR",
        label="First year of the advice",
        hint="Leave it empty for the year after your data.",
    ).field(le=9999)
    previous_run: Path | None = Input(
        "The results folder of the last assessment. It gives the advice in force and what the "
        "rules have settled, and the report says what has changed.",
        "DIR",
    ).field()
    diagnostics: Annotated[bool | Diagnosed, BeforeValidator(_all_or_some)] = Input(
        "Run diagnostics on each fit.",
        label="Check each fit",
        hint="Each fit is repeated without the last years, and with other priors. "
        "The run takes several times as long.",
    ).field(False)
    plugins: Annotated[tuple[Path, ...], _listed] = inputs.PLUGINS.field(())
    seed: int = inputs.SEED.field(1, ge=0, lt=2**63)


class Outlook(Settings):
    """What a projection is asked for."""

    years: int = Input(
        "The number of years to project.",
        "YEARS",
        "--project",
        label="Years to project",
        hint="A projection shows what would follow from several levels of catch. "
        "Leave it empty for no projection.",
    ).field(10, ge=1, le=MAX_PROJECTION_YEARS)
    catch: Levels = Input(
        "A constant catch to project.",
        "CATCH",
        "--project-catch",
        label="Catches to project",
        hint="Put a semicolon between several. Leave it empty for the usual range.",
    ).field(())
    f_fmsy: Levels = Input("A constant F/Fmsy to project.", "RATIO", "--project-f").field(())
    probability: float = Input(
        "The projection's goal, as a chance of the green Kobe quadrant. "
        "The rule largest_safe aims for it. [default: 0.6]",
        "CHANCE",
        label="Chance of the green quadrant that is wanted",
        hint="This is the projection's goal. Give a number between 0 and 1.",
        example="0.6",
    ).field(0.6, gt=0, lt=1)
    by_year: int | None = Input(
        "The year by which the projection's goal must be met.", "YEAR", label="Goal's year"
    ).field()
    process_sd: float | None = Field(default=None, ge=0, le=1)
    manage_from: int | None = None
    interim_catch: Catches = ()

    @model_validator(mode="after")
    def _interim_has_an_end(self) -> Self:
        if self.interim_catch and self.manage_from is None:
            raise ValueError("interim_catch needs manage_from, the first year of management.")
        return self


class Output(Settings):
    dir: Path = inputs.OUT.field(Path("msykit-results"))
    report: bool = True
    excel: bool = inputs.EXCEL.field(False)
    figures: FigureFormat | None = inputs.FIGURES.field()
    paper: bool = inputs.PAPER.field(False)


class Execution(Settings):
    jobs: int | None = inputs.JOBS.field(ge=1, le=1024)
    scheduler: str | None = inputs.SCHEDULER.field()
