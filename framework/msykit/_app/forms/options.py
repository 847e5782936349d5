"""The form's "More options". They are made from the components, so a plugin's appear by itself."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from msykit._app.forms.controls import Answers, Control, key_of, menu
from msykit._app.forms.messages import Messages
from msykit._app.forms.typed import typed_whole_number, with_decimal_points
from msykit._contract.components import Component
from msykit._core.options.choices import parse_assignment
from msykit._fitting.registry import Registry

_FIGURES = menu(
    "option.run.figures",
    "Format of the figures",
    {"": "PNG, at 300 dots per inch", "svg": "SVG", "pdf": "PDF"},
)
_SEED = Control(
    "option.run.seed", "Seed", "number", "The same seed gives the same numbers.", placeholder="1"
)
_TICKED = "yes"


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

    def __init__(self, registry: Registry, answers: Answers, messages: Messages) -> None:
        self._registry = registry
        self._answers = answers
        self._messages = messages
        self._groups: list[Group] = []
        self._last = Group("option.run", "The run and its figures", controls=[_FIGURES, _SEED])

    @property
    def groups(self) -> list[Group]:
        return [*self._groups, self._last]

    @property
    def figure_format(self) -> str:
        return self._answers.get(_FIGURES.key, "png")

    def seed(self) -> dict[str, int]:
        seed = self.whole_number(_SEED)
        if seed is None:
            return {}
        return {"seed": seed}

    def whole_number(self, control: Control) -> int | None:
        with self._messages.stopping_at(control.key):
            if text := self._answers.get(control.key):
                return typed_whole_number(text)
        return None

    def add_group(self, name: str, title: str, help: str, *controls: Control) -> Group:
        self._groups.append(Group(key_of("option", name), title, help, list(controls)))
        return self._groups[-1]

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
        return [offer.component.name for offer in group.offers if self._is_ticked(offer)]

    def _is_ticked(self, offer: Offer) -> bool:
        return offer.box is not None and self._answers.get(offer.box.key) == _TICKED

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
                setting: _control(f"{key}.{key_of(setting)}", setting, info)
                for setting, info in component.model_fields.items()
                if setting not in without and not _names_a_file(info)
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
                    offer.component._parse({**typed, **(others or {})}, name)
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
        """Each value is read as after --set, but for plain text and for decimal commas."""
        typed = {}
        for name, control in offer.settings.items():
            text = self._answers.get(control.key)
            if not text:
                continue
            annotation = offer.component.model_fields[name].annotation
            if annotation in (str, str | None):
                typed[name] = text
                continue
            with self._messages.stopping_at(control.key):
                if float in _kinds_in(annotation):
                    text = with_decimal_points(text)
                _, typed[name] = parse_assignment(f"{name}={text}")
        return typed


def _kinds_in(annotation: Any) -> list[Any]:
    """An annotation, and all those inside it."""
    kinds = [annotation]
    for inner in get_args(annotation):
        kinds += _kinds_in(inner)
    return kinds


def _names_a_file(info: FieldInfo) -> bool:
    """Such a setting is not offered, since the form must be no way to name a path."""
    return any(hasattr(kind, "__fspath__") for kind in _kinds_in(info.annotation))


def _control(key: str, name: str, info: FieldInfo) -> Control:
    """A menu for a setting that has a few possible values, and a field of text for any other."""
    label, help = name.replace("_", " "), info.description or ""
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
