"""How a stock's past data and its settings differ between two runs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from msykit._core.inputs.index import Index
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock, last_data_year

# These say where the data end, or what came after them. They are new each year by their nature.
_OF_THE_YEAR = {"last_year", "interim_catch", "previous_advice", "description"}
_WORDS = {
    "r": "range of r",
    "k": "range of k",
    "start": "range of B/k in the first year",
    "mid": "range of B/k in a middle year",
    "end": "range of B/k in the last year",
    "anchor": "range of B/k in a year of the index",
    "status": "ranges of B/Bmsy",
    "index_settings": "index",
    "traits": "trait",
}
# A file that is saved again may lose its last digits.
_SAME = 1e-6
# Two series are one index if they typically differ by less than this, in at least so many years.
_SAME_INDEX, _FEWEST_TO_KNOW = 0.03, 4


class Revision(NamedTuple):
    """A past value that has changed. It is None where a run had none."""

    series: str
    year: int
    before: float | None
    now: float | None


class Setting(NamedTuple):
    name: str
    before: str
    now: str


def log_ratios(old: Index, new: Index) -> dict[int, float]:
    """The log of each new value over the old, in the years for which both have one above zero."""
    before, now = (
        _by_year(one.years, one.values) for one in (old._without_zeros(), new._without_zeros())
    )
    return {year: math.log(now[year] / before[year]) for year in before if year in now}


def log_scale(ratios: Mapping[int, float]) -> float:
    """The change of unit in an index, which a few revised values do not move."""
    return float(np.median(list(ratios.values()))) if ratios else 0.0


def mismatch(old: Index, new: Index) -> float:
    """The typical change in its past values, on the log scale, apart from any change of unit."""
    ratios = log_ratios(old, new)
    if not ratios:
        return math.inf
    return float(np.median(np.abs(np.array(list(ratios.values())) - log_scale(ratios))))


def old_names(old: Stock, new: Stock) -> dict[str, str]:
    """The old name of each index that both have. One that was renamed is known by its values."""
    before, now = ({one.name: one for one in stock._all_indices} for stock in (old, new))
    if len(before) == len(now) == 1:
        return dict(zip(now, before, strict=True))
    names = {name: name for name in now if name in before}
    for name in [name for name in now if name not in names]:
        free = [one for one in before if one not in names.values()]
        alike = [one for one in free if mismatch(before[one], now[name]) < _SAME_INDEX]
        if alike and len(log_ratios(before[alike[0]], now[name])) >= _FEWEST_TO_KNOW:
            names[name] = alike[0]
    return names


def new_names(old: Stock, new: Stock) -> dict[str, str]:
    """Today's name of each index that both have, by its old name."""
    return {name: today for today, name in old_names(old, new).items()}


def with_old_past(new: Stock, old: Stock) -> Stock:
    """The new years on top of the catch and the indices as they were, in today's units."""
    catch = dict(zip(new.years, new.catch, strict=True)) | dict(
        zip(old.years, old.catch, strict=True)
    )
    now = {one.name: one for one in new._all_indices}
    names = new_names(old, new)
    indices = []
    for before in old._all_indices:
        if before.name not in names:
            indices.append(before)
            continue
        today = now[names[before.name]]
        past = before._times(math.exp(log_scale(log_ratios(before, today))))
        later = today.between(int(before.years[-1]) + 1, None)
        values = _by_year(past.years, past.values) | _by_year(later.years, later.values)
        se = _by_year(past.years, past.se) | _by_year(later.years, later.se)
        indices.append(Index(today.name, values, se=se or None, kind=today.kind, se_gaps=True))
    kept = {one.name for one in indices}
    settings = {name: own for name, own in new.info.index_settings.items() if name in kept}
    return new.replace(catch=catch, index=indices, index_settings=settings)


def _ends(old: Stock, new: Stock) -> dict[str, int]:
    """For each of the new stock's indices, the last year that counts as its past."""
    ends = {one.name: int(np.r_[one.years, one._all_zero_years].max()) for one in old._all_indices}
    names, latest = old_names(old, new), last_data_year(old)
    return {one.name: ends.get(names.get(one.name, ""), latest) for one in new._all_indices}


def _end_of_lengths(old: Stock) -> int:
    return int(old.lengths.years[-1]) if old.lengths and old.lengths.dated else old.span[1]


def with_old_settings(new: Stock, old: Stock, *, old_years: bool) -> Stock:
    """The new data under the old settings, and cut to the `old_years` if that is asked for."""
    names = old_names(old, new)
    info = old.info.model_dump(exclude_defaults=True, exclude=_OF_THE_YEAR | {"first_year"})
    own = info.get("index_settings", {})
    info["index_settings"] = {now: own[name] for now, name in names.items() if name in own}
    info["interim_catch"] = (old if old_years else new).info.interim_catch
    first, last = old.info.first_year, old.span[1] if old_years else None
    ends: Mapping[str, int] = _ends(old, new) if old_years else {}
    kinds = {one.name: one.kind for one in old._all_indices}
    indices = [one.between(first, ends.get(one.name)) for one in new._all_indices]
    for index in indices:
        if (
            old.info.index_type != new.info.index_type
            or old._own(index).type != new._own(index).type
        ):
            index.kind = kinds.get(names.get(index.name, ""), index.kind)
    kept = (new.years >= (first or 0)) & (new.years <= (last or math.inf))
    lengths = new.lengths and new.lengths.between(
        first, _end_of_lengths(old) if old_years else None
    )
    return Stock(
        new.name,
        new.catch[kept],
        years=new.years[kept],
        index=[one for one in indices if len(one.years)],
        lengths=lengths,
        catch_unit=new.catch_unit,
        catch_cv=None if new.catch_cv is None else new.catch_cv[kept],
        catch_periods=new.catch_periods and new.catch_periods._between(first, last),
        effort=new.effort and new.effort._between(first, last),
        **info,
    )


def _by_year(years: Array, values: Array | None) -> dict[int, float]:
    if values is None:
        return {}
    return {
        int(year): float(one) for year, one in zip(years, values, strict=True) if not np.isnan(one)
    }


def _of_index(index: Index, name: str) -> dict[str, dict[int, float]]:
    known = index._without_zeros()
    zeros = dict.fromkeys(map(int, index._all_zero_years), 0.0)
    words = "index" if name == "index" else f"index '{name}'"
    return {
        words: _by_year(known.years, known.values) | zeros,
        f"standard error of the {words}": _by_year(known.years, known.se),
    }


def _series(stock: Stock, names: Mapping[str, str]) -> dict[str, dict[int, float]]:
    """Every yearly series, by its name in words. `names` renames indices."""
    series = {
        "catch": _by_year(stock.years, stock.catch),
        "CV of the catch": _by_year(stock.years, stock.catch_cv),
    }
    for index in stock._all_indices:
        series |= _of_index(index, names.get(index.name, index.name))
    if stock.effort:
        years = np.unique(stock.effort.years)
        series["effort"] = _by_year(years, stock.effort._yearly_totals())
    if stock.lengths and stock.lengths.dated:
        lengths = stock.lengths
        series["number of fish in the lengths"] = _by_year(
            lengths.years, np.nansum(lengths.numbers, axis=1)
        )
        series["mean length (cm)"] = _by_year(lengths.years, lengths.mean_from(0))
    return series


def revisions(old: Stock, revised: Stock) -> list[Revision]:
    """Each value that differs between the old data, and the new data for the same years."""
    before = _series(old, new_names(old, revised))
    after, found = _series(revised, {}), []
    for name in before | after:
        then, now = before.get(name, {}), after.get(name, {})
        for year in sorted(then | now):
            if not math.isclose(then.get(year, math.nan), now.get(year, math.nan), rel_tol=_SAME):
                found.append(Revision(name, year, then.get(year), now.get(year)))
    return found


def settings_of(stock: Stock, names: Mapping[str, str]) -> dict[str, Any]:
    """Those of a stock's settings that could stay the same for years. `names` renames indices."""
    given = stock.info.model_dump(mode="json", exclude_defaults=True, exclude=_OF_THE_YEAR)
    own = given.get("index_settings", {})
    given["index_settings"] = {f"'{names.get(name, name)}':": own[name] for name in own}
    return {_WORDS.get(name, name.replace("_", " ")): value for name, value in given.items()}


def changed_settings(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[Setting]:
    then, today = dict(_flat(before)), dict(_flat(now))
    return [
        Setting(name, then.get(name, "not set"), today.get(name, "not set"))
        for name in then | today
        if then.get(name) != today.get(name)
    ]


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        name = f"{prefix} {key}".strip()
        if isinstance(value, Mapping):
            yield from _flat(value, name)
        elif value is not None and value != []:
            yield name, _in_words(value)


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_in_words(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        is_nested = any(isinstance(item, list | tuple | Mapping) for item in value)
        return ("; " if is_nested else ", ").join(map(_in_words, value))
    return str(value)
