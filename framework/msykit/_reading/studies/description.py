"""What was read for a stock, in a few words."""

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.lengths import Lengths
from msykit._core.stock import Stock
from msykit._core.traits import TRAITS
from msykit._core.wording import counted, number


def describe_stock(stock: Stock) -> dict[str, str]:
    indices = (
        f"{one.name}: {len(one.years)} values, {one.years[0]}-{one.years[-1]}"
        + ", absolute biomass" * (one.kind == "biomass")
        + ", with errors" * (one.se is not None)
        for one in stock.indices
    )
    described = {
        "stock": stock.name,
        "years": name_years(stock.years) or "no catch",
        "total catch": f"{stock.catch.sum():,.10g}" if len(stock.years) else "",
        "indices": "; ".join(indices) or "none",
        "priors": "; ".join(_priors(stock)) or "none given",
        "warnings": " ".join(stock.warnings),
        "notes": " ".join(stock.notes),
    }
    if stock.lengths is not None:
        described["lengths"] = _lengths(stock.lengths)
        described["warnings"] = " ".join([*stock.warnings, *_doubts(stock.lengths, stock)])
        described["notes"] = " ".join([*stock.notes, *stock.lengths.notes])
    return described


def _lengths(lengths: Lengths) -> str:
    totals = np.nansum(lengths.numbers, axis=0)
    seen, total = lengths.lengths[totals > 0], totals.sum()
    fish = f"{total:,.0f} fish" if total.is_integer() else f"{number(total)} fish"
    when = name_years(lengths.years) if lengths.dated else counted(len(lengths.years), "sample")
    return f"{fish} of {seen[0]:.4g} to {seen[-1]:.4g} cm, in {when}"


def _doubts(lengths: Lengths, stock: Stock) -> tuple[str, ...]:
    """What a method would say of the lengths, with the L∞ that the stock was given."""
    try:
        linf = stock.trait("linf")
        return lengths.plausible(linf if linf and linf > 0 else None).warnings
    except InputError as error:
        return (*lengths.warnings, str(error))


def _priors(stock: Stock) -> list[str]:
    info, found = stock.info, []
    for name in ("r", "k", "start", "mid", "end", "anchor"):
        if ends := getattr(info, name):
            year = getattr(info, f"{name}_year", None)
            found.append(f"{name} {ends[0]:g}-{ends[1]:g}" + (f" in {year}" if year else ""))
    if info.resilience:
        found.insert(bool(info.r), f"resilience {info.resilience}")
    if info.effort_creep:
        found.append(f"effort creep {info.effort_creep:g}% a year")
    if info.previous_advice is not None:
        found.append(f"previous advice {info.previous_advice:,.12g}")
    if traits := [name for name in TRAITS if name.replace("_", "") in info.traits]:
        found.append(f"the traits {', '.join(traits)}")
    return found
