"""An output folder, in which msykit replaces only what it wrote itself, once a run is whole."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from msykit._core.errors import InputError, MsykitError
from msykit._core.remarks import Option
from msykit._storage import notices
from msykit._storage.layout import LOCK, WAITING
from msykit._storage.ledger import Ledger
from msykit._storage.lock import try_lock
from msykit._storage.swap import JOURNAL, Swap, place_aside
from msykit._storage.writing import file_digest, inside, move, write_error, write_whole

Content = bytes | Iterable[bytes]


class OutputFolder:
    """What is written waits aside until `swap`. A `producer` is a run, or a step's command.

    `notes` tell of files that were kept, and `warnings` of those that are stale or faulty.
    """

    def __init__(self, path: Path, producer: str) -> None:
        self.path = path
        self._producer = producer
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._ledger = Ledger(path)
        self._in_place: set[str] = set()
        self._waiting: set[str] = set()
        self._notice = b""

    @property
    def has_earlier_files(self) -> bool:
        return any((self.path / name).exists() for name in self._stale(spared=()))

    def is_anothers(self, name: str) -> bool:
        """Whether a file is there as some other producer wrote it."""
        return self._ledger.producer_of(name) not in (None, self._producer)

    @contextmanager
    def held(self, names: Iterable[str] = ()) -> Iterator[None]:
        """Keep other runs out, having made sure that these files can be written."""
        names = list(names)
        if not self._ledger.exists:
            self.claim(names)
        try:
            lock = inside(self.path, LOCK).open("ab")
        except OSError as error:
            raise write_error(self.path, error) from None
        with lock:
            if not try_lock(lock):
                raise InputError(
                    "Another run is writing to {path}. "
                    "Wait for it to end, or choose another folder with {fix}.",
                    code="folder-in-use",
                    fix=Option("out"),
                    path=str(self.path),
                )
            self._ledger.read()
            self._finish_any_swap()
            self.claim(names)
            self._check_closed(names)
            yield

    def _check_closed(self, names: Iterable[str]) -> None:
        """Refuse a file that Excel or Word has open, since Windows cannot write or replace it."""
        for name in names:
            if not name.endswith((".csv", ".xlsx", ".docx")):
                continue
            try:
                (self.path / name).open("r+b").close()
            except PermissionError as error:
                raise write_error(self.path / name, error) from None
            except OSError:
                continue

    def claim(self, names: Iterable[str]) -> None:
        """Make sure, before any work, that these files can be written."""
        folders = set()
        for name in names:
            if name not in self._ledger and os.path.lexists(self.path / name):
                raise InputError(
                    "{path} exists, and msykit did not write it there. "
                    "Move it, or choose another folder with {fix}.",
                    code="file-not-ours",
                    fix=Option("out"),
                    path=str(self.path / name),
                )
            folders.add(name.rpartition("/")[0])
        for folder in folders:
            inside(self.path, folder)
        self._ledger.append("")

    def write(self, name: str, content: Content) -> str:
        """Write a file that takes its place at the swap. Returns its hash."""
        self.claim([name])
        path = inside(self.path, f"{WAITING}/{name}", follow=False)
        digest = write_whole(path, _chunks(content))
        self._ledger.add(name, digest, self._producer)
        self._waiting.add(name)
        return digest

    def write_now(self, name: str, content: Content) -> str:
        """Write a file in its place, in one step. Returns its hash."""
        self._in_place.add(name)
        return self._write_for(self._producer, name, content)

    def _write_for(self, producer: str, name: str, content: Content) -> str:
        self.claim([name])

        def make_way(digest: str) -> None:
            if os.path.lexists(self.path / name) and not self._ledger.producer_of(name):
                self._set_aside(name)
            self._ledger.add(name, digest, producer)

        return write_whole(self.path / name, _chunks(content), make_way)

    def keep(self, name: str, content: bytes) -> str:
        """Write a file from which a run can resume. It waits only if it would replace another."""
        if os.path.lexists(self.path / name):
            return self.write(name, content)
        return self.write_now(name, content)

    def take_up(self, name: str, digest: str) -> bool:
        """Count a file that an earlier run kept as this run's, if it still has that hash."""
        if file_digest(self.path / name) == digest:
            return True
        if file_digest(self.path / WAITING / name) == digest:
            self._waiting.add(name)
            return True
        return False

    def find(self, name: str) -> Path:
        """Where this run's file of that name is now."""
        if name in self._waiting:
            return self.path.absolute() / WAITING / name
        return self.path.absolute() / name

    @contextmanager
    def lending_places(self, files: Mapping[str, bytes]) -> Iterator[None]:
        """Write files that must be read from their own places. The earlier ones then come back."""
        earlier = {}
        for name, content in files.items():
            if self._ledger.producer_of(name):
                earlier[name] = (self.path / name).read_bytes()
            self.write(name, content)
            self.write_now(name, content)
        try:
            yield
        finally:
            for name, content in earlier.items():
                self.write_now(name, content)

    def mark_unfinished(self, notice: bytes) -> None:
        self._notice = notice
        self.write_now(notices.name_for(self._producer), notice)

    def unmark(self) -> None:
        self._remove(notices.name_for(self._producer))

    def swap(self, spared: Sequence[str] | None = None) -> None:
        """Put the waiting files in place, and mark the folder as finished.

        If `spared` is given, this producer's other files go, since they could pass for today's
        results. Those whose names begin with one of `spared` stay.
        """
        self._check_closed(self._waiting)
        stale = [] if spared is None else self._stale(spared)
        swap = Swap(self._producer, sorted(self._waiting), stale)
        swap.save(self.path)
        try:
            self._make_way(swap)
        except MsykitError:
            (self.path / JOURNAL).unlink()
            self.unmark()
            if self._notice:
                self.mark_unfinished(self._notice)
            raise
        self._move_in(swap)
        self._waiting.clear()

    def _stale(self, spared: Sequence[str]) -> list[str]:
        current = {*self._waiting, *self._in_place, notices.name_for(self._producer)}
        names = self._ledger.names_from(self._producer)
        names = [name for name in names if name not in current]
        names = [name for name in names if not name.startswith(tuple(spared))]
        return [name for name in names if not self.is_anothers(name)]

    def _finish_any_swap(self) -> None:
        if swap := Swap.saved_in(self.path):
            self._make_way(swap)
            self._move_in(swap)

    def _make_way(self, swap: Swap) -> None:
        self._write_for(swap.producer, notices.name_for(swap.producer), notices.WHILE_SWAPPING)
        self.notes += swap.make_way(self.path, self._ledger)

    def _move_in(self, swap: Swap) -> None:
        """Remove the stale files, and then bring in the new."""
        books = [
            name
            for name in swap.stale
            if name.endswith((".xlsx", ".docx")) and self._ledger.producer_of(name)
        ]
        left = [name for name in swap.stale if not self._remove(name)]
        for name in set(books) - set(left):
            self.notes.append(f"{self.path / name} was from an earlier run, and has been removed.")
        swap.move_in(self.path)
        for name in left:
            self.warnings.append(notices.out_of_date(self.path / name))
            text = notices.out_of_date(Path(name)).encode()
            self._write_for(swap.producer, name + notices.OUT_OF_DATE, text)
        self._remove(notices.name_for(swap.producer))
        swap.end(self.path)

    def _remove(self, name: str) -> bool:
        """Remove a file of ours, or set it aside if it was changed. False if it is still there."""
        try:
            path = inside(self.path, name, follow=False)
        except InputError:
            return True
        with suppress(OSError):
            if self._ledger.producer_of(name):
                path.unlink()
            elif name in self._ledger and path.is_file():
                self._set_aside(name)
        return not (name in self._ledger and path.is_file())

    def _set_aside(self, name: str) -> None:
        place, note = place_aside(self.path / name)
        move(self.path / name, place)
        self.notes.append(note)


def _chunks(content: Content) -> Iterable[bytes]:
    return [content] if isinstance(content, bytes) else content
