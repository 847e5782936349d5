"""BSM and JABBA in the JAGS language, as independent checks and a yardstick for speed."""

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
_JABBA = """
model {
  r ~ dlnorm(mu[1], precision[1])
  K ~ dlnorm(mu[2], precision[2])
  psi ~ dlnorm(mu[3], precision[3])
  process ~ dgamma(igamma[1], igamma[2])
  rough ~ dnorm(max(0, -log(0.2 * sqrt(process))), 1000)
  P[1] ~ dlnorm(log(psi), process)
  for (t in 2:n) {
    P[t] ~ dlnorm(log(max(0.001, P[t-1] * (1 + r * (1 - P[t-1])) - C[t-1] / K)), process)
  }
  for (t in 1:n) {
    C[t] ~ dlnorm(log(reported[t]), 1 / cv^2)
    bound[t] ~ dnorm(log(P[t] / max(0.02, min(1.3, P[t]))), 1000)
  }
  for (j in 1:m) {
    q[j] ~ dunif(1.0E-30, 1000)
    observation[j] ~ dgamma(0.001, 0.001)
    noisy[j] ~ dnorm(max(0, -log(observation[j]) / 2), 1000)
  }
  for (i in 1:length(I)) {
    I[i] ~ dlnorm(log(q[owner[i]] * K * P[at[i]]), 1 / (fixed^2 + 1 / observation[owner[i]]))
  }
  k <- K * scale
  msy <- r * k / 4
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


def _observations(indices, before):
    return {
        "I": np.concatenate([index.values for index in indices]),
        "at": np.concatenate([index.years - before for index in indices]),
        "owner": np.repeat(np.arange(len(indices)) + 1, [len(index.years) for index in indices]),
    }


def _data(stock):
    (problem, windows), n = _problem(stock), len(stock.years)
    indices, before = problem.stock.indices, stock.years[0] - 1
    names = ["r", "k", "start", *(f"q:{index.name}" for index in indices)]
    mu, sd = np.array([problem.priors[name].log_moments for name in names]).T
    data = {"n": n, "m": len(indices), "C": smoothed(stock.catch), "mu": mu, "precision": sd**-2}
    data |= {"bound": np.zeros(n), "harvest": np.zeros(n), "window": np.zeros(3)}
    data |= {"when": [w.year - before for w in windows]}
    data |= {"low": [w.low for w in windows], "high": [w.high for w in windows]}
    data |= _observations(indices, before)
    if any(index.se is not None for index in indices):
        data["se"] = np.concatenate([0 * i.values if i.se is None else i.se for i in indices])
    return data


def _dump(values):
    return "".join(
        f'"{name}" <- c({", ".join(map(str, np.ravel(x)))})\n' for name, x in values.items()
    )


def sample(stock, iterations=60_000):
    """BSM as its authors run it, half dropped and thinned by ten: the draws, and the seconds."""
    data = _data(stock)
    nodes = {"r": "r", "k": "k", "last": "b_bmsy"}
    nodes |= {f"q[{j}]": f"q_{j}" for j in range(1, data["m"] + 1) if data["m"] > 1}
    model = _MODEL.replace("ERROR", _WITH_SE if "se" in data else _WITHOUT_SE)
    start = {"P": np.full(data["n"], 0.5), "k": max(np.exp(data["mu"][1]), 4 * data["C"].max())}
    return _run(model, data, start, nodes, iterations // 2, iterations // 2, thin=10)


def sample_jabba(stock, settings, kept=25_000):
    """A Schaefer configuration with random catch error, run for as long as JABBA's default."""
    scale, n, before = stock.catch.mean(), len(stock.years), stock.years[0] - 1
    k, k_cv = settings["k_prior"]
    variances = [
        settings["r_prior"][1] ** 2,
        *np.log1p(np.square([k_cv, settings["psi_prior"][1]])),
    ]
    data = {"n": n, "m": len(stock.indices), "reported": stock.catch / scale, "scale": scale}
    data["mu"] = np.log([settings["r_prior"][0], k / scale, settings["psi_prior"][0]])
    data |= {"precision": 1 / np.array(variances), "igamma": settings["igamma"]}
    data |= {"cv": settings.get("catch_cv", 0.1), "fixed": settings["fixed_obse"]}
    data |= {"bound": np.zeros(n), "noisy": np.zeros(data["m"]), "rough": 0}
    data |= _observations(stock.indices, before)
    start = {"P": np.full(n, 0.7), "K": k / scale, "process": 100}
    start["q"] = [index.values.mean() / (0.7 * start["K"]) for index in stock.indices]
    start["observation"] = np.full(data["m"], 100)
    nodes = {"r": "r", "k": "k", "msy": "msy", "last": "b_bmsy"}
    return _run(_JABBA, data, start, nodes, 5000, kept, thin=5)


def _run(model, data, start, nodes, dropped, kept, thin):
    script = ['model in "model"', 'data in "data"', "compile, nchains(2)"]
    script += [f'parameters in "start{chain}", chain({chain})' for chain in (1, 2)]
    script += ["initialize", "adapt 1000", f"update {dropped - 1000}"]
    script += [f"monitor {x}, thin({thin})" for x in {node.split("[")[0] for node in nodes}]
    script += [f"update {kept}", "coda *", "exit"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model").write_text(model)
        (folder / "data").write_text(_dump(data))
        (folder / "script").write_text("\n".join(script) + "\n")
        for chain in (1, 2):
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
