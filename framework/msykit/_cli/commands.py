"""The built-in commands other than `assess`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from msykit._cli.options import Jobs, PluginFiles, Scheduler
from msykit._core.errors import InputError
from msykit._storage.writing import write_whole
from msykit.options import Excel, Figures, NoReport, Out, Paper


def run(
    pipeline: Annotated[Path, Argument(help="A pipeline file. `msykit init` writes a starter.")],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Results folder, used instead of the one in the file."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
    paper: Paper = False,
    previous_run: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="The last assessment's results, used instead of any in the file."
        ),
    ] = None,
) -> None:
    """Run a whole study from one file, or resume it."""
    from msykit._cli.session import run_and_show
    from msykit._pipeline.planning.schema import Pipeline

    # None leaves the choice to the pipeline file.
    output: dict[str, Any] = {"report": None, "excel": None, "figures": figures}
    if no_report:
        output["report"] = False
    if excel:
        output["excel"] = True
    if paper:
        output["paper"] = True
    study = Pipeline.read(pipeline)
    if previous_run:
        study = study.model_copy(update={"previous_run": previous_run.expanduser().absolute()})
    run_and_show(study, None, out=out, jobs=jobs, scheduler=scheduler, **output)


def demo(out: Out = Path("msykit-demo"), jobs: Jobs = None, no_report: NoReport = False) -> None:
    """Run everything on simulated stocks and invented species."""
    from msykit._cli.demo import show_truth, write_demo
    from msykit._cli.session import run_and_show

    run_and_show(write_demo(out), show_truth, out=out, jobs=jobs, report=not no_report)


def init(file: Annotated[Path, Argument()] = Path("pipeline.toml")) -> None:
    """Write a commented pipeline file to start from."""
    if file.is_dir():
        file /= "pipeline.toml"
    if file.exists():
        raise InputError(f"{file} exists already. Give another name.")
    write_whole(file, [files("msykit._cli").joinpath("starter.toml").read_bytes()])
    print(f"Wrote {file}. Put the names of your data files in it, and then run:\nmsykit run {file}")


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The results of a run.")],
    jobs: Jobs = None,
    figures: Figures = None,
    paper: Paper = False,
) -> None:
    """Rebuild the report from saved results, with no refit."""
    from msykit._cli.terminal.progress import progress_bar
    from msykit._cli.terminal.screen import say
    from msykit._core.options.run import Output
    from msykit._pipeline.report import rebuild
    from msykit._storage.layout import INDEX, PAPER

    output = Output._parse({"figures": figures}, "Options")
    with progress_bar() as progress:
        faults, notes = rebuild(folder, jobs, progress, output.figures, paper)
    for fault in faults:
        say(fault, "red")
    for note in notes:
        say(note)
    if paper and (folder / PAPER).exists():
        say(f"The working paper is {folder / PAPER}")
    say(f"Open this file in a browser: {folder / INDEX}", "bold")
    if faults:
        raise typer.Exit(1)
    raise typer.Exit(0)


def plugins(plugin: PluginFiles = None) -> None:
    """List every component, with its package, purpose and settings."""
    from msykit._cli.terminal.screen import show_components
    from msykit._fitting.plugins import PluginFile
    from msykit._fitting.registry import get_registry

    show_components(get_registry(tuple(map(PluginFile.read, plugin or ()))))
