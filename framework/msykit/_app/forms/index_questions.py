"""The controls of each index's own settings."""

from collections.abc import Mapping
from typing import Any

from msykit._app.forms.controls import Answers, Button, key_of, parts_of
from msykit._app.forms.fields import ON_AN_INDEX, Field, answered, controls_of
from msykit._app.forms.messages import Messages
from msykit._core.options.catalogue import declaration_of
from msykit._core.remarks import Option


class IndexQuestions:
    """`controls` are by the header of each index.

    Answers are kept by that header, since an only index changes its name when another is added.
    """

    label = declaration_of(Option("index_settings")).input.label

    def __init__(
        self, stock_key: str, names: Mapping[str, str], answers: Answers, messages: Messages
    ) -> None:
        self.key = f"{stock_key}.index"
        self._names, self._answers, self._messages = names, answers, messages
        self._fields = {
            header: [Field(one, self.prefix(header) + key) for key, one in ON_AN_INDEX.items()]
            for header in names
        }
        self.controls = {header: controls_of(own) for header, own in self._fields.items()}

    def prefix(self, header: str) -> str:
        """That of an index's keys. Hyphens are spelt out, so that it begins no other's."""
        return f"{self.key}-{key_of(header).replace('-', '_2d_')}-"

    def place_of(self, entry: str) -> str | None:
        """The control for an entry such as "survey.zeros"."""
        name, _, key = entry.rpartition(".")
        for header, own in self._names.items():
            if own == name and key in ON_AN_INDEX:
                return self.prefix(header) + key
        return None

    def settings(self) -> dict[str, dict[str, Any]]:
        """By the name of each index that has any. A faulty answer is refused beside its control."""
        self._query_lost_answers()
        found = {}
        for header, fields in self._fields.items():
            if given := answered(fields, self._answers, self._messages):
                found[self._names[header]] = given
        return found

    def _query_lost_answers(self) -> None:
        """An index that was left out must not come back unseen because its header has changed."""
        own = [key for key in self._answers if key.startswith(f"{self.key}-")]
        prefixes = {key.rpartition("-")[0] + "-" for key in own}
        for prefix in sorted(prefixes - set(map(self.prefix, self._names))):
            header = parts_of(prefix.removeprefix(f"{self.key}-").removesuffix("-"))[0]
            self._messages.add(
                self.key,
                "warning",
                f"Your settings for the index '{header}' are not used, because the stock has no "
                "index of that name now. If its name has changed, give them again.",
                button=Button("Remove those settings", "forget", prefix),
            )
