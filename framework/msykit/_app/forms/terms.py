"""How messages name an option in the app: by the control that does the same."""

from pathlib import PurePath

from msykit._app.forms import kinds, labels
from msykit._app.forms.fields import ON_AN_INDEX, is_under_more_options
from msykit._core.options.catalogue import declaration_of
from msykit._core.options.choices import split_choice
from msykit._core.remarks import Option
from msykit._core.settings import as_list
from msykit._core.terms import Terms
from msykit._core.wording import joined

_MORE = "under “More options”"
_FILES = kinds.OF_SPECIES | kinds.OF_STOCKS
_OTHERS = {
    "msykit traits": "the app's button “Change answers”",
    "msykit screen": "“Screen species”",
    "previous_run": "the button “Add a year”, above the report",
    "lookup": f"“{labels.LOOKUP}” {_MORE}",
    "strata": f"“{labels.STRATA}” {_MORE}",
}
# One question, with its year, stands for these ranges too.
_ASKED_AS = {"end": "status", "anchor": "status", "mid": "status", "mid_year": "anchor_year"}


class Controls(Terms):
    are_code = False

    def file(self, path: str) -> str:
        """The study's folder is no concern of its user."""
        return PurePath(path).name

    def option(self, option: Option) -> str:
        """Its control's label. One that has no control is named as the study's pipeline has it."""
        name = option.name
        if option.of:
            return _setting_with_value(option)
        if name == "columns":
            return _menu_of_column(option)
        if name == "index_settings":
            return _of_an_index(option)
        if name == "traits" and option.key:
            return _trait(option.key)
        if name in _FILES:
            return f"a file that holds “{_FILES[name]}”"
        if name in _OTHERS or option._is_a_command:
            return _OTHERS.get(name, f"the command “{name}”")
        return _labelled(option)


def _setting(name: str, component: str) -> str:
    return f"the setting “{name.replace('_', ' ')}” of {component} {_MORE}"


def _setting_with_value(option: Option) -> str:
    """A name such as "phases.logn" is a key in the table that its control takes."""
    name, _, key = option.name.partition(".")
    words = _setting(name, option.of)
    if option.value is None:
        return words
    value = f"{{{key}={option.value}}}" if key else option.value
    return f"{words} ({value})"


def _menu_of_column(option: Option) -> str:
    words = "its column's menu"
    if option.value:
        words = "the menu of " + joined([f"'{header}'" for header in as_list(option.value)])
    if role := option.key.rpartition(":")[2]:
        return f"“{labels.role_in_words(role)}” in {words}"
    return words


def _of_an_index(option: Option) -> str:
    words = f"“{declaration_of(option).input.label}”"
    name, _, key = option.key.rpartition(".")
    if key not in ON_AN_INDEX:
        return words
    control, value = ON_AN_INDEX[key].input, option.value
    words = f"“{control.label}” of '{name}', under {words}"
    if value is None:
        return words
    if key == "use":
        value = "no" if value in (False, "no") else ""
    return f"{words} ({(control.choices or {}).get(str(value), value)})"


def _trait(name: str) -> str:
    if name in labels.ASKED_TRAITS:
        return f"“{labels.trait_with_unit(name)}”"
    return f"a column '{name}' in a file that holds “{_FILES['traits']}”"


def _labelled(option: Option) -> str:
    declared = declaration_of(Option(_ASKED_AS.get(option.name, option.name)))
    label, value = declared.input.label, option.value
    if not label:
        return f"the key “{option.name}” of a pipeline file"
    if option.name in ("rules", "priors") and value:
        value, settings = split_choice(value)
        if settings:
            return _setting(next(iter(settings)), value)
    words = f"the question “{label}”" if label.endswith("?") else f"“{label}”"
    if is_under_more_options(declared):
        words += f" {_MORE}"
    if option.key:
        return f"{words} with “{option.key} = {value or '…'}”"
    if declared.kind == "rows" and isinstance(value, list | tuple):
        return f"{words} (for {value[0]})"
    return words if value in (None, True) else f"{words} ({value})"
