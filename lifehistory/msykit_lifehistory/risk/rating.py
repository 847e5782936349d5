"""Fishing mortality against the rate that a species can sustain."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.mortality import adult_m
from msykit_lifehistory.population.rmax import GIVEN, INVARIANT, Rmax
from msykit_lifehistory.population.uncertainty import normals_for
from msykit_lifehistory.risk.fishing import SHARES, Fleet
from msykit_lifehistory.risk.mortality import best_values, draw_f, f_of, missing_from, total_f
from msykit_lifehistory.risk.removals import abundance_log_sd, potential_removal
from msykit_lifehistory.taxa.groups import SHARK
from msykit_lifehistory.traits.species import Species

CLASSES = {"low": 1.0, "medium": 1.5, "high": 2.0, "extreme": math.inf}
# Fmsy over M, for sharks and rays (Zhou et al. 2012).
_SHARK_F_OVER_M = 0.41
_LIMITS = (0.025, 0.975)
_TELLING_TRAITS = ("breeding_interval", "k", "a50", "tmax")


def class_of(ratio: float) -> str:
    return next((name for name, top in CLASSES.items() if ratio < top), "extreme")


def _over(f: Any, fmsm: Any) -> Any:
    """A species that cannot grow sustains no fishing."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(f > 0, np.divide(f, np.maximum(fmsm, 0)), 0.0)


def _with_limits(name: str, value: float, draws: Array) -> dict[str, float]:
    low, high = np.sort(draws)[[round(level * (len(draws) - 1)) for level in _LIMITS]]
    return {name: value, f"{name}_low": min(low, value), f"{name}_high": max(high, value)}


@dataclass(frozen=True)
class Exposure:
    """One species, and the fishing that it meets. Under a measure, `counted` scales its counted
    bycatch, and `has_guessed_parts` if that factor depends on shares that are missing. It
    `may_lack_a_fleet` if a row of the fishing table that was left out may be meant for it."""

    species: Species
    rmax: Rmax | None
    fleets: Sequence[Fleet]
    count: int
    seed: int
    counted: float = 1.0
    has_guessed_parts: bool = False
    may_lack_a_fleet: bool = False

    @property
    def has_counts(self) -> bool:
        traits = self.species.traits
        return "bycatch" in traits and ("abundance" in traits or traits.get("n_min", 0) > 0)

    @property
    def by_pbr(self) -> bool:
        return self.has_counts and self.species.is_tetrapod

    @cached_property
    def _f(self) -> tuple[float, Array]:
        if not self.has_counts:
            return float(total_f(self.fleets)), draw_f(self.fleets, self.count, self.seed)
        traits = self.species.traits
        share = self.counted * traits["bycatch"] / (traits.get("abundance") or traits["n_min"])
        sd = abundance_log_sd(self.species) if "abundance" in traits else 0
        return float(f_of(share)), f_of(
            share * np.exp(sd * normals_for(self.seed, self.count)["abundance"].ravel())
        )

    @cached_property
    def _shark_limit(self) -> float:
        traits = self.species.traits
        knows_m = traits.keys() & {"adult_survival", "m"} or {"a50", "tmax"} <= traits.keys()
        return (
            _SHARK_F_OVER_M * adult_m(traits)
            if self.species.group == SHARK and knows_m
            else math.inf
        )

    def _fmsm(self, rmax: Any, towards_lower: Any) -> Any:
        """rmax/2; for a shark, moved in logs some of the way to 0.41·M, if that is lower."""
        half = np.maximum(rmax, 0) / 2
        return half ** (1 - towards_lower) * np.minimum(half, self._shark_limit) ** towards_lower

    def rating(self) -> dict[str, Any]:
        """The species' columns of the table of risk."""
        from scipy.special import ndtr

        f, f_draws = self._f
        row: dict[str, Any] = _with_limits("f", f, f_draws)
        row["basis"] = (
            "counts, against PBR" if self.by_pbr else "counts" if self.has_counts else "overlap"
        )
        if self.fleets:
            row["f_overlap"] = float(total_f(self.fleets))
            row["main_fleet"] = (
                max(self.fleets, key=lambda fleet: total_f([fleet])).name
                if row["f_overlap"]
                else None
            )
        if (rmax := self.rmax) is None:
            return row
        fmsm = float(self._fmsm(rmax.value, 0.5))
        fmsm_draws = self._fmsm(
            rmax.draws, ndtr(normals_for(self.seed, self.count)["fmsm"].ravel())
        )
        ratio, ratio_draws = float(_over(f, fmsm)), _over(f_draws, fmsm_draws)
        if self.by_pbr:
            ratio = self.counted * potential_removal(self.species, rmax.value)[0]["bycatch_pbr"]
            ratio_draws = _over(ratio * rmax.value, rmax.draws)
        row |= _with_limits("fmsm", fmsm, fmsm_draws) | _with_limits("f_fmsm", ratio, ratio_draws)
        return row | {"p_unsustainable": float(np.mean(ratio_draws > 1)), "risk": class_of(ratio)}

    def flags(self) -> list[str]:
        flags = [] if self.rmax else ["no rmax, so F cannot be judged"]
        traits = self.species.traits
        if self.has_counts:
            if "abundance" not in traits:
                flags.append("F is from n_min, and so an upper bound")
            elif traits["bycatch"] >= traits["abundance"]:
                flags.append(
                    "bycatch is not below abundance: check that both count the same animals"
                )
            if self.fleets:
                flags.append(f"counts were used; overlap gives F = {total_f(self.fleets):.3g}")
            return flags
        lacking: dict[str, list[str]] = {}
        for fleet in self.fleets:
            lacking.setdefault(", ".join(missing_from(fleet)), []).append(fleet.name)
        flags += [
            f"{shares} taken as 1 for {', '.join(names)}"
            for shares, names in lacking.items()
            if shares
        ]
        if lacking.keys() - {""}:
            flags.append("so F is an upper bound")
        if self.species.group == SHARK and self._shark_limit == math.inf:
            flags.append("with no M, the sustainable rate is rmax/2, which is too kind to a shark")
        return flags

    def most_needed(self, rating: Mapping[str, Any]) -> str | None:
        """The input whose uncertainty alone spans the most, in logs, of the ratio."""
        if "risk" not in rating or not rating["f"]:
            return None
        spans = dict(self._spans_of_fishing(rating))
        spans[self._needed_trait()] = rating["fmsm_high"] / max(
            rating["fmsm_low"], rating["fmsm_high"] / 20, 1e-12
        )
        return max(spans, key=lambda name: round(spans[name], 6))

    def _spans_of_fishing(self, rating: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
        traits = self.species.traits
        if self.has_counts:
            if "abundance" in traits and not (self.by_pbr and "n_min" in traits):
                yield (
                    "abundance" if "abundance_cv" in traits else "abundance_cv",
                    rating["f_high"] / rating["f_low"],
                )
            return
        missing = {fleet.name: missing_from(fleet) for fleet in self.fleets}
        for name in SHARES:
            # A missing share may be anything, so its span is the middle 95% of 0 to 1.
            ends = {
                fleet.name: _LIMITS if name in missing[fleet.name] else fleet.shares[name][1:]
                for fleet in self.fleets
                if name in missing[fleet.name]
                or (name in fleet.shares and fleet.shares[name].low < fleet.shares[name].high)
            }
            if ends:
                low, high = (
                    self._f_with(name, {x: own[end] for x, own in ends.items()}) for end in (0, 1)
                )
                yield name, high / max(low, 1e-12)

    def _f_with(self, share: str, by_fleet: dict[str, float]) -> float:
        def values(fleet: Fleet) -> dict[str, float]:
            return best_values(fleet) | (
                {share: by_fleet[fleet.name]} if fleet.name in by_fleet else {}
            )

        return float(total_f(self.fleets, values))

    def _needed_trait(self) -> str:
        species, basis = self.species, self.rmax and self.rmax.basis
        if basis == INVARIANT:
            return "rmax" if "optimal_survival" in species.traits else "optimal_survival"
        if species.group == SHARK and not species.by_fecundity and basis != GIVEN:
            return "litter_size"
        imputed = (name for name in _TELLING_TRAITS if name in species.imputed and basis != GIVEN)
        lacks_m = species.group == SHARK and not species.traits.keys() & {"m", "adult_survival"}
        return next(imputed, "m" if lacks_m else "rmax")
