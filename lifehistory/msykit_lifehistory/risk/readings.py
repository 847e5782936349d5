"""How a species' unknowns were read, in plain words, for its flags and for the page."""

from collections.abc import Iterator

from msykit.plugin import number
from msykit_lifehistory.risk.counts import ASSUMED_CV
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.finding import Judgement
from msykit_lifehistory.risk.observed import AFTER_RELEASE, ObservedDeaths
from msykit_lifehistory.risk.removals import DEFAULT_RECOVERY, LOWEST_RECOVERY
from msykit_lifehistory.risk.unknowns import AT_BEST, taken_by_counts, taken_by_fleets
from msykit_lifehistory.wording import some_of

# The counts and the fishing table are said to conflict if one is so many times the other.
_IN_CONFLICT = 2


def how_unknowns_were_read(judgement: Judgement) -> Iterator[str]:
    """Each is a sentence without its full stop. They have the user's own words in them."""
    exposure = judgement.exposure
    if others := exposure.other_deaths:
        total = sum(other.deaths.size for other in others)
        largest = sorted(others, key=lambda other: -other.deaths.size)
        yield (
            f"In the worst case, the {number(total)} deaths a year under "
            f"{some_of([other.name for other in largest])} are all its own"
        )
    if exposure.strays:
        names = dict.fromkeys(f"'{stray.name}'" for stray in exposure.strays)
        yield f"In the worst case, the fishing under {some_of(list(names))} is its own"
    if exposure.observed:
        yield from _on_observed(exposure, exposure.observed)
    if judgement.worst is None:
        return
    if exposure.has_counts and exposure.fleets:
        yield from _on_conflict(exposure)
    if exposure.has_counts and exposure.deaths and exposure.deaths.error_is_assumed:
        yield f"Its count has no stated error, so in the worst case it has a CV of {ASSUMED_CV}"
    species = exposure.species
    if species.is_tetrapod and "recovery_factor" not in species.traits:
        yield (
            f"It has no recovery factor, so that is {LOWEST_RECOVERY} in the worst case, "
            f"as for an endangered population, and {DEFAULT_RECOVERY} in the best"
        )


def _on_observed(exposure: Exposure, deaths: ObservedDeaths) -> Iterator[str]:
    if not deaths.was_seen:
        yield f"Observers saw none, but up to {number(deaths.size, 2)} a year may have died unseen"
    elif deaths.lacks_mortality and not deaths.has_fates:
        yield "The records give no fates, so they do not show how many of the captures died"
    elif deaths.lacks_mortality and all(AFTER_RELEASE in one.shares for one in deaths.fleets):
        yield "Its mortalities differ or have a range, whose ends are the best and the worst case"
    elif deaths.lacks_mortality:
        yield (
            "Where it has no post-release mortality, those released alive all die in the worst "
            "case, and none does in the best"
        )
    if deaths.is_shared:
        yield "The records do not say which of its populations died, so in the best case none did"
    if exposure.typed:
        yield (
            f"Its row has {number(exposure.typed.value)} deaths a year, and the records give "
            f"{number(deaths.value)}. The worst case adds them, and the best takes the higher"
        )


def _on_conflict(exposure: Exposure) -> Iterator[str]:
    """The table is taken with its missing shares as 0, so that a mere bound is no conflict."""
    counted = taken_by_counts(exposure, AT_BEST).value
    tabled = taken_by_fleets(exposure, exposure.fleets, AT_BEST).value
    if tabled <= _IN_CONFLICT * counted:
        return
    amount = "deaths, where the count has none"
    if counted:
        amount = f"about {number(tabled / counted, 2)} times as many deaths as were counted"
    yield f"The count and the fishing table conflict: the table implies {amount}"
