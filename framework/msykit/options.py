"""Options for a plugin's command, so that it is spelt and explained as the built-in ones are.

Each annotates a parameter: `def census(out: Out = RESULTS)`. Importing this loads no numerical
library, so `msykit --help` stays quick.
"""

from pathlib import Path
from typing import Annotated

from typer import Option

__all__ = [
    "RESULTS",
    "Columns",
    "Decimal",
    "Encoding",
    "Excel",
    "Figures",
    "NoReport",
    "Out",
    "Seed",
]

# The usual default of `Out`.
RESULTS = Path("msykit-results")

Out = Annotated[Path, Option(metavar="DIR", help="Results folder.")]
NoReport = Annotated[bool, Option("--no-report", help="Leave out figures and pages.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same numbers.")]
Excel = Annotated[bool, Option("--excel", help="Write results.xlsx too.")]
Figures = Annotated[
    str | None,
    Option(metavar="FORMAT", help="Save every figure as a file: png (300 dpi), svg or pdf."),
]
Columns = Annotated[
    list[str] | None,
    Option(
        metavar="ROLE=HEADER",
        help="Say which column plays a role; for one file, as index:year=Yr.",
    ),
]
Decimal = Annotated[str | None, Option(help="The files' decimal mark, '.' or ','.")]
Encoding = Annotated[str | None, Option(help="The files' encoding, such as cp1250.")]
