"""The controls of a form, and the names under which their answers are kept."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from werkzeug.datastructures import MultiDict

Answers = Mapping[str, str]

# The kind of a file that is not to be read.
NOT_USED = "unused"
# The answer for one that only a plugin reads.
FOR_A_SETTING = "setting"
# Naming one index would make the reader pass over those that it found by itself. So such a
# column's menu has this value, which counts as a choice once another index is chosen.
FOUND_AS_INDEX = "found-as-index"

# Each control is sent with the text that it was given, under this prefix.
_WAS = "was."
_OF_A_CONTROL = re.compile(r"[a-z]+(\.[\w-]*)+", re.ASCII)
_LONGEST_ANSWER = 2000


def key_of(*parts: str) -> str:
    """A control's name and id. The user's text in it is spelt in letters and digits alone."""
    return ".".join(re.sub(r"[^A-Za-z0-9-]", _as_code, part) for part in parts)


def _as_code(found: re.Match[str]) -> str:
    return f"_{ord(found[0]):x}_"


def parts_of(key: str) -> list[str]:
    return [re.sub(r"_(10[0-9a-f]{4}|[0-9a-f]{1,5})_", _from_code, part) for part in key.split(".")]


def _from_code(found: re.Match[str]) -> str:
    return chr(int(found[1], 16))


@dataclass(frozen=True)
class Control:
    """An empty answer always leaves the matter to msykit. `choices` has a menu's words by value."""

    key: str
    label: str
    kind: Literal["text", "number", "menu", "box"] = "text"
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    placeholder: str = ""


class Button(NamedTuple):
    """One in a message or beside controls. The form is sent with its `name` and `value`."""

    words: str
    name: str
    value: str


def menu(key: str, label: str, choices: Mapping[str, str], help: str = "") -> Control:
    return Control(key, label, "menu", help, choices)


def bare(text: str) -> str:
    """A name without its case, spacing or punctuation."""
    return re.sub(r"[\W_]", "", text.casefold())


def under(answers: Answers, key: str) -> dict[str, str]:
    """The answers whose keys begin with another, such as all those on one stock."""
    return {one: text for one, text in answers.items() if one.startswith(f"{key}.")}


def changed_in(form: MultiDict[str, str]) -> dict[str, str]:
    """What the user changed on a page. The rest may be older than another tab's answers."""
    changed = {}
    for key, values in form.lists():
        # A box that is not ticked sends nothing, so an empty field stands before each.
        if not key.startswith(_WAS) and values[-1] != form.get(_WAS + key):
            changed[key] = values[-1]
    return changed


def with_posted(answers: Answers, form: MultiDict[str, str]) -> dict[str, str]:
    """The answers after a form was sent.

    A button may give one too, as key=text, or have us forget those whose keys begin with its value.
    """
    posted = changed_in(form)
    for key, text in list(posted.items()):
        if text == FOUND_AS_INDEX and key in answers:
            del posted[key]
    for button in ("accept", "answer"):
        key, _, text = form.get(button, "").partition("=")
        posted[key] = text
    merged = {**answers, **{key: text.strip()[:_LONGEST_ANSWER] for key, text in posted.items()}}
    if prefix := form.get("forget"):
        merged = {key: text for key, text in merged.items() if not key.startswith(prefix)}
    return {key: text for key, text in merged.items() if text and _OF_A_CONTROL.fullmatch(key)}
