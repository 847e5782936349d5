"""`jabba`: where its priors come from, and what it reports."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msykit import InputError
from msykit.plugin import (
    Array,
    Draws,
    Estimate,
    Fit,
    Option,
    Prior,
    Problem,
    Quantity,
    Remark,
    Stock,
)
from msykit_plugins.jabba.arguments import CATCH_CV, DEFAULTS, Arguments, status_kind
from msykit_plugins.jabba.model import OWN_SOURCES, bmsy_of, check_lengths, jabba_model
from msykit_plugins.jabba.terms import JabbaCurve, JabbaForecaster, Shape, log_bmsy
from msykit_plugins.shared.catch_errors import catch_cv_notes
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
# A median q above this share of its upper bound is a warning.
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
    also_uses = (*StateSpaceEstimator.also_uses, "catch_cv")
    forecaster = JabbaForecaster

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        kind = _STATUS_LABELS[status_kind(self)]
        return {
            "jabba_r": Quantity("JABBA's r"),
            "psi": Quantity("psi"),
            "shape": Quantity("shape m"),
            "start": Quantity("psi, the start B/k", draws="psi"),
            "status": Quantity(f"b_prior, {kind}", draws="status"),
        }

    def bmsy_k(self) -> float:
        return bmsy_of(self)

    def prepare(self, stock: Stock) -> Stock:
        check_lengths(self, stock)
        stock = with_usable_indices(stock, fewest_years=1)
        notes = catch_cv_notes(stock, CATCH_CV, self._own_catch_error())
        if self.b_prior is not None and (stock.info.mid or stock.info.end or stock.info.anchor):
            notes.append("b_prior was set, so the stock's own later ranges of B/k were not used.")
            stock = stock.replace(mid=None, mid_year=None, end=None, anchor=None, anchor_year=None)
        if has_biomass(stock):
            notes.append(
                Remark(
                    "jabba estimates catchability q even for an index of absolute biomass. "
                    "To give q a prior, use {fix}.",
                    code="q-of-biomass",
                    fix=Option("q1_prior", of=self.name),
                )
            )
        return stock.replace(notes=notes)

    def _own_catch_error(self) -> Option | None:
        """The setting that takes the place of the stock's yearly CVs, if the user gave one."""
        if not self.add_catch_cv:
            return Option("add_catch_cv", "false", of=self.name)
        if self.catch_cv != CATCH_CV:
            return Option("catch_cv", of=self.name)
        return None

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        """The priors that only JABBA has, and its defaults for those that the stock lacks."""
        if quantity == "shape" and self.model_type == "pella_m":
            return Prior.lognormal(self.shape, self.shape_cv)
        if quantity == "status":
            return self._status_prior(stock)
        if quantity not in DEFAULTS:
            return None
        centre, spread = DEFAULTS[quantity]
        note = f"this is JABBA's default for {_SETTINGS[quantity]}."
        if quantity == "r":
            return self._as_r_prior((centre, spread), is_range=False, note=note)
        if quantity == "k":
            return self._as_k_prior((centre * stock.catch.max(), spread), is_range=False, note=note)
        return self._as_psi_prior((centre, spread), note=note)

    def _status_prior(self, stock: Stock) -> Prior | None:
        """The prior that b_prior states, with a warning if its year is not used as given."""
        if not self.b_prior:
            return None
        value, cv, year, kind = self.b_prior
        first, last = stock.span
        warning = ""
        if not first <= year <= last:
            warning = (
                f"The year of b_prior, {year}, is outside the series. "
                f"As in JABBA, it was applied to {last}."
            )
            year = last
        elif year == first:
            warning = Remark(
                "As in JABBA, b_prior has no effect in the first year. Use {fix}.",
                code="b-prior-in-first-year",
                fix=Option("psi_prior", of=self.name),
            )
        if kind == "ffmsy" and not stock.catch[year - first]:
            raise InputError(
                "Stock '{stock}': b_prior is for F/Fmsy in {year}, which has no catch. "
                "Choose another year with {fix}.",
                code="b-prior-without-catch",
                fix=Option("b_prior", of=self.name),
                stock=stock.name,
                year=year,
            )
        return Prior.lognormal(value, cv, origin="user", year=year, warning=warning)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """Put a JABBA setting in place of the stock's prior, or else read that as a lognormal."""
        setting = _SETTINGS.get(quantity, "")
        note = f"it comes from the setting {setting}."
        own = {"origin": "user", "source": _FROM_SETTINGS, "note": note}
        if quantity == "r" and self.r_prior:
            return self._as_r_prior(self.r_prior, self.r_dist == "range", **own)
        if quantity == "k" and self.k_prior:
            return self._as_k_prior(self.k_prior, self.k_dist == "range", **own)
        if quantity == "start" and self.psi_prior:
            return self._as_psi_prior(self.psi_prior, year=prior.year, **own)
        if prior.source in OWN_SOURCES or (quantity == "start" and prior.shapes):
            return prior
        if setting:
            note = f"{setting} was left out, so the stock's own prior was used."
            prior = replace(prior, note=Remark(" ").join(filter(None, [note, prior.note])))
        if quantity in ("r", "k") or prior.median is not None or prior.shapes:
            return prior.as_lognormal()
        # A lower end such as 0.01 means "very low", and should not drag the centre with it.
        middle = (prior.low + prior.high) / 2
        return replace(prior, median=middle, log_sd=(prior.high - prior.low) / 4 / middle)

    def precedence(self, stock: Stock) -> int:
        if with_usable_indices(stock, fewest_years=1).indices:
            return JABBA
        return JABBA_FROM_CATCH

    def windows(self, problem: Problem) -> dict[str, Prior]:
        return problem.ranges("mid", "end")

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        return jabba_model(self, problem, dtype)

    def fit(self, problem: Problem) -> Fit:
        """The shared fit, with JABBA's own curve, caveats and warnings."""
        fit = super().fit(problem)
        assert fit.draws is not None
        curve = JabbaCurve(shape=float(np.median(fit.draws.extra["shape"])), plim=self.plim)
        warnings = [*fit.warnings, *self._q_bound_warnings(problem.stock, fit.draws)]
        return replace(fit, curve=curve, caveats=list(self._caveats(problem)), warnings=warnings)

    def _caveats(self, problem: Problem) -> Iterator[str]:
        with_index = bool(problem.stock.indices)
        if not with_index and "end" not in problem.priors:
            yield "From catch alone, the status mostly repeats the priors, above all on biomass."
        if "end" not in problem.priors and "status" not in problem.priors:
            for text in record(self.name, problem, with_index):
                yield f"Here jabba has no prior on final status. {text}"

    def _q_bound_warnings(self, stock: Stock, draws: Draws) -> Iterator[str]:
        for place, index in enumerate(stock.indices, 1):
            scaled = np.median(draws.extra[f"q_{place}"]) * stock.catch.mean()
            if scaled > _NEAR_BOUND * self.q_bounds[1]:
                yield Remark(
                    "The catchability of '{index}' is near the upper end of q_bounds, "
                    "which distorts K and status. "
                    "Raise that bound with {fix}, or divide the index by its mean.",
                    code="q-near-bound",
                    fix=Option("q_bounds", of=self.name),
                    index=index.name,
                )

    @staticmethod
    def _shapes(model: Model, draws: Array) -> Array:
        """The shape m of each draw."""
        shape = model.terms_of(Dynamics)[0].production
        assert isinstance(shape, Shape)
        return shape.of(np.moveaxis(draws, -1, 0)).astype(float)

    @staticmethod
    def _log_psi(model: Model, draws: Array) -> Array:
        return model.terms_of(Dynamics)[0].log_start(np.moveaxis(draws, -1, 0))

    def _reported(self, model: Model, draws: Array, problem: Problem) -> list[Array]:
        """The logs of Fmsy, k, MSY, status, r, psi and the process SD, each but for a constant."""
        shape = self._shapes(model, draws)
        log_r, log_k = draws[..., R], draws[..., K]
        log_depletion = draws[..., model.layout.states.stop - 1]
        log_fmsy = log_r - np.log(shape)
        log_bmsy_k = log_bmsy(shape)
        log_msy = log_fmsy + log_k + log_bmsy_k
        log_b_bmsy = log_depletion - log_bmsy_k
        log_f_fmsy = self._log_catch_error(model, draws) - log_k - log_depletion - log_fmsy
        log_psi = self._log_psi(model, draws)
        log_process_sd = draws[..., PROCESS_SD]
        return [log_fmsy, log_k, log_msy, log_b_bmsy, log_f_fmsy, log_r, log_psi, log_process_sd]

    def _draws(self, model: Model, draws: Array, problem: Problem) -> Draws:
        """The draws with r as 2·Fmsy, and with JABBA's own r, shape and psi beside them."""
        own = super()._draws(model, draws, problem)
        shape = self._shapes(model, draws)
        bmsy = np.exp(log_bmsy(shape))
        fmsy = own.r / shape
        psi = np.exp(self._log_psi(model, draws))
        extra = {**own.extra, "jabba_r": own.r, "shape": shape, "psi": psi}
        if self.b_prior and "status" in problem.priors:
            year = (problem.priors["status"].year or 0) - own.years[0]
            depletion = own.depletion[..., year]
            catch = problem.stock.catch if own.catch is None else own.catch
            by_kind = {
                "bk": depletion,
                "bbmsy": depletion / bmsy,
                "ffmsy": catch[..., year] / own.k / depletion / fmsy,
            }
            extra["status"] = by_kind[status_kind(self)]
        if self.sigma_proc is not True:
            own = replace(own, process_sd=self.sigma_proc)
        return replace(own, r=2 * fmsy, bmsy=bmsy, extra=extra)

    def _estimates(self, draws: Draws, problem: Problem) -> dict[str, Estimate]:
        """Medians and intervals, from each draw's own reference points."""
        assert draws.bmsy is not None
        bmsy = draws.bmsy * draws.k
        named = {
            "r": draws.r,
            "k": draws.k,
            "msy": draws.r / 2 * bmsy,
            "fmsy": draws.r / 2,
            "bmsy": bmsy,
            "jabba_r": draws.extra["jabba_r"],
            "psi": draws.extra["psi"],
        }
        if "shape" in problem.priors:
            named["shape"] = draws.extra["shape"]
        return {name: Estimate.from_draws(values) for name, values in named.items()}
