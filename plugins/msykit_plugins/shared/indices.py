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
    return Index(index.name, index.values * decay, years=index.years, se=index.se, se_gaps=True)


def creep_notes(stock: Stock) -> list[str]:
    creep = stock.info.effort_creep
    if not creep:
        return []
    if all(index.kind == "biomass" for index in stock.indices):
        return ["Effort creep was not applied, because the index is absolute biomass."]
    return [f"An effort creep of {creep:g}% a year was taken out of the index."]


def leading_index(indices: Sequence[Index]) -> Index:
    """The index that ends latest and, among those, is longest."""
    return max(indices, key=lambda index: (index.years[-1], len(index.years)))


def with_usable_indices(stock: Stock, fewest_years: int = 3) -> Stock:
    """The stock with its indices cut to the years of catch and rid of effort creep, with notes."""
    kept, notes = [], []
    if stock.indices:
        notes += creep_notes(stock)
    for given in stock.indices:
        index = without_creep(given, stock).between(*stock.span)
        if len(index.years) < fewest_years:
            notes.append(f"Index '{index.name}' was left out: it has too few years with catch.")
            continue
        kept.append(index)
        outside = len(given.years) - len(index.years)
        if outside == 1:
            notes.append(f"1 year of index '{index.name}' lies outside the catch series.")
        elif outside:
            notes.append(f"{outside} years of index '{index.name}' lie outside the catch series.")
    if changes := anchor_within_catch(stock):
        notes.append(f"The anchor for {stock.info.anchor_year} lies outside the catch series.")
    return stock.replace(index=kept, notes=notes, **changes)


def anchor_within_catch(stock: Stock) -> dict[str, Any]:
    """The changes that drop an anchor for a year which only an index has."""
    year = stock.info.anchor_year
    first, last = stock.span
    if year and not first <= year <= last:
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
