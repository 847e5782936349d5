"""The methods from lengths, on stocks whose depletion is known from a full assessment."""

import json
from functools import cache

import joblib
import numpy as np
import pandas as pd

import msykit
from tests.shared_data import DATA, ROOT

ASSESSED = DATA / "lengths/assessed"
RECORD = ROOT / "plugins/msykit_plugins/shared/lengths/record.json"
# Each predictor's method, quantity and settings, and whether it is on the scale of depletion.
PREDICTORS = {
    "`lbspr`: SPR": ("lbspr", "spr", {}, True),
    "`lbb`: B/B0": ("lbb", "b_b0", {}, True),
    "`lbb` with `pile=1`: B/B0": ("lbb", "b_b0", {"pile": 1}, True),
    "`length-indicators`: Lmean/LF=M": ("length-indicators", "lmean_lfem", {}, False),
}
OWN, WRONG, NONE = "The assessment's", "With errors", "None"
_LINF_SD, _MK_SD, _PAIRS = 0.1, 0.3, 3


@cache
def about():
    return pd.read_csv(ASSESSED / "stocks.csv", index_col="stock")


@cache
def stocks(method):
    """LBB gets only the classes that hold fish, as in its authors' files."""
    table = pd.read_csv(ASSESSED / "lengths.csv")
    if method == "lbb":
        table = table.query("all_fleets > 0").reset_index(drop=True)
    return msykit.read_stocks(lengths=table, columns={"length": "lower", "numbers": "all_fleets"})


@cache
def truth():
    return pd.read_csv(ASSESSED / "years.csv", index_col=["stock", "year"])


def _sets_of_traits(name, case, rng):
    own = about().loc[name]
    errors = rng.standard_normal((_PAIRS, 2)) * [_LINF_SD, _MK_SD]
    factors = np.exp(np.vstack([errors, -errors])) if case == WRONG else [(1, 1)]
    for on_linf, on_mk in factors:
        linf = own["linf_f"] * on_linf
        # Maturity stays as it is, unless that would put it above L∞.
        l50 = min(own["l50"], 0.98 * linf)
        traits = {"linf": linf, "mk": own["m_f"] / own["k_f"] * on_mk, "l50": l50}
        yield {} if case == NONE else traits | {"l95": own["l95"] * l50 / own["l50"]}


def _series(stock, method, quantity, settings):
    """A row for every sampled year, which is empty where there is no result."""
    try:
        found = msykit.assess(stock, method, **settings).timeseries().query("quantity == @quantity")
    except msykit.MsykitError:
        found = pd.DataFrame(columns=["year", "estimate", "low", "high"])
    found = found.set_index("year")[["estimate", "low", "high"]].astype(float)
    return found.reindex(pd.Index(stock.lengths.years, name="year")).assign(stock=stock.name)


@cache
def estimates(predictor, case):
    method, quantity, settings, is_depletion = PREDICTORS[predictor]
    rng = np.random.default_rng(1)
    tried = [
        stock.replace(traits=traits)
        for name, stock in stocks(method).items()
        for traits in _sets_of_traits(name, case, rng)
    ]
    found = joblib.Parallel(-1)(
        joblib.delayed(_series)(x, method, quantity, settings) for x in tried
    )
    for one in found:
        logs = np.log(one["estimate"].clip(0.02, 1) if is_depletion else one["estimate"])
        one["x"] = logs.rolling(3, min_periods=1).mean()
    rows = pd.concat(found).reset_index().join(truth(), on=["stock", "year"])
    rows = rows.dropna(subset="depletion").join(about()["species"], on="stock")
    weight = 1 / rows.groupby("stock")["year"].transform("size")
    return rows.assign(y=np.log(rows["depletion"].clip(lower=0.01)), weight=weight)


def _least_absolute_line(rows):
    design, weight = np.column_stack([np.ones(len(rows)), rows["x"]]), rows["weight"].to_numpy()
    residuals = np.ones(len(rows))
    for _ in range(60):
        root = np.sqrt(weight / np.maximum(np.abs(residuals), 1e-4))
        line = np.linalg.lstsq(design * root[:, None], rows["y"].to_numpy() * root)[0]
        residuals = rows["y"].to_numpy() - design @ line
    return line


def scores(rows):
    """Errors are over that of the best constant, which also stands in where there is no result."""
    constant = np.quantile(rows["y"], 0.5, weights=rows["weight"], method="inverted_cdf")
    regressed = rows["x"].copy()
    for species, own in rows.groupby("species"):
        intercept, slope = _least_absolute_line(rows[rows["species"] != species].dropna(subset="x"))
        regressed[own.index] = intercept + slope * own["x"]
    guesses = pd.DataFrame({"constant": constant, "as_is": rows["x"], "regressed": regressed})
    errors = guesses.fillna(constant).sub(rows["y"], axis=0).abs().mul(rows["weight"], axis=0)
    by_species = errors.groupby(rows["species"]).sum().to_numpy()
    picks = np.random.default_rng(1).integers(len(by_species), size=(2000, len(by_species)))
    resampled = by_species[picks].sum(axis=1)
    return {
        "fitted": rows["estimate"].notna().mean(),
        "rank": rows["x"].corr(rows["y"], method="spearman"),
        "as_is": errors["as_is"].sum() / errors["constant"].sum(),
        "regressed": errors["regressed"].sum() / errors["constant"].sum(),
        "limits": np.quantile(resampled[:, 2] / resampled[:, 0], [0.025, 0.975]),
    }


def coverage(rows, target):
    rows = rows.dropna(subset=["estimate", target])
    inside = rows[target].clip(upper=1).between(rows["low"], rows["high"])
    return np.average(inside, weights=rows["weight"])


def table():
    """The table's rows. It also writes the record that the caveats quote."""
    cases = [(name, case) for name in PREDICTORS for case in (OWN, WRONG)]
    records = {}
    for name, case in sorted(
        [*cases, ("`lbb`: B/B0", NONE)], key=lambda x: list(PREDICTORS).index(x[0])
    ):
        method, _, _, is_depletion = PREDICTORS[name]
        found = scores(rows := estimates(name, case))
        records.setdefault(method, {"stocks": len(about()), "rank": round(found["rank"], 2)})
        yield {
            "Predictor": name,
            "L∞ and M/K": case,
            "Years with a result": f"{found['fitted']:.0%}",
            "Rank correlation": f"{found['rank']:.2f}",
            "Error as it is": f"{found['as_is']:.2f}" if is_depletion else "",
            "Error after regression": f"{found['regressed']:.2f}",
            "Its 95% interval": "{:.2f} to {:.2f}".format(*found["limits"]),
            "Coverage of the assessment's SPR": f"{coverage(rows, 'spr'):.0%}"
            if is_depletion
            else "",
        }
    RECORD.write_text(json.dumps(records, indent=1) + "\n")
