"""Read the record of a run, of any release."""

import json
from pathlib import Path

from msykit._core.errors import InputError
from msykit._storage.layout import FORMAT_VERSION, RECORD, UNFINISHED, Record, slot_of
from msykit._storage.saved_remarks import restored


def read_record(out: Path) -> Record:
    """Read the record of a finished run."""
    if not (out / RECORD).exists() and not (out / UNFINISHED).exists():
        raise InputError(f"{out} holds no finished run: it has no {RECORD}.")
    if (out / UNFINISHED).exists():
        text = (
            f"The last run into {out} is unfinished. "
            "Run the same command again to resume it. Its finished fits will be reused."
        )
        if (out / RECORD).exists():
            text += f" To go back to the earlier run, which is still there, delete {UNFINISHED}."
        raise InputError(text)
    return last_record(out)


def last_record(out: Path) -> Record:
    """That of the last run to finish in a folder, whatever has been begun there since."""
    try:
        values = restored(json.loads((out / RECORD).read_bytes()))
        version = values["format_version"]
        if version <= FORMAT_VERSION:
            record = Record(**values)
            for row in record.rows:
                slot_of(row)  # this fails on a damaged row
            return record
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise InputError(
            f"{out / RECORD} is damaged. Run the study again. Undamaged fits will be reused."
        ) from None
    raise InputError(f"{out / RECORD} has format version {version}. Upgrade msykit.")
