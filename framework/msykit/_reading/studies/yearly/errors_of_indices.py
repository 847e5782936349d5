"""Turn an index's errors into SD on the log scale, and refuse implausible ones."""

import math
import statistics
from collections.abc import Mapping

from msykit._core.errors import InputError
from msykit._core.remarks import Option, Remark
from msykit._reading.studies.yearly.series import Series
from msykit._reading.tables.headers import Role

Values = Mapping[int, float | None]

_HIGHEST = 3.0
_SHARES_OF_AN_INDEX = (0.02, 1.0)
# Errors on the log scale do not rise and fall in step with their index. The first correlation
# shows that by itself. The second does if it is beyond chance, and some errors are also large.
_IN_STEP, _ROUGHLY_IN_STEP, _CLEAR_SCORE, _LARGE = 0.95, 0.6, 3.0, 0.5
_FEWEST_TO_TELL = 8


def log_errors(series: Series, errors: Values, index: Values) -> tuple[dict[int, float], list[str]]:
    """The errors by year, and any warning. An InputError names the file and column."""
    column = series.columns[0]
    place = series.place.at(column=column.name)
    given = {year: error for year, error in errors.items() if error is not None and index.get(year)}
    shares = {year: error / (index[year] or 1) for year, error in given.items()}
    if series.role is Role.INDEX_SD:
        given = shares
    largest = max(given.values(), default=0)
    low, high = _SHARES_OF_AN_INDEX
    is_guess = series.role is Role.SE and not column.by_user
    may_be_in_index_units = is_guess and all(low <= share <= high for share in shares.values())
    if may_be_in_index_units and largest > _HIGHEST and min(given.values()) > _HIGHEST:
        return shares, [
            Remark(
                "{place}: errors of up to {largest:g} cannot be on the log scale, "
                "so they were divided by the index. Confirm it with {fix}.",
                code="errors-divided",
                place=place,
                fix=Option("columns", column.name, "index_sd"),
                largest=largest,
            )
        ]
    if largest > _HIGHEST:
        year = max(given, key=given.__getitem__)
        kind = "CV" if series.role is Role.CV else "error"
        raise InputError(
            "{place}: {error:g} in {year} is not a plausible {kind}. "
            "A value of 0.2 means about 20%. If it is in percent, put (%) in the header. "
            "If it is in the index's own units, use {fix}.",
            code="implausible-error",
            place=place,
            fix=Option("columns", column.name, "index_sd"),
            error=errors[year],
            year=year,
            kind=kind,
        )
    if series.role is Role.CV:
        return {year: math.sqrt(math.log1p(cv**2)) for year, cv in given.items()}, []
    if may_be_in_index_units and _in_step(given, index):
        return given, [
            Remark(
                "{place}: the errors rise and fall with the index, so they may be in its units. "
                "They were read as errors on the log scale. "
                "If they are in the index's units, use {fix}. If not, use {on_log_scale}.",
                code="errors-follow-index",
                place=place,
                fix=Option("columns", column.name, "index_sd"),
                on_log_scale=Option("columns", column.name, "se"),
            )
        ]
    return given, []


def _in_step(errors: Mapping[int, float], index: Values) -> bool:
    values = [index[year] or 0 for year in errors]
    if len(errors) < _FEWEST_TO_TELL or len(set(errors.values())) < 3 or len(set(values)) < 3:
        return False
    r = statistics.correlation(list(errors.values()), values)
    is_clear = r > _ROUGHLY_IN_STEP and r**2 * (len(values) - 2) > _CLEAR_SCORE**2 * (1 - r**2)
    return r > _IN_STEP or (is_clear and max(errors.values()) > _LARGE)
