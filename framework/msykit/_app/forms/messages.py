"""Refusals, warnings and notes, each kept with the place on the form where it can be mended."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Literal, NamedTuple

from msykit._app.forms.controls import Button
from msykit._core.errors import InputError

Level = Literal["refusal", "warning", "note"]

# Places on the form that are not one control.
FILES, OPTIONS = "files", "options"
_ORDER = ("refusal", "warning", "note")


class Message(NamedTuple):
    """A refusal that `stops` the run must be mended first. Any other costs only its own row."""

    level: Level
    text: str
    stops: bool = False
    button: Button | None = None


class Messages:
    """A place is the id of a control or of a part of the page."""

    def __init__(self) -> None:
        self._by_place: dict[str, dict[Message, None]] = defaultdict(dict)

    def add(
        self, place: str, level: Level, text: str, stops: bool = False, button: Button | None = None
    ) -> None:
        self._by_place[place][Message(level, text, stops, button)] = None

    def has(self, text: str) -> bool:
        """Whether some place says this already."""
        return any(text == one.text for one in chain.from_iterable(self._by_place.values()))

    def stop(self, place: str, text: str) -> None:
        self.add(place, "refusal", text, stops=True)

    @contextmanager
    def stopping_at(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.stop(place, str(error))

    def at(self, place: str) -> list[Message]:
        messages = self._by_place.get(place, ())
        return sorted(messages, key=lambda message: _ORDER.index(message.level))

    def needs_attention(self, *prefixes: str) -> bool:
        """Whether any place whose id begins so has more than notes. Its fold is then open."""
        for place, messages in self._by_place.items():
            if place.startswith(prefixes) and any(message.level != "note" for message in messages):
                return True
        return False

    @property
    def refusals(self) -> list[tuple[str, Message]]:
        """The refusals with their places. Those that stop the run come first."""
        stopping, others = [], []
        for place, messages in self._by_place.items():
            for message in messages:
                if message.level != "refusal":
                    continue
                if message.stops:
                    stopping.append((place, message))
                else:
                    others.append((place, message))
        return stopping + others

    @property
    def warned_places(self) -> list[str]:
        places = []
        for place, messages in self._by_place.items():
            if any(message.level == "warning" for message in messages):
                places.append(place)
        return places

    @property
    def stop_the_run(self) -> bool:
        return any(message.stops for _, message in self.refusals)

    @property
    def stop_reading(self) -> bool:
        """A fault among "More options" does not keep the files from being read."""
        places = [place for place, message in self.refusals if message.stops]
        return any(not place.startswith("option") for place in places)

    def stop_at_every_refusal(self) -> None:
        """Make every refusal stop the run, for when they leave nothing to run."""
        for place, messages in self._by_place.items():
            changed = [message._replace(stops=message.level == "refusal") for message in messages]
            self._by_place[place] = dict.fromkeys(changed)
