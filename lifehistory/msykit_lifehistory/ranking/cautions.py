"""What a reader must know of a result, wherever it is shown: page, workbook or figure."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.risk.finding import CLEARED, Judgement
from msykit_lifehistory.traits.provenance import lacks_own
from msykit_lifehistory.wording import some_of


def assumes_yearly_breeding(entry: Entry) -> bool:
    """Whether its rmax rests on that assumption. One that was given or published does not."""
    species = entry.species
    if "rmax" in species.traits or species.published or species.is_tetrapod:
        return False
    return "breeding_interval" in species.imputed


def has_borrowed_traits(entry: Entry) -> bool:
    return bool(entry.species.estimated and lacks_own(entry.species))


def on_one_species(entry: Entry) -> list[str]:
    """In a few words each, for its row of a table."""
    match = entry.row.match
    applies = {
        "check its name": bool(match and match.warning),
        "check its values": entry.has_doubtful_values,
        "traits borrowed": has_borrowed_traits(entry),
        "yearly breeding assumed": assumes_yearly_breeding(entry),
    }
    return [words for words, is_so in applies.items() if is_so]


def on_ranking(entries: Sequence[Entry]) -> Iterator[str]:
    yield "A rank says nothing of how hard a species is fished, and does not clear any."
    if any(map(has_borrowed_traits, entries)):
        yield "Where traits are borrowed from relatives, the rank is unreliable."
    if any(map(assumes_yearly_breeding, entries)):
        yield "Where yearly breeding is assumed, a shark or ray may be slower than it looks."
    if count := sum(not entry.can_be_ranked for entry in entries):
        yield f"{count:,} of the {len(entries):,} species could not be ranked."


def on_findings(
    entries: Sequence[Entry], labels: Sequence[str], judgements: Mapping[int, Judgement]
) -> Iterator[str]:
    """On the species that are cleared, if any are."""
    cleared = [place for place, one in judgements.items() if one.finding.name == CLEARED]
    if not cleared:
        return
    yield (
        "The finding 'cleared' covers only the fleets and deaths that you gave. "
        "Other fleets may kill the same animals."
    )
    observed = [one for place in cleared if (one := entries[place].observed)]
    if observed and not observed[0].estimates.programme.knows_fleets:
        yield "It assumes that every fleet catches at the rates that the observers saw."
    rows_of = Counter(
        entries[place].row.taxon for place, one in judgements.items() if one.exposure.deaths
    )
    del rows_of[None]
    if split := [labels[place] for place in cleared if rows_of[entries[place].row.taxon] > 1]:
        yield (
            f"Other rows have deaths of the same species as {some_of(split)}. "
            "The finding holds only if the rows are separate populations."
        )
    if assumed := [labels[place] for place in cleared if assumes_yearly_breeding(entries[place])]:
        yield (
            f"The finding 'cleared' assumes yearly breeding for {some_of(assumed)}. "
            "Many sharks and rays breed less often, so check the breeding interval."
        )
