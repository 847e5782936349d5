"""The commands' options, made from their declarations, and the pipeline that they give."""

import inspect
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from msykit._core.errors import InputError, suggest
from msykit._core.options.catalogue import OF_A_STUDY, OF_READING
from msykit._core.options.choices import parse_assignment
from msykit._core.options.declaring import Declared

_OTHER_TRAITS = ("group", "fmsy", "generationtime", "tgen")


def _key(option: Declared) -> str:
    return option.flag.removeprefix("--").replace("-", "_")


def _parameter(option: Declared) -> inspect.Parameter:
    """An option as typer wants it. It is None, or False, unless the user gives it."""
    one: Any = option.value_type
    many = list[one] | None
    kinds = {"box": bool, "range": tuple[one, one] | None, "several": many, "rows": many}
    metavar = "LOW HIGH" if option.kind == "range" else option.input.metavar or None
    flag = typer.Option(option.flag, metavar=metavar, help=option.input.help)
    return inspect.Parameter(
        _key(option),
        inspect.Parameter.KEYWORD_ONLY,
        default=False if option.kind == "box" else None,
        annotation=Annotated[kinds.get(option.kind, one | None), flag],
    )


def parameters_of(command: str) -> list[inspect.Parameter]:
    if command == "check":
        # A plugin may add a format.
        return [_parameter(one) for one in OF_A_STUDY if one in OF_READING or one.name == "plugins"]
    return list(map(_parameter, OF_A_STUDY))


def with_rows_joined(arguments: Sequence[str]) -> list[str]:
    """The arguments, with the values of each row as one. Typer cannot repeat a flag of several."""
    widths = {one.flag: len(one.row()) for one in OF_A_STUDY if one.kind == "rows"}
    waiting, joined = list(arguments), []
    while waiting:
        argument = waiting.pop(0)
        flag, _, first = argument.partition("=")
        if flag not in widths:
            joined.append(argument)
            continue
        values = first.split()
        while waiting and len(values) < widths[flag] and not waiting[0].startswith("--"):
            values += waiting.pop(0).split()
        joined += [flag, " ".join(values)]
    return joined


def pipeline_keys(data: Path | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a pipeline that reads this file, with the options that the user gave."""
    if data is None and given["lengths"] is None:
        raise InputError("Give a file of yearly catch or index, or lengths with --lengths FILE.")
    keys: dict[str, Any] = {"data": {"catch": data}, "settings": {}}
    for option in OF_A_STUDY:
        value = given.get(_key(option))
        # A value of 0 counts as given.
        if value is not False and value not in (None, []):
            option.put(keys, value)
    settings = keys["settings"]
    if "traits" in settings:
        settings["traits"] = dict(map(_trait, settings["traits"]))
    if "method" in settings:
        settings["method"] = _by_method(settings["method"])
    if "status" in settings:
        settings["status"] = list(map(_numbers_in, settings["status"]))
    if "index_settings" in settings:
        keys["index"] = _by_index(settings.pop("index_settings"))
    return keys


def _numbers_in(row: str) -> list[str]:
    """A decimal comma gets its own message, which the check of the range could not give."""
    if "," in row:
        raise InputError(
            f"--status {row}: write each number with a decimal point, and put spaces between them."
        )
    return row.split()


def _by_index(assignments: list[str]) -> dict[str, dict[str, str]]:
    """A name may hold dots and equals signs, so each text is split from its end."""
    settings: dict[str, dict[str, str]] = {}
    for text in assignments:
        target, _, value = (part.strip() for part in text.rpartition("="))
        name, _, key = (part.strip() for part in target.rpartition("."))
        if not (name and key and value):
            raise InputError(
                f"--set-index {text} should have the form NAME.KEY=VALUE, as in survey.creep=0."
            )
        if settings.setdefault(name, {}).setdefault(key.lower(), value) != value:
            raise InputError(f"--set-index gives two values for {name}.{key}. Keep one.")
    return settings


def _by_method(assignments: list[str]) -> dict[str, dict[str, Any]]:
    settings: dict[str, dict[str, Any]] = {}
    for key, value in map(parse_assignment, assignments):
        method, dot, setting = key.partition(".")
        if not dot:
            raise InputError(f"--set {key}=... must name its method, as in --set METHOD.{key}=...")
        settings.setdefault(method, {})[setting] = value
    return settings


def _trait(text: str) -> tuple[str, float | str]:
    """The name and value in a --trait option.

    An unknown name gets only a warning, since it may be meant for a plugin.
    """
    from msykit._cli.terminal.screen import say
    from msykit._core.inputs.stock import column_key
    from msykit._core.inputs.traits import TRAITS

    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"--trait {text} should have the form NAME=VALUE, as in linf=85.")
    known: set[str] = set()
    for own_name, trait in TRAITS.items():
        known.update(map(column_key, (own_name, *trait.synonyms)))
    is_known = column_key(name) in known
    if re.search(r"[(\[]|[_ .](mm|m|months)$", name):
        raise InputError(
            f"--trait {text}: leave the unit out. Give lengths in cm, and ages in years."
        )
    if not is_known and column_key(name) not in _OTHER_TRAITS:
        hint = suggest(name, TRAITS, listed=False)
        say(f"Warning: '{name}' is not a trait that msykit knows. {hint}".strip(), "yellow")
    try:
        return name, float(value)
    except ValueError:
        if is_known:
            raise InputError(
                f"--trait {text}: give a plain number, with a decimal point. "
                "Lengths are in cm, and ages in years."
            ) from None
        return name, value
