"""Put a run's files in place of an earlier run's, so that the two never lie side by side."""

import itertools
import json
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from msykit._storage.layout import FITS, INDEX, PRIVATE, RECORD, WAITING
from msykit._storage.ledger import Ledger
from msykit._storage.writing import inside, move, write_error, write_whole

JOURNAL = f"{PRIVATE}/swap.json"
_OUTGOING = f"{PRIVATE}/old"


@dataclass(frozen=True)
class Swap:
    """The `new` files wait aside, and the `stale` ones are to go.

    It is saved before it begins, so that the next run can finish one that was cut short.
    """

    producer: str
    new: list[str]
    stale: list[str]

    @classmethod
    def saved_in(cls, folder: Path) -> Self | None:
        try:
            return cls(**json.loads(inside(folder, JOURNAL).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def save(self, folder: Path) -> None:
        write_whole(inside(folder, JOURNAL), [json.dumps(asdict(self)).encode()])

    def _still_waiting(self, folder: Path) -> list[str]:
        """The record and the front page come last, since they speak for the rest."""
        names = [name for name in self.new if inside(folder, f"{WAITING}/{name}").is_file()]
        return sorted(names, key=lambda name: name in (RECORD, INDEX))

    def make_way(self, folder: Path, ledger: Ledger) -> list[str]:
        """Take out the files that will be replaced, all or none. Returns notes on those kept."""
        moved: list[tuple[Path, Path]] = []
        notes = []
        outgoing = inside(folder, _OUTGOING)
        for number, name in enumerate(reversed(self._still_waiting(folder))):
            path = inside(folder, name, follow=False)
            if not os.path.lexists(path):
                continue
            producer = ledger.producer_of(name)
            if producer == self.producer:
                place = outgoing / str(number)
            else:
                place, note = place_aside(path, producer)
                notes.append(note)
            try:
                move(path, place)
            except OSError as error:
                failure = write_error(path, error)
                for home, away in reversed(moved):
                    move(away, home)
                raise failure from None
            moved.append((path, place))
        return notes

    def move_in(self, folder: Path) -> None:
        for name in self._still_waiting(folder):
            try:
                move(folder / WAITING / name, inside(folder, name))
            except OSError as error:
                raise write_error(folder / name, error) from None

    def end(self, folder: Path) -> None:
        """Clear up. The fits of a run that was given up stay, since it may yet be resumed."""
        inside(folder, JOURNAL).unlink(missing_ok=True)
        left = [path for path in inside(folder, WAITING).glob("*") if path.name != FITS]
        _delete([folder / _OUTGOING, *left])


def place_aside(path: Path, producer: str | None = None) -> tuple[Path, str]:
    """A free name for a file that the user changed or another command wrote, and a note of it."""
    if producer is None:
        names = (f"{path.name}.changed-{n}" for n in itertools.count(1))
        reason = "had changed since msykit wrote it"
    else:
        names = (f"{path.stem}.earlier-{n}{path.suffix}" for n in itertools.count(1))
        reason = "held the results of another command"
    name = next(name for name in names if not os.path.lexists(path.with_name(name)))
    return path.with_name(name), f"{path} {reason}, and is kept as {name}."


def _delete(paths: Iterable[Path]) -> None:
    for path in paths:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()
