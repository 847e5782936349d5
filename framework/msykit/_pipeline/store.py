"""Finished fits on disk, from which a run resumes and its tables are assembled."""

import hashlib
import json
from pathlib import Path
from typing import Any

from msykit._pipeline.task import Outcome
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import FITS, PRIVATE, Slot
from msykit._storage.saved_remarks import restored, with_data
from msykit._storage.tables import KEYS, Row
from msykit._storage.writing import inside, write_whole


class FitStore:
    """Beside each saved fit lies a private record of its fingerprint and its table rows."""

    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self.rows: dict[Slot, Row] = {}

    def _record(self, slot: Slot) -> dict[str, Any]:
        return read_private(self._record_path(slot))

    def _record_path(self, slot: Slot) -> Path:
        return inside(self._folder.path, slot.file(f"{PRIVATE}/{FITS}", ".rows"))

    def reuse(self, slot: Slot, fingerprint: str) -> bool:
        """Take up an earlier fit, if it was made from the same things and is still whole."""
        record = self._record(slot)
        if record.get("fingerprint") != fingerprint:
            return False
        if not self._folder.take_up(slot.file(FITS, ".nc"), record["sha256"]):
            return False
        self.rows[slot] = record["summary"]
        return True

    def add(self, outcome: Outcome, fingerprint: str = "") -> None:
        """Keep a fit's row. If it has a result, save that with its private record."""
        slot, row = outcome.slot, outcome.summary
        if outcome.saved:
            row = row | {"file": slot.file(FITS, ".nc")}
            record = {
                "fingerprint": fingerprint,
                "sha256": self._folder.keep(row["file"], outcome.saved),
                "summary": row,
                "details": outcome.details,
            }
            write_private(self._record_path(slot), record)
        self.rows[slot] = row

    def details(self, name: str, row: Row) -> list[list[Any]]:
        """The lines that a row's fit has in one of the long tables."""
        if "file" not in row or name not in ("timeseries", *row["_tables"]):
            return []
        slot = Slot(row["scenario"], row["stock"], row["method"])
        keys = [row[column] for column in KEYS]
        return [keys + line for line in self._record(slot)["details"].get(name, ())]


def read_private(path: Path) -> dict[str, Any]:
    """A record of earlier work, or nothing if it is absent or damaged."""
    try:
        digest, _, text = path.read_bytes().partition(b"\n")
    except OSError:
        return {}
    if digest != _digest(text):
        return {}
    return restored(json.loads(text))


def write_private(path: Path, record: dict[str, Any]) -> None:
    text = json.dumps(with_data(record)).encode()
    write_whole(path, [_digest(text), b"\n", text])


def _digest(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest().encode()
