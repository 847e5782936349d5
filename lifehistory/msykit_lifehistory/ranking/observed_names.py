"""Join the names in observers' records to the list of species, which gains any that it lacks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from msykit import InputError
from msykit_lifehistory.observers.programme import Programme
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.group_words import (
    Group,
    group_ending,
    group_named,
    is_collective,
    kind_in,
    of_kind,
)
from msykit_lifehistory.taxa.matching import Match
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.rows import NAME_COLUMNS, Row, Rows


@dataclass(frozen=True)
class Sighted:
    """A `programme`, and for each of its names the `match` and the `places` of the rows that it is.

    The first `listed` rows are the user's, and the others were added for names that join none.
    """

    programme: Programme
    matches: list[Match]
    places: list[list[int]]
    listed: int

    def names_of(self, place: int) -> list[int]:
        return [name for name, own in enumerate(self.places) if place in own]


def with_sighted(rows: Rows, programme: Programme, codes: Codes) -> tuple[Rows, Sighted]:
    """The rows, with one more for each species that only the records have."""
    captures = programme.captures
    matches = [codes.match(name) for name in captures.names]
    index = SpeciesIndex(rows, codes)
    by_species: dict[object, list[int]] = {}
    for place, row in enumerate(rows):
        if row.match and row.match.is_firm and row.match.is_species:
            by_species.setdefault(row.taxon, []).append(place)
    joined = Rows(rows)
    joined.readings, joined.other_sheets = rows.readings, rows.other_sheets
    spelt_alike = {name: index.places(name) for name in captures.names}
    places = []
    for name, match in zip(captures.names, matches, strict=True):
        is_a_species = match.is_firm and match.is_species
        own = list(spelt_alike[name])
        # Another row of the species may have these deaths too, unless the records name both rows,
        # and this one as a subspecies or a population.
        is_finer = bool(own) and len(codes.name_of(name).split()) > 2
        taxa = [match.taxon] if is_a_species else [rows[place].taxon for place in own]
        for place in chain.from_iterable(by_species.get(taxon, ()) for taxon in taxa):
            is_named = any(place in others for others in spelt_alike.values())
            if place not in own and not (is_finer and is_named):
                own.append(place)
        if captures.is_unnamed and rows and not own:
            own = [_the_only_species(rows, programme)]
        if not own and _is_wanted(name, match, programme, matches):
            own = [len(joined)]
            joined.append(_row_for(name, match, programme, rows, codes))
            if is_a_species:
                by_species[match.taxon] = own
        places.append(own)
    return _with_the_same_columns(joined), Sighted(programme, matches, places, len(rows))


def _the_only_species(rows: Rows, programme: Programme) -> int:
    header = programme.captures.names[0]
    if len(rows) > 1:
        raise InputError(
            "{place} does not say which species '{header}' counts, and the list has {count}. "
            "Head that column with a name from the list, or give a list of that species alone.",
            code="unnamed-species",
            place=programme.place,
            header=header,
            count=len(rows),
        )
    programme.readings[0].note(f"'{header}' was taken to count the one species in your list.")
    return 0


def _group_in(name: str, match: Match, programme: Programme) -> Group | None:
    if match.taxon and match.is_firm:
        return group_named(name) or Group.of(match.taxon)
    stated = programme.captures.groups.get(name, "")
    collective = group_ending(name) if is_collective(name) else None
    return collective or kind_in(name) or of_kind(stated) or group_named(stated)


def _is_wanted(name: str, match: Match, programme: Programme, matches: Sequence[Match]) -> bool:
    """A name that the user did not choose stays if its deaths may be those of one that was."""
    if name not in programme.left_out:
        return True
    if match.is_firm and match.is_species:
        return False
    own = _group_in(name, match, programme)
    chosen = [
        _group_in(other, its_match, programme)
        for other, its_match in zip(programme.captures.names, matches, strict=True)
        if other not in programme.left_out
    ]
    return own is None or any(other is None or own.meets(other) for other in chosen)


def _row_for(name: str, match: Match, programme: Programme, rows: Rows, codes: Codes) -> Row:
    """The name goes under the heading that the user's own rows are known by."""
    columns = [column for column in NAME_COLUMNS if rows and column in rows[0].names]
    names = {"species" if "species" in columns or not columns else columns[0]: name}
    if not match.taxon and (group := programme.captures.groups.get(name)):
        names["group"] = group
    common = codes.common_name_of(codes.name_of(name))
    return Row(names, {}, [], programme.place, match=match, common_name=common)


def _with_the_same_columns(rows: Rows) -> Rows:
    names = dict.fromkeys((column for row in rows for column in row.names), "")
    others = dict.fromkeys(rows[0].others, "") if rows else {}
    rows[:] = [
        replace(row, names=names | row.names, others=others | dict(row.others)) for row in rows
    ]
    if not rows:
        raise InputError(
            "The observers' records have no captures, and no list of species was given. "
            "To learn how many may have been missed, give such a list."
        )
    return rows
