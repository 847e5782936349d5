"""Preparation of abundance indices, which BSM and AMSY share."""

from collections.abc import Sequence

from msykit import Index, Stock


def without_creep(index: Index, stock: Stock) -> Index:
    """The index with the stock's effort creep taken out. Absolute biomass has none."""
    if index.kind == "biomass" or not stock.info.effort_creep:
        return index
    decay = (1 - stock.info.effort_creep / 100) ** (index.years - index.years[0])
    return Index(index.name, index.values * decay, years=index.years, se=index.se)


def creep_notes(stock: Stock) -> list[str]:
    if not (creep := stock.info.effort_creep):
        return []
    if all(index.kind == "biomass" for index in stock.indices):
        return ["Effort creep was not applied, because the index is absolute biomass."]
    return [f"An effort creep of {creep:g}% a year was taken out of the index."]


def leading_index(indices: Sequence[Index]) -> Index:
    """The index that ends latest and, among those, is longest."""
    return max(indices, key=lambda index: (index.years[-1], len(index.years)))
