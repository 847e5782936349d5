"""The settings with which a user says which header plays each role, and which rows to keep."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BeforeValidator


def _by_role(given: Any) -> Any:
    """From a table, or from a list of ROLE=HEADER as on the command line."""
    if isinstance(given, dict):
        return {role: [x] if isinstance(x, str) else x for role, x in given.items()}
    headers: dict[str, list[str]] = {}
    for text in [given] if isinstance(given, str) else given or ():
        role, _, header = (part.strip() for part in str(text).partition("="))
        if not header:
            raise ValueError(f"'{text}' should have the form ROLE=HEADER, as in catch=Landings.")
        headers.setdefault(role.lower(), []).append(header)
    return headers


def _by_header(given: Any) -> Any:
    """From a table, or from a list of HEADER=VALUE as on the command line."""
    values: dict[str, list[str]] = {}
    if isinstance(given, dict):
        for header, own in given.items():
            is_one = isinstance(own, str) or not isinstance(own, Iterable)
            values[header] = [str(own)] if is_one else list(map(str, own))
            if not values[header]:
                raise ValueError(f"'{header}' needs at least one value to keep.")
        return values
    for text in [given] if isinstance(given, str) else given or ():
        header, equals, value = (part.strip() for part in str(text).partition("="))
        if not header or not equals:
            raise ValueError(f"'{text}' should have the form HEADER=VALUE, as in Species=ALB.")
        values.setdefault(header, []).append(value)
    return values


ChosenRows = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_by_header)]
NamedColumns = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_by_role)]
