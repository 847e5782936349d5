"""One rule's advice on one reading of the data, for the year that it names."""

from dataclasses import replace
from functools import partial

import numpy as np

from msykit._advice.calling import IN_DOUBT, call, held, no_rise
from msykit._advice.forecasting import can_forecast, draws_in, forecast
from msykit._advice.observing import Settled, observe, observe_with_fit
from msykit._contract.components import Estimator
from msykit._contract.forecast import Forecast
from msykit._contract.rule import Rule
from msykit._core.errors import UnsuitableDataError, name_years
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock, last_index_year
from msykit._core.outputs.advice import Advice
from msykit._core.outputs.assessment import Assessment, changed
from msykit._core.outputs.contents import data_of, last_year_fished, on_checklist, uses_index
from msykit._core.remarks import sentences
from msykit._core.wording import amount, joined
from msykit._fitting.assess import method_of, one_thread, problem_of
from msykit._fitting.own_dynamics import caveats_on_forecasts
from msykit._fitting.registry import Registry

_MOST_ASSUMED_YEARS = 2


def apply(
    rule: Rule,
    stock: Stock,
    fit: Assessment | None,
    registry: Registry,
    manage_from: int | None,
    settled: Settled,
) -> Advice:
    """The advice, for the first year that the rule allows or for a later one that was asked for.

    A stock's interim catches ask for the year after them.
    """
    if not len(stock.years) and not stock.indices:
        raise UnsuitableDataError(
            "Lengths alone cannot set a catch. That needs the yearly catches."
        )
    wanted = manage_from or stock.span[1] + len(stock.info.interim_catch) + 1
    if not rule.needs_fit:
        return _from_data(rule, stock, registry, wanted, settled)
    if fit is None:
        raise UnsuitableDataError("No method gave a result for this stock, and the rule needs one.")
    if rule.uses_forecast and (
        advice := _from_own_forecast(rule, fit, registry, manage_from, settled)
    ):
        return _with_unused_interim(advice, stock)
    own = data_of(fit).attrs
    if own.get("interim_catch") and not stock.info.interim_catch:
        stock = stock.replace(interim_catch=list(map(float, own["interim_catch"].split())))
        fit, wanted = changed(fit, stock=stock), manage_from or wanted + 1
    wanted = manage_from or max(wanted, own.get("advice_year", 0))
    return _with_unused_interim(_from_fit(rule, fit, registry, wanted, settled), stock)


def _with_unused_interim(advice: Advice, stock: Stock) -> Advice:
    """Say so if catches were given for the year of the advice, or for later ones."""
    year = advice.year or stock.span[1] + 1
    unused = stock.info.interim_catch[year - stock.span[1] - 1 :]
    if not unused:
        return advice
    catches = joined([amount(catch, stock.catch_unit) for catch in unused])
    text = (
        f"This advice is for {year}, so it does not allow for your interim catch of {catches}. "
        "If that will be caught, ask for advice for a later year."
    )
    return replace(advice, caveats=[*advice.caveats, text])


def _from_data(
    rule: Rule, stock: Stock, registry: Registry, wanted: int, settled: Settled
) -> Advice:
    observed, has_scale = observe(stock, settled)
    if k := registry.trait_from_name("k", stock):
        observed = replace(observed, traits={**observed.traits, "k_from_name": np.array([k])})
    first = max(stock.span[1] + rule.years_ahead, last_index_year(stock) + 1)
    advice = call(rule, observed, stock, has_scale, first)
    return _without_looking_ahead(advice, stock, wanted, keeps_its_year=rule.years_ahead > 1)


def _without_looking_ahead(
    advice: Advice, stock: Stock, wanted: int, keeps_its_year: bool
) -> Advice:
    """Say what advice that cannot be projected leaves out."""
    caveats, year = list(advice.caveats), advice.year or wanted
    if wanted > year:
        caveats.append(
            f"This advice is worked out for {year}. The rule cannot look ahead to {wanted} "
            "with these data, so assess the stock again before then."
        )
        if not keeps_its_year:
            year = wanted
    if stock.info.interim_catch:
        caveats.append("This advice does not allow for the interim catch.")
    return replace(advice, year=year, caveats=caveats)


def _from_fit(
    rule: Rule, fit: Assessment, registry: Registry, wanted: int, settled: Settled
) -> Advice:
    """The advice from the fit's last year or, if years lie between, from the projected stock."""
    stock, last = fit.stock, fit.stock.span[1]
    observed, has_scale = observe_with_fit(fit, settled)
    first = max(last + rule.years_ahead, last_year_fished(fit) + 1)
    year = max(first, wanted)
    looks_ahead = year > first or (bool(stock.info.interim_catch) and year > last + 1)
    if not (looks_ahead and can_forecast(fit)):
        asked = []

        def ahead(catch: float | None) -> dict[str, Array]:
            asked.append(catch)
            return forecast(fit, registry, catch, first)

        advice = call(rule, replace(observed, forecast=ahead), stock, has_scale, first)
        advice = _with_remarks_on(fit, advice, was_forecast=bool(asked))
        if looks_ahead:
            return _without_looking_ahead(advice, stock, wanted, keeps_its_year=True)
        return advice

    stock = _with_interim_of(rule, stock)
    catches = stock.with_catch_to(year - 1).catch[len(stock.years) :]
    today = replace(observed, forecast=partial(forecast, fit, registry, year=year, usual=catches))
    projected = replace(today, draws=draws_in(year, fit, registry, catches))
    advice = call(rule, projected, stock, has_scale, year)
    advice = _without_projected_rise(advice, call(rule, today, stock, has_scale, year), stock)
    assumed = f"The stock was projected to {year}, with {_catch_in_words(stock, year - 1)}."
    return _with_remarks_on(fit, replace(advice, assumed=[assumed]), was_forecast=True)


def _with_interim_of(rule: Rule, stock: Stock) -> Stock:
    """A rule's own setting comes before the stock's."""
    own = getattr(rule, "interim_catch", None)
    return stock.replace(interim_catch=own) if own else stock


def _without_projected_rise(advice: Advice, today: Advice, stock: Stock) -> Advice:
    """A recovery that has only been projected is no ground for a rise, now or in later years."""
    advice = replace(advice, settled=today.settled)
    ceiling = max(no_rise(advice, stock), today.value)
    advice = held(advice, ceiling, stock, "But only the projection supports that")
    assumed_years = (advice.year or 0) - stock.span[1] - 1
    if not stock.info.interim_catch and assumed_years > _MOST_ASSUMED_YEARS:
        reason = f"But that rests on {assumed_years} years of catch that were not given"
        advice = held(advice, no_rise(advice, stock), stock, reason)
    return advice


def _from_own_forecast(
    rule: Rule, fit: Assessment, registry: Registry, manage_from: int | None, settled: Settled
) -> Advice | None:
    """The advice from the method's own forecast, if it has one, with its catch scenarios."""
    method, stock = method_of(fit, registry), _with_interim_of(rule, fit.stock)
    if type(method.estimator).forecast is Estimator.forecast:
        return None
    problem = problem_of(changed(fit, stock=stock), method)

    def advice_from(forecast: Forecast) -> Advice:
        observed, has_scale = observe_with_fit(fit, settled)
        return call(rule, replace(observed, own_forecast=forecast), stock, has_scale, forecast.year)

    with one_thread():
        forecast = method.estimator.forecast(problem, manage_from)
        if forecast is None:
            return None
        advice = advice_from(forecast)
        advice = replace(
            advice,
            scenarios=list(forecast.scenarios(advice.value)),
            assumed=list(forecast.assumed),
            caveats=[*forecast.doubts, *forecast.caveats, *advice.caveats],
        )
        if forecast.doubts:
            advice = held(advice, no_rise(advice, stock), stock, IN_DOUBT)
        usual_year = stock.span[1] + rule.years_ahead
        if forecast.year > usual_year and (
            sooner := method.estimator.forecast(problem, usual_year)
        ):
            advice = _without_projected_rise(advice, advice_from(sooner), stock)
    return _with_remarks_on(fit, advice, was_forecast=False)


def _with_remarks_on(fit: Assessment, advice: Advice, was_forecast: bool) -> Advice:
    """What the reader must know of the data behind the fit."""
    stock, said, assumed = fit.stock, [advice.detail], list(advice.assumed)
    if stock.indices and not uses_index(fit):
        said.append(f"The stock has an index, but {fit.method} does not use it.")
    if last_year_fished(fit) > stock.span[1]:
        catch = _catch_in_words(stock, last_year_fished(fit))
        assumed.insert(0, f"To use the latest index, the fit assumed {catch}.")
    advice = replace(advice, caveats=[*on_checklist(fit), *advice.caveats])
    if was_forecast:
        advice = replace(advice, caveats=[*caveats_on_forecasts(fit), *advice.caveats])
    return replace(advice, detail=sentences(said), assumed=assumed)


def _catch_in_words(stock: Stock, year: int) -> str:
    """The catch that is assumed after the last real one, up to a year."""
    longer, known = stock.with_catch_to(year), len(stock.years)
    catches = [amount(catch, stock.catch_unit) for catch in longer.catch[known:]]
    if len(set(catches)) == 1:
        catches = catches[:1]
    return f"a catch of {joined(catches)} in {name_years(longer.years[known:])}"
