"""What assessed stocks teach about the proxies: reference levels and a classifier."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from msykit import InputError
from msykit.plugin import Array, Cell, placed
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.calibration import stored
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.proxies.classifier import Classifier, cross_validated
from msykit_lifehistory.proxies.roc import COLUMNS, DIRECTIONS, Roc, analyse
from msykit_lifehistory.traits.rows import Row, Rows
from msykit_lifehistory.wording import about

COMBINED = "combined"
_FEWEST_STOCKS = 20


def proxies_of(traits: Mapping[str, float], model: LifeHistory | str) -> list[float]:
    """A species' proxies, in the order of `DIRECTIONS`, with NaN for those that it lacks."""
    known = dict(traits)
    if traits.get("linf") and "l50" in traits:
        known["l50_linf"] = traits["l50"] / traits["linf"]
    if isinstance(model, LifeHistory):
        known |= {"r": model.r, "rc": model.rc}
    return [known.get(name, math.nan) for name in DIRECTIONS]


@dataclass(frozen=True)
class Reference:
    """`hmsy` is the threshold of concern. `curves` and `stocks` are kept only from a benchmark."""

    hmsy: float
    roc: pd.DataFrame
    ranges: dict[str, list[float]]
    classifier: Classifier
    curves: dict[tuple[str, str], Roc] = field(default_factory=dict)
    stocks: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def packaged(cls) -> Self:
        record = stored()
        arrays = {name: np.array(values) for name, values in record["classifier"].items()}
        classifier = Classifier(**arrays)
        roc = pd.DataFrame(record["roc"], columns=["scenario", *COLUMNS])
        return cls(record["hmsy"], roc, record["ranges"], classifier)

    def to_record(self) -> dict[str, Any]:
        return {
            "hmsy": self.hmsy,
            "ranges": self.ranges,
            "classifier": {name: array.tolist() for name, array in asdict(self.classifier).items()},
            "roc": self.roc.to_numpy().tolist(),
        }

    @cached_property
    def levels(self) -> dict[str, float]:
        base = self.roc[self.roc["scenario"] == "base"]
        return dict(zip(base["proxy"], base["threshold"], strict=True))


def species_of(rows: list[Row]) -> Array:
    """A key for each stock's species. Without a name, stocks with equal traits count as one."""
    keys = []
    for row in rows:
        own_traits = {name: value for name, value in row.traits.items() if name != "hmsy"}
        keys.append(row.names.get("species", "").casefold() or repr(own_traits))
    return np.array(keys)


def learn(
    rows: Rows,
    place: Cell,
    cases: Mapping[str, Assumptions],
    percentile: float,
    miss_cost: float,
    seed: int,
) -> Reference:
    """Learn from a benchmark how well each proxy picks out the stocks of concern.

    Those are the stocks at or below the `percentile` of HMSY. Each of the `cases` gets its own
    ROC curves, and the classifier is fitted to the base case. `place` names the benchmark.
    """
    assessed = _assessed_stocks(rows, place)
    notes = rows.remarks
    if left_out := len(rows) - len(assessed):
        notes.append(about(place, f"{left_out} benchmark stocks have no hmsy, and were left out."))
    hmsy = np.array([row.traits["hmsy"] for row in assessed])
    species = species_of(assessed)
    threshold = float(np.percentile(hmsy, percentile))
    concern = hmsy <= threshold

    tables = {}
    curves = {}
    for scenario, assumptions in cases.items():
        tables[scenario] = _table_of_proxies(assessed, assumptions, concern, species, place, seed)
        for proxy, column in tables[scenario].items():
            # The combined proxy is a probability of concern, so a large value means concern.
            direction = DIRECTIONS.get(proxy, 1)
            curves[scenario, proxy] = analyse(
                column.to_numpy(), direction, concern, species, miss_cost, seed
            )

    base = tables["base"][list(DIRECTIONS)].dropna(how="all")
    roc = [
        {"scenario": scenario, "proxy": proxy, **curve.row}
        for (scenario, proxy), curve in curves.items()
    ]
    return Reference(
        hmsy=threshold,
        roc=pd.DataFrame(roc, columns=["scenario", *COLUMNS]),
        ranges={proxy: [column.min(), column.max()] for proxy, column in base.items()},
        classifier=Classifier.fit(base.to_numpy(), concern[base.index]),
        curves=curves,
        stocks=tables["base"].assign(hmsy=hmsy),
        notes=tuple(notes),
    )


def _assessed_stocks(rows: Rows, place: Cell) -> list[Row]:
    """The rows that have an HMSY. There must be enough of them, and it must be a rate."""
    assessed = [row for row in rows if row.traits.get("hmsy", 0) > 0]
    if len(assessed) < _FEWEST_STOCKS:
        raise InputError(
            "{place} has {count} stocks with a value above 0 in the column 'hmsy'. "
            f"A benchmark needs {_FEWEST_STOCKS}.",
            place=place,
            count=len(assessed),
        )
    if np.median([row.traits["hmsy"] for row in assessed]) > 1:
        raise InputError(
            placed(
                place, "hmsy is a yearly rate such as 0.2. If it is in percent, divide it by 100."
            )
        )
    return assessed


def _table_of_proxies(
    stocks: list[Row],
    assumptions: Assumptions,
    concern: Array,
    species: Array,
    place: Cell,
    seed: int,
) -> pd.DataFrame:
    """Each stock's proxies, and the cross-validated probability of concern that combines them."""
    by_stock = []
    for row in stocks:
        _, model = model_of(row, assumptions)
        by_stock.append(proxies_of(row.traits, model))
    values = np.array(by_stock)
    described = ~np.isnan(values).all(axis=1)
    if len(set(concern[described])) < 2:
        raise InputError(
            "{place} needs traits both for stocks of concern and for others.", place=place
        )
    combined = np.full(len(stocks), np.nan)
    combined[described] = cross_validated(
        values[described], concern[described], species[described], seed
    )
    return pd.DataFrame(values, columns=list(DIRECTIONS)).assign(**{COMBINED: combined})
