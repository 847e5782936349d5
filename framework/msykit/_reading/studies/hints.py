"""Try each column in a role that a table lacks, and offer only those with which it can be read."""

from collections.abc import Callable, Iterable

from msykit._core.errors import InputError
from msykit._core.inputs.reading import listed
from msykit._core.remarks import Option, Remark, code_of, sentences
from msykit._reading.cells.numbers import are_years
from msykit._reading.tables.dialect import aim_of
from msykit._reading.tables.roles.fitness import UNFIT
from msykit._reading.tables.table import Table, UnnamedRoleError

# It reads a table, and gives the warnings.
Read = Callable[[Table], Iterable[str]]

_MOST_TRIED, _MOST_ROLES = 30, 3


def with_tried_hint(table: Table, error: UnnamedRoleError, read: Read) -> str:
    """The refusal, with the options that would mend it. If none would, it offers none."""
    ways = _ways_through(table, error, read, _MOST_ROLES)
    role = aim_of(error.role)[1]
    if not error.likeliest:
        return error.problem
    if not ways:
        return error.problem + f" No column has values that could be the {role}."
    first, *others = ways
    text = Remark(
        "{problem} Name it with {fix}, as in {example}.",
        problem=error.problem,
        fix=Option("columns", key=error.role),
        example=Remark(" and ").join(Remark("{fix}", fix=option) for option in first),
    )
    also = listed([str(way[0].value) for way in others])
    return sentences([text, also and f"It could also be {also}."])


def _ways_through(
    table: Table, error: UnnamedRoleError, read: Read, roles: int
) -> list[list[Option]]:
    """For each column that fits the role, its option, and any more that the table then needs."""
    role = aim_of(error.role)[1]
    is_year = role == "year"
    ways = []
    for place in error.likeliest[:_MOST_TRIED]:
        texts = table.first_texts(place)
        if not (are_years(texts) if is_year else texts and table.holds_numbers(place)):
            continue
        option = Option("columns", table.names[place], error.role)
        trial = table.trial_copy(**{role: table.names[place]})
        try:
            if not any(_is_against(text, table.names[place]) for text in read(trial)) or is_year:
                ways.append([option])
        except UnnamedRoleError as next_error:
            if next_error.role != error.role and roles > 1:
                rest = _ways_through(trial, next_error, read, roles - 1)
                ways += [[option, *way] for way in rest[:1]]
        except InputError:
            # With its years named, a table's next refusal says more than this one.
            if is_year:
                ways.append([option])
        if ways and roles < _MOST_ROLES:
            break
    return ways


def _is_against(warning: str, column: str) -> bool:
    """Whether it says that values do not fit, and is not about some other column."""
    return (
        code_of(warning) == UNFIT and getattr(warning, "values", {}).get("column", column) == column
    )
