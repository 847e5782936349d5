"""What was read for a stock, in a few words."""

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.info import IndexSettings
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.periods import Periods
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Index, Stock
from msykit._core.inputs.traits import TRAITS
from msykit._core.remarks import sentences
from msykit._core.wording import counted, number


def describe_stock(stock: Stock) -> dict[str, str]:
    """A short text for each part of a stock's input, and for its warnings and notes."""
    total_catch = ""
    if len(stock.years):
        total_catch = f"{stock.catch.sum():,.10g}"
    described = {
        "stock": stock.name,
        "years": name_years(stock.years) or "no catch",
        "total catch": total_catch,
        "indices": "; ".join(_indices(stock)) or "none",
        "priors": "; ".join(_priors(stock)) or "none given",
        "warnings": sentences(warnings_of(stock)),
        "notes": sentences(stock.notes),
    }
    if stock.catch_cv is not None:
        described["CV of catch"] = _spread(stock.catch_cv, "year")
    for name, periods in (("periods of catch", stock.catch_periods), ("effort", stock.effort)):
        if periods is not None:
            described[name] = _periods(periods)
    if stock.lengths is not None:
        described["lengths"] = _lengths(stock.lengths)
        described["notes"] = sentences([*stock.notes, *stock.lengths.notes])
    return described


def _indices(stock: Stock) -> list[str]:
    settings = stock.info.index_settings
    used = [_index(one, settings.get(one.name, IndexSettings())) for one in stock.indices]
    return used + [f"{name}: not used" for name, own in settings.items() if not own.use]


def _index(index: Index, own: IndexSettings) -> str:
    text = f"{index.name}: {len(index.years)} values, {index.years[0]}-{index.years[-1]}"
    if index.kind == "biomass":
        text += ", absolute biomass"
    if index.se is not None:
        text += ", with errors"
    if index.rel_sd is not None:
        text += f", relative SD {_spread(index.rel_sd, 'value')}"
    if index.time is not None:
        text += f", time of year {_spread(index.time, 'value')}"
    if own.type == "cpue":
        text += ", relative"
    if own.creep is not None:
        text += f", creep {own.creep:g}% a year"
    if own.weight != 1:
        text += f", weight {own.weight:g}"
    if own.zeros:
        text += f", zeros are {own.zeros}"
    return text


def _periods(periods: Periods) -> str:
    text = f"{counted(len(periods.time), 'value')}, {periods.years[0]}-{periods.years[-1]}"
    if (periods.length != 1).any():
        text += f", each for {_spread(periods.length, 'value')} of a year"
    if periods.rel_sd is not None:
        text += f", relative SD {_spread(periods.rel_sd, 'value')}"
    return text


def _spread(values: Array, each: str) -> str:
    """As "0.2", or "0.1 to 0.3 for 12 of 20 years" if they differ and have gaps."""
    known = values[~np.isnan(values)]
    text = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (known.min(), known.max())))
    if len(known) < len(values):
        text += f" for {len(known)} of {counted(len(values), each)}"
    return text


def _lengths(lengths: Lengths) -> str:
    totals = np.nansum(lengths.numbers, axis=0)
    seen, total = lengths.lengths[totals > 0], totals.sum()
    if total.is_integer():
        count = f"{total:,.0f}"
    else:
        count = number(total)
    if lengths.dated:
        when = name_years(lengths.years)
    else:
        when = counted(len(lengths.years), "sample")
    return f"{count} fish of {seen[0]:.4g} to {seen[-1]:.4g} cm, in {when}"


def warnings_of(stock: Stock) -> tuple[str, ...]:
    """Its own, and what a method would say of its lengths, with the L∞ that it was given."""
    if stock.lengths is None:
        return stock.warnings
    try:
        linf = stock.trait("linf")
        of_lengths = stock.lengths.plausible(linf if linf and linf > 0 else None).warnings
    except InputError as error:
        of_lengths = (*stock.lengths.warnings, str(error))
    return *stock.warnings, *of_lengths


def _priors(stock: Stock) -> list[str]:
    """A phrase for each prior and setting that the user gave."""
    info, found = stock.info, []
    if info.r:
        found.append(_range(stock, "r"))
    if info.resilience:
        found.append(f"resilience {info.resilience}")
    for name in ("k", "start", "mid", "end", "anchor"):
        if getattr(info, name):
            found.append(_range(stock, name))
    found += [f"B/Bmsy {low:g}-{high:g} in {year}" for year, low, high in info.status]
    if info.effort_creep:
        found.append(f"effort creep {info.effort_creep:g}% a year")
    if info.previous_advice is not None:
        found.append(f"previous advice {info.previous_advice:,.12g}")
    if catches := [f"{catch:,.12g}" for catch in info.interim_catch]:
        found.append(f"interim catch {' and '.join(catches)}")
    if traits := [name for name in TRAITS if name.replace("_", "") in info.traits]:
        found.append(f"the traits {', '.join(traits)}")
    return found


def _range(stock: Stock, name: str) -> str:
    """A prior range with any year, as "mid 0.2-0.6 in 1995"."""
    ends = getattr(stock.info, name)
    text = f"{name} {ends[0]:g}-{ends[1]:g}"
    if year := getattr(stock.info, f"{name}_year", None):
        text += f" in {year}"
    return text
