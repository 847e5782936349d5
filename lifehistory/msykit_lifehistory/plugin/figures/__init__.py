"""Figures of life histories, screening and PSA. Legends stand outside the axes."""

from msykit_lifehistory.plugin.figures import observers
from msykit_lifehistory.plugin.figures.life_histories import plot_scenarios, plot_schedules
from msykit_lifehistory.plugin.figures.proxies import plot_areas, plot_proxies, plot_roc
from msykit_lifehistory.plugin.figures.psa import plot_psa
from msykit_lifehistory.plugin.figures.ranking import plot_ranking
from msykit_lifehistory.plugin.figures.risk import plot_mitigation, plot_risk

__all__ = [
    "observers",
    "plot_areas",
    "plot_mitigation",
    "plot_proxies",
    "plot_psa",
    "plot_ranking",
    "plot_risk",
    "plot_roc",
    "plot_scenarios",
    "plot_schedules",
]
