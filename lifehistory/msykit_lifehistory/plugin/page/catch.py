"""Estimated deaths as the catch of an assessment, with what that must know of them."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.wording import percent, some_of

# Past this share of its own, the deaths that may be missing from a catch bar good news.
_MOST_MISSING = 0.1


def as_catch(result: Screening) -> pd.DataFrame:
    """A row for each year of each species that had any deaths."""
    assert result._tables
    by_year = result._tables.by_year
    totals = by_year["deaths"].groupby(level=0).sum()
    names = {place: _name_of(result, place) for place in totals.index[totals > 0]}
    repeats = Counter(names.values())
    parts = []
    for place, name in names.items():
        table = by_year.loc[[place]]
        own = {
            "stock": name if repeats[name] == 1 else result._names["label"][place],
            "species": matched_name(result._rows[place]) or "",
            "year": table["first_year"],
            "catch (numbers)": table["deaths"],
            "warning": " ".join(_cautions(result, place)),
            "doubt": " ".join(_doubts(result, place, totals)),
        }
        parts.append(pd.DataFrame(own))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _name_of(result: Screening, place: int) -> str:
    """Its label, without the code that a page adds in brackets."""
    label, row = result._names["label"][place], result._rows[place]
    for code in (row.code, *row.names.values()):
        label = label.removesuffix(f" ({code})")
    return label


def _cautions(result: Screening, place: int) -> Iterator[str]:
    yield (
        "The catch is the deaths that were raised from observers' records, in animals. "
        "The fit takes it as exact, although it is an estimate, of the observed fleets alone."
    )
    observed = result._entries[place].observed
    if observed and observed.lacks_mortality:
        yield "Where a mortality is missing, all captures were taken as deaths."


def _doubts(result: Screening, place: int, totals: pd.Series) -> Iterator[str]:
    others = [one for one in result._evidence.holders_of(place) if totals.get(one)]
    if totals[others].sum() > _MOST_MISSING * totals[place]:
        names = some_of([f"'{result._names['label'][one]}'" for one in others])
        share = percent(totals[place] / (totals[place] + totals[others].sum()))
        yield (
            f"The catch leaves out the deaths under {names}. "
            f"If those are of this species, it is only {share} of the whole."
        )
    if reason := result._evidence.why_in_doubt(place):
        yield f"The catch may be too low: {reason}."
