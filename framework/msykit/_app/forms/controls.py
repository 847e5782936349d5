"""The controls of a form, and the names under which their answers are kept."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from werkzeug.datastructures import MultiDict

Answers = Mapping[str, str]

# A cell of the table of traits is sent with the text that it was given, under this prefix.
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


def menu(key: str, label: str, choices: Mapping[str, str], help: str = "") -> Control:
    return Control(key, label, "menu", help, choices)


def with_posted(answers: Answers, form: MultiDict[str, str]) -> dict[str, str]:
    """The answers after a form was sent. Those whose controls were not on the page are kept."""
    posted = {}
    for key, values in form.lists():
        # A box that is not ticked sends nothing, so an empty field stands before each.
        if not key.startswith(_WAS) and values[-1] != form.get(_WAS + key):
            posted[key] = values[-1]
    if accepted := form.get("accept"):
        key, _, name = accepted.partition("=")
        posted[key] = name
    merged = {**answers, **{key: text.strip()[:_LONGEST_ANSWER] for key, text in posted.items()}}
    return {key: text for key, text in merged.items() if text and _OF_A_CONTROL.fullmatch(key)}
