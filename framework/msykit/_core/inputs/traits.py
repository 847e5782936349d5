"""The life-history traits that a stock or a species may have, as columns of a table."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    """A column of numbers: its other names, and the unit that its values are converted to.

    Parameters
    ----------
    synonyms : tuple of str, default=()
        Other headers that the column may have. Case, spacing and punctuation do not matter.
    unit : {"cm", "m", "years", "per year", "share", "percent"}, default=None
        The unit in which the values are wanted. They are converted if the header states another,
        as "Linf (mm)" does. None converts nothing.
    """

    synonyms: tuple[str, ...] = ()
    unit: Literal["cm", "m", "years", "per year", "share", "percent"] | None = None


TRAITS = {
    "linf": Column(("Loo", "L infinity", "asymptotic length", "Linf.user"), "cm"),
    "lmax": Column(("max length", "maximum length", "maximum size"), "cm"),
    "k": Column(("vbk", "k_vb", "growth_k"), "per year"),
    "t0": Column(("to", "tzero"), "years"),
    "l50": Column(("Lm50", "Lm", "Lmat", "length at maturity", "L50 mat", "L50 maturity"), "cm"),
    "l95": Column(("Lm95",), "cm"),
    "a50": Column(("tm", "tmat", "amat", "t50", "age at maturity"), "years"),
    "tmax": Column(("max_age", "maximum_age", "amax", "longevity"), "years"),
    "m": Column(("natural_mortality",), "per year"),
    "mk": Column(("MK.user", "M over K", "M/K ratio")),
    "a": Column(("lw_a",)),
    "b": Column(("lw_b",)),
    "steepness": Column(("h",)),
    "ato95": Column(unit="years"),
    "a1": Column(),
    "sl": Column(),
    "sr": Column(),
    "litter_size": Column(("litter", "clutch size", "pups")),
    "breeding_interval": Column(("reproductive cycle", "remigration_interval"), "years"),
    "clutches": Column(("clutch frequency",)),
    "gestation": Column(("gestation period",), "years"),
    "female_share": Column(unit="share"),
    "first_year_survival": Column(unit="share"),
    "optimal_survival": Column(unit="share"),
    "rmax": Column(unit="share"),
    "adult_survival": Column(unit="share"),
    "juvenile_survival": Column(unit="share"),
    "abundance": Column(("population size",)),
    "abundance_cv": Column(unit="share"),
    "n_min": Column(),
    "bycatch": Column(("deaths",)),
    "bycatch_cv": Column(("deaths_cv", "cv_bycatch"), "share"),
    "bycatch_low": Column(("deaths_low", "bycatch_lower", "bycatch_min")),
    "bycatch_high": Column(("deaths_high", "bycatch_upper", "bycatch_max")),
    "post_release_mortality": Column(unit="share"),
    "depth_low": Column(("min depth", "depth min"), "m"),
    "depth_high": Column(("max depth", "depth max"), "m"),
    "recovery_factor": Column(unit="share"),
    # Read under FLife's convention only.
    "s": Column(),
    "v": Column(),
    "minfbar": Column(),
    "maxfbar": Column(),
}
