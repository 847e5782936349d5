"""What the command line and the app's form must know of an option, besides its type.

Those that several commands share stand here, and not in their fields, so that `msykit --help`
need not load pydantic.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Input:
    """An option. Its flag is its field's name, unless `flag` gives another.

    `help` is for the command line. With a `label` it has a control in the app, whose help is the
    `hint` if there is one. `choices` are the words of its menu by value, and `example` is shown in
    an empty field.
    """

    help: str
    metavar: str = ""
    flag: str = ""
    label: str = ""
    hint: str | None = None
    choices: Mapping[str, str] | None = None
    example: str = ""

    def field(self, default: Any = None, **limits: Any) -> Any:
        """The field of a model that declares this option. `limits` are pydantic's, such as `ge`."""
        from pydantic import Field

        info = Field(default, **limits)
        info.metadata.append(self)
        return info

    @property
    def form_help(self) -> str:
        return self.help if self.hint is None else self.hint


COLUMNS = Input(
    "Say which column plays a role; for one file, as index:year=Yr.",
    "ROLE=HEADER",
    "--column",
)
DECIMAL = Input(
    "The files' decimal mark, '.' or ','.",
    "MARK",
    label="Decimal mark",
    hint="",
    choices={"": "As the file shows", ".": "A point, as in 1.5", ",": "A comma, as in 1,5"},
)
ENCODING = Input(
    "The files' encoding, such as cp1250.",
    "NAME",
    label="Alphabet of the text",
    hint="Change it if letters in your names look wrong.",
    choices={
        "": "As the file shows",
        "utf-8": "Any (UTF-8)",
        "cp1252": "Western European (Windows)",
        "cp1250": "Central European (Windows)",
        "cp1251": "Cyrillic (Windows)",
        "cp1253": "Greek (Windows)",
        "cp1254": "Turkish (Windows)",
        "cp1256": "Arabic (Windows)",
        "cp932": "Japanese (Windows)",
        "gbk": "Chinese (Windows)",
        "mac-roman": "Western European (Mac)",
    },
)
PLUGINS = Input("A plugin file to load. Its code is run.", "FILE.py", "--plugin")
SEED = Input("The same seed gives the same numbers.", "NUMBER", label="Seed", example="1")
EXCEL = Input("Write results.xlsx too.")
PAPER = Input("Write a working paper too, as the Word document paper.docx.")
FIGURES = Input(
    "Save every figure as a file: png (300 dpi), svg or pdf.",
    "FORMAT",
    label="Format of the figures",
    hint="",
    choices={"": "PNG, at 300 dots per inch", "svg": "SVG", "pdf": "PDF"},
)
JOBS = Input("Processes to use, up to twice the cores. [default: all cores]", "COUNT")
SCHEDULER = Input("Do the fits on this dask scheduler's workers.", "ADDRESS")
OUT = Input("Results folder.", "DIR", "--out")
