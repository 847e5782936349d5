"""Options for a plugin's command, so that it is spelt and explained as the built-in ones are.

Each annotates a parameter: `def census(out: Out = RESULTS)`. Importing this loads no numerical
library, so `msykit --help` stays quick.
"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from msykit._core.options import inputs

__all__ = [
    "RESULTS",
    "Columns",
    "Decimal",
    "Encoding",
    "Excel",
    "Figures",
    "NoReport",
    "Out",
    "Paper",
    "Seed",
]

# The usual default of `Out`.
RESULTS = Path("msykit-results")


def _as_declared(declared: inputs.Input, *flag: str, **checks: Any) -> Any:
    return Option(*flag, metavar=declared.metavar or None, help=declared.help, **checks)


Out = Annotated[Path, _as_declared(inputs.OUT)]
NoReport = Annotated[bool, Option("--no-report", help="Leave out figures and pages.")]
Seed = Annotated[int, _as_declared(inputs.SEED, min=0)]
Excel = Annotated[bool, _as_declared(inputs.EXCEL, "--excel")]
Paper = Annotated[bool, _as_declared(inputs.PAPER, "--paper")]
Figures = Annotated[str | None, _as_declared(inputs.FIGURES)]
Columns = Annotated[list[str] | None, _as_declared(inputs.COLUMNS)]
Decimal = Annotated[str | None, _as_declared(inputs.DECIMAL)]
Encoding = Annotated[str | None, _as_declared(inputs.ENCODING)]
