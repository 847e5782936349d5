"""A message as data: a text that keeps its code, its values, its place and its fix."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from string import Formatter
from typing import Any

from msykit._core.terms import current_terms

_PLACED, _PLACED_IN_WORDS = "{place}: {text}", "{where}: {text}"


@dataclass(frozen=True)
class Option:
    """An input that a message names. Each front end words it in its own terms.

    `Option("sum")` is `--sum` in the terminal, `sum=True` in Python, and a label in the app.

    Parameters
    ----------
    name : str
        Its name in Python and in a pipeline file, such as "previous_advice". A whole command
        is named as it is typed, as in "msykit screen".
    value : str, number, tuple of str or None, default=None
        The value or values to give it. None leaves that to the user.
    key : str, default=""
        The entry that is meant, in an option that is a mapping: a role of "columns", a header
        of "only", or a trait of "traits".
    of : str, default=""
        The name of a method, if `name` is one of that method's settings.
    """

    name: str
    value: str | float | Sequence[str] | None = None
    key: str = ""
    of: str = ""

    @property
    def _is_a_command(self) -> bool:
        return self.name.startswith("msykit ")

    def __str__(self) -> str:
        return current_terms().option(self)


class _Text(str):
    """A text with attributes, which adding to it keeps. A copy has its words, in any process."""

    __slots__ = ("__dict__",)

    def __add__(self, other: str) -> Remark:
        return Remark("").join([self, other]) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> Remark:
        return Remark("").join([other, self]) if isinstance(other, str) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_words, (type(self), str(self)), vars(self)


def _with_words(kind: type[_Text], words: str) -> _Text:
    return str.__new__(kind, words)


class Cell(_Text):
    """A place in the user's files: a file, a sheet, a row, a column or one cell.

    It is a `str`, such as "catch.csv, row 3, column 'Trawl'". A text that is added to it gives
    a `Remark` about that place.

    Parameters
    ----------
    file : str or path
        The file, or the words for a data frame.
    sheet : str, default=""
        The sheet of a workbook.
    row : int or None, default=None
        The row, as the file counts them.
    column : str, default=""
        The column's header.
    """

    file: str
    sheet: str
    row: int | None
    column: str

    def __new__(
        cls, file: str | PathLike[str], sheet: str = "", row: int | None = None, column: str = ""
    ) -> Cell:
        parts = [current_terms().file(str(file))]
        if sheet:
            parts.append(f"sheet '{sheet}'")
        if row is not None:
            parts.append(f"row {row}")
        if column:
            parts.append(f"column '{column}'")
        cell = super().__new__(cls, ", ".join(parts))
        vars(cell).update(file=str(file), sheet=sheet, row=row, column=column)
        return cell

    def at(self, row: int | None = None, column: str = "") -> Cell:
        """Another place in the same table.

        Parameters
        ----------
        row : int or None, default=None
            Its row, if it has one.
        column : str, default=""
            Its column's header, if it has one.

        Returns
        -------
        Cell
            With no arguments, the whole table.
        """
        return Cell(self.file, self.sheet, row, column)


class ByName(Formatter):
    """A template may come from a saved file, so it can reach nothing but its own values."""

    def get_field(self, name: str, args: Sequence[Any], values: Mapping[str, Any]) -> Any:
        return values[name], name


class Remark(_Text):
    """A message that code can inspect, or that names an option. It is a `str`.

    Test its `code`, and never its words. Remarks and texts that are put together with `+`, with
    `join`, or as values of another remark, keep their data. An f-string keeps only the words.

    Parameters
    ----------
    template : str
        Whole sentences, with a field such as "{count}" for each value. A user's text must be a
        value, and never part of this. With no values, no place and no fix, it is taken as it is.
    code : str, default=""
        A name for this kind of message, such as "several-catches".
    place : Cell or None, default=None
        Where in the files it is about. The template may show it as "{place}".
    fix : Option or None, default=None
        The input that would mend it. The template may show it as "{fix}".
    **values
        The other fields: texts, numbers, options, places or other remarks.

    Attributes
    ----------
    template : str
        As it was given.
    values : dict
        The values by name, without the place and the fix.
    code, place, fix
        As they were given, or else those of the first value that has one.
    """

    template: str
    values: dict[str, Any]
    code: str
    place: Cell | None
    fix: Option | None

    def __new__(
        cls,
        template: str,
        /,
        code: str = "",
        place: Cell | None = None,
        fix: Option | None = None,
        **values: Any,
    ) -> Remark:
        words = template
        if values or place or fix:
            words = ByName().vformat(template, (), {"place": place, "fix": fix, **values})
        for value in values.values():
            if isinstance(value, Remark):
                code, place, fix = code or value.code, place or value.place, fix or value.fix
            elif isinstance(value, Cell):
                place = place or value
            elif isinstance(value, Option):
                fix = fix or value
        remark = super().__new__(cls, words)
        vars(remark).update(template=template, values=values, code=code, place=place, fix=fix)
        return remark

    def join(self, texts: Iterable[str], /) -> Remark:
        """As `str.join`, but the texts keep their data.

        Parameters
        ----------
        texts : iterable of str
            The remarks or plain texts to put this one between.

        Returns
        -------
        Remark
            Its values are those texts, in order.
        """
        values: dict[str, Any] = {f"part{count}": text for count, text in enumerate(texts)}
        between = str(self).replace("{", "{{").replace("}", "}}")
        return Remark(between.join(f"{{{name}}}" for name in values), **values)


def sentences(texts: Iterable[str], between: str = " ") -> str:
    """Some texts in a row, without the empty ones. Any data that they have are kept."""
    texts = list(filter(None, texts))
    return Remark(between).join(texts) if len(texts) > 1 else next(iter(texts), "")


def parts_of(text: str) -> list[str]:
    """The texts that `sentences` put in a row."""
    if isinstance(text, Remark) and text.template.startswith("{part0} {part1}"):
        return list(text.values.values())
    return [text]


def placed(place: str, text: str) -> Remark:
    """A text after its place. A page that shows the place already leaves that out.

    Parameters
    ----------
    place : Cell or str
        A place in the files, or words such as "Stock 'cod'".
    text : str
        What is to be said of it.

    Returns
    -------
    Remark
        As "catch.csv, row 3: the year is missing."
    """
    if isinstance(place, Cell):
        return Remark(_PLACED, place=place, text=text)
    return Remark(_PLACED_IN_WORDS, where=place, text=text)


def without_place(text: str) -> str:
    """A text for where its place is plain already."""
    if isinstance(text, Remark) and text.template in (_PLACED, _PLACED_IN_WORDS):
        return text.values["text"]
    return text


def code_of(text: str) -> str:
    """The code of a message that may be plain text.

    Parameters
    ----------
    text : str
        A warning, a note or any other message.

    Returns
    -------
    str
        It is empty unless the message is a `Remark` that has a code.
    """
    return getattr(text, "code", "")


def options_in(value: Any) -> Iterator[Option]:
    """Every option that a message names, its fix first."""
    if isinstance(value, Option):
        yield value
    elif isinstance(value, Remark):
        for inner in (value.fix, *value.values.values()):
            yield from options_in(inner)
