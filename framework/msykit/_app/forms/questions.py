"""The questions on a stock, in the user's words, and the settings that their answers give."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from msykit._app.forms import labels
from msykit._app.forms.controls import Answers, Button, Control, key_of, menu, parts_of
from msykit._app.forms.messages import Messages
from msykit._app.forms.typed import typed_amount, typed_number, typed_whole_number
from msykit._core.errors import InputError
from msykit._core.inputs.info import DEPLETION, RESILIENCE, StockInfo
from msykit._core.inputs.stock import Stock

_MOST_OFFERED = 5
_SKIP = {"": "I do not know"}
_FISHED_BEFORE = {
    "near unexploited": "No, or hardly at all",
    "more than half": "Yes, lightly",
    "about half": "Yes, fully",
    "small": "Yes, heavily",
    "very small": "Yes, and it had collapsed",
}
_STATES = {
    "near unexploited": "Nearly untouched",
    "more than half": "In good shape",
    "about half": "About half is left",
    "small": "Depleted",
    "very small": "Collapsed",
}
# The traits that are asked for, and what each affects.
_TRAITS = {
    "linf": "The methods from lengths need it.",
    "k": "It decides which of ICES's rules suits the stock.",
    "l50": "It affects the spawning potential from lengths.",
    "a50": "It affects the tests of rules, and how fast the stock is taken to grow.",
    "m": "With K, it gives M/K for the methods from lengths.",
    "mk": "It affects every result from lengths. It is often near 1.5.",
}


def _with_shares(words: dict[str, str]) -> dict[str, str]:
    choices = dict(_SKIP)
    for name, text in words.items():
        low, high = DEPLETION[name]
        choices[name] = f"{text} ({100 * low:.0f} to {high:.0%} of its unfished size)"
    return choices


class Questions:
    """`main` are shown at once, and `further` ones are folded away. Both are by name."""

    def __init__(self, stock: str, answers: Answers, messages: Messages) -> None:
        self.key = key_of("stock", stock)
        self.naming = Control(
            self._key("name"),
            "Name in the report",
            help="Leave it empty to keep the name from your files.",
            placeholder=stock,
        )
        self._answers = answers
        self._messages = messages
        self.main = self._main()
        self.further = self._further()

    def _key(self, name: str) -> str:
        return f"{self.key}.{key_of(name)}"

    def _main(self) -> dict[str, Control]:
        """The questions on the species, its resilience and the state of the stock."""
        resiliences = {
            name: f"{name.capitalize()} resilience (r of {low:g} to {high:g} a year)"
            for name, (low, high) in RESILIENCE.items()
        }
        return {
            "species": Control(
                self._key("species"),
                labels.SPECIES,
                help="Give its scientific name. It tells msykit how fast the stock can grow, "
                "which affects the sustainable rate of fishing and the advised catch.",
                placeholder="Genus species",
            ),
            "resilience": menu(
                self._key("resilience"),
                labels.RESILIENCE,
                _SKIP | resiliences,
                "FishBase lists this as resilience. "
                "If you answer, it sets how fast the stock can grow, in place of the name.",
            ),
            "start": menu(
                self._key("start"),
                labels.START,
                _with_shares(_FISHED_BEFORE),
                "It sets the size from which the stock starts, "
                "and so affects how depleted it is found to be today.",
            ),
            "state": menu(
                self._key("state"),
                labels.STATE,
                _with_shares(_STATES),
                "It strongly affects the verdict and the advice. "
                "Skip it if your files hold all the evidence, or that evidence would count twice.",
            ),
            "state_year": Control(
                self._key("state_year"),
                labels.STATE_YEAR,
                "number",
                "The year of that state. Leave it empty for the last year of your data.",
            ),
        }

    def _further(self) -> dict[str, Control]:
        """The questions on traits, r, the previous advice, the years to use and the index."""

        def number(name: str, label: str, help: str) -> dict[str, Control]:
            return {name: Control(self._key(name), label, "number", help)}

        further: dict[str, Control] = {}
        for name, help in _TRAITS.items():
            further |= number(name, labels.trait_with_unit(name), help)
        help = (
            "Take r from a study of this stock, and give both ends of its range. "
            "It is then used in place of the species' name and the resilience."
        )
        further |= number("r_low", f"{labels.GROWTH_RATE}, lowest", help)
        further |= number("r_high", f"{labels.GROWTH_RATE}, highest", "")
        help = (
            "Give it in the unit of your catch. "
            "ICES's rules adjust it. The usual rule does not use it."
        )
        further |= number("previous_advice", labels.PREVIOUS_ADVICE, help)
        further |= number("first_year", "First year to use", "Earlier data are left out.")
        further |= number("last_year", "Last year to use", "Later data are left out.")
        further["index_type"] = menu(
            self._key("index_type"),
            "What does the index measure?",
            {
                "": "As the files say, or else relative abundance",
                "cpue": "Relative abundance, such as a catch rate",
                "biomass": "The whole stock's biomass, in the unit of the catch",
                "none": "Nothing reliable: do not use it",
            },
            "A measure of the whole biomass fixes the size of the stock.",
        )
        return further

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
            if not (info.anchor or info.start or info.mid or info.end):
                text += f" With an index alone, you must answer “{labels.STATE}”"
            self._messages.add(self.key, "warning", text)
        elif not (info.species or info.traits.get("linf")):
            text = f"With lengths alone, you must give this or answer “{labels.SPECIES}”"
            self._messages.add(self._key("linf"), "warning", text)

    def query_dated_answers(self, stock: Stock) -> None:
        """After a file is replaced, an answer that was right for its last year may not be."""
        doubts = {
            "last_year": "Any later years of the new file are left out.",
            "previous_advice": "There may have been newer advice since.",
        }
        if self._key("state_year") not in self._answers:
            doubts["state"] = (
                f"It now stands for {stock.span[1]}. If it was for another year, give that."
            )
        for name, doubt in doubts.items():
            if self._key(name) in self._answers:
                text = f"A file has been replaced, and this answer may be older. {doubt}"
                self._messages.add(self._key(name), "warning", text)

    def settings(self) -> dict[str, Any]:
        """As a pipeline takes them for one stock. A faulty answer is refused beside its control."""
        given = {}
        for name, control in (self.main | self.further).items():
            with self._messages.stopping_at(control.key):
                if text := self._answers.get(control.key):
                    given[name] = _value(name, control, text)
        with self._messages.stopping_at(self._key("state_year")):
            given |= _state(given.pop("state", None), given.pop("state_year", None))
        with self._messages.stopping_at(self._key("r_low")):
            given |= _range_of_r(given.pop("r_low", None), given.pop("r_high", None))
        if traits := {name: given.pop(name) for name in _TRAITS if name in given}:
            given["traits"] = traits
        return given


def query_lost_answers(stocks: Sequence[Questions], answers: Answers, messages: Messages) -> None:
    """Answers are kept by the stock's name, which can change with the role of a column."""
    answered = {key.rpartition(".")[0] for key in answers if key.startswith("stock.")}
    lost = answered - {stock.key for stock in stocks}
    unanswered = [stock for stock in stocks if stock.key not in answered]
    for key, stock in product(sorted(lost)[:_MOST_OFFERED], unanswered[:_MOST_OFFERED]):
        messages.add(
            stock.key,
            "warning",
            f"Your answers on '{parts_of(key)[1]}' are not used, because no stock has that name "
            "now. Were they meant for this stock?",
            button=Button("Yes, use them", "move", f"{key}={stock.key}"),
        )


def _value(name: str, control: Control, text: str) -> Any:
    """An answer as the value of its setting."""
    if control.kind == "menu" and text not in control.choices:
        raise InputError("Choose one of the answers in the menu.")
    if control.kind != "number":
        return text
    if name.endswith("_year"):
        return typed_whole_number(text)
    if name == "previous_advice":
        number = typed_amount(text)
    else:
        number = typed_number(text)
    if number < 0 or (number == 0 and name != "previous_advice"):
        raise InputError("It must be more than 0.")
    return number


def _state(state: str | None, year: int | None) -> dict[str, Any]:
    """A state with a year is an anchor. One with no year is that of the last year."""
    if year is None:
        if not state:
            return {}
        return {"end": state}
    if state is None:
        raise InputError(f"Answer “{labels.STATE}” too, or leave the year empty.")
    return {"anchor": state, "anchor_year": year}


def _range_of_r(low: float | None, high: float | None) -> dict[str, Any]:
    if low is None and high is None:
        return {}
    if low is None or high is None:
        raise InputError("Give both the lowest and the highest r, or neither.")
    return {"r": StockInfo._parse({"r": (low, high)}, "Your answer").r}
