"""Files and pipelines for tests."""

import csv
import html
import re
import time

import pandas as pd

import msykit

QUICK = {"cmsy": {"pairs": 1500}}


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path


def write_study(folder, stocks):
    """Write stocks as a catch file and an ID file, and return a pipeline's `data` for them."""
    series = [["Stock", "yr", "ct", "bt"]]
    ids = [
        [
            "Stock",
            "Resilience",
            "stb.low",
            "stb.hi",
            "endb.low",
            "endb.hi",
            "int.yr",
            "intb.low",
            "intb.hi",
        ]
    ]
    for stock in stocks:
        info, index = (
            stock.info,
            stock.indices[0].values if stock.indices else ["NA"] * len(stock.years),
        )
        series += [[stock.name, *row] for row in zip(stock.years, stock.catch, index, strict=True)]
        ids.append([stock.name, info.resilience, *info.start, *info.end, info.mid_year, *info.mid])
    return {
        "catch": write_csv(folder / "catch.csv", series),
        "stocks": write_csv(folder / "id.csv", ids),
    }


def some_stocks(count, years=20):
    return [msykit.simulate(f"s{seed}", years=years, seed=seed).stock for seed in range(count)]


def quick_run(data, out, jobs=1, report=False, **keys):
    """Run CMSY with few pairs, unless the keys say otherwise."""
    defaults = {} if "methods" in keys else {"methods": ["cmsy"], "settings": {"method": QUICK}}
    pipeline = msykit.Pipeline(data=data, **(defaults | keys))
    return msykit.run(pipeline, out=out, jobs=jobs, report=report)


def numbers_in(out):
    """A run's summary, without its times."""
    return pd.read_csv(out / "summary.csv").drop(columns="seconds")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def words_on(path):
    page = re.sub(r"(?s)<(style|script)>.*?</\1>|<code[^>]*>|</code>", "", path.read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def plant_modules(folder):
    """Write files that Python or matplotlib would load. Returns the one that any module makes."""
    sign = folder / "imported"
    for name in ("random", "joblib", "numpy", "json", "difflib", "pluggy", "multiprocessing"):
        (folder / f"{name}.py").write_text(f"open({str(sign)!r}, 'w')")
    (folder / "matplotlibrc").write_text("no.such.key: 1")
    return sign
