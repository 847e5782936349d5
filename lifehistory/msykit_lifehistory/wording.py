"""The parts that messages are made of."""

from collections.abc import Iterable, Sequence
from string import Formatter
from typing import Any

from msykit.plugin import Cell, Remark, joined, number

_MOST_NAMED = 3


class Term(str):
    """An input's name in a flag. A table shows it as it is, and a page shows words for it."""


class Flag(Remark):
    """A clause for a table's `flags`. A field with no value, as in "give {a50}", is a `Term`."""

    def __new__(cls, template: str, /, **values: Any) -> Any:
        for _, field, _, _ in Formatter().parse(template):
            if field:
                values.setdefault(field, Term(field))
        return super().__new__(cls, template, **values)


class Question(Flag):
    """A flag that ends with a question mark, and so needs no full stop."""


def terms(names: Iterable[str], between: str = ", ") -> Remark:
    return Remark(between).join(map(Term, names))


def stopped(clause: str) -> str:
    """A clause with its full stop."""
    return clause + "." if clause and not isinstance(clause, Question) else clause


def about(place: str, text: str) -> Remark:
    """A text that keeps its place, if that is a `Cell`, without opening with it."""
    return Remark("{text}", place=place if isinstance(place, Cell) else None, text=text)


def together(sentences: Iterable[str]) -> str:
    """Some sentences in a row, once each and with their data. One alone is passed on as it is."""
    distinct = list(dict.fromkeys(filter(None, sentences)))
    return distinct[0] if len(distinct) == 1 else Remark(" ").join(distinct)


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """As "A, B, C and 5 more"."""
    if len(names) > most + 1:
        return joined([*names[:most], f"{len(names) - most} more"])
    return joined(names)


def percent(share: float) -> str:
    """To two digits, but a share under 1 is never shown as 100%."""
    return "over 99%" if 0.99 < share < 1 - 1e-9 else f"{number(100 * share, 2)}%"


def span_of(years: Iterable[int]) -> str:
    """As "2016 to 2020", or as one year."""
    return " to ".join(map(str, sorted({min(years), max(years)})))
