"""The part of the form that shows each file, and the role of each of its columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from msykit._app.forms import labels
from msykit._app.forms.controls import FOUND_AS_INDEX, Answers, Control, key_of, menu, parts_of
from msykit._app.studies import version_of
from msykit._core.inputs.reading import UNUSED, ColumnUse, Reading
from msykit._core.remarks import code_of
from msykit._reading.studies.glance import Glance, glance_at
from msykit._reading.tables.dialect import Dialect

_MOST_COLUMNS = 200
_GLANCES_KEPT = 64


@dataclass(frozen=True)
class ColumnRow:
    """`fate` says what became of the column, and why."""

    name: str
    cells: list[str]
    control: Control | None
    fate: str = ""


@dataclass
class Sheet:
    """`part` is the one that it plays in the study. `chosen` has the user's roles, by header."""

    file: str
    glance: Glance
    part: str
    chosen: dict[str, str]
    roles: Mapping[str, str]
    reading: Reading | None = None

    @property
    def key(self) -> str:
        return key_of("role", self.file, self.glance.sheet)

    @property
    def columns(self) -> list[ColumnRow]:
        """In the file's order. Where the reader turned the table, they are those that it made."""
        uses = {}
        if self.reading:
            uses = {use.header: use for use in self.reading.columns}
        names = [name for name in self.glance.cells if name in uses or not uses]
        names = list(dict.fromkeys([*names, *uses, *self.chosen]))
        return [self._row(name, uses.get(name)) for name in names[:_MOST_COLUMNS]]

    @property
    def columns_not_shown(self) -> int:
        if self.reading:
            count = len(self.reading.columns)
        else:
            count = len(self.glance.cells)
        return max(0, count - _MOST_COLUMNS)

    def key_for(self, header: str) -> str:
        return key_of("role", self.file, self.glance.sheet, header)

    def _row(self, name: str, use: ColumnUse | None) -> ColumnRow:
        cells = self.glance.cells.get(name, [])
        fate = self._fate(name, use)
        stands_for_several = use and not cells and use.role in ("year", "flag")
        if stands_for_several or not self.roles:
            return ColumnRow(name, cells, None, fate)
        choices = self._left_to_msykit(name, use) | {**self.roles, **labels.UNUSED}
        return ColumnRow(name, cells, menu(self.key_for(name), f"Role of {name}", choices), fate)

    def _fate(self, name: str, use: ColumnUse | None) -> str:
        """What became of a column, and why."""
        if not use or not self.reading:
            return ""
        outcome = use.fate[:1].upper() + use.fate[1:]
        reason = self.reading.reasons.get(name, "")
        return f"{outcome}. {reason}"

    def _left_to_msykit(self, name: str, use: ColumnUse | None) -> dict[str, str]:
        """The first entry of a column's menu, which leaves its role to the reader."""
        if use is None or name in self.chosen:
            return {"": "Let msykit decide"}
        if code_of(use.fate) == UNUSED or use.role in ("", "unknown", "description"):
            return {"": "No role (automatic)"}
        words = self.roles.get(use.role) or labels.role_in_words(use.role)
        value = FOUND_AS_INDEX if use.role == "index" else ""
        return {value: f"{words} (automatic)"}


@dataclass
class File:
    """`control` is the menu of what it holds, and `kind` the answer or else the guess."""

    path: Path
    kind: str
    control: Control
    sheets: list[Sheet] = field(default_factory=list)


def chosen_roles(answers: Answers, file: str) -> dict[str, dict[str, str]]:
    """The roles that the user chose in a file, by sheet and then by header."""
    by_sheet: dict[str, dict[str, str]] = {}
    prefix = key_of("role", file, "")
    for key, role in answers.items():
        if not key.startswith(prefix):
            continue
        parts = parts_of(key)
        if len(parts) == 4:
            _, _, sheet, header = parts
            by_sheet.setdefault(sheet, {})[header] = role
    return {sheet: _with_found_indices(roles) for sheet, roles in by_sheet.items()}


def _with_found_indices(roles: Mapping[str, str]) -> dict[str, str]:
    """The indices that the reader found count as chosen only if the user chose another."""
    has_chosen_index = "index" in roles.values()
    chosen = {}
    for header, role in roles.items():
        if role != FOUND_AS_INDEX:
            chosen[header] = role
        elif has_chosen_index:
            chosen[header] = "index"
    return chosen


def glances(path: Path, answers: Answers, holds: str = "") -> list[Glance]:
    """The user's roles count here too, since they may show which row is the header."""
    pairs: list[tuple[str, str]] = []
    for roles in chosen_roles(answers, path.name).values():
        pairs += roles.items()
    named = tuple(sorted(pairs))
    encoding = answers.get("read.encoding")
    return _glances(path, version_of(path), named, encoding, holds)


@lru_cache(_GLANCES_KEPT)
def _glances(
    path: Path,
    version: tuple[int, ...],
    named: tuple[tuple[str, str], ...],
    encoding: str | None,
    holds: str,
) -> list[Glance]:
    columns: dict[str, list[str]] = {}
    for header, role in named:
        columns.setdefault(role, []).append(header)
    return glance_at(path, Dialect(encoding=encoding, columns=columns), holds)


def named_columns(sheets: Iterable[Sheet]) -> dict[str, list[str]]:
    """The user's roles as a pipeline takes them, each aimed at its own part of the study."""
    named: dict[str, list[str]] = {}
    for sheet in sheets:
        for header, role in sheet.chosen.items():
            if role in sheet.roles or role in labels.UNUSED:
                named.setdefault(f"{sheet.part}:{role}", []).append(header)
    return named
