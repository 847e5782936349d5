"""Life histories for a table of species."""

from typing import Any

import pandas as pd

from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes
from msykit_lifehistory.population.assumptions import scenarios as six_scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.population.rmax import basis_of, point_rmax, rmax_flags
from msykit_lifehistory.ranking.settings import ReadingSettings
from msykit_lifehistory.risk.removals import potential_removal
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.naming import with_matches
from msykit_lifehistory.traits.rows import Row, Rows, Source, beside_names, read_rows

R_IS_RMAX = "rmax, for want of early survival"
_RATES = ("r", "rc", "doubling_time", "generation_time", "steepness")
_COLUMNS = [
    *("scenario", *_RATES, "fmsy", "hmsy", "msy", "bmsy", "spr0"),
    *("elasticity_fertility", "elasticity_juvenile_survival", "elasticity_adult_survival"),
    *("pbr", "bycatch_pbr", "basis", "flags", "rmax", "rmax_basis"),
]


def take_settings(settings: dict[str, Any]) -> tuple[dict[str, Any], ScenarioSizes]:
    """Take the keywords for reading files, and the sizes of scenarios, out of some settings."""
    dialect: dict[str, Any] = {
        name: settings.pop(name) for name in ReadingSettings.model_fields if name in settings
    }
    sizes = {name: settings.pop(name) for name in ScenarioSizes.model_fields if name in settings}
    return ReadingSettings(**dialect).dialect, ScenarioSizes(**sizes)


def life_history_table(traits: Source, *, scenarios: bool = False, **settings: Any) -> pd.DataFrame:
    """A row of results for each row of a traits file or DataFrame, and for each scenario if asked.

    Keywords are the assumptions of `life_history`, the sizes of the scenarios (`low_steepness`,
    `dome_width`, `high_m`, `low_m`), and `columns`, `decimal` and `encoding`.
    """
    dialect, sizes = take_settings(settings)
    return table_of(
        read_life_histories(traits, **dialect), Assumptions(**settings), sizes, scenarios
    )


def read_life_histories(traits: Source, **dialect: Any) -> Rows:
    """A table of traits. A known name gives its row's group, but no traits."""
    return with_matches(read_rows(traits, **dialect), Codes())


def table_of(rows: Rows, base: Assumptions, sizes: ScenarioSizes, scenarios: bool) -> pd.DataFrame:
    """The results of every row under the base case, and then under each other scenario if asked."""
    cases = {"base": base}
    if scenarios:
        cases = six_scenarios(base, sizes)
    results = []
    for name, case in cases.items():
        results += [_results(row, case) | {"scenario": name} for row in rows]
    table = beside_names(rows * len(cases), results, _COLUMNS)
    table.attrs["notes"] = rows.remarks
    return table


def _results(row: Row, assumptions: Assumptions) -> dict[str, Any]:
    """One species' rates and reference points. With no life history, it may still have an rmax."""
    species, model = model_of(row, assumptions)
    rmax = point_rmax(species, model)
    from_rmax: dict[str, Any] = {"rmax": rmax, "rmax_basis": basis_of(species, model)}
    flags: list[str] = []
    if rmax is not None:
        removal, removal_flags = potential_removal(species, rmax)
        from_rmax |= removal
        flags = [*removal_flags, *rmax_flags(species, model)]
    if isinstance(model, str):
        flags = [f"no r: {model}", *species.doubts, *flags]
        return from_rmax | {"basis": "none", "flags": "; ".join(flags)}

    elasticities = _elasticities(model, species.traits["a50"])
    if not species.by_fecundity and "a" not in species.traits:
        flags.append("a imputed as 0.01, which affects spr0 only")
    if model._r_is_rmax:
        basis = R_IS_RMAX
    elif species.by_fecundity:
        basis = "fecundity"
    else:
        basis = "steepness"
    return {
        **{name: getattr(model, name) for name in _RATES},
        **model.reference_points,
        **elasticities,
        **from_rmax,
        "basis": basis,
        "flags": "; ".join([*model.flags, *flags]),
    }


def _elasticities(model: LifeHistory, a50: float) -> dict[str, Any]:
    """The Leslie matrix's elasticities, summed. Its first row is fertility, the rest survival."""
    elasticities = model.elasticities
    survival = elasticities[1:].sum(axis=0)
    is_juvenile = model._schedules.ages < a50
    return {
        "elasticity_fertility": elasticities[0].sum(),
        "elasticity_juvenile_survival": survival[is_juvenile].sum(),
        "elasticity_adult_survival": survival[~is_juvenile].sum(),
    }
