"""A study is a folder: the user's files, the answers, the pipeline and its results."""

import hashlib
import json
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import Self

from msykit._core.errors import InputError
from msykit._storage.writing import file_digest, inside, write_error, write_whole

TASKS = {"assess": "Assess stocks", "screen": "Screen species"}
DATA = "data"
PIPELINE = "pipeline.toml"
RESULTS = "results"
RUNS = "runs"
LOG = "last-run.log"
STUDY = "study.json"

# Version 1 has no `former` and no `replaced`, and none of its answers renames or adds anything.
# Version 2 has no answers on B/Bmsy or on an index, which its msykit would pass over in silence.
# Version 3 keeps no runs, and its msykit would pass over the answer on the previous one.
_FORMAT_VERSION = 4
_DIGESTS_KEPT = 256
_MOST_LEVELS = 3


@dataclass(frozen=True)
class Former:
    """A file that is no longer used, whose answers wait for one that replaces it.

    `beside` are the files that were used together with it, and so cannot be its replacement.
    `heir` is the file that has taken its answers, if one has.
    """

    kind: str
    kind_was_chosen: bool
    headers: list[str]
    beside: list[str]
    heir: str = ""


@dataclass
class Study:
    """`answers` has the text of each control of its form that is not empty.

    `name` stands for it in an address. `replaced` has, for each file that has taken another's
    place since the last run, the name of that other.
    """

    folder: Path
    name: str
    task: str
    title: str = ""
    answers: dict[str, str] = field(default_factory=dict)
    former: dict[str, Former] = field(default_factory=dict)
    replaced: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path, name: str) -> Self | None:
        """None if its record is damaged, or is from a newer msykit."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            values = json.loads(inside(folder, STUDY).read_bytes())
            if values["format_version"] <= _FORMAT_VERSION and values["task"] in TASKS:
                answers = {key: str(text) for key, text in values["answers"].items()}
                former = {file: Former(**one) for file, one in values.get("former", {}).items()}
                replaced = {new: str(old) for new, old in values.get("replaced", {}).items()}
                title = str(values["title"])
                study = cls(folder, name, values["task"], title, answers, former, replaced)
                study._restore_accents()
                return study
        return None

    def _restore_accents(self) -> None:
        """A Mac may spell é in a file's name as two characters. The answers spell it as one."""
        for path in (self.folder / DATA).glob("[!.]*"):
            named = path.with_name(unicodedata.normalize("NFC", path.name))
            if named.name == path.name or not self.holds(path):
                continue
            if not named.exists() or named.samefile(path):
                with suppress(OSError):
                    path.rename(named)

    def path(self, name: str) -> Path:
        """One of its files or folders. A link that leads out of the study is refused."""
        return inside(self.folder, name)

    def holds(self, path: Path) -> bool:
        """Whether a path under its folder is a file that really lies there."""
        with suppress(InputError, OSError):
            return self.path(str(path.relative_to(self.folder))).is_file()
        return False

    @property
    def files(self) -> list[Path]:
        return sorted(filter(self.holds, (self.folder / DATA).glob("[!.]*")))

    def check_links(self) -> None:
        """Refuse a link among its data that leads out, since the study would lack that file."""
        for path in self.path(DATA).glob("*"):
            self.path(f"{DATA}/{path.name}")

    @property
    def changed(self) -> datetime:
        return datetime.fromtimestamp((self.folder / STUDY).stat().st_mtime)

    @property
    def fingerprint(self) -> str:
        """It changes whenever a file's content or an answer does, and survives being sent."""
        files = {path.name: _digest(path) for path in self.files}
        text = json.dumps([files, self.answers], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def save(self) -> None:
        values = {
            "format_version": _FORMAT_VERSION,
            "task": self.task,
            "title": self.title,
            "answers": self.answers,
            "former": {file: asdict(one) for file, one in self.former.items()},
            "replaced": self.replaced,
        }
        content = json.dumps(values, indent=1).encode()
        if hashlib.sha256(content).hexdigest() != file_digest(self.folder / STUDY):
            write_whole(self.folder / STUDY, [content])

    def delete(self) -> None:
        """Its record goes last, so that a study which is only half deleted is still listed."""
        try:
            if self.folder.is_symlink():
                self.folder.unlink()
                return
            for path in self.folder.iterdir():
                if path.is_dir() and not path.is_symlink():
                    shutil.rmtree(path)
            shutil.rmtree(self.folder)
        except OSError as error:
            raise InputError(
                f"Cannot delete {self.folder}: {error.strerror}. "
                "If one of its files is open in another program, close it and try again."
            ) from None


def version_of(path: Path) -> tuple[int, ...]:
    """It changes when a file is replaced, even within one tick of a coarse clock."""
    found = path.stat()
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino


def _digest(path: Path) -> str | None:
    return _digest_of_version(path, version_of(path))


@lru_cache(_DIGESTS_KEPT)
def _digest_of_version(path: Path, version: tuple[int, ...]) -> str | None:
    return file_digest(path)


class Shelf:
    """The folder of all the studies. If msykit makes it, only this user may look inside."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise write_error(self.folder, error) from None

    def new(self, task: str) -> Study:
        name = f"{date.today()}-{task}-{secrets.token_hex(4)}"
        return Study(self.folder / name, name, task)

    def find(self, name: str) -> Study | None:
        """None if there is no such study, or if its record cannot be read."""
        if folder := self._folders(1).get(name) or self._folders(_MOST_LEVELS).get(name):
            return Study.read(folder, name)
        return None

    def listing(self) -> tuple[list[Study], list[str]]:
        """The studies, the latest first, and the names of those that cannot be opened."""
        folders = self._folders(_MOST_LEVELS)
        found = {name: Study.read(folder, name) for name, folder in folders.items()}
        studies = [study for study in found.values() if study is not None]
        studies.sort(key=lambda study: study.changed, reverse=True)
        return studies, [name for name, study in found.items() if study is None]

    def _folders(self, levels: int) -> dict[str, Path]:
        """By a name that has no slash, and that holds only what a page can show."""
        folders = {}
        for folder in _studies_under(self.folder, levels):
            name = ":".join(folder.relative_to(self.folder).parts)
            folders[name.encode(errors="replace").decode()] = folder
        return folders


def _studies_under(folder: Path, levels: int) -> Iterator[Path]:
    """Unpacking an archive often puts a study in a folder of the archive's name."""
    for path in sorted(folder.glob("[!.]*")):
        if os.path.lexists(path / STUDY):
            yield path
        elif levels > 1 and path.is_dir() and not path.is_symlink():
            with suppress(OSError):
                yield from _studies_under(path, levels - 1)
