"""The conformance check of a format of files."""

import csv
import io
import tempfile
from pathlib import Path
from typing import Any

from msykit._conformance.examples import require
from msykit._contract.formats import Format
from msykit._core.errors import InputError
from msykit._core.options.files import DataFiles
from msykit._reading.studies.study import Study
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.finding import read_tables
from msykit._reading.tables.formats import tidied

Rows = list[list[str]]

_OF_STOCKS = ("catch", "index", "se", "lengths")
_OF_OBSERVERS = ("observed", "effort")
_PLAIN_HEADERS = (
    ["year", "catch"],
    ["stock", "year", "catch", "index", "se"],
    ["year", "length", "numbers"],
    ["species", "linf", "k"],
)
_ONE_MORE = "Entered by"


def check_format(format_: Format, example: str | None = None) -> None:
    """Check a format, by reading a small file in it.

    It must know that file's header, and no plain one. The reader must take its tidy tables with no
    fault. Other delimiters, capitals in the header, and one more column must change no number.

    Parameters
    ----------
    format_ : Format
        An instance of it.
    example : str or None, default=None
        A file of that format as CSV text, with its header first. None means its own `example`.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    """
    require(getattr(format_, "title", ""), format_, "has no title")
    has_known_parts = format_.parts and set(format_.parts) <= {*_OF_STOCKS, *_OF_OBSERVERS}
    require(has_known_parts, format_, "has `parts` that are no kinds of file")
    text = example or getattr(format_, "example", "")
    require(text, format_, "has no example")
    header, *rows = csv.reader(io.StringIO(text))
    require(format_.recognises(header), format_, "does not recognise its own example")
    for plain in _PLAIN_HEADERS:
        require(
            not format_.recognises(plain), format_, f"takes a plain table of {plain} as its own"
        )

    expected = _read(format_, [header, *rows])
    variants = {
        "the same file": ([header, *rows], ","),
        "tabs between the cells": ([header, *rows], "\t"),
        "a header in capitals": ([list(map(str.upper, header)), *rows], ","),
        "one more column": ([[*header, _ONE_MORE], *([*row, "ab"] for row in rows)], ","),
    }
    for change, (changed, delimiter) in variants.items():
        found = _read(format_, changed, delimiter)
        require(found == expected, format_, f"gives other numbers for {change}")


def _read(format_: Format, rows: Rows, delimiter: str = ",") -> list[Any]:
    """The numbers that the reader finds, when this is the only format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "example.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
        try:
            (table, *_), _ = read_tables(path, {"year": ()}, Dialect(formats=(format_,)))
            tables = [tidy for _, tidy in tidied(table, format_.parts[0])]
            require(tables and tables[0].is_tidied, format_, "makes no tidy table of its example")
            if format_.parts[0] in _OF_OBSERVERS:
                return [[x for x in row if x != "ab"] for one in tables for _, row in one.rows]
            return _numbers_of_stocks(Study(DataFiles(catch=path), formats=(format_,)))
        except InputError as error:
            raise AssertionError(f"'{format_.name}' cannot read its example: {error}") from error


def _numbers_of_stocks(study: Study) -> list[Any]:
    found = []
    for dossier in study.dossiers.values():
        stock = dossier.build([])
        found += [stock.years, stock.catch]
        for index in stock.indices:
            found += [index.years, index.values]
        if stock.lengths is not None:
            found += [stock.lengths.years, stock.lengths.lengths, stock.lengths.numbers]
    # As text, a missing value equals itself.
    return [repr(values.tolist()) for values in found]
