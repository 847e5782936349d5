"""Of some columns or rows of catch, decide which to add, so that no total is counted twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import combinations

import numpy as np

from msykit._core.errors import name_years
from msykit._core.inputs.reading import listed
from msykit._core.inputs.series import Array
from msykit._reading.tables.parts import totals
from msykit._reading.tables.parts.totals import Match

# Among more than _FEW_PARTS parts, one under the share _SMALL of the whole is not looked into.
_FEW_PARTS = 16
_SMALL = 0.01
_MOST_COMPARED = 40


class Claim(Enum):
    """What a part's name says that it is. A claim guides the search, and proves nothing."""

    NONE = "no claim"
    FLEET = "a gear, country or area"
    PERIOD = "a part of the year"
    SHARE = "a share of another part, as 'of which trawl'"
    ALL = "all of something, as 'All gears'"
    SUBTOTAL = "a total of something, as 'Total Spain'"
    TOTAL = "the total"


# From the strongest claim to the weakest.
CLAIMS_OF_TOTALS = (Claim.TOTAL, Claim.SUBTOTAL, Claim.ALL)


@dataclass(frozen=True)
class Part:
    """A column or row of catch, which may be a total of others.

    `scope` has the places of the only parts that it could be the total of, if that is known.
    """

    name: str
    values: Array
    claim: Claim = Claim.NONE
    scope: frozenset[int] | None = None


class Addition:
    """How some parts add up. Each is referred to by its place among them.

    `added` are those to add. `totals` are left out as sums of others, and `doubted` as claiming to
    be. `years` has the year of each value, for the messages.
    """

    def __init__(self, parts: Sequence[Part], years: Array) -> None:
        self.parts = parts
        self._years = years
        self._sizes = [float(np.nansum(part.values)) for part in parts]
        self._chance: dict[int, Match] = {}
        # Where all parts move in step, a subtotal could be chance. It is trusted only if a total
        # over all the parts then comes out right.
        self.totals = self._find_totals(trusting=True)
        if not all(match.is_proven for match in self.totals.values()) and not self._is_nested():
            self.totals = self._find_totals(trusting=False)
        self.doubted = [place for place in self._rest if self._cannot_be_added(place)]
        self.added = [place for place in self._rest if place not in self.doubted]

    @property
    def _rest(self) -> list[int]:
        return [place for place in range(len(self.parts)) if place not in self.totals]

    def _claims(self, place: int) -> bool:
        """Whether a part's name says that it is a total of some kind."""
        return self.parts[place].claim in CLAIMS_OF_TOTALS

    @cached_property
    def _worth_a_look(self) -> list[int]:
        """The parts that might be totals.

        They go from the smallest up, so that a subtotal is found before the total that contains it.
        """
        least = 0.0
        if len(self.parts) > _FEW_PARTS:
            least = _SMALL * sum(self._sizes)
        places = [
            place
            for place, size in enumerate(self._sizes)
            if size > least or (size and self._claims(place))
        ]
        return sorted(
            places, key=lambda place: (np.nanmean(self.parts[place].values), self._claims(place))
        )

    def _find_totals(self, trusting: bool) -> dict[int, Match]:
        """The parts that are sums of others. A match that is put down to chance goes in `_chance`.

        With `trusting`, more of the matches that arithmetic cannot prove are accepted.
        """
        found: dict[int, Match] = {}
        self._chance = {}
        for place in self._worth_a_look:
            pool = {
                other: part.values
                for other, part in enumerate(self.parts)
                if other != place and other not in found and self._sizes[other]
            }
            plain = [other for other in pool if not self._claims(other)]
            match = self._match_in(pool, place, plain)
            if match is None:
                continue
            if match.is_proven or self._is_a_total_all_the_same(place, match, plain, trusting):
                found[place] = match
            else:
                self._chance[place] = match
        return found

    def _match_in(self, pool: dict[int, Array], place: int, plain: list[int]) -> Match | None:
        """The parts in a pool that add up to this one. One suffices if its name claims a total."""
        part = self.parts[place]
        likely = [plain, list(pool)]
        if part.scope is not None:
            likely.insert(0, [other for other in pool if other in part.scope])
        fewest = 2
        if self._claims(place):
            fewest = 1
        return totals.parts_of(place, part.values, pool, likely, fewest)

    def _is_a_total_all_the_same(
        self, place: int, match: Match, plain: list[int], trusting: bool
    ) -> bool:
        """Whether the names make a part a total, though its match could be chance.

        `plain` are the parts that do not claim to be totals.
        """
        claim = self.parts[place].claim
        if self._claims(place):
            return claim is not Claim.ALL or self._is_as_it_claims(place, match)
        if claim in (Claim.FLEET, Claim.PERIOD):
            return trusting and any(map(self._claims, range(len(self.parts))))
        return trusting or set(match.parts) >= set(plain)

    def _is_as_it_claims(self, place: int, match: Match) -> bool:
        scope = self.parts[place].scope
        return self._claims(place) and (scope is None or scope.issuperset(match.parts))

    def leaves(self, place: int) -> set[int]:
        """The parts that a total is made of, with each subtotal taken apart."""
        if place not in self.totals:
            return {place}
        leaves: set[int] = set()
        for part in self.totals[place].parts:
            leaves |= self.leaves(part)
        return leaves

    def under(self, place: int) -> list[int]:
        """The parts and subtotals that a total stands for, whether it matches them or not."""
        if place in self.totals:
            inside = self.leaves(place)
        else:
            scope = self.parts[place].scope
            inside = {other for other in self._rest if scope is None or other in scope}
        others = [other for other in range(len(self.parts)) if other != place]
        return [other for other in others if self.leaves(other) <= inside]

    def _is_nested(self) -> bool:
        """Whether one total holds all the parts, and more of them than any other does."""
        whole = {place for place in self._rest if self._sizes[place]}
        over_all = [place for place in self.totals if self.leaves(place) >= whole]
        return len(over_all) == 1 or any(map(self._claims, over_all))

    @property
    def grand_total(self) -> int | None:
        """The total that all the added parts add up to."""
        whole = {place for place in self.added if self._sizes[place]}
        return next((total for total in reversed(self.totals) if self.leaves(total) >= whole), None)

    def _scope(self, place: int) -> list[int]:
        """The parts that it could be the total of, and that stand beside it in some year."""
        part = self.parts[place]
        given = np.isfinite(part.values)
        scope = []
        for other in self._rest:
            if other == place or self.parts[other].claim is Claim.TOTAL:
                continue
            is_allowed = part.scope is None or other in part.scope
            if is_allowed and np.nansum(self.parts[other].values[given]) > 0:
                scope.append(other)
        return scope

    def _stacked(self, places: Sequence[int]) -> Array:
        return np.array([self.parts[place].values for place in places])

    def _cannot_be_added(self, place: int) -> bool:
        """Whether a part that matches no sum must be left out, because its name claims a total.

        One such as "All others" is added after all, unless it is about the size of their sum.
        """
        if not self._claims(place):
            return False
        scope = self._scope(place)
        if not scope:
            return False
        own = self.parts[place].values
        others = self._stacked(scope)
        both = np.isfinite(own) & np.isfinite(others).any(axis=0)
        their_sum = np.nansum(others[:, both])
        is_about_it = 0.9 * their_sum <= own[both].sum() <= (1 + totals.UNLISTED) * their_sum
        return self.parts[place].claim is not Claim.ALL or bool(is_about_it)

    def names(self, places: Sequence[int] | set[int]) -> str:
        return listed([self.parts[place].name for place in sorted(places)])

    def notes(self) -> Iterator[str]:
        for place, match in self.totals.items():
            if not self._could_be_chance(place) and not match.differs.any():
                yield f"{self._is_the_sum(place, match)}, and was not added to them."

    def _is_the_sum(self, place: int, match: Match) -> str:
        return f"{self.names([place])} is the sum of {self.names(match.parts)}"

    def _could_be_chance(self, place: int) -> bool:
        match = self.totals[place]
        grand = self.grand_total
        if match.is_proven or self._is_as_it_claims(place, match):
            return False
        return grand is None or not self._is_as_it_claims(grand, self.totals[grand])

    def mismatches(self) -> Iterator[str]:
        """A sentence on each total that is not the sum of its parts."""
        for place, match in self.totals.items():
            if match.differs.any():
                yield self._mismatch(place, match.parts)
        for place in self.doubted:
            yield self._mismatch(place, self._scope(place))

    def doubts(self) -> Iterator[str]:
        """A sentence on each part that the user must choose to add or not: the sums cannot tell."""
        for place in filter(self._could_be_chance, self.totals):
            yield f"{self._is_the_sum(place, self.totals[place])}, so it was left out as a total."
        if self.grand_total is None:
            yield from self._perhaps_counted_twice()

    def _perhaps_counted_twice(self) -> Iterator[str]:
        """A sentence on each sign that the sum counts some catch twice."""
        filled = [place for place in self.added if self._sizes[place]]
        if len(filled) > 1:
            for place in filled:
                if doubt := self._doubt_about_adding(place):
                    yield doubt
        for place in self.totals:
            if self.parts[place].claim is not Claim.TOTAL:
                continue
            if outside := set(self._scope(place)) - self.leaves(place):
                total = self.names([place])
                yield f"the sum includes {self.names(outside)}, which {total} leaves out."
        yield from self._twins()

    def _doubt_about_adding(self, place: int) -> str | None:
        """A sentence on why a part that was added may overlap with the others, if it may."""
        claim = self.parts[place].claim
        name = self.names([place])
        if place in self._chance and claim is not Claim.PERIOD:
            found = self._is_the_sum(place, self._chance[place])
            return f"{found}, but that may be chance, so it was added."
        if self._claims(place) and (claim is not Claim.ALL or self._scope(place)):
            return f"{name} is not the sum of other parts, so it was added."
        if claim is Claim.SHARE:
            return f"{name} was added, though it seems to be a share of another part."
        if claim is Claim.NONE and place in self._worth_a_look and self._is_about_all(place):
            return f"{name} was added, but it may be a total: it is near the sum of the rest."
        return None

    def _is_about_all(self, place: int) -> bool:
        others = self._stacked([other for other in self.added if other != place])
        return totals.is_about_their_sum(self.parts[place].values, others)

    def _mismatch(self, place: int, parts: Sequence[int]) -> str:
        total = self.parts[place].values
        stacked = self._stacked(parts)
        differs = totals.differences(total, stacked)
        added = np.nansum(stacked, axis=0)
        text = f"{self.names([place])} differs from the sum of {self.names(parts)}"
        if differs.any():
            worst = np.where(differs, np.abs(added - total), 0).argmax()
            text += f" in {name_years(self._years[differs & np.isfinite(self._years)])}."
            text += f" At worst it is {total[worst]:,.6g} against {added[worst]:,.6g}"
        return f"{text}. The parts were used: check those cells, or take the total alone."

    @property
    def _largest(self) -> dict[int, Array]:
        places = sorted(self.added, key=lambda place: -self._sizes[place])[:_MOST_COMPARED]
        return {place: self.parts[place].values for place in sorted(places)}

    def _twins(self) -> Iterator[str]:
        """A sentence on the first two added parts that have the same values, if any do."""
        series = {
            place: values for place, values in self._largest.items() if place in self._worth_a_look
        }
        for first, second in combinations(series, 2):
            pair = (first, second)
            are_periods = all(self.parts[place].claim is Claim.PERIOD for place in pair)
            if not are_periods and totals.are_equal(series[first], series[second]):
                yield f"{self.names(pair)} have the same values, and both were added."
                return

    def in_other_units(self, as_written: Sequence[Array] = ()) -> str:
        """A sentence on a part that is another times a factor between units, if there is one."""
        series = self._largest
        if as_written:
            series = {place: as_written[place] for place in series}
        found = totals.in_other_units(series)
        if found is None:
            return ""
        place, other, factor = found
        what = "the sum of the others"
        if other is not None:
            what = self.names([other])
        return f"{self.names([place])} is {what} times {factor:,.5g}, as if in other units"
