"""The controls of the declared options, and the values that their answers give."""

import re
from collections.abc import Sequence
from typing import Any

from msykit._app.forms.controls import Answers, Control, key_of, menu
from msykit._app.forms.messages import Messages
from msykit._app.forms.typed import typed_amount, typed_number, typed_whole_number
from msykit._core.errors import InputError
from msykit._core.inputs.info import IndexSettings
from msykit._core.options.catalogue import OF_READING, OPTIONS
from msykit._core.options.declaring import Declared, declared_in
from msykit._core.remarks import placed

# A space, or a comma before three digits, could part two numbers or mark thousands.
_ONE_NUMBER = re.compile(r"-?\d*(\.\d+|,\d\d?)?")
_SEVERAL_NUMBERS = "Write it as 900; 950.5, with a semicolon between numbers and no space in one."
_LABELLED = [one for one in OPTIONS if one.input.label]
# The options by the part of the form that has them.
ON_READING = [
    one for one in _LABELLED if one.table == "data" or one.name in ("interpolate", "select")
]
# `status` and `index_settings` have a group of controls for each year, and for each index.
ON_A_STOCK = [
    one
    for one in _LABELLED
    if one in OF_READING and one not in ON_READING and one.name not in ("status", "index_settings")
]
ON_AN_INDEX = {one.name: one for one in declared_in(IndexSettings)}
ON_THE_RUN = {one.name: one for one in _LABELLED if one not in OF_READING}


def is_under_more_options(option: Declared) -> bool:
    return option in ON_THE_RUN.values()


class Field:
    """An option's control under a `key` or, for a range with no menu, one for each end."""

    def __init__(self, option: Declared, key: str) -> None:
        self.option, self.key = option, key
        declared = option.input
        label, help = declared.label, declared.form_help
        if declared.choices:
            self.controls = [menu(key, label, declared.choices, help)]
        elif option.kind == "range":
            self.controls = [
                Control(key + key_of("_low"), f"{label}, lowest", "number", help),
                Control(key + key_of("_high"), f"{label}, highest", "number"),
            ]
        elif option.kind == "box":
            self.controls = [Control(key, label, "box", help)]
        elif option.kind == "one" and option.value_type is not str:
            self.controls = [Control(key, label, "number", help, placeholder=declared.example)]
        else:
            self.controls = [Control(key, label, "text", help, placeholder=declared.example)]

    def value(self, answers: Answers) -> Any:
        """As a pipeline takes it, or None if there is no answer."""
        option, texts = self.option, [answers.get(control.key, "") for control in self.controls]
        if not any(texts):
            return None
        if option.input.choices:
            if texts[0] not in option.input.choices:
                raise InputError("Choose one of the answers in the menu.")
            return texts[0]
        if option.kind == "range":
            if not all(texts):
                raise InputError(f"Give both the lowest and the highest {option.name}, or neither.")
            return tuple(map(self._typed, texts))
        if option.kind == "several":
            items = [item.strip() for item in texts[0].split(";") if item.strip()]
            if option.value_type is not str and not all(map(_ONE_NUMBER.fullmatch, items)):
                raise InputError(_SEVERAL_NUMBERS)
            return list(map(self._typed, items))
        return option.kind == "box" or self._typed(texts[0])

    def _typed(self, text: str) -> Any:
        if self.option.value_type is int:
            return typed_whole_number(text)
        if self.option.input.metavar == "CATCH":
            return typed_amount(text)
        return typed_number(text) if self.option.value_type is float else text


def controls_of(fields: Sequence[Field]) -> list[Control]:
    return [control for field in fields for control in field.controls]


def answered(fields: Sequence[Field], answers: Answers, messages: Messages) -> dict[str, Any]:
    """The values as keys of a pipeline, each in its table. A fault stands beside its control."""
    keys: dict[str, Any] = {}
    for field in fields:
        try:
            if (value := field.value(answers)) is not None:
                field.option.check(value)
                field.option.put(keys, value)
        except InputError as error:
            # The top of the page repeats it, far from its control.
            text = placed(f"“{field.option.input.label}”", str(error))
            messages.stop(field.controls[0].key, text)
    return keys
