"""The `msykit` command: built-in and plugin sub-commands, and errors without tracebacks."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from msykit._cli import commands
from msykit._cli.app import app as app_command
from msykit._cli.assess import assess
from msykit._cli.check import check
from msykit._cli.terms import Flags
from msykit._core.current_folder import ignore_its_matplotlibrc
from msykit._core.errors import MsykitError
from msykit._core.garbage import collect_garbage_rarely
from msykit._core.terms import using_terms
from msykit._core.version import __version__
from msykit._fitting.plugins import find_plugins
from msykit._storage.writing import printable

_BUILT_IN: tuple[Callable[..., None], ...] = (
    app_command,
    assess,
    check,
    commands.run,
    commands.demo,
    commands.init,
    commands.report,
    commands.plugins,
)
_INTERRUPTED = 130


def _version(asked: bool) -> None:
    if asked:
        print(f"msykit {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    """Assess data-limited fish stocks, and screen bycatch species. Try: msykit app"""


def _new_app() -> typer.Typer:
    return typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


class _WithRows(TyperCommand):
    """A command with a flag that takes several values, and that may be repeated."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from msykit._cli.declared import with_rows_joined

        return super().parse_args(ctx, with_rows_joined(args))


def _with_options(command: Any, is_called: bool) -> Callable[..., None]:
    """A command as typer must see it, with the declared options in place of its `**options`."""
    first, *own, _ = inspect.signature(command).parameters.values()
    declared = []
    if is_called:
        from msykit._cli.declared import parameters_of

        declared = parameters_of(command.__name__)
    parameters = [first, *declared, *own]
    shown: Any = wraps(command)(lambda **options: command(**options))
    shown.__signature__ = inspect.Signature(parameters)
    shown.__annotations__ = {one.name: one.annotation for one in parameters}
    return shown


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """The command line, with the built-in commands and each plugin's command that works.

    The declared options take time to load, so a command gets them only if `arguments` name it.
    """
    app = _new_app()
    plugins = find_plugins(())
    app.callback()(_root)
    taken = {command.__name__: command for command in _BUILT_IN}
    of_stocks = {
        one.__name__: _with_options(one, one.__name__ in arguments) for one in (assess, check)
    }
    taken |= of_stocks
    for provider, command in plugins.offered("msykit_commands"):
        try:
            name = command.__name__.replace("_", "-")
            if name in taken:
                raise MsykitError(f"the name '{name}' is taken")
            # Built alone first, so that a faulty command cannot break the others.
            trial = _new_app()
            trial.command()(command)
            typer.main.get_command(trial)
            taken[name] = command
        except Exception as error:
            plugins.faults.append(f"Plugin '{provider.name}': a command was left out: {error}")
    for name, command in taken.items():
        app.command(name, cls=_WithRows if name in of_stocks else None)(command)
    return app


def _stop(message: str, status: int) -> None:
    from msykit._cli.terminal.columns import terminal_width, wrapped

    message = "\n".join(map(printable, message.splitlines()))
    if width := terminal_width(stderr=True):
        message = "\n".join(wrapped(message, width))
    print(message, file=sys.stderr)
    sys.exit(status)


def main() -> None:
    """Run the command line. An error ends it with a message, and not with a traceback."""
    collect_garbage_rarely()
    ignore_its_matplotlibrc()
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        stream.reconfigure(errors="replace")
        # Windows would write to a pipe or a file in its code page, which lacks most scripts.
        if not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with using_terms(Flags()):
            build_app(sys.argv[1:])()
    except MsykitError as error:
        _stop(f"Error: {error}", 2)
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            _stop("Stopped. Finished fits are saved; the same command resumes.", _INTERRUPTED)
        raise
    except Exception as error:
        if os.environ.get("MSYKIT_TRACEBACK"):
            raise
        _stop(
            f"Error in 'msykit {' '.join(sys.argv[1:2])}': {type(error).__name__}: {error}\n"
            "This is a fault in msykit or a plugin. Set MSYKIT_TRACEBACK=1 to see where.",
            2,
        )
