"""Life histories for a table of species."""

from typing import Any

import pandas as pd

from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes
from msykit_lifehistory.population.assumptions import scenarios as six_scenarios
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.model import model_of
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.traits.rows import Row, Source, beside_names, read_rows, remarks_on

_RATES = ("r", "rc", "doubling_time", "generation_time", "steepness")
_COLUMNS = [
    *("scenario", *_RATES, "fmsy", "hmsy", "msy", "bmsy", "spr0"),
    *("elasticity_fertility", "elasticity_juvenile_survival", "elasticity_adult_survival"),
    *("pbr", "bycatch_pbr", "basis", "flags"),
]


def take_settings(settings: dict[str, Any]) -> tuple[dict[str, Any], ScenarioSizes]:
    """Take the keywords for reading files, and the sizes of scenarios, out of some settings."""
    dialect: dict[str, Any] = {
        name: settings.pop(name) for name in ("decimal", "encoding") if name in settings
    }
    sizes = {name: settings.pop(name) for name in ScenarioSizes.model_fields if name in settings}
    return dialect, ScenarioSizes(**sizes)


def life_history_table(traits: Source, *, scenarios: bool = False, **settings: Any) -> pd.DataFrame:
    """A row of results for each row of a traits file or DataFrame, and for each scenario if asked.

    Keywords are the assumptions of `life_history`, the sizes of the scenarios (`low_steepness`,
    `dome_width`, `high_m`, `low_m`), and `decimal` and `encoding` for a file.
    """
    dialect, sizes = take_settings(settings)
    base, rows = Assumptions(**settings), read_rows(traits, **dialect)
    cases = six_scenarios(base, sizes) if scenarios else {"base": base}
    results = [
        _results(row, case) | {"scenario": name} for name, case in cases.items() for row in rows
    ]
    table = beside_names(rows * len(cases), results, _COLUMNS)
    table.attrs["notes"] = remarks_on(rows)
    return table


def _results(row: Row, assumptions: Assumptions) -> dict[str, Any]:
    species, model = model_of(row, assumptions)
    if isinstance(model, str):
        return {"basis": "none", "flags": "; ".join([f"no r: {model}", *species.doubts])}
    elasticities, young = model.elasticities, model._schedules.ages < species.traits["a50"]
    survival = elasticities[1:].sum(axis=0)
    on_scale = model.r if species.by_fecundity else Calibration.packaged().median(model.r)
    removal, flags = potential_removal(species.traits, on_scale)
    if not species.by_fecundity and "a" not in species.traits:
        flags.append("a imputed as 0.01, which affects spr0 only")
    return {
        **{name: getattr(model, name) for name in _RATES},
        **model.reference_points,
        "elasticity_fertility": elasticities[0].sum(),
        "elasticity_juvenile_survival": survival[young].sum(),
        "elasticity_adult_survival": survival[~young].sum(),
        **removal,
        "basis": "fecundity" if species.by_fecundity else "steepness",
        "flags": "; ".join([*model.flags, *flags]),
    }
