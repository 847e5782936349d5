"""Life histories for a table of species."""

from typing import Any

import pandas as pd

from msykit_lifehistory.population.assumptions import (
    Assumptions,
    Convention,
    ScenarioSizes,
    Selectivity,
    among,
)
from msykit_lifehistory.population.assumptions import scenarios as six_scenarios
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.population.rmax import basis_of, point_rmax, rmax_flags
from msykit_lifehistory.ranking.settings import Columns, Decimal, ReadingSettings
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


def life_history_table(
    traits: Source,
    *,
    scenarios: bool = False,
    convention: Convention = "default",
    steepness: float | None = None,
    selectivity: Selectivity = None,
    dome: float | None = None,
    constant_m: bool = False,
    m_multiplier: float = 1.0,
    low_steepness: float = 0.7,
    dome_width: float = 5.0,
    high_m: float = 1.25,
    low_m: float = 0.75,
    columns: Columns = None,
    decimal: Decimal = None,
    encoding: str | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Work out the growth rates and reference points of each species in a table.

    Parameters
    ----------
    traits : path or DataFrame
        A row for each species, with columns named as the traits of `life_history`.
        A scientific name gives its row's group, but no traits.
    scenarios : bool, default=False
        Whether to add five scenarios to the base case: a low steepness, a flat and a domed
        selectivity, and a high and a low natural mortality.
    convention : {"default", "flife"}, default="default"
        With "flife", the results match those of the R package FLife.
    steepness : float or None, default=None
        Of a fish's recruitment, between 0.2 and 1. With None, it is the table's, or else 0.9.
    selectivity : {"maturity", "flat", "double-normal"} or None, default=None
        How fishing selects by age. It changes the reference points and `rc`, but never `r`.
        With None, it follows maturity. With "flife" or a `dome`, it is a double normal.
    dome : float or None, default=None
        The years past its peak at which a double normal falls to half.
    constant_m : bool, default=False
        Whether a fish's natural mortality is the trait `m` at all ages. Otherwise it falls with
        length (Gislason et al. 2010).
    m_multiplier : float, default=1.0
        A factor on natural mortality, up to 10.
    low_steepness : float, default=0.7
        The steepness in the scenario "low-steepness".
    dome_width : float, default=5.0
        In the scenario "domed-selectivity", the years past its peak at which selectivity falls
        to half.
    high_m : float, default=1.25
        The factor on natural mortality in the scenario "high-m".
    low_m : float, default=0.75
        The factor on natural mortality in the scenario "low-m".
    columns : dict or None, default=None
        The header that plays each role, as in {"species": "Latin name"}.
    decimal : {".", ","} or None, default=None
        The files' decimal mark. With None, it is worked out from each file.
    encoding : str or None, default=None
        The files' encoding, such as "cp1250". With None, it is worked out from each file.
    **unknown
        Any other keyword raises `InputError`, which suggests the nearest name.

    Returns
    -------
    DataFrame
        A row for each species and scenario, with `r`, `rmax`, the reference points and `flags`.
        Its `attrs["notes"]` tell how the table was read, and which cells could not be.
    """
    base, sizes = among(Assumptions, locals(), **unknown), among(ScenarioSizes, locals())
    rows = read_life_histories(traits, **among(ReadingSettings, locals()).dialect)
    return table_of(rows, base, sizes, scenarios)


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
