"""Preparation of abundance indices, which the methods share."""

from typing import Any

import numpy as np

from msykit import Index, Stock
from msykit.plugin import Array, Option, Remark


def creep_notes(stock: Stock) -> list[str]:
    """What was taken out of each index: its own effort creep, or else the stock's."""
    settings, creep = stock.info.index_settings, stock.info.effort_creep
    notes, others = [], []
    for index in stock.indices:
        if index.name not in settings or settings[index.name].creep is None:
            others.append(index)
        elif own := stock.creep_of(index):
            notes.append(f"An effort creep of {own:g}% a year was taken out of '{index.name}'.")
        elif creep:
            notes.append(f"No effort creep was taken out of '{index.name}', as you set.")
    if not (creep and others):
        return notes
    names = [f"'{index.name}'" for index in others if index.kind != "biomass"]
    if not names:
        return [*notes, "Effort creep was not applied, because the index is absolute biomass."]
    taken = f"An effort creep of {creep:g}% a year was taken out of"
    if len(names) == 1:
        return [*notes, f"{taken} {names[0] if notes else 'the index'}."]
    exempt = Remark(
        "A research survey should have none. For such an index, use {fix}.",
        code="creep-in-every-index",
        fix=Option("index_settings", 0, key="NAME.creep"),
    )
    return [*notes, f"{taken} each of {', '.join(names)}. " + exempt]


def weight_notes(stock: Stock) -> list[str]:
    return [
        f"Index '{index.name}' has the weight {stock.weight_of(index):g}."
        for index in stock.indices
        if stock.weight_of(index) != 1
    ]


def with_usable_indices(stock: Stock, fewest_years: int = 3, keeps_late: bool = False) -> Stock:
    """The stock with its indices cut to the years of catch and rid of effort creep, with notes.

    With `keeps_late`, the years after the last catch stay.
    """
    kept, notes = [], []
    first, last = stock.span
    if keeps_late:
        last = last_year_of(stock)
    if stock.indices:
        notes += [*creep_notes(stock), *weight_notes(stock)]
    for given in stock.indices:
        index = given.without_creep(stock.creep_of(given)).between(first, last)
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
