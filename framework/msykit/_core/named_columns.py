"""The setting with which a user says which header plays each role."""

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


NamedColumns = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_by_role)]
