"""The settings with which a user says which header plays each role, and which rows to keep."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BeforeValidator


def _as_several(given: Any) -> Any:
    """One text as a list of one. Anything else is left as it is."""
    if isinstance(given, str):
        return [given]
    return given


def _by_role(given: Any) -> Any:
    """The headers for each role, from a mapping or from ROLE=HEADER as on the command line."""
    if isinstance(given, dict):
        return {role: _as_several(named) for role, named in given.items()}
    headers: dict[str, list[str]] = {}
    for text in _as_several(given) or ():
        role, _, header = (part.strip() for part in str(text).partition("="))
        if not header:
            raise ValueError(f"'{text}' should have the form ROLE=HEADER, as in catch=Landings.")
        headers.setdefault(role.lower(), []).append(header)
    return headers


def _by_header(given: Any) -> Any:
    """The values to keep by header, from a mapping or from HEADER=VALUE as on the command line."""
    values: dict[str, list[str]] = {}
    if isinstance(given, dict):
        for header, wanted in given.items():
            if isinstance(wanted, str) or not isinstance(wanted, Iterable):
                values[header] = [str(wanted)]
            else:
                values[header] = list(map(str, wanted))
            if not values[header]:
                raise ValueError(f"'{header}' needs at least one value to keep.")
        return values
    for text in _as_several(given) or ():
        header, equals, value = (part.strip() for part in str(text).partition("="))
        if not header or not equals:
            raise ValueError(f"'{text}' should have the form HEADER=VALUE, as in Species=ALB.")
        values.setdefault(header, []).append(value)
    return values


ChosenRows = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_by_header)]
NamedColumns = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_by_role)]
