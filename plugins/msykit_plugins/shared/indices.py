"""Preparation of abundance indices, which the methods share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msykit import Index, Stock
from msykit.plugin import Array


def without_creep(index: Index, stock: Stock) -> Index:
    """The index with the stock's effort creep taken out. Absolute biomass has none."""
    if index.kind == "biomass" or not stock.info.effort_creep:
        return index
    decay = (1 - stock.info.effort_creep / 100) ** (index.years - index.years[0])
    return index.with_values(index.values * decay)


def creep_notes(stock: Stock) -> list[str]:
    creep = stock.info.effort_creep
    if not creep:
        return []
    if all(index.kind == "biomass" for index in stock.indices):
        return ["Effort creep was not applied, because the index is absolute biomass."]
    names = [f"'{index.name}'" for index in stock.indices if index.kind != "biomass"]
    which = "the index"
    if len(names) > 1:
        which = f"each of {', '.join(names)}. A research survey should have none"
    return [f"An effort creep of {creep:g}% a year was taken out of {which}."]


def leading_index(indices: Sequence[Index]) -> Index:
    """The index that ends latest and, among those, is longest."""
    return max(indices, key=lambda index: (index.years[-1], len(index.years)))


def with_usable_indices(stock: Stock, fewest_years: int = 3, keeps_late: bool = False) -> Stock:
    """The stock with its indices cut to the years of catch and rid of effort creep, with notes.

    With `keeps_late`, the years after the last catch stay.
    """
    kept, notes = [], []
    first, last = stock.span
    if keeps_late:
        last = last_year_of(stock)
    if stock.indices:
        notes += creep_notes(stock)
    for given in stock.indices:
        index = without_creep(given, stock).between(first, last)
        if len(index.years) < fewest_years:
            notes.append(
                f"Index '{index.name}' was left out: it has too few years with catch. "
                f"This method needs {fewest_years}."
            )
            continue
        kept.append(index)
        outside = len(given.years) - len(index.years)
        if outside == 1:
            notes.append(f"1 year of index '{index.name}' lies outside the catch series.")
        elif outside:
            notes.append(f"{outside} years of index '{index.name}' lie outside the catch series.")
    if changes := anchor_within_catch(stock, last):
        notes.append(f"The anchor for {stock.info.anchor_year} lies outside the catch series.")
    return stock.replace(index=kept, notes=notes, **changes)


def last_year_of(stock: Stock) -> int:
    """The last year that has a catch or an index."""
    return max([stock.span[1], *(int(index.years[-1]) for index in stock.indices)])


def anchor_within_catch(stock: Stock, last: int | None = None) -> dict[str, Any]:
    """The changes that drop an anchor from before the catch, or after its `last` year."""
    year = stock.info.anchor_year
    if year and not stock.span[0] <= year <= (last or stock.span[1]):
        return {"anchor": None, "anchor_year": None}
    return {}


def by_year(index: Index, stock: Stock, values: Array | None = None) -> Array:
    """The index, or other values that go with it, in each year of catch. Its gaps are NaN."""
    if values is None:
        values = index.values
    yearly = np.full(len(stock.years), np.nan)
    yearly[index.years - stock.years[0]] = values
    return yearly


def squared_se(index: Index) -> Array | float:
    """The variance that an index's standard errors state, which is 0 if it has none."""
    if index.se is None:
        return 0.0
    return index.se**2


def has_biomass(stock: Stock) -> bool:
    return any(index.kind == "biomass" for index in stock.indices)
