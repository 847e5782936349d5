"""Tell which index each column of a file of errors belongs to."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from msykit._core.inputs.reading import Reading, listed, not_used
from msykit._core.inputs.stock import column_key
from msykit._reading.studies.yearly.series import Series
from msykit._reading.studies.yearly.series_table import Found
from msykit._reading.tables.headers import ERRORS
from msykit._reading.tables.roles.indices import indices_left_out
from msykit._reading.tables.roles.layout import Layout


class IndexColumn(NamedTuple):
    """`place` is its table's number and its column's. An only index is not named by its `title`."""

    place: tuple[int, int]
    name: str
    title: str
    is_used: bool


class IndexColumns:
    """Every index that was read, those with no values too, and those that the user left out."""

    def __init__(self) -> None:
        self._tables = 0
        self._used: dict[str, list[IndexColumn]] = {}
        self._left_out: list[IndexColumn] = []

    @property
    def names(self) -> set[str]:
        return {one.name for one in chain.from_iterable(self._used.values())}

    def add_table(self, layout: Layout) -> None:
        self._tables += 1
        if layout.part != "se":
            for place, name in indices_left_out(layout).items():
                self._left_out.append(IndexColumn((self._tables, place), name, name, False))

    def add(self, stock: str, name: str, series: Series) -> None:
        """Add an index of the table that was added last."""
        column = series.columns[0]
        one = IndexColumn((self._tables, column.place), name, column.title, True)
        self._used.setdefault(stock, []).append(one)

    def of(self, stock: str) -> list[IndexColumn]:
        """A stock's indices in the order of their columns."""
        used = self._used.get(stock, [])
        if not self._left_out:
            return used
        return sorted([*used, *self._left_out], key=lambda one: one.place)


def named_after_indices(
    errors: list[Found], indices: list[IndexColumn], reading: Reading
) -> list[Found]:
    """One stock's series of errors, each under its index's name. They go if their index does."""
    used = [index for index in indices if index.is_used]
    kept, dropped = [], []
    for one, index in zip(errors, _matched(errors, indices, used, reading), strict=True):
        if (index and not index.is_used) or (indices and not used):
            dropped.append(one.series.columns[0].name)
        else:
            kept.append(one._replace(name=index.name if index else one.name))
    if dropped:
        reading.note(f"errors left out with their index: {listed(dropped)}.")
        reading.columns = [
            use._replace(fate=not_used("its index was left out")) if use.header in dropped else use
            for use in reading.columns
        ]
    return kept


def _matched(
    errors: list[Found], indices: list[IndexColumn], used: list[IndexColumn], reading: Reading
) -> Sequence[IndexColumn | None]:
    """The index of each series of errors: by name, or else by position."""
    some_are_left_out = len(used) < len(indices)
    by_key = {column_key(index.title): index for index in indices if some_are_left_out}
    by_key |= {column_key(index.name): index for index in indices}
    by_key |= {index.name: index for index in indices}
    by_name = [_index_named_by(one, by_key) for one in errors]
    # The user may have left out the errors too.
    in_order = indices if len(errors) == len(indices) else used
    if None not in by_name or not used or len(errors) != len(in_order):
        return by_name
    if any(named not in (None, index) for named, index in zip(by_name, in_order, strict=True)):
        return by_name
    first_names = {in_order[0].name, errors[0].name, errors[0].series.columns[0].header.key}
    has_a_general_name = bool(first_names & {"index", *ERRORS})
    if len(errors) > 1 or some_are_left_out or not has_a_general_name:
        pairs = [
            f"'{one.name}' with '{index.title if some_are_left_out else index.name}'"
            for one, index in zip(errors, in_order, strict=True)
        ]
        reading.warn(
            "its columns do not have the names of the indices, "
            f"so they were matched by position: {listed(pairs, '')}. Rename them to confirm it."
        )
    return in_order


def _index_named_by(errors: Found, by_key: dict[str, IndexColumn]) -> IndexColumn | None:
    for key in (errors.name, column_key(errors.name)):
        if index := by_key.get(key):
            return index
    return by_key.get(errors.series.columns[0].of)
