"""The traits that methods from lengths need, each as a prior that carries its uncertainty."""

import math
from collections.abc import Mapping

from pydantic import Field

from msykit import InputError
from msykit.plugin import Prior, PriorSource, Stock
from msykit_lifehistory.plugin.priors import match_of, stated_group
from msykit_lifehistory.taxa.estimates import SPECIES
from msykit_lifehistory.traits.imputation import USUAL_T0, l50_from_linf
from msykit_lifehistory.traits.lookup import estimates_given, groups_differ
from msykit_lifehistory.traits.marks import unedited

# Log-SDs. They are assumptions, but for that of the usual M/K, which spans 0.6 to 3.7 at 2 SD.
_LINF_SD, _MK_SD, _USUAL_MK_SD, _L50_SD, _IMPUTED_L50_SD = 0.1, 0.3, 0.45, 0.1, 0.2
_USUAL_MK, _L95_OVER_L50 = 1.5, 1.15
_LOWEST_MK, _HIGHEST_MK = 0.05, 10
# Maturity under this share of L∞ suggests two units.
_EARLIEST_MATURITY = 0.15


class LengthTraits(PriorSource):
    """L∞, M/K and maturity for the methods from lengths: your own, or else the usual values."""

    name = "length-traits"
    provides = ("linf", "mk", "l50", "l95")
    from_name: bool = Field(default=True, description="take a missing L∞ from the species' name")
    imputes_l50: bool = Field(default=True, description="work out a missing L50")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if quantity == "linf":
            if linf := _own(stock, "linf"):
                return Prior.lognormal(linf, _LINF_SD, origin="user")
            return _linf_from_name(stock) if self.from_name else None
        if quantity == "mk":
            return _mk(stock)
        if quantity == "l50":
            if not self.imputes_l50 and _own(stock, "l50") is None:
                return None
            return _l50(stock, settled["linf"].median if "linf" in settled else None)
        return _l95(stock, settled["l50"]) if "l50" in settled else None


def _own(stock: Stock, name: str) -> float | None:
    """A trait that the user gave. An unedited estimate of `msykit traits` is not one."""
    if (value := stock.trait(name)) is None:
        return None
    if unedited({name: value}, {key: str(x) for key, x in stock.info.traits.items()}):
        return None
    if value <= 0 and name != "t0":
        raise InputError(f"Stock '{stock.name}': {name} must be above 0, not {value:g}.")
    return value


def _linf_from_name(stock: Stock) -> Prior | None:
    """Relatives give L∞ only to within a factor of two or three, which is of no use here."""
    match = match_of(stock)
    if (taxon := match.taxon) is None or groups_differ(stated_group(stock), taxon):
        return None
    estimates = estimates_given({}, taxon).for_one_stock()
    estimate = estimates.by_trait.get("linf")
    if estimate is None or estimate.level != SPECIES:
        return None
    warning = (
        f"L∞ was not given, so {estimate.value:.3g} cm was taken from published data on "
        f"{taxon.name}. Stocks of one species differ, and an error of 10% in L∞ can move SPR by a "
        f"factor of 0.6 to 1.8. Give this stock's own with --trait linf=VALUE. {match.warning}"
    )
    sd = float(estimates.factor(["linf"])[0, 0])
    return Prior.lognormal(estimate.value, sd, warning=warning.strip())


def _mk(stock: Stock) -> Prior:
    mk, note = _own(stock, "mk"), ""
    if mk is None and (m := _own(stock, "m")) and (k := _own(stock, "k")):
        mk, note = m / k, f"M/K is your M ({m:g}) divided by your K ({k:g})."
    if mk is None:
        warning = (
            f"M/K was not given, so {_USUAL_MK} was assumed. It ranges from about 0.5 to 3 among "
            "species. Give it with --trait mk=VALUE, or give both m and k."
        )
        return Prior.lognormal(_USUAL_MK, _USUAL_MK_SD, warning=warning)
    if not _LOWEST_MK <= mk <= _HIGHEST_MK:
        raise InputError(
            f"Stock '{stock.name}': an M/K of {mk:.3g} is not plausible. It is about 0.5 to 3. "
            "Check mk, or m and k."
        )
    return Prior.lognormal(mk, _MK_SD, origin="user", note=note)


def _l50(stock: Stock, linf: float | None) -> Prior | None:
    if (l50 := _own(stock, "l50")) is not None:
        if linf and l50 >= linf:
            raise InputError(
                f"Stock '{stock.name}': the length at maturity (l50 = {l50:g} cm) must be below L∞ "
                f"({linf:.4g} cm). Check both, and that both are in cm."
            )
        warning = ""
        if linf and l50 < _EARLIEST_MATURITY * linf:
            warning = f"L50 ({l50:g}) is very small beside L∞ ({linf:.4g}). Are both in cm?"
        return Prior.lognormal(l50, _L50_SD, origin="user", warning=warning)
    if linf is None:
        return None
    l50, how = l50_from_linf(linf), "L∞"
    a50, k, t0 = (_own(stock, name) for name in ("a50", "k", "t0"))
    if a50 and k and (age := a50 - (USUAL_T0 if t0 is None else t0)) > 0:
        l50, how = linf * min(1 - math.exp(-k * age), 0.95), "the age at maturity and growth"
    warning = (
        f"The length at maturity was not given, so L50 = {l50:.3g} cm was imputed from {how}. "
        "Give it with --trait l50=VALUE."
    )
    return Prior.lognormal(l50, _IMPUTED_L50_SD, warning=warning)


def _l95(stock: Stock, l50: Prior) -> Prior:
    """It moves with L50, and so has that one's error."""
    assert l50.median is not None
    sd = l50.log_moments[1]
    if (l95 := _own(stock, "l95")) is None:
        note = f"L95 was not given, so it was assumed to be {_L95_OVER_L50} times L50."
        return Prior.lognormal(_L95_OVER_L50 * l50.median, sd, note=note)
    if l95 <= (stock.trait("l50") or l50.median):
        raise InputError(
            f"Stock '{stock.name}': l95 ({l95:g} cm) must be above L50 ({l50.median:.4g} cm). "
            "Check both."
        )
    # A diagnostic may have shifted L50 past it.
    return Prior.lognormal(max(l95, 1.001 * l50.median), sd, origin="user")
