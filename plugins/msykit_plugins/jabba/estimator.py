"""`jabba`: where its priors come from, and what it reports."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msykit import InputError
from msykit.plugin import Array, Draws, Estimate, Fit, Prior, Problem, Quantity, Stock
from msykit_plugins.jabba.arguments import DEFAULTS, Arguments
from msykit_plugins.jabba.model import OWN_SOURCES, check_lengths, jabba_model
from msykit_plugins.jabba.terms import JabbaCurve, JabbaForecaster, Shape, log_bmsy
from msykit_plugins.shared.headline import JABBA, JABBA_FROM_CATCH
from msykit_plugins.shared.indices import has_biomass, with_usable_indices
from msykit_plugins.shared.record import record
from msykit_plugins.shared.state_space.dynamics import Dynamics
from msykit_plugins.shared.state_space.estimator import StateSpaceEstimator
from msykit_plugins.shared.state_space.model import (
    PROCESS_SD,
    K,
    Model,
    R,
)

_SETTINGS = {"r": "r_prior", "k": "k_prior", "start": "psi_prior"}
_STATUS_LABELS = {"bk": "B/k", "bbmsy": "B/Bmsy", "ffmsy": "F/Fmsy"}
_NEAR_BOUND = 0.7
_FROM_SETTINGS = OWN_SOURCES[1]


class Jabba(StateSpaceEstimator, Arguments):
    """JABBA: a Bayesian production model of catch and any indices (Winker et al. 2018)."""

    name = "jabba"
    citation = (
        "Winker, Carvalho and Kapur (2018). JABBA: Just Another Bayesian Biomass Assessment. "
        "Fisheries Research 204, 275-288."
    )
    only_when_named = fills_se_gaps = True
    quantities = ("r", "start", "mid", "end", "k", "shape", "status")
    optional = ("mid", "end", "shape", "status")
    default_priors = ("user", "resilience")
    forecaster = JabbaForecaster

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        kind = _STATUS_LABELS[self.b_prior[3] if self.b_prior else "bk"]
        return {
            "jabba_r": Quantity("JABBA's r"),
            "psi": Quantity("psi"),
            "shape": Quantity("shape m"),
            "start": Quantity("psi, the start B/k", draws="psi"),
            "status": Quantity(f"b_prior, {kind}", draws="status"),
        }

    def prepare(self, stock: Stock) -> Stock:
        check_lengths(self, stock)
        stock, notes = with_usable_indices(stock, fewest_years=1), []
        if self.b_prior is not None and (stock.info.mid or stock.info.end or stock.info.anchor):
            notes.append("b_prior was set, so the stock's own later ranges of B/k were not used.")
            stock = stock.replace(mid=None, mid_year=None, end=None, anchor=None, anchor_year=None)
        if has_biomass(stock):
            notes.append("jabba estimates q for an index of absolute biomass too; see q1_prior.")
        return stock.replace(notes=notes)

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        if quantity == "shape" and self.model_type == "pella_m":
            return Prior.lognormal(self.shape, self.shape_cv)
        if quantity == "status":
            return self._status_prior(stock)
        if quantity not in DEFAULTS:
            return None
        centre, spread = DEFAULTS[quantity]
        note = f"JABBA's default for {_SETTINGS[quantity]}."
        if quantity == "r":
            return self._r((centre, spread), is_range=False, note=note)
        if quantity == "k":
            return self._k((centre * stock.catch.max(), spread), is_range=False, note=note)
        return self._psi((centre, spread), note=note)

    def _status_prior(self, stock: Stock) -> Prior | None:
        if not self.b_prior:
            return None
        (value, cv, year, kind), (first, last), warning = self.b_prior, stock.span, ""
        if not first <= year <= last:
            warning = (
                f"The year of b_prior, {year}, is outside the series. As in JABBA, it was "
                f"applied to {last}."
            )
            year = last
        elif year == first:
            warning = "As in JABBA, b_prior has no effect in the first year. Use psi_prior."
        if kind == "ffmsy" and not stock.catch[year - first]:
            raise InputError(
                f"Stock '{stock.name}': jabba.b_prior is for F/Fmsy in {year}, which has no catch."
            )
        return Prior.lognormal(value, cv, origin="user", year=year, warning=warning)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        setting = _SETTINGS.get(quantity, "")
        own = {"origin": "user", "source": _FROM_SETTINGS, "note": f"from the setting {setting}."}
        if quantity == "r" and self.r_prior:
            return self._r(self.r_prior, self.r_dist == "range", **own)
        if quantity == "k" and self.k_prior:
            return self._k(self.k_prior, self.k_dist == "range", **own)
        if quantity == "start" and self.psi_prior:
            return self._psi(self.psi_prior, year=prior.year, **own)
        if prior.source in OWN_SOURCES or (quantity == "start" and prior.shapes):
            return prior
        if setting:
            prior = replace(
                prior,
                note=f"{setting} was left out, so the stock's own was used. {prior.note}".strip(),
            )
        if quantity in ("r", "k") or prior.median is not None or prior.shapes:
            return prior.as_lognormal()
        # A lower end such as 0.01 means "very low", and should not drag the centre with it.
        middle = (prior.low + prior.high) / 2
        return replace(prior, median=middle, log_sd=(prior.high - prior.low) / 4 / middle)

    def precedence(self, stock: Stock) -> int:
        return JABBA if with_usable_indices(stock, fewest_years=1).indices else JABBA_FROM_CATCH

    def windows(self, problem: Problem) -> dict[str, Prior]:
        return {name: problem.priors[name] for name in ("mid", "end") if name in problem.priors}

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        return jabba_model(self, problem, dtype)

    def fit(self, problem: Problem) -> Fit:
        fit, with_index = super().fit(problem), bool(problem.stock.indices)
        assert fit.draws is not None
        curve = JabbaCurve(shape=float(np.median(fit.draws.extra["shape"])), plim=self.plim)
        caveats = []
        if not with_index and "end" not in problem.priors:
            caveats.append(
                "From catch alone, status largely repeats the priors, above all b_prior."
            )
        if not {"end", "status"} & set(problem.priors):
            caveats += [
                f"Here jabba has no prior on final status. {text}"
                for text in record(self.name, problem, with_index)
            ]
        warnings = [*fit.warnings, *self._bound_catchabilities(problem.stock, fit.draws)]
        return replace(fit, curve=curve, caveats=caveats, warnings=warnings)

    def _bound_catchabilities(self, stock: Stock, draws: Draws) -> Iterator[str]:
        for place, index in enumerate(stock.indices, 1):
            scaled = np.median(draws.extra[f"q_{place}"]) * stock.catch.mean()
            if scaled > _NEAR_BOUND * self.q_bounds[1]:
                yield (
                    f"The catchability of '{index.name}' presses on q_bounds, which distorts K "
                    "and status. Raise that bound, or divide the index by its mean."
                )

    @staticmethod
    def _shapes(model: Model, draws: Array) -> Array:
        shape = model.terms_of(Dynamics)[0].production
        assert isinstance(shape, Shape)
        return shape.of(np.moveaxis(draws, -1, 0)).astype(float)

    def _reported(self, model: Model, draws: Array, problem: Problem) -> list[Array]:
        shape, k, last = (
            self._shapes(model, draws),
            draws[..., K],
            draws[..., model.layout.states.stop - 1],
        )
        fmsy, bmsy = draws[..., R] - np.log(shape), log_bmsy(shape)
        f_fmsy = self._log_catch_error(model, draws) - k - last - fmsy
        first = model.terms_of(Dynamics)[0].log_start(np.moveaxis(draws, -1, 0))
        return [
            fmsy,
            k,
            fmsy + k + bmsy,
            last - bmsy,
            f_fmsy,
            draws[..., R],
            first,
            draws[..., PROCESS_SD],
        ]

    def _draws(self, model: Model, draws: Array, problem: Problem) -> Draws:
        own, shape = super()._draws(model, draws, problem), self._shapes(model, draws)
        bmsy, fmsy = np.exp(log_bmsy(shape)), own.r / shape
        psi = np.exp(model.terms_of(Dynamics)[0].log_start(np.moveaxis(draws, -1, 0)))
        extra = {**own.extra, "jabba_r": own.r, "shape": shape, "psi": psi}
        if self.b_prior and (prior := problem.priors.get("status")):
            year = (prior.year or 0) - own.years[0]
            depletion = own.depletion[..., year]
            catch = (problem.stock.catch if own.catch is None else own.catch)[..., year]
            kinds = {
                "bk": depletion,
                "bbmsy": depletion / bmsy,
                "ffmsy": catch / own.k / depletion / fmsy,
            }
            extra["status"] = kinds[self.b_prior[3]]
        process_sd = own.process_sd if self.sigma_proc is True else self.sigma_proc
        return replace(own, r=2 * fmsy, bmsy=bmsy, extra=extra, process_sd=process_sd)

    def _estimates(self, draws: Draws, problem: Problem) -> dict[str, Estimate]:
        assert draws.bmsy is not None
        bmsy = draws.bmsy * draws.k
        named = {
            "r": draws.r,
            "k": draws.k,
            "msy": draws.r / 2 * bmsy,
            "fmsy": draws.r / 2,
            "bmsy": bmsy,
        }
        own = ("jabba_r", "psi", "shape") if "shape" in problem.priors else ("jabba_r", "psi")
        named |= {name: draws.extra[name] for name in own}
        return {name: Estimate.from_draws(values) for name, values in named.items()}
