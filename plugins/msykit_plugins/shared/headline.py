"""Which method's result leads a stock's page: the one with the highest precedence."""

from msykit.plugin import Stock

LENGTH_INDICATORS = -4
LBB = -3
LBSPR = -2
CATCH_MSY = 10
AMSY = 20
CMSY = 30
CMSY_PLUS = 32
JABBA_FROM_CATCH = 34
BSM = 40
BSM_PLUS = 42
JABBA = 44
SPICT = 46
CALIBRATED_AFTER_FORCED = 48
FORCED_CMSY = 50
FORCED_CMSY_PLUS = 52
CALIBRATED = 60


def forces_cmsy(stock: Stock) -> bool:
    """Whether the ID file asks, as the scripts allow, that the fit to catch alone should lead."""
    return str(stock.info.traits.get("forcecmsy", "")).lower() in ("t", "true", "yes", "1.0")
