"""Fishing mortality against the rate that a species can sustain."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.rmax import GIVEN, INVARIANT, Rmax
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.fishing import SHARES, Fleet
from msykit_lifehistory.risk.mortality import best_values, draw_f, f_of, missing_from, total_f
from msykit_lifehistory.risk.removals import abundance_log_sd, potential_removal
from msykit_lifehistory.risk.sustainable import (
    draw_sustainable_rate,
    knows_m,
    over,
    sustainable_rate,
)
from msykit_lifehistory.taxa.groups import SHARK
from msykit_lifehistory.taxa.pools import Z_95
from msykit_lifehistory.wording import Flag, terms

# The top of each class of risk, as F over the maximum sustainable rate (Fmsm).
CLASSES = {"low": 1.0, "medium": 1.5, "high": 2.0, "extreme": math.inf}
_INTERVAL_95 = (0.025, 0.975)
# Of those that were imputed, the first is named as the input that is most needed.
_TELLING_TRAITS = ("breeding_interval", "k", "a50", "tmax")


def class_of(ratio: float) -> str:
    for name, top in CLASSES.items():
        if ratio < top:
            return name
    return "extreme"


def limits_95(draws: Array) -> tuple[float, float]:
    """They are taken by rank, since some draws may be infinite."""
    ranks = [round(level * (len(draws) - 1)) for level in _INTERVAL_95]
    low, high = np.sort(draws)[ranks]
    return low, high


def _with_interval(name: str, value: float, draws: Array) -> dict[str, float]:
    """The columns of a value and its 95% interval, which is widened to contain the value."""
    low, high = limits_95(draws)
    return {name: value, f"{name}_low": min(low, value), f"{name}_high": max(high, value)}


def _range_of_share(fleet: Fleet, name: str) -> tuple[float, float] | None:
    """The lowest and highest value of a fleet's share, or None if it is not uncertain."""
    if name in missing_from(fleet):
        # A missing share may be anything, so its range is the middle 95% of 0 to 1.
        return _INTERVAL_95
    share = fleet.shares.get(name)
    if share is not None and share.low < share.high:
        return share.low, share.high
    return None


class Rating:
    """The columns of risk that rest on one reading of a species' fishing.

    That has the counts in place of the fishing table, missing shares as 1, and a missing recovery
    factor as 0.5. The finding does not rest on them.
    """

    def __init__(self, exposure: Exposure) -> None:
        self.exposure = exposure
        self.species = exposure.species
        self.fleets = exposure.fleets

    @cached_property
    def _deaths(self) -> tuple[float, Array]:
        """The counted deaths under any measure, and draws with their stated error."""
        deaths, factor = self.exposure.deaths, self.exposure.counted.value
        assert deaths is not None
        if deaths is self.exposure.observed:
            factor = 1.0
        return factor * deaths.value, factor * deaths.draws(self.exposure.normals("bycatch"))

    @cached_property
    def _f(self) -> tuple[float, Array]:
        """The best estimate of fishing mortality, and draws of it."""
        exposure = self.exposure
        if not exposure.has_counts:
            return float(total_f(self.fleets)), draw_f(self.fleets, exposure.count, exposure.seed)
        traits = self.species.traits
        abundance = traits.get("abundance") or traits["n_min"]
        log_sd = 0.0
        if "abundance" in traits:
            log_sd = abundance_log_sd(self.species)
        errors = np.exp(log_sd * exposure.normals("abundance"))
        deaths, draws = self._deaths
        return float(f_of(deaths / abundance)), f_of(draws / abundance * errors)

    @cached_property
    def columns(self) -> dict[str, Any]:
        row: dict[str, Any] = _with_interval("f", *self._f)
        row["basis"] = self._basis()
        if self.fleets:
            row |= self._overlap_columns()
        if self.exposure.rmax is not None:
            row |= self._risk_columns(self.exposure.rmax)
        return row

    def _basis(self) -> str:
        if self.exposure.by_pbr:
            return "counts, against PBR"
        if self.exposure.has_counts:
            return "counts"
        return "overlap"

    def _overlap_columns(self) -> dict[str, Any]:
        """F from the fishing table, and the fleet that causes the most of it."""
        f_overlap = float(total_f(self.fleets))
        main_fleet = None
        if f_overlap:
            main_fleet = max(self.fleets, key=lambda fleet: total_f([fleet])).name
        return {"f_overlap": f_overlap, "main_fleet": main_fleet}

    def _risk_columns(self, rmax: Rmax) -> dict[str, Any]:
        """The sustainable rate, fishing over that rate, and the risk that follows."""
        fmsm = sustainable_rate(self.species, rmax.value)
        fmsm_draws = draw_sustainable_rate(self.species, rmax, self.exposure.seed)
        if self.exposure.by_pbr:
            removal, _ = potential_removal(self.species, rmax.value)
            deaths, death_draws = self._deaths
            ratio = float(over(deaths, removal["pbr"]))
            # PBR is proportional to rmax.
            ratio_draws = over(death_draws * rmax.value, removal["pbr"] * rmax.draws)
        else:
            f, f_draws = self._f
            ratio = float(over(f, fmsm))
            ratio_draws = over(f_draws, fmsm_draws)
        return {
            **_with_interval("fmsm", fmsm, fmsm_draws),
            **_with_interval("f_fmsm", ratio, ratio_draws),
            "p_unsustainable": float(np.mean(ratio_draws > 1)),
            "risk": class_of(ratio),
        }

    def flags(self) -> list[str]:
        """What the reader of its rating should know."""
        flags: list[str] = []
        if self.exposure.rmax is None:
            flags.append(Flag("{rmax} is not known, so {F} cannot be judged"))
        if self.exposure.has_counts:
            return flags + self._flags_of_counts()
        return flags + self._flags_of_overlap()

    def _flags_of_counts(self) -> list[str]:
        traits = self.species.traits
        flags: list[str] = []
        if "abundance" not in traits:
            flags.append(Flag("{F} is calculated from {n_min}, so it is an upper bound"))
        elif self.exposure.deaths and self.exposure.deaths.value >= traits["abundance"]:
            flags.append("bycatch is not below abundance: check that both count the same animals")
        if self.fleets:
            flag = "{F} is from the counts, and the fishing table gives {rate:.3g}"
            flags.append(Flag(flag, rate=total_f(self.fleets)))
        return flags

    def _flags_of_overlap(self) -> list[str]:
        """Name the missing shares, once for all the fleets that lack the same ones."""
        fleets_lacking: dict[str, list[str]] = {}
        for fleet in self.fleets:
            if missing := missing_from(fleet):
                fleets_lacking.setdefault(terms(missing), []).append(fleet.name)
        flags = []
        for shares, fleet_names in fleets_lacking.items():
            flags.append(shares + f" taken as 1 for {', '.join(fleet_names)}")
        if fleets_lacking:
            flags.append(Flag("{F} is an upper bound"))
        if self.species.group == SHARK and not knows_m(self.species):
            flags.append(
                "natural mortality is not known, "
                "so the sustainable rate is taken as rmax/2, which is too high for a shark"
            )
        return flags

    @property
    def most_needed(self) -> str | None:
        """The input whose uncertainty matters most to the rating.

        An input's span is the factor by which its uncertainty alone can change F/Fmsm.
        """
        rating = self.columns
        if "risk" not in rating or not (rating["f"] or self.exposure.observed):
            return None
        if self.exposure.has_counts:
            spans = self._span_of_abundance(float(over(rating["f_high"], rating["f_low"])))
            if self.exposure.observed:
                low, high = limits_95(self._deaths[1])
                spans = self._span_of_abundance(math.exp(2 * Z_95 * abundance_log_sd(self.species)))
                spans["more observers"] = float(over(high, low))
        else:
            spans = self._spans_of_shares()
        # The interval of Fmsm can reach down to 0, so its span is capped at 20.
        lowest_fmsm = max(rating["fmsm_low"], rating["fmsm_high"] / 20, 1e-12)
        spans[self._needed_trait()] = rating["fmsm_high"] / lowest_fmsm
        return max(spans, key=lambda name: round(spans[name], 6))

    def _span_of_abundance(self, span: float) -> dict[str, float]:
        """A span of F from counts, under the name of the input that would narrow it."""
        traits = self.species.traits
        rests_on_n_min = "abundance" not in traits or (self.exposure.by_pbr and "n_min" in traits)
        if rests_on_n_min:
            return {}
        if "abundance_cv" in traits:
            return {"abundance": span}
        return {"abundance_cv": span}

    def _spans_of_shares(self) -> dict[str, float]:
        """For each uncertain share, F with it at its highest over F with it at its lowest."""
        spans = {}
        for name in SHARES:
            lowest: dict[str, float] = {}
            highest: dict[str, float] = {}
            for fleet in self.fleets:
                if ends := _range_of_share(fleet, name):
                    lowest[fleet.name], highest[fleet.name] = ends
            if lowest:
                spans[name] = self._f_with(name, highest) / max(self._f_with(name, lowest), 1e-12)
        return spans

    def _f_with(self, share: str, by_fleet: dict[str, float]) -> float:
        """F with one share replaced, in the fleets that `by_fleet` names."""

        def values_of(fleet: Fleet) -> dict[str, float]:
            values = best_values(fleet)
            if fleet.name in by_fleet:
                values[share] = by_fleet[fleet.name]
            return values

        return float(total_f(self.fleets, values_of))

    def _needed_trait(self) -> str:
        """The trait that would do most to narrow the sustainable rate."""
        species = self.species
        is_shark = species.group == SHARK
        basis = self.exposure.rmax.basis if self.exposure.rmax else None
        if basis == INVARIANT:
            if "optimal_survival" in species.traits:
                return "rmax"
            return "optimal_survival"
        if basis != GIVEN:
            if is_shark and not species.by_fecundity:
                return "litter_size"
            for name in _TELLING_TRAITS:
                if name in species.imputed:
                    return name
        if is_shark and "m" not in species.traits and "adult_survival" not in species.traits:
            return "m"
        return "rmax"
