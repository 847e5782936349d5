import re
import subprocess
import sys

import pandas as pd

import msykit
from msykit._pipeline.planning.plan import Plan
from tests.helpers import some_stocks, write_csv, write_study

DESIGNED_COLUMNS = {
    *(
        "stock",
        "method",
        "scenario",
        "status",
        "message",
        "viable",
        "ess",
        "rhat",
        "seconds",
        "mid_year",
    ),
    *(
        name + end
        for name in ("r", "k", "msy", "fmsy", "bmsy", "b_bmsy", "f_fmsy", "kq", "msyq")
        for end in ("", "_low", "_high")
    ),
    *(
        name + end
        for name in ("prior_r", "prior_k", "prior_kq", "start", "mid", "end")
        for end in ("_low", "_high")
    ),
}


def two_columns(folder, stock):
    return write_csv(
        folder / "hake.csv", [["year", "catch"], *zip(stock.years, stock.catch, strict=True)]
    )


def test_two_columns_and_a_resilience_are_enough(cli, tmp_path, stock):
    output = cli("assess", two_columns(tmp_path, stock), "--resilience", "medium", "--out", "out")
    summary = pd.read_csv(tmp_path / "out/summary.csv").set_index("method", drop=False)
    assert set(summary) >= DESIGNED_COLUMNS
    statuses = summary["status"][["catch-msy", "cmsy", "bsm", "amsy"]]
    assert statuses.tolist() == ["ok", "ok", "skipped", "skipped"]
    assert re.search(r"(?m)^catch-msy +\d.*\ncmsy +\d", output)
    assert re.search(r"\*\* From catch alone, the status mostly repeats.*a default", output)
    assert set(pd.read_csv(tmp_path / "out/timeseries.csv")["quantity"]) == {
        "b_k",
        "b_bmsy",
        "f",
        "f_fmsy",
    }
    assert (tmp_path / "out/figures/base/hake.cmsy.png").read_bytes().startswith(b"\x89PNG")


def test_components_and_priors_are_swapped_by_option(cli, tmp_path, stock):
    options = (
        "--method cmsy --r 0.3 0.7 --end 0.1 0.5 --curve pella-tomlinson:shape=3 --seed 4 "
        "--summarizer quantiles --filter overshoot --no-filter mid-depletion --set cmsy.pairs=900 "
        "--no-report"
    )
    cli("assess", two_columns(tmp_path, stock), *options.split())
    fit = msykit.load(tmp_path / "msykit-results/fits/base/hake.cmsy.nc")
    assert fit.settings["curve"] == {"name": "pella-tomlinson", "shape": 3}
    assert [test["name"] for test in fit.settings["filters"]] == [
        "collapse",
        "end-depletion",
        "overshoot",
    ]
    assert (fit.settings["pairs"], fit.seed, fit.priors["r"].low, fit.priors["end"].origin) == (
        900,
        4,
        0.3,
        "user",
    )
    assert not [path for path in tmp_path.rglob("*") if path.suffix in (".png", ".html")]


def test_one_stocks_failure_stops_no_other_and_names_stay_text(cli, tmp_path):
    names = ["[red]a[/b]", "b\x1b[31m"]
    write_study(tmp_path, [msykit.simulate(name, years=12).stock for name in names])
    with (tmp_path / "id.csv").open("a") as file:
        file.write("absent,Low\n")
    output = cli(
        "assess", "catch.csv", "--stocks", "id.csv", "--method", "amsy", "--no-report", status=1
    )
    assert pd.read_csv(tmp_path / "msykit-results/summary.csv")["status"].tolist() == [
        "ok",
        "ok",
        "failed",
    ]
    assert names[0] in output
    assert "\x1b" not in output
    assert "has no rows for this stock" in output


def test_when_nothing_can_be_run_the_status_is_2(cli, tmp_path, stock):
    assert "Cannot read none.csv" in cli("assess", "none.csv", status=2)
    assert "--resilience" in cli(
        "assess", two_columns(tmp_path, stock), "--method", "cmsy", "--no-report", status=2
    )
    assert "Did you mean 'medium'" in cli("assess", "hake.csv", "--resilience", "meduim", status=2)
    assert "needs an abundance index" in cli(
        "assess", "hake.csv", "--method", "bsm", "--no-report", status=2
    )
    assert "need --project" in cli("assess", "hake.csv", "--probability", 0.5, status=2)
    assert "no finished run" in cli("report", ".", status=2)


def test_the_starter_is_valid_with_every_line_turned_on(cli, tmp_path):
    cli("init")
    assert "exists already" in cli("init", status=2)
    stock = some_stocks(1)[0]
    write_study(tmp_path, [msykit.simulate("my-stock", years=20).stock])["stocks"].rename(
        tmp_path / "stocks.csv"
    )
    for name, value in (("index", 2.5), ("se", 0.2)):
        write_csv(
            tmp_path / f"{name}.csv", [["year", "survey"], *([year, value] for year in stock.years)]
        )
    (tmp_path / "traits.csv").write_text("species,linf,k\nAus,50,0.3\n")
    (tmp_path / "lengths.csv").write_text("year,length\n2020,30\n")
    (tmp_path / "my_plugin.py").write_text(
        "import msykit\n@msykit.hookimpl\ndef msykit_filters(): ...\n"
    )
    text = re.sub(r"(?m)^# (\[|\w+ = )", r"\1", (tmp_path / "pipeline.toml").read_text())
    (tmp_path / "pipeline.toml").write_text(text)
    plan = Plan(msykit.Pipeline.read(tmp_path / "pipeline.toml"))
    assert len(plan.slots) == 12
    assert len(plan.stock_for(plan.slots[-1]).indices) == 2


def test_help_loads_no_heavy_library():
    code = "import sys; from msykit._cli.main import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "msykit_lifehistory.plugin.commands" in loaded
    assert not {"numpy", "pandas", "pydantic", "matplotlib", "sklearn"} & set(loaded)
