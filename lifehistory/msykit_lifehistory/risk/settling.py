"""The observer coverage that could clear a species."""

from bisect import bisect_left
from dataclasses import replace

from msykit_lifehistory.observers.coverage import bound_if_none
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.finding import VERY_UNLIKELY
from msykit_lifehistory.risk.unknowns import AT_WORST, deaths_allowed, pressure

_COVERAGES = [0.001, 0.002, 0.005, *(percent / 100 for percent in range(1, 101))]


def coverage_to_clear(exposure: Exposure) -> float | None:
    """The least even coverage that would clear it, if its deaths stay as they are estimated.

    None if it has no limit in animals, or if no coverage would.
    """
    deaths, rmax = exposure.observed, exposure.rmax
    limit = deaths_allowed(exposure, AT_WORST)
    if deaths is None or rmax is None or limit is None:
        return None
    main = deaths.estimates.main

    def clears(coverage: float) -> bool:
        if not deaths.captures.value:
            units = main.units / main.coverage if main.units else 1e6
            bound = bound_if_none(coverage, units, main.dispersion(deaths.column))
            if bound * deaths.lethality.high.alive.max() > limit * len(main.years):
                return False
        as_seen = exposure.with_observed(lambda one: replace(one, coverage=coverage))
        return pressure(as_seen, rmax, AT_WORST).chance <= VERY_UNLIKELY

    if not clears(1.0):
        return None
    return _COVERAGES[bisect_left(_COVERAGES, True, key=clears)]
