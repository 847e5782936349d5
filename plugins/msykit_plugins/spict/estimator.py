"""`spict`, as the framework sees it. SciPy is loaded only when a stock is fitted."""

import json
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from msykit import InputError
from msykit.plugin import (
    Component,
    Curve,
    Diagnosis,
    Estimator,
    Fit,
    Forecast,
    Prior,
    Problem,
    Quantity,
    Stock,
)
from msykit_plugins.shared.curves import Schaefer
from msykit_plugins.shared.headline import SPICT
from msykit_plugins.spict import inputs, ranges
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.forecaster import SpictForecaster

_LARGEST_FILE = 1_000_000


class Spict(Estimator, Arguments):
    """SPiCT: a production model in continuous time, as ICES uses it (Pedersen and Berg 2017)."""

    name = "spict"
    citation = (
        "Pedersen and Berg (2017). A stochastic surplus production model in continuous time. "
        "Fish and Fisheries 18, 226-243."
    )
    only_when_named = fills_se_gaps = True
    quantities = optional = ("r", "k", "start", "mid", "end")
    default_priors = ("user", "resilience")
    default_curve = "schaefer"
    also_uses = (
        *("catch_cv", "catch_periods", "effort", "rel_sd"),
        *("time", "weight", "creep", "status", "b_bmsy"),
    )
    forecaster = SpictForecaster

    settings: Path | dict[str, Any] | None = Field(
        default=None, description="a JSON file of any of these settings, which the others override"
    )

    @field_validator("settings")
    @classmethod
    def _read(cls, given: Path | dict[str, Any] | None) -> dict[str, Any] | None:
        """The file's content takes the place of its name, so that a saved fit needs no file."""
        if given is None:
            return None
        content = _json_in(given) if isinstance(given, Path) else given
        try:
            return Arguments(**content).model_dump(mode="json", exclude_none=True)
        except InputError as error:
            place = f"{given}: " if isinstance(given, Path) else ""
            raise ValueError(str(error).replace("Arguments: ", place)) from None

    @property
    def _given(self) -> Arguments:
        return self.over(Arguments(**self.settings if isinstance(self.settings, dict) else {}))

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        described = {
            "r": Quantity("r", draws="spict_r"),
            "spict_r": Quantity("SPiCT's r"),
            "shape": Quantity("Shape n"),
            "msy_d": Quantity("Deterministic MSY", "catch"),
            "bmsy_d": Quantity("Deterministic Bmsy", "catch"),
            "fmsy_d": Quantity("Deterministic Fmsy"),
            "sdb": Quantity("SD of biomass (sdb)"),
            "sdf": Quantity("SD of F (sdf)"),
            "sdc": Quantity("SD of catch (sdc)"),
            "sde": Quantity("SD of effort (sde)"),
            "bias": Quantity("Bias"),
            "shapiro": Quantity("Normality"),
            "LBox": Quantity("Autocorrelation"),
            "acf": Quantity("Single lags"),
        }
        if ranges.from_settings("start", self._given):
            described["start"] = Quantity("start B/k", draws="bkfrac")
        return described

    def refuses(self, component: Component) -> str | None:
        if isinstance(component, Curve) and type(component) is not Schaefer:
            return "it estimates its own curve. To fix the shape n, use its settings ini and phases"
        return None

    def bmsy_k(self) -> float:
        return ranges.BMSY_K

    def prepare(self, stock: Stock) -> Stock:
        return inputs.prepared(stock).replace(warnings=list(ranges.overruled(stock, self._given)))

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        return ranges.from_settings(quantity, self._given)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        return ranges.adapted(quantity, prior, self._given)

    def precedence(self, stock: Stock) -> int:
        return SPICT

    def fit(self, problem: Problem) -> Fit:
        from msykit_plugins.spict.results import fitted

        return fitted(problem, self._given)

    def forecast(self, problem: Problem, year: int | None) -> Forecast:
        from msykit_plugins.spict.management import forecast_of

        return forecast_of(problem, self._given, year)

    def diagnose(self, problem: Problem) -> Diagnosis:
        from msykit_plugins.spict.checks import diagnosis_of

        return diagnosis_of(problem, self._given)


def _json_in(path: Path) -> dict[str, Any]:
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
            raise ValueError(f"there is no file of settings at {path}.")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}.") from None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"{path} is not valid JSON: {error.msg}, in line {error.lineno}."
        ) from None
    except (UnicodeDecodeError, RecursionError):
        raise ValueError(f"{path} is not JSON. Save it as plain text, in UTF-8.") from None
    if not isinstance(content, dict):
        raise ValueError(f'{path} must hold settings by name, as in {{"nspinup": 160}}.')
    return content
