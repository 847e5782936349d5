"""An output folder, in which msykit replaces only what it wrote itself."""

import itertools
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msykit._core.errors import InputError
from msykit._storage.lock import try_lock
from msykit._storage.writing import file_digest, write_error, write_whole

PRIVATE = ".msykit"


class OutputFolder:
    """Keeps a ledger of the name and hash of each file, written just before the file itself."""

    def __init__(self, path: Path, producer: str) -> None:
        self.path = path
        self._producer = producer
        self.notes: list[str] = []
        self._ledger = path / PRIVATE / "ledger"
        self._digests: dict[str, set[str]] = {}
        self._producers: dict[str, str] = {}
        self._written: set[str] = set()
        self._read_ledger()

    def _read_ledger(self) -> None:
        with suppress(OSError):
            for line in self._ledger.read_bytes().splitlines():
                # A kill may have left half a line.
                with suppress(ValueError, TypeError):
                    self._remember(*json.loads(line))

    def _remember(self, name: str, digest: str, producer: str) -> None:
        self._digests.setdefault(name, set()).add(digest)
        self._producers[name] = producer

    @contextmanager
    def held(self, names: Iterable[str] = ()) -> Iterator[None]:
        """Keep other runs out, having made sure that these files can be written."""
        names = list(names)
        if not self._ledger.exists():
            self.claim(names)
        try:
            lock = (self.path / PRIVATE / "lock").open("ab")
        except OSError as error:
            raise write_error(self.path, error) from None
        with lock:
            if not try_lock(lock):
                raise InputError(
                    f"Another run is writing to {self.path}. "
                    "Wait for it to end, or choose another folder with --out."
                )
            self._read_ledger()
            self.claim(names)
            self._check_closed(name for name in names if name.endswith((".csv", ".xlsx")))
            yield

    def _check_closed(self, names: Iterable[str]) -> None:
        """Refuse a file that a spreadsheet has open, since Windows cannot write or replace it."""
        for name in names:
            path = self.path / name
            try:
                path.open("r+b").close()
            except PermissionError as error:
                raise write_error(path, error) from None
            except OSError:
                continue

    def claim(self, names: Iterable[str]) -> None:
        """Make sure, before any work, that these files can be written."""
        for name in names:
            if name not in self._digests and os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name} exists, and msykit did not write it there. "
                    "Move it, or choose another folder with --out."
                )
        self._append("")

    def _append(self, line: str) -> None:
        """Add a line to the ledger. An empty one only makes sure that the ledger can be written."""
        try:
            self._ledger.parent.mkdir(parents=True, exist_ok=True)
            with self._ledger.open("a", encoding="utf-8") as ledger:
                if line:
                    ledger.write(f"\n{line}")
        except OSError as error:
            raise write_error(self.path, error) from None

    def write(self, name: str, content: bytes | Iterable[bytes]) -> str:
        """Write a file in one step, and return its hash."""
        self.claim([name])

        def make_way(digest: str) -> None:
            if os.path.lexists(self.path / name) and not self._is_ours(name):
                self._set_aside(self.path / name)
            if digest not in self._digests.get(name, ()) or self._producers[name] != self._producer:
                self._append(json.dumps([name, digest, self._producer]))
                self._remember(name, digest, self._producer)

        self._written.add(name)
        if isinstance(content, bytes):
            content = [content]
        return write_whole(self.path / name, content, make_way)

    def _is_ours(self, name: str) -> bool:
        return file_digest(self.path / name) in self._digests.get(name, ())

    def _set_aside(self, path: Path) -> None:
        names = (path.with_name(f"{path.name}.changed-{n}") for n in itertools.count(1))
        aside = path.rename(next(name for name in names if not os.path.lexists(name)))
        self.notes.append(f"{path} had changed since msykit wrote it, and is kept as {aside.name}.")

    def remove_stale(self, *spared: str) -> None:
        """Remove this producer's files from earlier runs, which could pass for today's results."""
        for name, producer in self._producers.items():
            if producer != self._producer or name in self._written or name.startswith(spared):
                continue
            if (self.path / name).resolve().is_relative_to(self.path.resolve()):
                self.remove(name)

    def remove(self, name: str) -> None:
        """Remove a file of ours. One that the user has changed is set aside."""
        with suppress(OSError):
            if self._is_ours(name):
                (self.path / name).unlink()
            elif (self.path / name).is_file():
                self._set_aside(self.path / name)
