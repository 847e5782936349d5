"""The terms in which messages name options and files. Each front end has its own."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from msykit._core.remarks import Option

T = TypeVar("T")


class Terms:
    """Python's: an option is an argument."""

    are_code = True
    yes, no = "True", "False"
    assignment = "{}={}"
    several = "[{}]"
    mapping = "{{{}: {}}}"
    one_row = "[({})]"

    def file(self, path: str) -> str:
        return path

    def option(self, option: Option) -> str:
        """The words for an option. A value that is left to the user is shown in capitals."""
        # The declarations raise our errors, and so import this module.
        from msykit._core.options.catalogue import declaration_of

        if option._is_a_command:
            return f"'{option.name}'"
        declared = declaration_of(option)
        key, value = declared.placeholders
        if option.value is True or declared.kind == "box":
            value = self.yes
        elif option.value is False:
            value = self.no
        elif declared.kind == "rows":
            value = self.one_row.format(", ".join(declared.row(option.value)))
        elif isinstance(option.value, list | tuple):
            value = self.several.format(", ".join(map(_literal, option.value)))
        elif option.value is not None:
            value = _literal(option.value)
        elif declared.kind == "range":
            value = self.several.format("LOW, HIGH")
        if option.key:
            keys = list(map(_literal, declared.keys_in(option.key)))
        else:
            keys = declared.keys_in(key)
        for one in reversed(keys):
            value = self.mapping.format(one, value)
        return self.assignment.format(declared.name, value)


def _literal(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)


class _TermsOfR(Terms):
    yes, no = "TRUE", "FALSE"
    assignment = "{} = {}"
    several = "c({})"
    mapping = "list({} = {})"
    one_row = "list(c({}))"


_CHOSEN: ContextVar[Terms | None] = ContextVar("terms", default=None)


def current_terms() -> Terms:
    """Those that a front end has chosen, or else those of the language that calls us."""
    if chosen := _CHOSEN.get():
        return chosen
    return _TermsOfR() if _is_in_r() else Terms()


def _is_in_r() -> bool:
    """R's reticulate loads this module into its Python."""
    return "rpycall" in sys.modules


def readable_in_r(kind: type[T]) -> type[T]:
    """Hand R plain text from a class's attributes. Older reticulate converts no subclass of str."""

    def get(self: Any, name: str) -> Any:
        value = object.__getattribute__(self, name)
        # Only a call that comes straight from R has no frame of Python's above it.
        return value if sys._getframe().f_back else _plain(value)

    if _is_in_r():
        kind.__getattribute__ = get  # type: ignore[method-assign]
    return kind


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    if type(value) is dict:
        return {key: _plain(item) for key, item in value.items()}
    return str(value) if isinstance(value, str) else value


@contextmanager
def using_terms(terms: Terms) -> Iterator[None]:
    token = _CHOSEN.set(terms)
    try:
        yield
    finally:
        _CHOSEN.reset(token)


def call_in_terms(terms: Terms, work: Callable[..., Any], *arguments: Any) -> Any:
    """For a worker, whose messages must be worded as those of the process that it serves."""
    with using_terms(terms):
        return work(*arguments)
