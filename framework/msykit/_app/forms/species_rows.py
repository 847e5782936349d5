"""The table of traits as the form shows it, from the table of the step that looks names up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from msykit._app.forms import labels
from msykit._app.forms.controls import Answers, Control, bare, key_of, menu, parts_of, under
from msykit._app.forms.messages import FILES, Level, Messages
from msykit._app.forms.species_edits import Edit, Row, is_estimated
from msykit._app.forms.typed import typed_number
from msykit._contract.components import StepOutput
from msykit._core.errors import InputError
from msykit._core.inputs import groups
from msykit._core.inputs.reading import listed
from msykit._core.remarks import code_of
from msykit._core.wording import number

_ALWAYS_SHOWN = ("linf", "k", "a50", "tmax", "litter_size", "breeding_interval", "m")
_GROUPS = {
    groups.FISH: "Bony fish",
    groups.SHARK: "Shark or ray",
    groups.TURTLE: "Turtle",
    groups.BIRD: "Bird",
    groups.PINNIPED: "Seal or sea lion",
    groups.MAMMAL: "Other mammal",
    groups.OTHER: "Another animal",
}
# A row's doubts are kept under this name, which no column can have.
_DOUBTS = " doubts"
_BORROWED_FROM = {"genus": "genus", "family": "family", "higher": "relatives"}


@dataclass(frozen=True)
class Cell:
    """`borrowed_from` names the relatives behind an estimate, if the species has no data on it.

    `in_file` is any other value of the user's file that was typed over.
    """

    key: str
    text: str
    is_estimate: bool
    borrowed_from: str
    in_file: str


@dataclass(frozen=True)
class SpeciesRow:
    """`key` is that of its name's control. `label` is any other name that its row has."""

    key: str
    name: str
    given: str
    label: str
    matched: str
    has_traits: bool
    suggestions: list[str]
    group: Control
    cells: dict[str, Cell]
    is_doubtful: bool


class SpeciesRows:
    """Reads the user's edits and makes the rows, under the `headings` that a table calls for.

    `names` has, by its key, the name of each row of the table and of each that the user added.
    """

    def __init__(
        self, table: Sequence[Row], answers: Answers, messages: Messages, also: Sequence[str] = ()
    ) -> None:
        """The traits in `also` get a column even if the table lacks them."""
        self._answers = answers
        self._messages = messages
        self.headings = _headings(table, also)
        names = [row["species"] for row in table]
        in_file = set(map(bare, names))
        names += [name for name in under(answers, "added").values() if bare(name) not in in_file]
        keys = _keys_of(names)
        self._unused = {key: self._names_under(key) for key in _edited_keys(answers) - set(keys)}
        for place, row in enumerate(table):
            keys[place] = self._key_with_answers(keys[place], row)
        self.names = dict(zip(keys, names, strict=True))
        self._in_file = dict(zip(keys, table, strict=False))

    def _names_under(self, key: str) -> set[str]:
        """The name that a row had in its file, and any that the user corrected it to."""
        return set(map(bare, [parts_of(key)[1], self._answers.get(key, "")])) - {""}

    def _key_with_answers(self, key: str, row: Row) -> str:
        """A row keeps its edits if a new file spells it otherwise, or as the user corrected it."""
        own = set(map(bare, [row["species"], row["matched_name"] or ""]))
        earlier = [
            old for old, names in self._unused.items() if names & own and _turn(old) == _turn(key)
        ]
        if len(earlier) != 1 or key in self._answers or under(self._answers, key):
            return key
        del self._unused[earlier[0]]
        return earlier[0]

    def edit(self, key: str, given: str) -> Edit:
        """What the user changed in the row of the species whose name in the file is `given`."""
        edit = Edit(given, is_removed=f"{key}.removed" in self._answers)
        if edit.is_removed:
            return edit
        name = self._answers.get(key, given)
        if name != given:
            edit.name = name
        if self._answers.get(f"{key}.group") in _GROUPS:
            edit.group = self._answers[f"{key}.group"]
        for trait in labels.TRAITS:
            try:
                if text := self._answers.get(f"{key}.{key_of(trait)}"):
                    # It keeps its column, though a new file may have none for it.
                    heading = self.headings.setdefault(trait, labels.trait_with_unit(trait))
                    edit.traits[trait] = typed_number(text)
            except InputError as error:
                self._messages.stop(key, f"{heading}: {error}")
        return edit

    def query_typed_over(self, edits: Mapping[str, Edit]) -> None:
        """What was typed for an earlier file must not hide a new file's value, or go, unsaid."""
        typed_for = [key for key in sorted(self._unused) if under(self._answers, key)]
        if lost := [parts_of(key)[1] for key in typed_for if f"{key}.removed" not in self._answers]:
            self._messages.add(
                FILES,
                "warning",
                f"What you typed for {listed(lost)} is not used, since no row has that name now. "
                "If a row has a new name, type it again there.",
            )
        for key, edit in edits.items():
            for trait, typed in edit.traits.items():
                if own := self._typed_over(key, trait):
                    self._messages.add(
                        key,
                        "warning",
                        f"{self.headings[trait]}: you typed {typed:g}, "
                        f"but your new file has {own}. "
                        "What you typed is used. To use the file's value, empty the cell.",
                    )

    def _typed_over(self, key: str, trait: str) -> str:
        """The file's own value, if the user has typed another."""
        row, text = self._in_file.get(key, {}), self._answers.get(f"{key}.{key_of(trait)}")
        if not text or row.get(trait) is None or is_estimated(row, trait):
            return ""
        with suppress(InputError):
            if typed_number(text) == row[trait]:
                return ""
        return _shown(row[trait], is_estimate=False)

    def rows(self, edits: Mapping[str, Edit], table: Sequence[Row]) -> list[SpeciesRow]:
        """Rows with different labels are stocks or populations of one species, and are meant."""
        rows = list(map(self._row, edits, edits.values(), table))
        seen = set()
        for row in rows:
            if row.matched and (row.matched, row.label) in seen:
                text = f"{row.matched} is in an earlier row too, so it will be counted twice."
                self._messages.add(row.key, "warning", text)
            seen.add((row.matched, row.label))
        return rows

    def _row(self, key: str, edit: Edit, row: Row) -> SpeciesRow:
        """A species' row of the form. Any doubts about it are added to the messages."""
        suggestions = list(filter(None, row["suggestions"].split("; ")))
        is_doubtful = bool(suggestions) or row["traits_from"] is None
        is_doubtful |= row["matched_by"] == "unknown species"
        if doubts := row[_DOUBTS]:
            level: Level = "note"
            if is_doubtful or edit.traits or edit.group:
                level = "warning"
            self._messages.add(key, level, " ".join(doubts))
        return SpeciesRow(
            key=key,
            name=edit.name or edit.given,
            given=edit.given,
            label=row.get("common_name") or row.get("stock") or "",
            matched=row["matched_name"] or "",
            has_traits=row["traits_from"] is not None,
            suggestions=suggestions,
            group=_group_menu(key, edit, row),
            cells={trait: self._cell(key, trait, row) for trait in self.headings},
            is_doubtful=is_doubtful,
        )

    def _cell(self, row_key: str, trait: str, row: Row) -> Cell:
        key = f"{row_key}.{key_of(trait)}"
        is_estimate = is_estimated(row, trait)
        text = self._answers.get(key) or _shown(row.get(trait), is_estimate)
        relatives = _BORROWED_FROM.get(row.get(f"{trait}_from", ""), "")
        return Cell(
            key,
            text,
            is_estimate and key not in self._answers,
            relatives,
            self._typed_over(row_key, trait),
        )


def _group_menu(key: str, edit: Edit, row: Row) -> Control:
    automatic = "Let msykit decide"
    if not edit.group:
        found = _GROUPS.get(groups.group_of(row.get("group") or ""))
        automatic = f"{found} (automatic)" if found else "Group not known"
    return menu(f"{key}.group", f"Group of {edit.given}", {"": automatic, **_GROUPS})


def rows_of(output: StepOutput) -> list[Row]:
    assert output.listing is not None
    table = output.tables["traits"].astype(object)
    table[_DOUBTS] = [_doubts(remarks) for remarks in output.listing.remarks]
    return table.where(table.notna(), None).to_dict("records")


def _doubts(remarks: Sequence[str]) -> list[str]:
    """A row's remarks, but for those that only repeat its cells."""
    return [text for text in remarks if code_of(text) != "states-values"]


def _edited_keys(answers: Answers) -> set[str]:
    """The keys of the rows that have any answer."""
    keys = [key.split(".")[:3] for key in under(answers, "species")]
    return {".".join(parts) for parts in keys if len(parts) == 3}


def _turn(key: str) -> str:
    """Which of the rows of one name a key is for."""
    return parts_of(key)[2]


def _keys_of(names: Sequence[str]) -> list[str]:
    """By name, so that an edit stays with its species if the file is replaced."""
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        seen[name[:100]] += 1
        keys.append(key_of("species", name[:100], str(seen[name[:100]])))
    return keys


def _headings(table: Sequence[Row], also: Sequence[str]) -> dict[str, str]:
    """The traits that rank a species, and any others that the user's table has."""
    headings = {}
    for trait in labels.TRAITS:
        is_given = any(row.get(trait) is not None and not is_estimated(row, trait) for row in table)
        if trait in (*_ALWAYS_SHOWN, *also) or is_given:
            headings[trait] = labels.trait_with_unit(trait)
    return headings


def _shown(value: float | None, is_estimate: bool) -> str:
    if value is None:
        return ""
    if is_estimate:
        return number(value).replace(",", "")
    return f"{value:.12g}"
