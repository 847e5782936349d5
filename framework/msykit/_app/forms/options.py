"""The form's "More options". They are made from the components, so a plugin's appear by itself."""

import inspect
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from msykit._app.forms.controls import Answers, Control, key_of, menu
from msykit._app.forms.fields import ON_THE_RUN, Field, answered, controls_of
from msykit._app.forms.messages import Messages
from msykit._app.forms.typed import with_decimal_points
from msykit._app.studies import DATA
from msykit._contract.components import Component, Step
from msykit._core.errors import InputError
from msykit._core.options.choices import parse_assignment
from msykit._core.remarks import Option
from msykit._core.settings import kinds_in, names_a_file
from msykit._fitting.registry import HOOKS, Registry

_TICKED = "yes"
OF_EVERY_RUN = ("figures", "seed")
# The step of "Screen species". The others of its package are not offered.
SCREENING = "screening"


@dataclass(frozen=True)
class Offer:
    """A component, with the box that chooses it, if no menu does, and its settings by name."""

    key: str
    component: type[Component]
    purpose: str
    box: Control | None
    settings: dict[str, Control]


@dataclass(frozen=True)
class Group:
    key: str
    title: str
    help: str = ""
    controls: list[Control] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)


class Options:
    """Each method here adds something to `groups`, and returns what the user chose there."""

    def __init__(
        self, registry: Registry, answers: Answers, messages: Messages, files: Sequence[Path]
    ) -> None:
        """A setting that names a file may name only one of the study's `files`."""
        self._registry = registry
        self._answers = answers
        self._messages = messages
        self._files = [path.name for path in files]
        self._found_at = {Path(DATA, path.name): path for path in files}
        self.files_taken: set[str] = set()
        self.groups: list[Group] = []
        self.of_the_run = self.add_fields("run", "The run and its figures", OF_EVERY_RUN)

    def add_fields(self, name: str, title: str, options: Sequence[str]) -> dict[str, Any]:
        """A group of declared options. Returns the keys of a pipeline that their answers give."""
        fields = [Field(ON_THE_RUN[one], key_of("option", name, one)) for one in options]
        self.add_group(name, title, "", *controls_of(fields))
        keys = answered(fields, self._answers, self._messages)
        for one in fields:
            if one.option.name in keys.get("projection", ()) and "years" not in keys["projection"]:
                self._messages.stop(
                    one.key, f"“{one.option.input.label}” needs {Option('years')} too."
                )
        return keys

    def add_group(self, name: str, title: str, help: str, *controls: Control) -> Group:
        """The first that was made, which every form has, stays last."""
        group = Group(key_of("option", name), title, help, list(controls))
        self.groups.insert(len(self.groups) - 1, group)
        return group

    @cached_property
    def _of_plugins(self) -> dict[type[Component], dict[str, type[Component]]]:
        """The components by kind, without the steps that have a form or a command of their own."""
        providers, steps = self._registry.providers, self._registry.classes(Step)
        own = providers.get(steps.get(SCREENING, Step))
        others = {name: step for name, step in steps.items() if providers[step] != own}
        return {base: dict(self._registry.classes(base)) for base in HOOKS} | {Step: dict(others)}

    @cached_property
    def may_take_files(self) -> bool:
        """Whether an outside plugin has a setting that names a table."""
        every = chain.from_iterable(map(dict.values, self._of_plugins.values()))
        components = [one for one in every if self._registry.providers[one].name != "msykit"]
        return any(any(map(names_a_file, one.model_fields.values())) for one in components)

    def steps(self) -> dict[str, dict[str, Any]]:
        """The steps of any plugins, of which it returns the ticked ones with their settings."""
        if not self._of_plugins[Step]:
            return {}
        group = self.add_group("steps", "Other steps", "Each adds its own part to the report.")
        self.add_offers(group, self._of_plugins[Step], has_boxes=True, without=["plugins"])
        return self.settings(group, self._ticked(group))

    def add_menu(self, group: Group, base: type[Component], label: str, default: str) -> str:
        """A menu of the components of a kind. Returns the name that was chosen, if any."""
        names = list(self._registry.classes(base))
        choices = {"": default} | dict(zip(names, names, strict=True))
        group.controls.append(menu(f"{group.key}.menu", label, choices))
        chosen = self._answers.get(f"{group.key}.menu", "")
        if chosen not in names:
            return ""
        return chosen

    def add_boxes(self, group: Group, base: type[Component]) -> list[str]:
        """A box for each component of a kind. Returns the names that are ticked."""
        self.add_offers(group, self._registry.classes(base), has_boxes=True)
        return self._ticked(group)

    def _ticked(self, group: Group) -> list[str]:
        boxes = {offer.component.name: offer.box for offer in group.offers}
        return [
            name for name, box in boxes.items() if box and self._answers.get(box.key) == _TICKED
        ]

    def add_offers(
        self,
        group: Group,
        components: Mapping[str, type[Component]],
        has_boxes: bool = False,
        without: Collection[str] = (),
    ) -> None:
        """Offer each component, with a control for each of its settings but those `without`."""
        for name, component in components.items():
            key = f"{group.key}.{key_of('of', name)}"
            purpose = inspect.cleandoc(component.__doc__ or "").partition("\n")[0]
            settings = {
                setting: _control(f"{key}.{key_of(setting)}", setting, info, self._files)
                for setting, info in component.model_fields.items()
                if setting not in without
            }
            box = None
            if has_boxes:
                box = Control(f"{key}.", name, "box")
            group.offers.append(Offer(key, component, purpose, box, settings))

    def settings(
        self, group: Group, used: Collection[str], others: Mapping[str, Any] | None = None
    ) -> dict[str, dict[str, Any]]:
        """The checked settings of the components that are `used`. They may need some `others`."""
        found = {}
        for offer in group.offers:
            name, typed = offer.component.name, self._typed(offer)
            if name in used:
                found[name] = typed
                with self._messages.stopping_at(offer.key):
                    # A component may read its file at once.
                    located = {
                        key: self._found_at[value] if isinstance(value, Path) else value
                        for key, value in typed.items()
                    }
                    offer.component._parse({**located, **(others or {})}, name)
            elif typed:
                text = f"These settings do nothing, since {name} is not chosen."
                self._messages.add(offer.key, "warning", text)
        return found

    def choices(self, group: Group, names: list[str]) -> list[str | dict[str, Any]]:
        """Some components with their settings, as a pipeline names them."""
        names = list(dict.fromkeys(filter(None, names)))
        settings = self.settings(group, names)
        chosen: list[str | dict[str, Any]] = []
        for name in names:
            if settings[name]:
                chosen.append({"name": name, **settings[name]})
            else:
                chosen.append(name)
        return chosen

    def _typed(self, offer: Offer) -> dict[str, Any]:
        """Each value is read as on the command line, but for plain text and for decimal commas."""
        typed: dict[str, Any] = {}
        for name, control in offer.settings.items():
            text = self._answers.get(control.key)
            if not text:
                continue
            info = offer.component.model_fields[name]
            annotation = info.annotation
            if annotation in (str, str | None):
                typed[name] = text
                continue
            with self._messages.stopping_at(control.key):
                if names_a_file(info):
                    typed[name] = self._file(text, annotation)
                    continue
                if float in kinds_in(annotation):
                    text = with_decimal_points(text)
                _, typed[name] = parse_assignment(f"{name}={text}")
        return typed

    def _file(self, name: str, annotation: Any) -> Path | list[Path]:
        """The form must be no way to name any path but that of one of its files."""
        if name not in self._files:
            raise InputError(f"The study has no file '{name}'. Choose one from the menu.")
        self.files_taken.add(name)
        takes_several = {list, tuple} & set(map(get_origin, kinds_in(annotation)))
        return [Path(DATA, name)] if takes_several else Path(DATA, name)


def _control(key: str, name: str, info: FieldInfo, files: Sequence[str]) -> Control:
    """A menu for a setting that has a few possible values, and a field of text for any other."""
    label, help = name.replace("_", " "), info.description or ""
    if names_a_file(info):
        help = f"{help.rstrip('.')}. " if help else ""
        help += "Add its file under “Add or replace a file”, and choose it here."
        return menu(
            key, label, {"": "No file"} | dict(zip(files, files, strict=True)), help.strip()
        )
    default = ""
    if not info.is_required():
        default = _as_typed(info.get_default(call_default_factory=True))
    values = _possible_values(info.annotation)
    if values is None:
        return Control(key, label, help=help, placeholder=default)
    words = {"true": "yes", "false": "no"}
    choices = {text: words.get(text, text) for text in map(_as_typed, values)}
    usual = "As usual"
    if default:
        usual += f": {words.get(default, default)}"
    return menu(key, label, {"": usual} | choices, help)


def _possible_values(annotation: Any) -> list[Any] | None:
    """The values of a `Literal` or a `bool`, which may be optional. None for any other type."""
    members = [member for member in get_args(annotation) if member is not type(None)]
    if len(members) == 1 and get_origin(members[0]) is Literal:
        return list(get_args(members[0]))
    if annotation in (bool, bool | None):
        return [True, False]
    if get_origin(annotation) is Literal:
        return members
    return None


def _as_typed(value: Any) -> str:
    """A value as a user would type it. One that is empty is no text at all."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, list | tuple):
        if not value:
            return ""
        return f"[{', '.join(map(_as_typed, value))}]"
    if value is None or value == {}:
        return ""
    return str(value)
