"""The plugin contract.

A plugin is a module with one or more of the functions below, each marked `@msykit.hookimpl`. It
is found through the entry-point group `msykit`, or is a `.py` file that a run names.

All hooks but the last return a list of component classes. A component subclasses one of the
bases in `msykit.plugin`, sets `name`, and says what it is for in its docstring's first line. Its
fields are its settings. It is immutable, does no I/O, prints nothing, leaves its inputs as they
are, and takes random numbers only from the generator that it is given. `msykit.testing` checks
these rules.

Hooks are called once, when the registry is built. A plugin module is imported for every
command, so import NumPy and the like inside the hook functions where start-up time matters.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from msykit._contract.components import Curve, Estimator, Filter, PriorSource, Step, Summarizer
    from msykit._contract.formats import Format
    from msykit._contract.operating import OperatingModel
    from msykit._contract.rule import Rule

hookimpl = pluggy.HookimplMarker("msykit")
_hookspec = pluggy.HookspecMarker("msykit")


@_hookspec
def msykit_priors() -> Sequence[type[PriorSource]]:
    """Sources of priors.

    A source lists what it `provides`: any of "r", "k", "q", "process_sd", the B/k ranges
    "start", "mid", "end" and "anchor", or a quantity of some method's own.
    `prior(quantity, stock, settled)` returns a `Prior`,
    or None to pass. For each quantity the first answer wins: sources that the user named are
    asked first, then the method's own, then any marked `fallback`, a `last_resort` last.

    Returns
    -------
    list of type
        The plugin's subclasses of `PriorSource`. A user chooses one with `--prior`.
    """
    raise NotImplementedError


@_hookspec
def msykit_dynamics() -> Sequence[type[Curve]]:
    """Production curves.

    `production(depletion)` is surplus production over r·k, scaled so that Fmsy = r/2, and `bmsy`
    is the B/k where it peaks. `slope` and `fmsy` have defaults. Arrays may be float32, and may
    hold dead trajectories with any value: return NaN for those rather than raise.

    Returns
    -------
    list of type
        The plugin's subclasses of `Curve`. A user chooses one with `--curve`.
    """
    raise NotImplementedError


@_hookspec
def msykit_filters() -> Sequence[type[Filter]]:
    """Viability tests for the Monte Carlo engine.

    `keep(state)` sees a batch of trajectories in one year, and returns a boolean array of those
    that may go on, or None in a year that it does not judge.

    Returns
    -------
    list of type
        The plugin's subclasses of `Filter`. A user chooses one with `--filter`.
    """
    raise NotImplementedError


@_hookspec
def msykit_summarizers() -> Sequence[type[Summarizer]]:
    """Summaries.

    `summarize(r, k, problem)` turns viable pairs or posterior draws into a `Summary`: r, k and
    MSY, each with its 95% interval.

    Returns
    -------
    list of type
        The plugin's subclasses of `Summarizer`. A user chooses one with `--summarizer`.
    """
    raise NotImplementedError


@_hookspec
def msykit_estimators() -> Sequence[type[Estimator]]:
    """Methods.

    An estimator says what data and priors it needs and names its default components.
    `fit(problem)` returns a `Fit`, or raises `msykit.FitError`. With `Draws` it gets yearly
    status, projections and a retrospective; with `IndexFit`s, residual and hindcast checks too.

    Returns
    -------
    list of type
        The plugin's subclasses of `Estimator`. A user chooses one with `--method`.
    """
    raise NotImplementedError


@_hookspec
def msykit_rules() -> Sequence[type[Rule]]:
    """Rules for catch advice.

    `advise(observed)` maps `Observations`, which have a row for each replicate, to the steps of
    its calculation by name. Each step has a value for each replicate, and the step "advice" is the
    catch. A replicate's advice must not depend on the other rows. A rule that lacks its data raises
    `msykit.UnsuitableDataError`, and says what it needs. The same code gives today's advice and
    runs in the closed loop, where a replicate whose advice is NaN keeps its earlier advice.

    Returns
    -------
    list of type
        The plugin's subclasses of `Rule`. A user chooses one with `--rule`.
    """
    raise NotImplementedError


@_hookspec
def msykit_operating_models() -> Sequence[type[OperatingModel]]:
    """Stocks on which rules are tested.

    `condition(history, future_years, rng)` turns draws of an assessment into a `SimulatedStock`,
    which the closed loop then fishes a year at a time.

    Returns
    -------
    list of type
        The plugin's subclasses of `OperatingModel`. A pipeline chooses one with `test_rules`.
    """
    raise NotImplementedError


@_hookspec
def msykit_steps() -> Sequence[type[Step]]:
    """Parts of a study that are not the fit of one stock.

    `run(seed)` returns tables and figures for the output folder and the report. A step may read
    the files that its `Path` settings name; a pipeline resolves and hashes those. `demo()` may
    give input for `msykit demo`, and `check_table()` may read its tables for `msykit check`.

    Returns
    -------
    list of type
        The plugin's subclasses of `Step`. A pipeline runs one with `[step.NAME]`.
    """
    raise NotImplementedError


@_hookspec
def msykit_formats() -> Sequence[type[Format]]:
    """Named formats of files.

    A format lists the exact `headers` of such a file, and never guesses. `tidy(table)` gives the
    role of each column, after any change of shape. The reader then checks that table as it checks
    any other. Outside plugins are asked before the built-in formats.

    Returns
    -------
    list of type
        The plugin's subclasses of `Format`. The reader chooses one by a file's headers.
    """
    raise NotImplementedError


@_hookspec
def msykit_commands() -> Sequence[Callable[..., None]]:
    """Sub-commands: plain functions, annotated as typer expects, and named as the command.

    Returns
    -------
    list of callable
        The plugin's functions. A user runs one as `msykit NAME`.
    """
    raise NotImplementedError
