"""What assessed stocks teach about the proxies: reference levels and a classifier."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from msykit import InputError
from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.calibration import stored
from msykit_lifehistory.population.model import LifeHistory, model_of
from msykit_lifehistory.proxies.classifier import Classifier, cross_validated
from msykit_lifehistory.proxies.roc import COLUMNS, DIRECTIONS, Roc, analyse
from msykit_lifehistory.traits.rows import Row, Rows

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
        classifier = Classifier(**{name: np.array(x) for name, x in record["classifier"].items()})
        roc = pd.DataFrame(record["roc"], columns=["scenario", *COLUMNS])
        return cls(record["hmsy"], roc, record["ranges"], classifier)

    def to_record(self) -> dict[str, Any]:
        return {
            "hmsy": self.hmsy,
            "ranges": self.ranges,
            "classifier": {name: x.tolist() for name, x in asdict(self.classifier).items()},
            "roc": self.roc.to_numpy().tolist(),
        }

    @property
    def levels(self) -> dict[str, float]:
        base = self.roc[self.roc["scenario"] == "base"]
        return dict(zip(base["proxy"], base["threshold"], strict=True))


def species_of(rows: list[Row]) -> Array:
    """What groups the stocks. Without a species name, stocks with equal traits count as one."""
    own_traits = ({k: v for k, v in row.traits.items() if k != "hmsy"} for row in rows)
    return np.array(
        [
            row.names.get("species", "").casefold() or repr(own)
            for row, own in zip(rows, own_traits, strict=True)
        ]
    )


def learn(
    rows: Rows,
    place: str,
    cases: Mapping[str, Assumptions],
    percentile: float,
    miss_cost: float,
    seed: int,
) -> Reference:
    notes = rows.remarks
    assessed = [row for row in rows if row.traits.get("hmsy", 0) > 0]
    if len(assessed) < _FEWEST_STOCKS:
        raise InputError(
            f"{place} has {len(assessed)} stocks with a value above 0 in the column 'hmsy'. "
            f"A benchmark needs {_FEWEST_STOCKS}."
        )
    if len(assessed) < len(rows):
        notes.append(
            f"{len(rows) - len(assessed)} benchmark stocks have no hmsy, and were left out."
        )
    hmsy, species = np.array([row.traits["hmsy"] for row in assessed]), species_of(assessed)
    if np.median(hmsy) > 1:
        raise InputError(
            f"{place}: hmsy is a yearly rate such as 0.2. If it is in percent, divide it by 100."
        )
    threshold = float(np.percentile(hmsy, percentile))
    concern, curves, tables = hmsy <= threshold, {}, {}
    for scenario, assumptions in cases.items():
        values = np.array(
            [proxies_of(row.traits, model_of(row, assumptions)[1]) for row in assessed]
        )
        described = ~np.isnan(values).all(axis=1)
        if len(set(concern[described])) < 2:
            raise InputError(f"{place} needs traits both for stocks of concern and for others.")
        combined = np.full(len(hmsy), np.nan)
        combined[described] = cross_validated(
            values[described], concern[described], species[described], seed
        )
        tables[scenario] = pd.DataFrame(values, columns=list(DIRECTIONS)).assign(
            **{COMBINED: combined}
        )
        for proxy, column in tables[scenario].items():
            direction = DIRECTIONS.get(proxy, 1)
            curves[scenario, proxy] = analyse(
                column.to_numpy(), direction, concern, species, miss_cost, seed
            )
    base = tables["base"][list(DIRECTIONS)].dropna(how="all")
    roc = [
        {"scenario": scenario, "proxy": proxy, **one.row}
        for (scenario, proxy), one in curves.items()
    ]
    return Reference(
        threshold,
        pd.DataFrame(roc, columns=["scenario", *COLUMNS]),
        {proxy: [column.min(), column.max()] for proxy, column in base.items()},
        Classifier.fit(base.to_numpy(), concern[base.index]),
        curves,
        tables["base"].assign(hmsy=hmsy),
        tuple(notes),
    )
