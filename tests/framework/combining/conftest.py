import numpy as np
import pandas as pd
import pytest

import msykit

YEARS = np.arange(2001, 2023)
CATCH = [300.0 + 40 * min(step, 22 - step) for step in range(22)]
SURVEY = [9.2, 8.8, 8.9, 8.1, 7.9, 7.1, 6.6, 6.2, 5.1, 4.9, 4.1, 3.6, 3.9, 4.2, 4.1, 4.8, 5.3, 5.1]
SURVEY += [5.9, 6.2, 3.0, 3.1]


def series(last, **changes):
    """An invented stock to some year. `changes` has the new values of each column by year."""
    table = pd.DataFrame({"catch": CATCH, "survey": SURVEY}, pd.Index(YEARS, name="year"))
    for column, values in changes.items():
        for year, value in values.items():
            table.loc[year, column] = value
    return table.loc[:last].reset_index()


@pytest.fixture
def assess(tmp_path):
    """Run a table into a folder of some name, perhaps after an earlier folder."""

    def run(name, table, after=None, stock="ling", report=False, data=None, **keys):
        (tmp_path / f"{name}-data").mkdir(exist_ok=True)
        table.to_csv(file := tmp_path / f"{name}-data/{stock}.csv", index=False)
        settings = {"resilience": "medium", "method": {"calibrated": {"draws": 400}}}
        keys = {"methods": ["calibrated"]} | keys
        keys["settings"] = settings | keys.get("settings", {})
        pipeline = msykit.Pipeline(data={"catch": file, **(data or {})}, previous_run=after, **keys)
        results = msykit.run(pipeline, out=tmp_path / name, jobs=1, report=report)
        assert results.faults == []
        return results.out

    return run


def table_in(out, name):
    return pd.read_csv(out / f"{name}.csv")


def steps_in(out, rule=None):
    steps = table_in(out, "advice_steps")
    return steps[steps["rule"] == (rule or steps["rule"][0])].set_index("name")["value"]


def said_in(out):
    return table_in(out, "advice")["detail"][0]
