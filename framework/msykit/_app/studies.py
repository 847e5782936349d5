"""A study is a folder: the user's files, the answers, the pipeline and its results."""

import hashlib
import json
import re
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from msykit._core.errors import InputError
from msykit._storage.writing import write_error, write_whole

TASKS = {"assess": "Assess stocks", "screen": "Screen species"}
DATA = "data"
PIPELINE = "pipeline.toml"
RESULTS = "results"
LOG = "last-run.log"

_FILE = "study.json"
_FORMAT_VERSION = 1
_NAME = re.compile(r"[A-Za-z0-9][\w -]*")


@dataclass
class Study:
    """`answers` has the text of each control of its form that is not empty."""

    folder: Path
    task: str
    title: str = ""
    answers: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def files(self) -> list[Path]:
        return sorted(path for path in (self.folder / DATA).glob("[!.]*") if path.is_file())

    @property
    def changed(self) -> datetime:
        return datetime.fromtimestamp((self.folder / _FILE).stat().st_mtime)

    @property
    def fingerprint(self) -> str:
        """It changes whenever a file or an answer does."""
        files = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in self.files]
        text = json.dumps([files, self.answers], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def save(self) -> None:
        values = {
            "format_version": _FORMAT_VERSION,
            "task": self.task,
            "title": self.title,
            "answers": self.answers,
        }
        write_whole(self.folder / _FILE, [json.dumps(values, indent=1).encode()])

    def delete(self) -> None:
        try:
            shutil.rmtree(self.folder)
        except OSError as error:
            raise InputError(
                f"Cannot delete {self.folder}: {error.strerror}. "
                "If one of its files is open in another program, close it and try again."
            ) from None


class Shelf:
    """The folder of all the studies. If msykit makes it, only this user may look inside."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise write_error(self.folder, error) from None

    def new(self, task: str) -> Study:
        return Study(self.folder / f"{date.today()}-{task}-{secrets.token_hex(4)}", task)

    def find(self, name: str) -> Study | None:
        """None if there is no such study, or if its record cannot be read."""
        if not _NAME.fullmatch(name):
            return None
        with suppress(OSError, ValueError, KeyError, TypeError):
            values = json.loads((self.folder / name / _FILE).read_bytes())
            if values["format_version"] <= _FORMAT_VERSION and values["task"] in TASKS:
                answers = {key: str(text) for key, text in dict(values["answers"]).items()}
                return Study(self.folder / name, values["task"], str(values["title"]), answers)
        return None

    def listing(self) -> tuple[list[Study], list[str]]:
        """The studies, the latest first, and the names of those that cannot be opened."""
        found = {path.parent.name: self.find(path.parent.name) for path in self._records()}
        studies = [study for study in found.values() if study is not None]
        studies.sort(key=lambda study: study.changed, reverse=True)
        return studies, [name for name, study in found.items() if study is None]

    def _records(self) -> list[Path]:
        return sorted(self.folder.glob(f"*/{_FILE}"))
