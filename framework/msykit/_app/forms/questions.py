"""The questions on a stock, in the user's words, and the settings that their answers give."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from msykit._app.forms import labels
from msykit._app.forms.controls import Answers, Button, Control, key_of, parts_of
from msykit._app.forms.fields import ON_A_STOCK, Field, answered, controls_of
from msykit._app.forms.index_questions import IndexQuestions
from msykit._app.forms.messages import Messages
from msykit._app.forms.status_questions import StatusQuestions
from msykit._app.forms.typed import typed_number
from msykit._core.errors import InputError
from msykit._core.inputs.stock import Stock
from msykit._core.remarks import Option, options_in

_MOST_OFFERED = 5
_MAIN = ("species", "resilience", "start")
# Up to version 2, a study had one range of B/k and its year: the last year's range, or else an
# anchor. It is shown only where it was answered.
_ASKED_AS = {"end": "state", "anchor_year": "state_year"}


class Questions:
    """`main` are shown at once, and `further` ones are folded away. Both are by name.

    `earlier` are those that only a study of an earlier version can have answered.
    """

    def __init__(
        self, stock: str, indices: Mapping[str, str], answers: Answers, messages: Messages
    ) -> None:
        self.key = key_of("stock", stock)
        self.status = StatusQuestions(self.key, answers, messages)
        self.indices = IndexQuestions(self.key, indices, answers, messages)
        self.naming = Control(
            self._key("name"),
            "Name in the report",
            help="Leave it empty to keep the name from your files.",
            placeholder=stock,
        )
        self._answers = answers
        self._messages = messages
        self._fields = [
            Field(one, self._key(_ASKED_AS.get(one.name, one.name))) for one in ON_A_STOCK
        ]
        controls = {
            name: Control(self._key(name), labels.trait_with_unit(name), "number", help)
            for name, help in labels.ASKED_TRAITS.items()
        }
        controls |= {parts_of(control.key)[-1]: control for control in controls_of(self._fields)}
        self.main = {name: controls.pop(name) for name in _MAIN}
        self.earlier = {name: controls.pop(name) for name in _ASKED_AS.values()}
        if not any(control.key in answers for control in self.earlier.values()):
            self.earlier = {}
        self.further = controls

    def _key(self, name: str) -> str:
        return f"{self.key}.{key_of(name)}"

    def ask_for_what_is_needed(self, stock: Stock) -> None:
        """Without catch, some questions cannot be skipped."""
        if len(stock.years):
            return
        info = stock.info
        if stock.indices:
            text = (
                "No catch was read for this stock, so no amount of catch can be advised. "
                "If a column holds its catch, choose “Catch” in that column's menu."
            )
            if not (info.status or info.anchor or info.start or info.mid or info.end):
                text += f" With an index alone, you must answer {Option('status')}"
            self._messages.add(self.key, "warning", text)
        elif not (info.species or info.traits.get("linf")):
            text = f"With lengths alone, you must give this or answer {Option('species')}"
            self._messages.add(self._key("linf"), "warning", text)

    def query_dated_answers(self, stock: Stock) -> None:
        """After a file is replaced, an answer that was right for its last year may not be."""
        doubts = {
            self._key("last_year"): "Any later years of the new file are left out.",
            self._key("previous_advice"): "There may have been newer advice since.",
        }
        undated = [row.state.key for row in self.status.undated]
        if self._key("state_year") not in self._answers:
            undated.append(self._key("state"))
        moved = f"It now stands for {stock.span[1]}. If it was for another year, give that."
        for key, doubt in (doubts | dict.fromkeys(undated, moved)).items():
            if key in self._answers:
                text = f"A file has been replaced, and this answer may be older. {doubt}"
                self._messages.add(key, "warning", text)

    def place_of(self, text: str) -> str | None:
        """The control that a message on the stock's state, or on an index, asks the user to use."""
        for option in options_in(text):
            if option.name == "index_settings" and (key := self.indices.place_of(option.key)):
                return key
            if option.name == "anchor_year" and self._key("state_year") in self._answers:
                return self._key("state_year")
            if option.name == "status":
                return self.status.key
        return None

    def settings(self, last_year: Callable[[dict[str, Any]], int | None]) -> dict[str, Any]:
        """As a pipeline takes them for one stock. A faulty answer is refused beside its control.

        `last_year` finds the last year of the stock's data under some settings.
        """
        given = answered(self._fields, self._answers, self._messages).get("settings", {})
        if "anchor_year" in given and "end" in given:
            given["anchor"] = given.pop("end")
        elif given.pop("anchor_year", None) is not None:
            text = f"Answer “{self.earlier['state'].label}” too, or leave the year empty."
            self._messages.stop(self._key("state_year"), text)
        for name in labels.ASKED_TRAITS:
            with self._messages.stopping_at(self._key(name)):
                if typed := self._answers.get(self._key(name)):
                    given.setdefault("traits", {})[name] = _positive(typed_number(typed))
        by_index = self.indices.settings()
        if status := self.status.status(lambda: last_year(given | {"index_settings": by_index})):
            given["status"] = status
        if by_index:
            given["index"] = by_index
        return given


def _positive(number: float) -> float:
    if number <= 0:
        raise InputError("It must be more than 0.")
    return number


def query_lost_answers(stocks: Sequence[Questions], answers: Answers, messages: Messages) -> None:
    """Answers are kept by the stock's name, which can change with the role of a column."""
    with_answers = {key.rpartition(".")[0] for key in answers if key.startswith("stock.")}
    lost = with_answers - {stock.key for stock in stocks}
    unanswered = [stock for stock in stocks if stock.key not in with_answers]
    for key, stock in product(sorted(lost)[:_MOST_OFFERED], unanswered[:_MOST_OFFERED]):
        messages.add(
            stock.key,
            "warning",
            f"Your answers on '{parts_of(key)[1]}' are not used, because no stock has that name "
            "now. Were they meant for this stock?",
            button=Button("Yes, use them", "move", f"{key}={stock.key}"),
        )
