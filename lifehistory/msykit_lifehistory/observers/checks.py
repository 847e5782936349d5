"""Signs that the records and the effort do not fit together."""

from typing import Any

import numpy as np

from msykit import InputError
from msykit.plugin import Remark, number, placed
from msykit_lifehistory.observers.captures import adder
from msykit_lifehistory.observers.effort_units import Unit, efforts_in
from msykit_lifehistory.observers.programme import FULL_COVERAGE, Programme
from msykit_lifehistory.observers.sheet import Doubt, Sheet, firsts_of, groups_of
from msykit_lifehistory.wording import percent, some_of, span_of

_LOWEST_COVERAGE = 0.001
_SAME_SAMPLE = 0.1
_FAR_ABOVE_THE_REST = 15
_MOST_IN_A_SET = {"hooks": 5000, "sets": 1, "days": 2}
# Where so many trips with captures are expected, to see none is no chance.
_SURELY_SOME = 10


def check_coverage(programme: Programme, records: Sheet, effort: Sheet) -> None:
    """Refuse a coverage over 100%, and query one that is very low. Units are the usual cause."""
    blocks = programme.blocks
    total, seen = (
        np.array([one[blocks.year == year].sum() for year in programme.years])
        for one in (blocks.effort, blocks.observed)
    )
    places = {"records": records.place, "effort": effort.place}
    if not seen.any():
        raise InputError(
            "{records} is for {own}, but {effort} is for {years}. Give the same years in both.",
            own=span_of(blocks.year[programme.block]),
            years=span_of(programme.years),
            **places,
        )
    sizes: dict[str, Any] = {"seen": number(seen.sum()), "total": number(total[seen > 0].sum())}
    if seen.sum() > FULL_COVERAGE * total[seen > 0].sum():
        raise InputError(
            "The coverage is over 100%: {records} has an effort of {seen}, but {effort} has only "
            "{total} in those years. The two efforts are probably in different units, such as "
            "hooks and thousands of hooks. Put the unit in each header, or give both in one unit.",
            code="units-of-effort",
            **places,
            **sizes,
        )
    if over := [str(year) for year in np.array(programme.years)[seen > FULL_COVERAGE * total]]:
        raise InputError(
            "The coverage is over 100% in {years}: {records} has more effort than {effort}. "
            "Check that the effort of those years is complete, and in the same unit as the rest.",
            code="units-of-effort",
            years=some_of(over),
            **places,
        )
    coverage = seen.sum() / total[seen > 0].sum()
    if coverage < _LOWEST_COVERAGE:
        warning = Remark(
            "the coverage is only {coverage}, since its effort is {seen} and the total is {total}. "
            "The two efforts are probably in different units, such as thousands of hooks and "
            "hooks, so no finding is given. Put the unit in each header.",
            code="units-of-effort",
            coverage=percent(coverage),
            **sizes,
        )
        reason = "the two efforts are probably in different units"
        records.doubt(warning, reason, "the unit of each effort", voids=True)
    elif records.place == effort.place and coverage > 1 / FULL_COVERAGE and _is_a_file(records):
        records.doubt(
            "it was given as both the records and the effort, so the deaths are only those seen. "
            "Give the effort of the whole fleets, in a table of its own.",
            "only the deaths that observers saw were given",
            "the fleets' whole effort",
        )


def _is_a_file(sheet: Sheet) -> bool:
    """Two data frames have the same place."""
    return sheet.place != "The table"


def check_empty_trips(programme: Programme, records: Sheet) -> None:
    if programme.captures.caught.sum(axis=1).all():
        records.warn(
            Remark(
                "it has no trip, set or place without a capture. If those were left out, then "
                "every rate is overstated, and the deaths are too high. "
                "Include all the fishing that was observed.",
                code="no-empty-trips",
            )
        )


def check_stated_sample(programme: Programme, records: Sheet, effort: Sheet, total: Unit) -> None:
    """A table of effort may say how much was observed. The records should then have that much."""
    stated = [one for one in efforts_in(effort) if one.is_observed and one.kind == total.kind]
    if not stated or stated[0] == total:
        return
    header = stated[0].header
    effort.use(header, "", "used to check the records")
    expected = np.nansum(effort.numbers(header)) * stated[0].size / total.size
    found = programme.blocks.observed[np.isin(programme.blocks.year, programme.years)].sum()
    if abs(found - expected) > _SAME_SAMPLE * expected:
        warning = Remark(
            "its effort adds up to {found}, but '{header}' in {effort} adds up to {expected}. "
            "Check that it has each observed trip once, with or without captures.",
            found=number(found),
            header=header,
            effort=effort.place,
            expected=number(expected),
        )
        records.doubt(warning, "the two tables disagree on the observed effort", "a check of both")


def check_size_of_effort(programme: Programme, records: Sheet, own: Unit, factor: float) -> None:
    """Too much observed effort lowers every rate. It may be a code, or a trip's total repeated."""
    effort = programme.effort / factor
    reason, needs = "the observed effort may be too high", "a check of that effort"
    if effort.max() > _FAR_ABOVE_THE_REST * np.quantile(effort, 0.9):
        records.doubt(
            f"'{own.header}' reaches {effort.max():,.0f}, far above the rest. If that is an error, "
            "or a code for a missing value, the deaths are too low. Correct those rows.",
            reason,
            needs,
        )
    trips = groups_of(programme.trip, programme.blocks.year[programme.block])
    is_repeated = groups_of(trips, effort).max() == trips.max() and 2 * trips.max() < len(trips)
    most = _MOST_IN_A_SET.get(own.kind, np.inf) / own.size
    if is_repeated and np.median(effort) > most and records.header("set"):
        records.doubt(
            f"every set of a trip has the same '{own.header}', and that seems too much for one "
            "set. It was added up, so if it is the trip's total, the deaths are too low. "
            "Give each set its own effort.",
            reason,
            needs,
        )


def check_years_of_recording(programme: Programme, records: Sheet) -> None:
    """A common species with no captures at first may not have been recorded then."""
    year = programme.blocks.year[programme.block]
    years, of_record = np.unique(year, return_inverse=True)
    effort = np.bincount(of_record, programme.effort)
    # Trips are counted, and not animals, since one cluster says little.
    trips = groups_of(programme.trip, year)
    is_caught = (adder(trips) @ programme.captures.caught) > 0
    with_captures = (adder(of_record[firsts_of(trips)]) @ is_caught).toarray().T
    for name, counts in zip(programme.captures.names, with_captures, strict=True):
        first = int((counts > 0).argmax())
        expected = counts.sum() * effort[:first].sum() / effort[first:].sum()
        if expected > _SURELY_SOME and counts[first] > _SURELY_SOME:
            doubt = Doubt(
                placed(
                    records.place,
                    f"'{name}' has no captures before {years[first]}, and many from then on. If it "
                    "was not recorded before, its deaths in those years are too low.",
                ),
                "it may not have been recorded in the earlier years",
                "a mean of the later years alone",
                frozenset([name]),
                until=int(years[first]),
            )
            records.doubts.append(doubt)
