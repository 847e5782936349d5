"""Which method's result leads a stock's page: the one with the highest precedence."""

from msykit.plugin import Stock

LENGTH_INDICATORS, LBB, LBSPR = -4, -3, -2
CALIBRATED_SET_ASIDE = -1
CATCH_MSY, AMSY, CMSY, CMSY_PLUS, JABBA_FROM_CATCH = 10, 20, 30, 32, 34
BSM, BSM_PLUS, JABBA = 40, 42, 44
FORCED_CMSY, FORCED_CMSY_PLUS = 50, 52
CALIBRATED = 60


def forces_cmsy(stock: Stock) -> bool:
    """Whether the ID file asks, as the scripts allow, that the fit to catch alone should lead."""
    return str(stock.info.traits.get("forcecmsy", "")).lower() in ("t", "true", "yes", "1.0")
