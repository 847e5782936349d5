"""Turn an index's errors into SD on the log scale, and refuse implausible ones."""

import math
import statistics
from collections.abc import Mapping

from msykit._core.errors import InputError
from msykit._reading.studies.series import Series
from msykit._reading.tables.across import Turned
from msykit._reading.tables.dialect import quoted
from msykit._reading.tables.headers import Role

Values = Mapping[int, float | None]

_HIGHEST = 3.0
_SHARES_OF_AN_INDEX = (0.02, 1.0)
# Errors on the log scale do not rise and fall in step with their index.
_IN_STEP, _FEWEST_TO_TELL = 0.95, 8


def for_every_year(series: Series, index: Values) -> dict[int, float | None] | None:
    """With years across, one error in the first column stands for them all, as DLMtool has it."""
    if not isinstance(series.layout.table, Turned):
        return None
    errors = series.parse().values
    given = [year for year, error in errors.items() if error is not None]
    if given != [min(errors, default=0)]:
        return None
    return dict.fromkeys(index, errors[given[0]])


def log_errors(series: Series, errors: Values, index: Values) -> tuple[dict[int, float], list[str]]:
    """The errors by year, and any warning. An InputError names the file and column."""
    column = series.columns[0]
    place, option = (
        f"{series.place}, column '{column.name}'",
        f"--column index_sd={quoted(column.name)}",
    )
    given = {year: x for year, x in errors.items() if x is not None and index.get(year)}
    shares = {year: x / (index[year] or 1) for year, x in given.items()}
    if series.role is Role.INDEX_SD:
        given = shares
    largest = max(given.values(), default=0)
    low, high = _SHARES_OF_AN_INDEX
    fit_the_index = all(low <= share <= high for share in shares.values())
    is_guess = series.role is Role.SE and not column.by_user
    if is_guess and largest > _HIGHEST and min(given.values()) > _HIGHEST and fit_the_index:
        return shares, [
            f"{place}: errors of up to {largest:g} cannot be on the log scale, so they were "
            f"divided by the index. Confirm it with {option}."
        ]
    if largest > _HIGHEST:
        year = max(given, key=given.__getitem__)
        raise InputError(
            f"{place}: {errors[year]:g} in {year} is not a plausible "
            f"{'CV' if series.role is Role.CV else 'error'}; 0.2 means about 20%. If it is in "
            "percent, "
            f"put (%) in the header; if in the index's own units, say {option}."
        )
    if series.role is Role.CV:
        return {year: math.sqrt(math.log1p(cv**2)) for year, cv in given.items()}, []
    if is_guess and fit_the_index and _in_step(given, index):
        return given, [
            f"{place}: the errors rise and fall with the index, as if in its units, but were read "
            f"as on the log scale. Settle it with {option} or --column se={quoted(column.name)}."
        ]
    return given, []


def _in_step(errors: Mapping[int, float], index: Values) -> bool:
    values = [index[year] or 0 for year in errors]
    if len(errors) < _FEWEST_TO_TELL or len(set(errors.values())) < 3 or len(set(values)) < 3:
        return False
    return statistics.correlation(list(errors.values()), values) > _IN_STEP
