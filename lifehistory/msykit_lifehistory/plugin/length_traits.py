"""The traits that methods from lengths need, each as a prior that carries its uncertainty."""

import math
from collections.abc import Mapping

from pydantic import Field

from msykit import InputError
from msykit.plugin import Option, Prior, PriorSource, Remark, Stock
from msykit_lifehistory.plugin.priors import match_of, stated_group, unedited_traits
from msykit_lifehistory.taxa.estimates import SPECIES
from msykit_lifehistory.traits.imputation import USUAL_T0, l50_from_linf
from msykit_lifehistory.traits.lookup import estimates_given, groups_differ
from msykit_lifehistory.wording import stopped, together

# Assumed log-SDs.
_LINF_SD = 0.1
_MK_SD = 0.3
_L50_SD = 0.1
_IMPUTED_L50_SD = 0.2
# With this log-SD, the usual M/K spans 0.6 to 3.7 at 2 SD.
_USUAL_MK = 1.5
_USUAL_MK_SD = 0.45
_L95_OVER_L50 = 1.15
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
        """The prior for one trait. L50 depends on the prior for L∞, and L95 on that for L50."""
        if quantity == "linf":
            if linf := _own(stock, "linf"):
                return Prior.lognormal(linf, _LINF_SD, origin="user")
            if self.from_name:
                return _linf_from_name(stock)
            return None
        if quantity == "mk":
            return _mk(stock)
        if quantity == "l50":
            if not self.imputes_l50 and _own(stock, "l50") is None:
                return None
            if "linf" in settled:
                return _l50(stock, settled["linf"].median)
            return _l50(stock, None)
        if "l50" in settled:
            return _l95(stock, settled["l50"])
        return None


def _own(stock: Stock, name: str) -> float | None:
    """A trait that the user gave. An unedited estimate of `msykit traits` is not one."""
    value = stock.trait(name)
    if value is None or unedited_traits(stock, {name: value}):
        return None
    if value <= 0 and name != "t0":
        raise InputError(f"Stock '{stock.name}': {name} must be above 0, not {value:g}.")
    return value


def _linf_from_name(stock: Stock) -> Prior | None:
    """L∞ from published data on the species itself, or None if there are none.

    Relatives give L∞ only to within a factor of two or three, which is of no use here.
    """
    match = match_of(stock)
    taxon = match.taxon
    if taxon is None or groups_differ(stated_group(stock), taxon):
        return None
    estimates = estimates_given({}, taxon).for_one_stock()
    estimate = estimates.by_trait.get("linf")
    if estimate is None or estimate.level != SPECIES:
        return None
    warning = Remark(
        "L∞ was not given, so {linf:.3g} cm was taken from published data on {species}. "
        "Stocks of one species differ, and an error of 10% in L∞ can move SPR by a factor of "
        "0.6 to 1.8. Give this stock's own with {fix}.",
        code="linf-from-name",
        linf=estimate.value,
        species=taxon.name,
        fix=Option("traits", key="linf"),
    )
    sd = float(estimates.factor(["linf"])[0, 0])
    return Prior.lognormal(estimate.value, sd, warning=together([warning, stopped(match.warning)]))


def _mk(stock: Stock) -> Prior:
    """M/K as the user gave it, or from the user's M and K, or else the usual value."""
    mk = _own(stock, "mk")
    note = ""
    if mk is None:
        mk, note = _m_over_k(stock)
    if mk is None:
        warning = Remark(
            "M/K was not given, so {mk} was assumed. It ranges from about 0.5 to 3 among species. "
            "Give it with {fix}, or give both m and k.",
            code="assumed-mk",
            mk=_USUAL_MK,
            fix=Option("traits", key="mk"),
        )
        return Prior.lognormal(_USUAL_MK, _USUAL_MK_SD, warning=warning)
    if not _LOWEST_MK <= mk <= _HIGHEST_MK:
        raise InputError(
            f"Stock '{stock.name}': an M/K of {mk:.3g} is not plausible. It is about 0.5 to 3. "
            "Check mk, or m and k."
        )
    return Prior.lognormal(mk, _MK_SD, origin="user", note=note)


def _m_over_k(stock: Stock) -> tuple[float | None, str]:
    """The user's M divided by the user's K, with a note, or None if either is missing."""
    m = _own(stock, "m")
    if not m:
        return None, ""
    k = _own(stock, "k")
    if not k:
        return None, ""
    return m / k, f"M/K is your M ({m:g}) divided by your K ({k:g})."


def _l50(stock: Stock, linf: float | None) -> Prior | None:
    """L50 as the user gave it, checked against L∞, or else imputed if L∞ is known."""
    l50 = _own(stock, "l50")
    if l50 is None:
        if linf is None:
            return None
        return _imputed_l50(stock, linf)
    if linf and l50 >= linf:
        raise InputError(
            f"Stock '{stock.name}': "
            f"the length at maturity (l50 = {l50:g} cm) must be below L∞ ({linf:.4g} cm). "
            "Check both, and that both are in cm."
        )
    warning = ""
    if linf and l50 < _EARLIEST_MATURITY * linf:
        warning = f"L50 ({l50:g}) is very small beside L∞ ({linf:.4g}). Are both in cm?"
    return Prior.lognormal(l50, _L50_SD, origin="user", warning=warning)


def _imputed_l50(stock: Stock, linf: float) -> Prior:
    """L50 as the length at the age at maturity if growth is known, or else from L∞ alone."""
    a50, k, t0 = (_own(stock, name) for name in ("a50", "k", "t0"))
    if t0 is None:
        t0 = USUAL_T0
    if a50 and k and a50 > t0:
        l50 = linf * min(1 - math.exp(-k * (a50 - t0)), 0.95)
        source = "the age at maturity and growth"
    else:
        l50 = l50_from_linf(linf)
        source = "L∞"
    warning = Remark(
        "The length at maturity was not given, so L50 = {l50:.3g} cm was imputed from {source}. "
        "Give it with {fix}.",
        code="imputed-l50",
        l50=l50,
        source=source,
        fix=Option("traits", key="l50"),
    )
    return Prior.lognormal(l50, _IMPUTED_L50_SD, warning=warning)


def _l95(stock: Stock, l50: Prior) -> Prior:
    """L95 as the user gave it, or else from L50. It moves with L50, and so has the same error."""
    assert l50.median is not None
    sd = l50.log_moments[1]
    l95 = _own(stock, "l95")
    if l95 is None:
        note = f"L95 was not given, so it was assumed to be {_L95_OVER_L50} times L50."
        return Prior.lognormal(_L95_OVER_L50 * l50.median, sd, note=note)
    if l95 <= (stock.trait("l50") or l50.median):
        raise InputError(
            f"Stock '{stock.name}': l95 ({l95:g} cm) must be above L50 ({l50.median:.4g} cm). "
            "Check both."
        )
    # A diagnostic may have shifted L50 past it.
    return Prior.lognormal(max(l95, 1.001 * l50.median), sd, origin="user")
