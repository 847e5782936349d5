"""What an index's own settings do to it as it enters a stock."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from msykit._core.errors import InputError, name_years, suggest
from msykit._core.inputs.index import Index
from msykit._core.inputs.info import IndexSettings
from msykit._core.inputs.series import read_only
from msykit._core.remarks import Option, Remark

# The code of a note on what an index's settings did. Its value "index" is that index's name.
AS_SET = "index-as-set"


def index_option(name: str, key: str, value: str | float | None = None) -> Option:
    return Option("index_settings", value, key=f"{name}.{key}")


def check_names(settings: Mapping[str, IndexSettings], names: Collection[str]) -> None:
    """Refuse settings for an index that the stock does not have."""
    for name in settings:
        if name not in names:
            raise InputError(
                "it has no index '{index}', but there are settings for one. {hint}",
                code="settings-of-unknown-index",
                fix=Option("index_settings"),
                index=name,
                hint=suggest(name, names, listed=len(names) <= 8) or "Check the name.",
            )


def as_set(index: Index, own: IndexSettings, stocks_type: str | None) -> Index:
    """A copy of the index with its type and time, and with its zeros filled in or dropped."""
    if own.zeros == "real" and index.values.any():
        index = index._with_almost_nothing_in(index._all_zero_years)
    else:
        index = index._without_zeros()
    kind = own.type or stocks_type
    if kind == "biomass":
        index.kind = "biomass"
    elif kind == "cpue":
        index.kind = "cpue"
    if own.time is not None:
        index.time = read_only(np.full(len(index.years), own.time))
    return index


def notes_on(given: Index, taken: Index, own: IndexSettings) -> Iterator[str]:
    """What became of an index, and of any of its zeros that have not been reported before."""
    if not own.use:
        yield Remark("Index '{index}' was left out, as you set.", AS_SET, index=given.name)
        return
    changed = np.union1d(given.years[given.values == 0], np.setxor1d(given.years, taken.years))
    if not len(changed):
        return
    text = "Index '{index}' is zero in {years}. "
    if own.zeros is None:
        text += "A zero is taken as missing."
    elif own.zeros == "missing":
        text += "As you set, a zero is a missing value."
    elif len(taken.years):
        text += "As you set, a zero is real, and is taken as {small:.3g}, which is almost nothing."
    else:
        return
    small = float(taken.values.min(initial=np.inf)) if own.zeros == "real" else 0
    yield Remark(text, AS_SET, index=given.name, years=name_years(changed), small=small)
