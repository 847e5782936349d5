"""Write files safely: whole or not at all, under names and with cells that can do no harm."""

import csv
import errno
import hashlib
import io
import math
import os
import re
import sys
import tempfile
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from msykit._core.errors import InputError, MsykitError

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_FORMULA_STARTS = ("=", "+", "-", "@")
_PAUSES = (0.01, 0.05, 0.2, 0.5)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def is_a_device_name(stem: str) -> bool:
    """Windows takes a file of such a name for a device, whatever its suffix."""
    return bool(_WINDOWS_DEVICES.fullmatch(stem.lower()))


def file_stem(name: str) -> str:
    """A stem that is safe on any system, and that no other name gets, whatever its case."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", plain).strip("_-")[:48]
    if name and stem == name == name.lower() and not is_a_device_name(stem):
        return stem
    return f"{stem or 'x'}~{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:10]}"


def printable(text: str) -> str:
    """Text without the control characters that a terminal or spreadsheet would act on."""
    return _CONTROL.sub(" ", text)


def _cell(value: Any) -> Any:
    """A value for a CSV file. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.8g}"
    if isinstance(value, str):
        text = printable(value)
        if text.lstrip().startswith(_FORMULA_STARTS):
            return f"'{text}"
        return text
    return value


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def write_error(path: Path, error: OSError) -> MsykitError:
    advice = "Make room or choose another folder"
    if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (it never raises)
        advice = "If it is open in Excel or another program, close it"
    return MsykitError(
        f"Cannot write {path}: {error.strerror or error}. {advice}, and run the command again. "
        "What was saved before is intact, and will be reused."
    )


def is_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def full_temporary_folder() -> MsykitError:
    variable = "TMP" if sys.platform == "win32" else "TMPDIR"
    return MsykitError(
        f"The temporary folder {tempfile.gettempdir()} is full. "
        f"Make room there, or name another in the environment variable {variable}. "
        "Then try again. What was saved before is intact, and will be reused."
    )


def inside(folder: Path, name: str, follow: bool = True) -> Path:
    """A path in a folder, which no link may lead out of.

    Without `follow`, the file itself may be a link, for a caller that only replaces or removes it.
    """
    path = folder / name
    reached = path if follow else path.parent
    # Unlike Path.resolve, realpath takes a loop of links in its stride.
    if not Path(os.path.realpath(reached)).is_relative_to(os.path.realpath(folder)):
        raise InputError(
            f"{reached} leads out of {folder} through a link, which msykit does not follow. "
            "Delete the link, or put a copy in its place."
        )
    return path


def move(path: Path, place: Path) -> None:
    """Windows cannot move a file while anything reads it, as a virus scanner does for a moment."""
    place.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        for seconds in _PAUSES:
            with suppress(PermissionError):
                path.replace(place)
                return
            time.sleep(seconds)
    path.replace(place)


def write_whole(
    path: Path, chunks: Iterable[bytes], before_replacing: Callable[[str], None] | None = None
) -> str:
    """Replace a file in one step. Returns the content's SHA-256, which the callback also gets."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    digest = hashlib.sha256()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        with partial.open("xb") as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
        if before_replacing:
            before_replacing(digest.hexdigest())
        move(partial, path)
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()
    return digest.hexdigest()


def file_digest(path: Path) -> str | None:
    """A file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def csv_chunks(rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """A CSV file, a thousand rows at a time."""
    rows = iter(rows)
    while text := csv_text(islice(rows, 1000)):
        yield text.encode()
