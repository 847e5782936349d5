"""Rules that test each column that might become a series against its values."""

import re

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.reading import not_used
from msykit._core.inputs.series import Array
from msykit._core.remarks import Option, Remark
from msykit._reading.tables import values
from msykit._reading.tables.headers import Role, Sureness, meaning_of
from msykit._reading.tables.parts import kinds, totals
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles.layout import Column, Layout, Use, names

UNFIT = "values-do-not-fit"
LEFT_OUT = not_used("its values do not fit")
_FEWEST_CODES = 3
_OF_CATCH = (Role.CATCH, Role.TOTAL_CATCH, Role.TOTAL)
_AGE = re.compile(r"(?:[ax] )?(\d\d?)(?: plus| gp)?|.*\bage (\d\d?)\b.*")


def _candidates(layout: Layout) -> list[Column]:
    """The columns that would become a catch or an index, if their values allow it."""
    if layout.part == "se":
        return []
    indices, catches = layout.chosen(Role.INDEX), layout.chosen(Role.CATCH)
    if layout.part == "index":
        is_settled = any(column.by_user for column in indices)
        return indices if is_settled else layout.with_role(Role.INDEX, Role.UNKNOWN)
    if not any(column.by_user for column in catches):
        is_settled = any(_is_plain(column) for column in layout.with_role(*_OF_CATCH[:2]))
        catches = layout.with_role(*_OF_CATCH, *([] if is_settled else [Role.UNKNOWN]))
    return sorted([*catches, *indices], key=lambda column: column.place)


def _is_plain(column: Column) -> bool:
    return column.role is not Role.UNKNOWN and column.sureness is Sureness.KNOWN


def _role_for(layout: Layout, column: Column) -> str:
    return "index" if layout.part == "index" or column.role is Role.INDEX else "catch"


def _reject(layout: Layout, column: Column, why: str, is_sure: bool = True) -> Layout:
    """Leave out a guess that fails. A column that the user named stays, with a warning."""
    if column.by_user:
        return _doubt(layout, column, why)
    role = _role_for(layout, column)
    text = Remark(
        "'{column}' was not used as {what}, since {why}. If it is one, name each with {fix}.",
        code=UNFIT,
        fix=Option("columns", key=role),
        column=column.name,
        what="an index" if role == "index" else "a catch",
        why=why,
    )
    reason = f"{why[0].upper()}{why[1:]}."
    layout = layout.decide([column], reason, role=Role.OTHER, fate=LEFT_OUT)
    is_harmless = is_sure and column.role is Role.UNKNOWN and role == "index"
    return layout.note(text) if is_harmless or why == values.YEARS else layout.warn(text)


def _doubt(layout: Layout, column: Column, why: str) -> Layout:
    what = "an index" if _role_for(layout, column) == "index" else "a catch"
    text = "'{column}' was used as {what}, but {why}. Check that it is the right column."
    return layout.warn(Remark(text, code=UNFIT, column=column.name, what=what, why=why))


def ages_are_one_index(layout: Layout) -> Layout:
    """An index by age is added up if the user asks, and is otherwise refused."""
    ages = _ages(layout)
    if layout.part == "index":
        labels = [one for one in layout.columns if one.header.key in ("age", "ages", "ageclass")]
        if labels and len(set(layout.table.first_texts(labels[0].place))) > 1:
            if not layout.adds_up:
                raise _refusal(layout, "rows", Option("only", key=labels[0].name))
            layout = layout.decide(labels[:1], "It holds ages.", use=Use.AGE, role=Role.OTHER)
            return layout.note("the index is the sum over the ages of each year.")
    named = [column for column in ages if column.by_user]
    wanted = [column for column in _candidates(layout) if column in ages]
    if not wanted:
        return layout
    if _role_for(layout, wanted[0]) == "catch":
        if layout.adds_up:
            return layout
        text = "{ages} seem to be ages, and each was read as a catch. To add them up, use {fix}."
        return layout.warn(Remark(text, code=UNFIT, fix=Option("sum"), ages=names(wanted)))
    if layout.adds_up:
        # A header such as "5" may have been taken for a percentile.
        added = named or ages
        changes = {"role": Role.INDEX, "use": Use.AGE, "fate": "added to the index"}
        layout = layout.decide(
            [one for one in ages if one not in added], "It is an age.", role=Role.OTHER
        )
        layout = layout.decide(added, "It is an age, and you asked for a sum.", **changes)
        for effort in layout.with_role(Role.EFFORT):
            if np.nanstd(layout.values(effort.place)) > 0:
                layout = layout.warn(
                    f"the ages were not divided by '{effort.name}'. "
                    "If they are catches, and not catch rates, divide them by it first."
                )
        return layout.note(f"the index is the sum of the ages {names(added)}.")
    if not named:
        raise _refusal(layout, f"columns {names(ages)}", Option("columns", key="index"))
    text = (
        "{ages} of a series of ages, and one age does not follow the whole stock. Add with {fix}."
    )
    subject = f"each of {names(named)} is one" if len(named) > 1 else f"{names(named)} is one"
    return layout.warn(Remark(text, code=UNFIT, fix=Option("sum"), ages=subject))


def _ages(layout: Layout) -> list[Column]:
    """Columns headed by a run of small numbers. With the word "age", two are enough."""
    found = {}
    for column in layout.used_as(Use.NONE):
        age = _AGE.fullmatch(" ".join(column.header.words))
        if age and column.role in (Role.UNKNOWN, Role.INDEX, Role.CATCH, Role.LIMIT):
            found[int(age[1] or age[2])] = column, bool(age[2])
    if not found or min(found) > 5 or max(found) - min(found) >= len(found):
        return []
    fewest = 2 if all(says_so for _, says_so in found.values()) else 3
    return [column for column, _ in found.values()] if len(found) >= fewest else []


def _refusal(layout: Layout, what: str, choice: Option) -> InputError:
    return InputError(
        "{place}: its {what} seem to be ages, and one age does not follow the whole stock. "
        "Add them up with {fix}. To add only some, such as those that are fished, "
        "also choose each with {choice}.",
        code="ages",
        place=layout.table.place,
        fix=Option("sum"),
        what=what,
        choice=choice,
    )


def a_series_is_no_year_or_code(layout: Layout) -> Layout:
    """Years are never a series. The other tests weigh more, the less a header says."""
    candidates = [column for column in _candidates(layout) if column.use is Use.NONE]
    found = {
        column: values.why_no_series(layout.values(column.place), layout.years, layout.groups)
        for column in candidates
    }
    has_a_sound_index = any(_role_for(layout, one) == "index" and not found[one] for one in found)
    for column, why in found.items():
        is_catch = _role_for(layout, column) == "catch"
        if not why or (is_catch and why == values.NEARLY_CONSTANT):
            # A quota can hold a catch level.
            continue
        is_on_trial = column.by_user and layout.table.is_trial
        if why == values.YEARS or is_on_trial:
            layout = _reject(layout, column, why)
        elif _is_a_bare_guess(layout, column) and is_catch and why == values.CODE:
            # Official statistics often repeat one estimate for years.
            layout = _doubt(layout, column, why)
        elif _is_a_bare_guess(layout, column):
            layout = _reject(layout, column, why, why in (values.CONSTANT, values.COUNTER))
        elif why == values.CONSTANT and has_a_sound_index and not (is_catch or column.by_user):
            # A constant that stays gets a warning for each of its stocks.
            layout = _reject(layout, column, why)
        elif _is_plainly(why, layout.values(column.place)):
            layout = _doubt(layout, column, why)
    return layout


def _is_plainly(why: str, numbers: Array) -> bool:
    """Whether a counter or a code is so plain that no header outweighs it."""
    known = numbers[~np.isnan(numbers)]
    if why == values.COUNTER:
        return bool(known.min() <= 1)
    return why == values.CODE and len(set(known.tolist())) <= _FEWEST_CODES


def _is_a_bare_guess(layout: Layout, column: Column) -> bool:
    """Whether nothing says what it is: not the user, its header, a fleet's name or a sum."""
    is_a_part = layout.adds_up and _role_for(layout, column) == "catch"
    has_a_claim = kinds.claim_of(column.header) is not Claim.NONE
    return column.role is Role.UNKNOWN and not (is_a_part or has_a_claim)


def an_index_is_no_logarithm_or_effort(layout: Layout) -> Layout:
    """Either would fit like any index, and could turn a steep fall into good news."""
    for column in _candidates(layout):
        if column.use is not Use.NONE or _role_for(layout, column) != "index":
            continue
        words = {*column.header.words, *column.header.aside}
        if words & {"log", "ln", "logcpue", "lncpue", "logindex"}:
            why = "it seems to be a logarithm, and the methods need the index itself"
            layout = _reject(layout, column, why, is_sure=False)
        elif meaning_of(column.header).role is Role.EFFORT:
            layout = _doubt(layout, column, "its header says that it is effort")
        elif column.header.key == "f" and len(_candidates(layout)) > 1:
            layout = _reject(layout, column, "F is fishing mortality", is_sure=False)
    versions = {"nominal", "standardised", "standardized"}
    both = [one for one in layout.chosen(Role.INDEX) if versions & set(one.header.words)]
    if len({"nominal" in one.header.words for one in both}) == 2 and not both[0].by_user:
        text = "{both} were all used, so the same data may count twice. Choose with {fix}."
        layout = layout.warn(Remark(text, fix=Option("columns", key="index"), both=names(both)))
    return layout


def a_series_is_no_limit_or_multiple(layout: Layout) -> Layout:
    """Of columns that follow from each other, only one is evidence. Sums have their own checks."""
    own = {
        column.place: column
        for column in _candidates(layout)
        if column.use is Use.NONE and not (layout.adds_up and _role_for(layout, column) == "catch")
    }
    # The estimate, or its other limit, may be a column that is not used.
    beside = layout.with_role(Role.UNKNOWN, Role.LIMIT, Role.INDEX) if len(own) < 10 else []
    places = sorted({*own, *(column.place for column in beside)}) if own else []
    estimates = set()
    for low, middle, high in values.intervals({at: layout.values(at) for at in places}):
        if totals.is_their_sum(layout.values(high), [layout.values(low), layout.values(middle)]):
            continue
        limits = [own[at] for at in (low, high) if at in own and at not in estimates]
        for column in limits:
            if column.role is Role.INDEX or column.by_user or _is_a_bare_guess(layout, column):
                why = f"it is a limit of '{layout.by_place[middle].name}'"
                layout = _reject(layout, own.pop(column.place), why)
                estimates.add(middle)
    if estimates & own.keys() and layout.part == "index":
        for place in own.keys() - estimates:
            if _is_a_bare_guess(layout, own[place]):
                why = "it stands beside an estimate with limits, and may be a statistic of that"
                layout = _reject(layout, own.pop(place), why, is_sure=False)
    return _without_multiples(layout, own)


def _without_multiples(layout: Layout, columns: dict[int, Column]) -> Layout:
    gone: set[int] = set()
    for pair in values.multiples({place: layout.values(place) for place in columns}):
        kept, copy = sorted(map(columns.__getitem__, pair), key=lambda one: not _is_plain(one))
        roles = {_role_for(layout, one) for one in (kept, copy)}
        if gone & set(pair) or len(roles) > 1:
            continue
        gone.add(copy.place)
        why = f"it is a fixed multiple of '{kept.name}'"
        if roles == {"index"} and not kinds.names_a_fleet(copy.header):
            layout = _reject(layout, copy, why)
        elif roles == {"index"} or _is_a_bare_guess(layout, copy):
            # One fleet's index, or one stock's catch, may have been worked out from another's.
            layout = _doubt(layout, copy, why)
    return layout
