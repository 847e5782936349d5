"""Take in a user's tables and settings, and keep them in the study's own folder of data."""

import hashlib
import re
import unicodedata
from datetime import datetime
from itertools import count
from pathlib import PurePath

from msykit._app.studies import DATA, Study
from msykit._core.errors import InputError
from msykit._core.inputs.limits import MAX_FILE_BYTES
from msykit._storage.writing import is_a_device_name, write_whole

# Such a file is never read as data. A method may take its settings from it.
OF_SETTINGS = ".json"
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", OF_SETTINGS)
# All that is sent at one time.
MOST_BYTES = MAX_FILE_BYTES
TOO_LARGE = (
    f"That is more than the limit of {MOST_BYTES // 10**6} MB, so nothing was added. "
    "Add the files one at a time, or leave out the rows and sheets that you do not need."
)

_MOST_FILES = 30
_LONGEST_STEM = 50
# Some system forbids each of these in a name. The last ranges are of marks that reorder text.
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f\x7f-\x9f\u200e\u200f\u202a-\u202e\u2066-\u2069]')


def safe_name(given: str) -> str:
    """The user's name for a file as far as it can be kept, since a stock may be named after it."""
    last_part = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    path = PurePath(_FORBIDDEN.sub("_", last_part))
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"'{last_part[:100]}' was not added, because it is not a table. "
            "Save it from your spreadsheet as a workbook (xlsx, xls or ods) or as CSV."
        )
    stem = path.stem.strip(". ") or "table"
    if len(stem) > _LONGEST_STEM:
        # Long names often differ only at their ends.
        mark = hashlib.sha256(stem.casefold().encode(errors="replace")).hexdigest()[:6]
        stem = f"{stem[: _LONGEST_STEM - 22]}~{mark}~{stem[-14:]}"
    if is_a_device_name(stem.partition(".")[0].strip()):
        stem = f"_{stem}"
    return stem + path.suffix.lower()


def add_file(study: Study, given_name: str, content: bytes) -> None:
    """A file of the same name is replaced, and keeps the choices that were made for it."""
    name = safe_name(given_name)
    names = {path.name.casefold(): path.name for path in study.files}
    if name.casefold() not in names and len(names) >= _MOST_FILES:
        raise InputError(f"'{name}' was not added. A study may have {_MOST_FILES} files at most.")
    name = names.get(name.casefold(), name)
    if name in names.values() or name in study.former:
        study.replaced.setdefault(name, name)
    write_whole(study.path(DATA) / name, [content])
    if not name.endswith(OF_SETTINGS):
        study.title = study.title or PurePath(name).stem


def add_pasted(study: Study, text: str, stock_name: str = "") -> None:
    """A spreadsheet puts tabs between the cells that it copies, so they are a file as they are."""
    content = text.encode(errors="replace")
    if stock_name:
        # A stock is named after its file. A slash, as in "Hake 8c/9a", would cut the name short.
        add_file(study, re.sub(r"[/\\]", "-", stock_name) + ".txt", content)
        return
    taken = {path.stem for path in study.files}
    stems = (f"pasted-{number}" for number in count(1))
    stem = next(stem for stem in stems if stem not in taken)
    study.title = study.title or f"Pasted on {datetime.now():%d %B at %H:%M:%S}"
    add_file(study, f"{stem}.txt", content)


def remove_file(study: Study, name: str) -> None:
    for path in study.files:
        if path.name == name:
            try:
                path.unlink()
            except OSError as error:
                raise InputError(
                    f"Cannot remove {path}: {error.strerror}. "
                    "If it is open in another program, close it and try again."
                ) from None
