"""What was read for a stock, in a few words."""

from msykit._core.errors import name_years
from msykit._core.stock import Stock
from msykit._core.traits import TRAITS


def describe_stock(stock: Stock) -> dict[str, str]:
    indices = (
        f"{one.name}: {len(one.years)} values, {one.years[0]}-{one.years[-1]}"
        + ", absolute biomass" * (one.kind == "biomass")
        + ", with errors" * (one.se is not None)
        for one in stock.indices
    )
    return {
        "stock": stock.name,
        "years": name_years(stock.years) or "no catch",
        "total catch": f"{stock.catch.sum():,.10g}" if len(stock.years) else "",
        "indices": "; ".join(indices) or "none",
        "priors": "; ".join(_priors(stock)) or "none given",
        "warnings": " ".join(stock.warnings),
        "notes": " ".join(stock.notes),
    }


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
    if traits := [name for name in TRAITS if name.replace("_", "") in info.traits]:
        found.append(f"traits {', '.join(traits)}")
    return found
