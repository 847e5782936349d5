"""Catch-MSY's default priors (Martell and Froese 2013, Table 1)."""

from collections.abc import Mapping

from msykit.plugin import Prior, PriorSource, Stock


class CatchMsyRules(PriorSource):
    """Catch-MSY's rules for k and for the start and end depletion."""

    name = "catch-msy-rules"
    provides = ("start", "end", "k")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if not len(stock.catch):
            return None
        peak = stock.catch.max()
        if quantity == "start":
            if stock.catch[0] / peak < 0.5:
                return Prior(0.5, 0.9)
            return Prior(0.3, 0.6)
        if quantity == "end":
            if stock.catch[-1] / peak > 0.5:
                return Prior(0.3, 0.7)
            return Prior(0.01, 0.4)
        return Prior(peak, 100 * peak)
