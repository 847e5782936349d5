"""The list of the files that msykit wrote in a folder, by which it tells them from the user's."""

import json
from contextlib import suppress
from pathlib import Path

from msykit._storage.layout import PRIVATE
from msykit._storage.writing import file_digest, inside, write_error

_FILE = f"{PRIVATE}/ledger"


class Ledger:
    """Each line has a file's name, its hash and its producer, and is written before the file."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._producers: dict[str, dict[str, str]] = {}
        self.read()

    def __contains__(self, name: str) -> bool:
        return name in self._producers

    @property
    def exists(self) -> bool:
        return (self._folder / _FILE).exists()

    def read(self) -> None:
        with suppress(OSError):
            for line in inside(self._folder, _FILE).read_bytes().splitlines():
                # A kill may have left half a line.
                with suppress(ValueError, TypeError):
                    self._remember(*json.loads(line))

    def _remember(self, name: str, digest: str, producer: str) -> None:
        self._producers.setdefault(name, {})[digest] = producer

    def add(self, name: str, digest: str, producer: str) -> None:
        if self._producers.get(name, {}).get(digest) != producer:
            self.append("\n" + json.dumps([name, digest, producer]))
            self._remember(name, digest, producer)

    def append(self, text: str) -> None:
        path = inside(self._folder, _FILE)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="utf-8") as ledger:
                ledger.write(text)
        except OSError as error:
            raise write_error(self._folder, error) from None

    def producer_of(self, name: str) -> str | None:
        """Who wrote the file as it is now. None if it is absent, or if the user has changed it."""
        return self._producers.get(name, {}).get(file_digest(self._folder / name) or "")

    def names_from(self, producer: str) -> list[str]:
        """Every name that a producer has written, whatever has become of the file since."""
        return [name for name, found in self._producers.items() if producer in found.values()]
