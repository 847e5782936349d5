"""BSM in the JAGS language, as an independent check and a yardstick for speed."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit_plugins.bsm.model import StateSpaceModel
from msykit_plugins.shared.catch_rules import smoothed

# A penalty of -w·d² is the log density of a zero observed with mean d and precision 2w.
_MODEL = """
model {
  r ~ dlnorm(mu[1], precision[1])
  k ~ dlnorm(mu[2], precision[2])
  alpha ~ dlnorm(mu[3], precision[3])
  process ~ dgamma(4, 0.01)
  P[1] ~ dlnorm(log(alpha), process)
  for (t in 2:n) {
    surplus[t] <- r * P[t-1] * (1 - P[t-1]) * min(1, 4 * P[t-1])
    P[t] ~ dlnorm(log(max(0.01, P[t-1] + surplus[t] - C[t-1] / k)), process)
    bound[t] ~ dnorm(log(P[t] / max(0.011, min(0.995, P[t]))), 10000)
  }
  for (t in 1:n) {
    harvest[t] ~ dnorm(max(0, C[t] / (k * P[t]) - 0.9), 1000)
  }
  for (w in 1:3) {
    window[w] ~ dnorm(log(P[when[w]] / max(low[w], min(high[w], P[when[w]]))), 100)
  }
  for (j in 1:m) {
    q[j] ~ dlnorm(mu[3 + j], precision[3 + j])
    observation[j] ~ dgamma(2, 0.01)
  }
  for (i in 1:length(I)) {
    I[i] ~ dlnorm(log(q[owner[i]] * k * P[at[i]]), ERROR)
  }
  last <- 2 * P[n]
}
"""
_WITHOUT_SE = "observation[owner[i]]"
_WITH_SE = "1 / (se[i]^2 + 1 / observation[owner[i]])"


def installed():
    return shutil.which("jags") is not None


def ess(draws):
    return float(array_stats.ess(draws, method="bulk"))


def _problem(stock):
    problem = build_method(get_registry(()), "bsm").pose(stock, 1)
    return problem, [problem.priors[name] for name in ("start", "mid", "end")]


def model_for(stock, curve, dtype):
    """Our own model of a stock, and its windows."""
    problem, windows = _problem(stock)
    catch, indices = smoothed(stock.catch), problem.stock.indices
    return StateSpaceModel(
        stock.years, catch, indices, problem.priors, windows, curve, dtype
    ), windows


def _data(stock):
    (problem, windows), n = _problem(stock), len(stock.years)
    indices, before = problem.stock.indices, stock.years[0] - 1
    names = ["r", "k", "start", *(f"q:{index.name}" for index in indices)]
    mu, sd = np.array([problem.priors[name].log_moments for name in names]).T
    data = {"n": n, "m": len(indices), "C": smoothed(stock.catch), "mu": mu, "precision": sd**-2}
    data |= {"bound": np.zeros(n), "harvest": np.zeros(n), "window": np.zeros(3)}
    data |= {"when": [w.year - before for w in windows]}
    data |= {"low": [w.low for w in windows], "high": [w.high for w in windows]}
    data["I"] = np.concatenate([index.values for index in indices])
    data["at"] = np.concatenate([index.years - before for index in indices])
    data["owner"] = np.repeat(np.arange(len(indices)) + 1, [len(index.years) for index in indices])
    if any(index.se is not None for index in indices):
        data["se"] = np.concatenate([0 * i.values if i.se is None else i.se for i in indices])
    return data


def _dump(values):
    return "".join(
        f'"{name}" <- c({", ".join(map(str, np.ravel(x)))})\n' for name, x in values.items()
    )


def sample(stock, iterations=60_000):
    """Two chains, half dropped and thinned by ten, as the authors run it: draws, and seconds."""
    data = _data(stock)
    nodes = {"r": "r", "k": "k", "last": "b_bmsy"}
    nodes |= {f"q[{j}]": f"q_{j}" for j in range(1, data["m"] + 1) if data["m"] > 1}
    script = ['model in "model"', 'data in "data"', "compile, nchains(2)"]
    script += [f'parameters in "start{chain}", chain({chain})' for chain in (1, 2)]
    script += ["initialize", "adapt 1000", f"update {iterations // 2 - 1000}"]
    script += [f"monitor {name}, thin(10)" for name in ("r", "k", "last", "q")]
    script += [f"update {iterations // 2}", "coda *", "exit"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model").write_text(
            _MODEL.replace("ERROR", _WITH_SE if "se" in data else _WITHOUT_SE)
        )
        (folder / "data").write_text(_dump(data))
        (folder / "script").write_text("\n".join(script) + "\n")
        for chain in (1, 2):
            start = {
                "P": np.full(data["n"], 0.5),
                "k": max(np.exp(data["mu"][1]), 4 * data["C"].max()),
            }
            generator = '".RNG.name" <- "base::Mersenne-Twister"\n'
            (folder / f"start{chain}").write_text(generator + _dump(start | {".RNG.seed": chain}))
        started = time.perf_counter()
        subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        chains = np.array([np.loadtxt(folder / f"CODAchain{chain}.txt")[:, 1] for chain in (1, 2)])
        rows = pd.read_csv(folder / "CODAindex.txt", sep=" ", header=None, index_col=0)
    return {
        ours: chains[:, rows.loc[node, 1] - 1 : rows.loc[node, 2]] for node, ours in nodes.items()
    }, seconds
