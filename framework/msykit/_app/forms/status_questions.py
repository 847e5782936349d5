"""The question on a stock's state, which gives a range of B/Bmsy for each year that is known."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from msykit._app.forms.controls import Answers, Button, Control, menu
from msykit._app.forms.messages import Messages
from msykit._app.forms.typed import typed_number, typed_whole_number
from msykit._core.errors import InputError
from msykit._core.options.catalogue import declaration_of
from msykit._core.remarks import Option

# The classes of B/k of Froese et al. (2020, Table 2), as B/Bmsy on Schaefer's curve. Studies keep
# the names, so a range must never change.
_STATES = {
    "far above": ("Far above the level of MSY", (1.5, 2.0)),
    "above": ("Above the level of MSY", (1.0, 1.7)),
    "about": ("About at the level of MSY", (0.7, 1.3)),
    "overfished": ("Overfished", (0.3, 0.8)),
    "collapsed": ("Severely overfished", (0.02, 0.4)),
}
_TYPED = "typed"
_CHOICES = {
    "": "I do not know",
    **{name: f"{words} ({low:g} to {high:g})" for name, (words, (low, high)) in _STATES.items()},
    _TYPED: "I will give a range of B/Bmsy",
}
_STATUS, _YEAR = declaration_of(Option("status")), declaration_of(Option("anchor_year"))

Status = tuple[int, float, float]


class Row(NamedTuple):
    """The controls for one year, whose keys begin with `prefix`. `ends` may be empty."""

    prefix: str
    state: Control
    year: Control
    ends: list[Control]
    remove: Button | None


class StatusQuestions:
    """There is always one row. `add` gives another, once the last is answered."""

    def __init__(self, stock_key: str, answers: Answers, messages: Messages) -> None:
        self.key = f"{stock_key}.status"
        self._answers, self._messages = answers, messages
        pattern = re.compile(rf"{re.escape(self.key)}-([1-9]\d{{0,3}})-\w+")
        found = filter(None, map(pattern.fullmatch, answers))
        numbers = sorted({int(match[1]) for match in found}) or [1]
        self.rows = [self._row(number, number == numbers[0]) for number in numbers]
        self.add = None
        if self.rows[-1].state.key in answers:
            added = f"{self.key}-{numbers[-1] + 1}-added=yes"
            self.add = Button("Add another year", "answer", added)

    def _row(self, number: int, is_first: bool) -> Row:
        prefix = f"{self.key}-{number}-"
        state = menu(f"{prefix}state", "And in another year?", _CHOICES)
        year = Control(f"{prefix}year", _YEAR.input.label, "number", placeholder="The last year")
        if is_first:
            state = replace(state, label=_STATUS.input.label, help=_STATUS.input.form_help)
            year = replace(year, help=_YEAR.input.form_help)
        ends = []
        if self._answers.get(state.key) == _TYPED:
            ends = [
                Control(f"{prefix}low", "B/Bmsy, lowest", "number"),
                Control(f"{prefix}high", "B/Bmsy, highest", "number"),
            ]
        remove = None
        if any(key.startswith(prefix) for key in self._answers):
            remove = Button("Remove this year", "forget", prefix)
        return Row(prefix, state, year, ends, remove)

    @property
    def undated(self) -> list[Row]:
        """The answered rows that stand for the last year of the data."""
        answered = [row for row in self.rows if row.state.key in self._answers]
        return [row for row in answered if row.year.key not in self._answers]

    def status(self, last_year: Callable[[], int | None]) -> list[Status]:
        """The ranges that were answered. A faulty answer is refused beside its control."""
        found: list[Status] = []
        for row in self.rows:
            ends = year = None
            with self._messages.stopping_at((row.ends or [row.state])[0].key):
                ends = self._ends(row)
            with self._messages.stopping_at(row.year.key):
                year = self._year(row, last_year, [one[0] for one in found])
            if ends and year is not None:
                with self._messages.stopping_at((row.ends or [row.year])[0].key):
                    _STATUS.check([(year, *ends)])
                    found.append((year, *ends))
        return found

    def _ends(self, row: Row) -> tuple[float, float] | None:
        state = self._answers.get(row.state.key)
        if state is None:
            return None
        if state in _STATES:
            return _STATES[state][1]
        if state != _TYPED:
            raise InputError("Choose one of the answers in the menu.")
        low, high = (self._answers.get(end.key) for end in row.ends)
        if not (low and high):
            raise InputError("Give both the lowest and the highest B/Bmsy.")
        return typed_number(low), typed_number(high)

    def _year(self, row: Row, last_year: Callable[[], int | None], taken: list[int]) -> int | None:
        typed = self._answers.get(row.year.key)
        if row.state.key not in self._answers:
            if typed:
                raise InputError(f"Choose the stock's state in {typed}, or remove this year.")
            return None
        year = typed_whole_number(typed) if typed else last_year()
        if year is None:
            raise InputError("Give the year of this state, since the data cannot be read yet.")
        if year in taken:
            raise InputError(
                f"There is already a state for {year}. Give another year, or remove this one."
            )
        return year
