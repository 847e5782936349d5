"""One species' life history."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from msykit import InputError
from msykit.plugin import TRAITS, Array, Option, Remark
from msykit_lifehistory.population import leslie
from msykit_lifehistory.population.assumptions import (
    STEEPNESS,
    Assumptions,
    Convention,
    Selectivity,
    among,
)
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.equilibrium import HIGHEST_F, Equilibrium, at_msy
from msykit_lifehistory.population.invariant import best_survival, capped, invariant_rmax
from msykit_lifehistory.population.pace import r_from_pace
from msykit_lifehistory.population.processes.growth import length_at, weight_at
from msykit_lifehistory.population.processes.recruitment import recruits_at_low_density
from msykit_lifehistory.population.processes.selectivity import selectivity_at
from msykit_lifehistory.population.schedules import (
    fish_schedules,
    litter_schedules,
    plus_group,
)
from msykit_lifehistory.taxa.groups import TURTLE
from msykit_lifehistory.traits.imputation import TooFewTraitsError, complete
from msykit_lifehistory.traits.lookup import species_of
from msykit_lifehistory.traits.species import MAX_AGE, Species, checked, stated
from msykit_lifehistory.wording import Flag

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from msykit_lifehistory.traits.rows import Row


class LifeHistory:
    """One species' schedules by age, its Leslie matrix at low density, and what follows.

    `life_history` is the way to make one. Rates are yearly, and ages are in years.

    Parameters
    ----------
    species : Species
        The traits, as `life_history` checked them.
    assumptions : Assumptions
        The other arguments of `life_history`, checked.

    Attributes
    ----------
    r : float
        The growth rate at low density, under the traits as given. If a bird, turtle or mammal
        lacks the survival of its young, that is set so that `r` equals `rmax`.
    rmax : float
        The growth rate under the best conditions, on the scale of a production model's r.
    rc : float
        The growth rate, with no fishing, at the density of MSY.
    steepness : float
        Of recruitment. It is assumed for a fish, and implied for a species whose young are
        counted.
    reference_points : dict
        `fmsy`, `hmsy`, `msy`, `bmsy` and `spr0`, for an unfished spawning biomass of 1000.
        These and `rc` are NaN for a species whose young are counted.
    doubling_time : float
        The years in which a small population doubles. NaN if `r` is not above 0.
    generation_time : float
        The mean age of the mothers of a cohort's young, with no fishing.
    leslie_matrix : ndarray of shape (ages, ages)
        From age 1. Its first row is fertility, and the rest is survival.
    elasticities : ndarray of shape (ages, ages)
        The elasticity of the yearly growth factor to each entry of that matrix. They sum to 1.
    stable_age_distribution : ndarray of shape (ages,)
        The share of each age in a population that grows at `r`.
    schedules : DataFrame
        By age: mortality, maturity, fertility, the stable share and the elasticities.
        A fish also has length, weight and selectivity.
    traits : dict
        The traits as used: given or imputed.
    flags : list of str
        Everything that was imputed, set aside or found unlikely.
    """

    def __init__(self, species: Species, assumptions: Assumptions) -> None:
        """Impute the missing traits, build the schedules and the matrix, and solve for r."""
        complete(species)
        _check_can_be_modelled(species, assumptions)
        self._species = species
        self._assumptions = assumptions
        if species.by_fecundity:
            self._schedules = litter_schedules(species.traits, assumptions)
        else:
            self._schedules = fish_schedules(species.traits, assumptions)
        lifetime_output = float(self._schedules.per_recruit(self._schedules.m))
        if not 1e-200 < lifetime_output < math.inf:
            raise InputError(
                Flag("under these traits no animal lives to breed: check them and their units")
            )
        self._r_is_rmax = _lacks_early_survival(species)
        if species.by_fecundity:
            scale = 1.0
            if self._r_is_rmax:
                scale = self._implied_early_survival()
            self.steepness = scale * lifetime_output / (4 + scale * lifetime_output)
            self._first_row = scale * self._schedules.output
        else:
            self.steepness = _assumed_steepness(species, assumptions)
            slope = recruits_at_low_density(self._schedules, self.steepness)
            self._first_row = leslie.fertility(self._schedules, slope, assumptions)
        self.r = float(leslie.growth_rate(self._schedules, self._first_row))

    def _implied_early_survival(self) -> float:
        """The factor on fertility with which the matrix grows at rmax."""
        schedules = self._schedules
        births = schedules.numbers(schedules.m) * schedules.output
        return 1 / float(births @ np.exp(-self.rmax * schedules.ages))

    @property
    def rmax(self) -> float:
        """The growth rate under the best conditions, on the scale of a production model's r."""
        species = self._species
        if "rmax" in species.traits:
            return species.traits["rmax"]
        if species.by_pace:
            return r_from_pace(species.traits)
        if survival := best_survival(species):
            return float(capped(invariant_rmax(survival[0], species.traits["a50"]), species))
        if species.by_fecundity:
            return self.r
        return Calibration.packaged().median(self.r)

    @property
    def traits(self) -> dict[str, float]:
        """The traits as used: given or imputed."""
        return dict(self._species.traits)

    @property
    def flags(self) -> list[str]:
        """Everything that was imputed, set aside or found unlikely."""
        return self._flags(can_hold_m_constant=True)

    def _flags(self, can_hold_m_constant: bool) -> list[str]:
        """A screening has no option for a constant M, so its flags must name none."""
        species = self._species
        flags: list[str] = []
        if self.r <= 0:
            flag = "{r} is not above 0: under these traits the species cannot replace itself"
            flags.append(Flag(flag))
        if self._r_is_rmax:
            lacking = "juvenile_survival" if "litter_size" in species.traits else "litter_size"
            flag = f"with no {lacking} the current growth is unknown, so r is rmax"
            flags.append(Remark(flag, code="r-is-rmax"))
        flags += species.flags
        if "m" in species.traits:
            flags += self._on_unused_m(can_hold_m_constant)
        if self._equilibrium and self._equilibrium.at_highest_f:
            flag = f"yield still rises at F = {HIGHEST_F:g}, where Fmsy and rc were taken"
            flags.append(Remark(flag, code="highest-f"))
        return flags

    def _on_unused_m(self, can_hold_m_constant: bool) -> list[Flag]:
        species, fix = self._species, None
        if species.by_fecundity and "adult_survival" in species.traits:
            flag = "{given} is not used: {adult_survival} is given"
        elif species.by_fecundity or self._assumptions.constant_m:
            return []
        elif can_hold_m_constant:
            flag = "{given} is not used: M follows from growth, unless {fix} is given"
            fix = Option("constant_m", True)
        else:
            flag = "{given} is not used: M follows from growth"
        return [Flag(flag, code="unused-m", fix=fix, given=stated("m", species.traits["m"]))]

    @cached_property
    def _equilibrium(self) -> Equilibrium | None:
        if self._species.by_fecundity:
            return None
        return at_msy(self._schedules, self._species.traits, self.steepness, self._assumptions)

    @property
    def reference_points(self) -> dict[str, float]:
        """fmsy, hmsy, msy, bmsy and spr0. Biomass is for an unfished spawning stock of 1000."""
        names = ("fmsy", "hmsy", "msy", "bmsy", "spr0")
        return {name: getattr(self._equilibrium, name, math.nan) for name in names}

    @cached_property
    def rc(self) -> float:
        """The growth rate, with no fishing, at the density of MSY."""
        if self._equilibrium is None:
            return math.nan
        row = leslie.fertility(self._schedules, 1 / self._equilibrium.spr_msy, self._assumptions)
        return float(leslie.growth_rate(self._schedules, row))

    @property
    def doubling_time(self) -> float:
        """The years in which a small population doubles. NaN if `r` is not above 0."""
        if self.r <= 0:
            return math.nan
        if self._assumptions.convention == "flife":
            return math.log(2) / math.log1p(self.r)
        return math.log(2) / self.r

    @property
    def generation_time(self) -> float:
        """The mean age of the mothers of a cohort's young, with no fishing."""
        schedules = self._schedules
        births = schedules.numbers(schedules.m) * self._first_row
        sum_of_ages = births @ schedules.ages
        if schedules.has_plus_group:
            # Mothers in the plus group are older than its first age.
            staying = math.exp(-schedules.m[-1])
            sum_of_ages += births[-1] * staying / (1 - staying)
        return float(sum_of_ages / births.sum())

    @property
    def leslie_matrix(self) -> Array:
        """The matrix at low density, from age 1. Its first row is fertility."""
        return leslie.leslie_matrix(self._schedules, self._first_row)

    @property
    def stable_age_distribution(self) -> Array:
        """The share of each age in a population that grows at `r`."""
        return leslie.stable_ages(self._schedules, self.r)

    @property
    def elasticities(self) -> Array:
        """The elasticity of the yearly growth factor to each entry of the Leslie matrix."""
        return leslie.elasticities(self.leslie_matrix, self.stable_age_distribution, self.r)

    @property
    def schedules(self) -> pd.DataFrame:
        """Everything by age."""
        import pandas as pd

        own = self._species.traits
        ages = self._schedules.ages
        elasticities = self.elasticities
        columns: dict[str, Any] = {"m": self._schedules.m, "maturity": self._schedules.maturity}
        if not self._species.by_fecundity:
            columns["length"] = length_at(ages, own)
            columns["weight"] = weight_at(ages, own)
            columns["selectivity"] = selectivity_at(ages, own, self._assumptions)
        columns |= {
            "fertility": self._first_row,
            "stable_share": self.stable_age_distribution,
            "elasticity_fertility": elasticities[0],
            "elasticity_survival": elasticities[1:].sum(axis=0),
        }
        return pd.DataFrame(columns, index=pd.Index(np.asarray(ages), name="age"))

    def plot(self) -> Figure:
        """Draw the schedules by age.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each schedule.
        """
        from msykit_lifehistory.plugin.figures import plot_schedules

        return plot_schedules({"": self})

    def __repr__(self) -> str:
        return f"LifeHistory(r={self.r:.3g}, steepness={self.steepness:.3g}, flags={self.flags})"


def _check_can_be_modelled(species: Species, assumptions: Assumptions) -> None:
    """Refuse traits that need too many age classes, or that lack the constant M asked for."""
    traits = species.traits
    if not species.by_fecundity:
        age_classes = plus_group(traits)
        if age_classes > MAX_AGE:
            fault = (
                "{k} = {rate:g} needs {ages:.0f} age classes, past the limit of {most}: check {k}"
            )
            raise InputError(Flag(fault, rate=traits["k"], ages=age_classes, most=MAX_AGE))
    # Survival stands in for M only in the model of litters.
    has_m = "m" in traits or (species.by_fecundity and "adult_survival" in traits)
    if assumptions.constant_m and not has_m:
        raise TooFewTraitsError(Flag("{m} would help most, since a constant M was asked for"))


def _assumed_steepness(species: Species, assumptions: Assumptions) -> float:
    """That of the assumptions, or else the species' own, or else the default."""
    steepness = assumptions.steepness or species.traits.get("steepness")
    if not steepness and assumptions.convention == "flife":
        # FLife's tables call it `s`.
        steepness = species.traits.get("s")
    return steepness or STEEPNESS


def _lacks_early_survival(species: Species) -> bool:
    """Whether a turtle, bird or mammal lacks the number of its young, or their survival.

    A matrix of eggs or calves means nothing without their survival.
    """
    if not species.is_tetrapod:
        return False
    traits = species.traits
    if "litter_size" not in traits:
        return True
    if species.group == TURTLE:
        return "juvenile_survival" not in traits
    return "juvenile_survival" not in traits and "first_year_survival" not in traits


def life_history(
    *,
    group: str = "",
    convention: Convention = "default",
    steepness: float | None = None,
    selectivity: Selectivity = None,
    dome: float | None = None,
    constant_m: bool = False,
    m_multiplier: float = 1.0,
    **traits: Any,
) -> LifeHistory:
    """Build one species' life history from its traits. Those that are missing are imputed.

    Parameters
    ----------
    group : str, default=""
        The kind of animal, such as "fish", "shark", "seabird", "turtle" or "mammal".
        With none, it is taken for a bony fish, unless it has a `litter_size`.
    convention : {"default", "flife"}, default="default"
        With "flife", the results match those of the R package FLife.
    steepness : float or None, default=None
        Of a fish's recruitment, between 0.2 and 1. With None, it is 0.9.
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
    **traits : float
        Named as the columns of a table of traits, which `msykit.plugin.TRAITS` lists. Lengths are
        in cm and ages in years. A fish needs `linf`, and should have `k`, and `l50` or `a50`.
        A shark or ray should have `litter_size`, `a50` and `tmax`. A bird, turtle or mammal
        should have `a50` and `adult_survival`. None and NaN count as missing.

    Returns
    -------
    LifeHistory
        Its growth rates, schedules by age and reference points.

    Raises
    ------
    InputError
        If the traits are too few, or a keyword is not known.
    """
    given = {name: traits.pop(name) for name in TRAITS if name in traits}
    assumptions = among(Assumptions, locals(), **traits)
    try:
        numbers = {
            name: float(value)
            for name, value in given.items()
            if value is not None and not math.isnan(value)
        }
    except TypeError:
        raise InputError(f"Traits must be numbers: {given}.") from None
    species = checked(numbers, group)
    try:
        return LifeHistory(species, assumptions)
    except TooFewTraitsError as error:
        raise TooFewTraitsError("; ".join([f"Too few traits: {error}", *species.doubts])) from None


def model_of(row: Row, assumptions: Assumptions) -> tuple[Species, LifeHistory | str]:
    """A row's checked traits, and its life history or the reason why it has none."""
    species = species_of(row)
    try:
        return species, LifeHistory(species, assumptions)
    except InputError as error:
        return species, str(error)
