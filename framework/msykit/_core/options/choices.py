"""A choice of a component with its settings, as it is typed or stands in a pipeline."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from msykit._core.errors import InputError


def split_choice(choice: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(choice, str):
        name, _, settings = choice.partition(":")
        pairs = []
        if settings:
            # A comma starts a new setting only before "name=", since a list has commas too.
            pairs = re.split(r",(?=\s*\w+\s*=)", settings)
        return name.strip().lower(), dict(map(parse_assignment, pairs))
    if isinstance(choice, Mapping) and isinstance(choice.get("name"), str):
        return choice["name"], {key: value for key, value in choice.items() if key != "name"}
    raise InputError(
        f"{choice!r} does not name a component. Give a name, or a table with `name`. "
        "A range goes under its own key, as in r = [0.2, 0.5]."
    )


def parse_assignment(text: str) -> tuple[str, Any]:
    """The key and value of "key=value". The value is TOML, or else plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"'{text}' should have the form setting=value.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value


def as_typed(component: Any) -> str:
    """A component as "name:setting=value", which `split_choice` reads. Defaults are left out."""
    settings = component.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    pairs = []
    for key, value in settings.items():
        plain = f"{key}={value}"
        if isinstance(value, str) and parse_assignment(plain) == (key, value):
            pairs.append(plain)
        else:
            pairs.append(f"{key}={_as_toml(value)}")
    if not pairs:
        return component.name
    return f"{component.name}:{','.join(pairs)}"


def _as_toml(value: Any) -> str:
    """A value on one line. Texts get single quotes, since a shell will need the double ones."""
    if isinstance(value, Mapping):
        pairs = [f"{_as_toml(key)}={_as_toml(item)}" for key, item in value.items()]
        return f"{{{','.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{','.join(map(_as_toml, value))}]"
    if isinstance(value, str):
        return f"'{value}'"
    return str(value).lower()


def describe(component: Any) -> dict[str, Any]:
    """A component as a table that `Registry.create` accepts."""
    return {"name": component.name, **component.model_dump(mode="json", exclude_none=True)}
