"""What a user may state about the files, for all of them or for one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from msykit._contract.formats import Format
from msykit._reading.cells.grid import Row, as_text

Named = Mapping[str, Sequence[str]]

# The parts that a file may play. A role or a header is aimed at one as in "index:year".
PARTS = (
    *("catch", "index", "se", "lengths", "stocks", "traits"),
    *("fishing", "measures", "observed", "effort"),
)
# The role of a column that is to be read as if it were not there.
UNUSED = "unused"


def as_named(given: Mapping[str, str | Sequence[str]] | None) -> Named:
    """The user's choices by name, where one text may stand for a list of one."""
    return {key: [one] if isinstance(one, str) else one for key, one in (given or {}).items()}


def aim_of(key: str) -> tuple[str, str]:
    """The part that a role or header is aimed at, which is empty for all, and the rest."""
    part, colon, rest = key.partition(":")
    if colon and part.strip().lower() in PARTS:
        return part.strip().lower(), rest.strip()
    return "", key


def _for_part(named: Named, part: str | None) -> dict[str, list[str]]:
    """The choices that apply to a part. One that is aimed at it replaces one made for all."""
    general: dict[str, list[str]] = {}
    aimed: dict[str, list[str]] = {}
    for key, values in named.items():
        aim, name = aim_of(key)
        if not aim or part is None:
            general.setdefault(name, []).extend(values)
        elif aim == part:
            aimed.setdefault(name, []).extend(values)
    return general | aimed


@dataclass(frozen=True)
class Dialect:
    """The user's instructions on how to read the files.

    `columns` has the headers that play each role, and `only` the values to keep by header.
    `formats` are those that a file may have.
    """

    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: Named = field(default_factory=dict)
    only: Named = field(default_factory=dict)
    formats: tuple[Format, ...] = ()

    def for_part(self, part: str | None) -> Self:
        """As it applies to one part or, while a table's part is not known, to any."""
        parts = {part} if part is not None else {"catch", "index", "lengths"}
        formats = tuple(one for one in self.formats if parts.intersection(one.parts))
        columns, only = _for_part(self.columns, part), _for_part(self.only, part)
        return replace(self, columns=columns, only=only, formats=formats)

    def format_of(self, row: Row) -> Format | None:
        """The format whose header this row is."""
        if not self.formats or len(row) - row.count("") < 2:
            return None
        headers = [" ".join(as_text(cell)[:100].split()) for cell in row[:1000]]
        return next((one for one in self.formats if one.recognises(headers)), None)
