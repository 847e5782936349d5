"""The rules against cat3advice, icesAdvice and DLMtool, on real stocks."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._advice.observing import observe
from msykit._fitting.registry import get_registry
from msykit.plugin import Rule
from msykit_plugins.rules.ices.sheet import ices_round
from tests.shared_data import DATA, SHARED, needs_shared

pytestmark = needs_shared
RESULTS = "previous index_a index_b r lc lmean lref f index itrigger b hr m unclipped clipped"
LENGTHS = ("lc", "lmean", "lref", "lc_bin")


@cache
def table(name):
    folder = DATA if name in ("series", "lengths", "traits") else SHARED / "reference"
    return pd.read_csv(folder / f"rules/{name}.csv", dtype={"shown": str})


def own(name, stock):
    return table(name)[table(name)["stock"] == stock]


def per_cm(stock):
    return {"mm": 10, "cm": 1}[own("traits", stock)["length_unit"].item()]


def stock_at(name, last_year, previous):
    series, traits = own("series", name).set_index("year"), own("traits", name).iloc[0]
    measured, lengths = own("lengths", name), None
    if len(measured):
        cm = measured["length"] / per_cm(name)
        lengths = msykit.Lengths(cm, years=measured["year"], numbers=measured["numbers"])
    return msykit.Stock(
        name,
        series["catch"].dropna(),
        index=series["index"].dropna(),
        lengths=lengths,
        traits={"linf": traits["linf"] / per_cm(name), "k": traits["k"]},
        last_year=last_year,
        previous_advice=previous if previous > 0 else None,
    )


def advised(name, settings, observed):
    rule = get_registry(()).create(Rule, {"name": name, **settings})
    return {step: values.item() for step, values in rule.advise(observed).items()}


def ices_case(row):
    series = own("series", row["stock"]).set_index("year")
    settings = {key[4:]: x for key, x in row.dropna().items() if key.startswith("set_")}
    settings |= {key: settings[key] / per_cm(row["stock"]) for key in LENGTHS if key in settings}
    if settings["discard_survival"]:
        settings["discards"] = series["discards"].dropna().to_dict()
        settings["previous_landings"] = series["advice_landings"][row["last_year"] + 1]
    fields = get_registry(()).lookup(Rule, row["rule"]).model_fields
    previous = series["advice"].get(row["last_year"] + 1, np.nan)
    stock = stock_at(row["stock"], row["last_year"], previous)
    return {key: x for key, x in settings.items() if key in fields}, observe(stock)[0]


def test_every_step_of_rfb_rb_and_chr_is_that_of_cat3advice():
    assert len(table("ices_rules")) == 32
    for place, row in table("ices_rules").iterrows():
        found = advised(row["rule"], *ices_case(row))
        expected = row[[*RESULTS.split(), "advice", "landings"]].dropna().astype(float)
        for name, value in expected.items():
            scale = per_cm(row["stock"]) if name in LENGTHS else 1
            assert found[name] * scale == pytest.approx(value, rel=1e-6), (place, name)


@pytest.mark.parametrize(
    ("stock", "last_year", "rule"),
    [("ple7e_2022", 2019, "rfb"), ("cobia", 2003, "rfb"), ("lemon_sole", 2024, "chr")],
)
def test_ices_picks_by_growth_and_needs_no_setting(stock, last_year, rule):
    rows = own("ices_rules", stock).query("last_year == @last_year and rule == @rule")
    row = rows[rows["origin"] == "run"].iloc[0]
    assert advised("ices", {}, ices_case(row)[1])["advice"] == pytest.approx(row["advice"], 1e-6)


def test_the_other_rules_are_those_of_icesadvice_and_dlmtool():
    rows = table("other_rules").query("rule in ('islope1', 'itarget1', '2over3')")
    assert len(rows) == 33
    for row in rows.itertuples():
        observed = observe(stock_at(row.stock, row.last_year, row.previous))[0]
        settings = {"itarget1": {"start_year": row.start_year}, "2over3": {"buffer": row.buffer}}
        name = row.rule.replace("2over3", "2-over-3")
        found = advised(name, settings.get(row.rule, {}), observed)
        assert found["advice"] == pytest.approx(row.advice, rel=1e-6), row
        if row.rule == "itarget1":
            in_a_loop = advised(name, {}, replace(observed, adopted=int(row.start_year)))
            assert in_a_loop["advice"] == pytest.approx(row.advice, rel=1e-6), row


def test_figures_are_rounded_as_by_icesadvice():
    assert list(map(ices_round, table("rounding")["value"])) == list(table("rounding")["shown"])


def test_the_page_holds_the_advice_sheet_of_western_channel_plaice(cli, tmp_path):
    """ICES advised 1,219 t for each of 2023 and 2024, of which 890 t were landings."""
    output = cli(
        *("assess", DATA / "rules/series.csv", "--column", "catch=catch", "--stock", "ple7e_2022"),
        *("--lengths", DATA / "rules/lengths.csv", "--length-unit", "mm", "--last-year", 2021),
        *("--trait", "linf=58.5", "--trait", "k=0.11", "--previous-advice", 1742),
        *("--rule", "rfb:discard_rate=0.27,lref=34.425", "--method", "calibrated", "--out", "out"),
    )
    assert "each of 2023 and 2024: no more than 1,219" in " ".join(output.split())
    page = (tmp_path / "out/stocks/base/ple7e_2022.html").read_text()
    sheet = page.partition("How the advice was worked out")[2].partition("</table>")[0]
    shown = [cell.partition("<")[0] for cell in sheet.split('<td class="number">')[1:]]
    assert shown == [
        *("1,742", "0.81", "1.10", "0.74", "26.0", "31.9", "34.4", "1.08", "0.93", "1.03", "2007"),
        *("0.39", "1.00", "0.95", "1,134", "yes", "1,219", "27%", "890", "329", "-30%"),
    ]
