"""Life histories: from traits to Leslie matrices, priors for r, and screening of species."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from msykit_lifehistory.population.model import LifeHistory, life_history
    from msykit_lifehistory.ranking.psa_table import psa
    from msykit_lifehistory.ranking.screening import Screening, screen
    from msykit_lifehistory.ranking.table import life_history_table
    from msykit_lifehistory.ranking.traits_table import look_up_traits

__all__ = [
    "LifeHistory",
    "Screening",
    "life_history",
    "life_history_table",
    "look_up_traits",
    "psa",
    "screen",
]

# Loaded on first use, since every msykit command imports this package for its hooks.
_HOMES = {
    "LifeHistory": "population.model",
    "Screening": "ranking.screening",
    "life_history": "population.model",
    "life_history_table": "ranking.table",
    "look_up_traits": "ranking.traits_table",
    "psa": "ranking.psa_table",
    "screen": "ranking.screening",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'msykit_lifehistory' has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
