"""Effort, past advice, a CV of the catch, times within the year, and headers in other languages."""

import numpy as np
import pandas as pd
import pytest

import msykit
from tests.framework.reading.test_meaning import FILES, only, said
from tests.framework.reading.test_values import CATCH, INDEX, OTHER, YEARS, frame, refusal

SHARES = np.array([0.1, 0.2, 0.3, 0.4])


def quarters(**columns):
    rows = {name: np.outer(values, SHARES).ravel() for name, values in columns.items()}
    return pd.DataFrame({"year": YEARS.repeat(4), "quarter": [1, 2, 3, 4] * 16, **rows})


@pytest.mark.parametrize(
    "header", ["effort", "Fishing effort (days)", "Esfuerzo", "Effort de pêche"]
)
def test_effort_gives_an_index_if_there_is_none(header):
    table = frame(catch=CATCH, **{header: OTHER})
    found = msykit.read_stocks(table)
    assert only(found).indices[0].values == pytest.approx(CATCH / OTHER)
    assert f"the catch divided by '{header}'" in said(found)
    (index,) = only(msykit.read_stocks(table.assign(cpue=INDEX))).indices
    assert index.values.tolist() == list(INDEX)
    assert not only(msykit.read_stocks(table, index_type="none")).indices


def test_effort_that_may_be_of_a_part_must_be_named():
    for header in ("hooks", "Trawl effort"):
        table = frame(catch=CATCH, **{header: OTHER})
        assert not only(msykit.read_stocks(table)).indices
        assert only(msykit.read_stocks(table, columns={"effort": header})).indices


def test_the_efforts_of_fleets_are_not_added_but_those_of_quarters_are():
    rows = [
        frame(fleet="a", catch=CATCH, effort=OTHER),
        frame(fleet="b", catch=INDEX, effort=INDEX),
    ]
    found = msykit.read_stocks(pd.concat(rows), sum=True)
    assert (only(found).indices, "'effort' was not used" in said(found)) == ((), True)
    (index,) = only(msykit.read_stocks(quarters(catch=CATCH, effort=OTHER))).indices
    assert index.values == pytest.approx(CATCH / OTHER)


def test_a_fault_in_a_column_that_nobody_asked_for_stops_nothing():
    table = frame(catch=CATCH, effort=["lots", *OTHER[1:]])
    assert "'lots' is not a number" in said(msykit.read_stocks(table))
    assert "'lots' is not a number" in refusal(table, columns="effort=effort")


def test_the_last_advice_of_a_column_is_in_force(cli):
    path = FILES / "advice-table/data.csv"
    stock = only(msykit.read_stocks(path))
    assert (stock.info.previous_advice, stock.catch.sum()) == (180, 6785)
    assert only(msykit.read_stocks(path, last_year=2019)).info.previous_advice == 200
    assert only(msykit.read_stocks(path, previous_advice=50)).info.previous_advice == 50
    assert "no more than 126" in cli(
        "assess", str(path), "--rule", "rb", "--no-report", "--method", "calibrated"
    )


@pytest.mark.parametrize(
    ("advice", "expected", "words"),
    [
        (["No advice", *[300] * 15], 300, "is 300"),
        ([*[300] * 15, "≤ 200"], 200, "is 200"),
        ([*[300] * 15, "zero catch"], None, "could not be read"),
        ([*[300] * 10, *[np.nan] * 6], None, "no recent value"),
        ([0.3] * 16, 0.3, "one unit"),
    ],
)
def test_old_or_unreadable_advice_is_not_taken_for_the_last(advice, expected, words):
    found = msykit.read_stocks(frame(catch=CATCH, advice=advice))
    assert only(found).info.previous_advice == expected
    assert words in said(found)


@pytest.mark.parametrize(
    ("header", "scale"), [("catch_cv", 1), ("CV catch (%)", 100), ("cv_captura", 1)]
)
def test_a_cv_of_the_catch(header, scale):
    cv = np.linspace(0.6, 0.1, 16)
    stock = only(msykit.read_stocks(frame(catch=CATCH, **{header: cv * scale}, cpue=INDEX)))
    assert (stock.catch_cv, stock.indices[0].se) == (pytest.approx(cv), None)


def test_a_cv_in_percent_is_queried():
    stock = only(msykit.read_stocks(frame(catch=CATCH, catch_cv=20)))
    assert (stock.catch_cv, "not a plausible CV" in stock.warnings[0]) == (None, True)


@pytest.mark.parametrize("form", ["{}.75", "{},75", "{}-10-01", "{}Q4"])
def test_an_index_may_have_a_time_of_year(form):
    index = pd.DataFrame({"year": [form.format(year) for year in YEARS], "survey": INDEX})
    (found,) = only(msykit.read_stocks(frame(catch=CATCH), index=index)).indices
    assert (list(found.years), found.time) == (list(YEARS), pytest.approx([0.75] * 16))


def test_two_values_of_one_index_in_a_year_are_refused():
    index = pd.concat([frame(survey=INDEX), frame(survey=OTHER).assign(year=YEARS + 0.5)])
    assert "2006 appears twice" in refusal(frame(catch=CATCH), index=index)
    named = index.assign(name=["spring"] * 16 + ["autumn"] * 16)
    assert len(only(msykit.read_stocks(frame(catch=CATCH), index=named)).indices) == 2


@pytest.mark.parametrize("is_timed", [False, True])
def test_quarters_are_added_unasked_and_a_missing_one_is_a_warning(is_timed):
    table = quarters(catch=CATCH)
    if is_timed:
        table["year"] = table["year"] + (table.pop("quarter") - 1) / 4
    found = msykit.read_stocks(table)
    assert (only(found).catch, only(found).warnings) == (pytest.approx(CATCH), ())
    assert "Annual methods use each year's sum" in said(found)
    assert (
        "in 2021, so the sum may be too low"
        in only(msykit.read_stocks(table.iloc[:-1])).warnings[0]
    )
    assert "appears twice" in refusal(pd.concat([table, table.iloc[[5]]]))


@pytest.mark.parametrize(
    "headers",
    [
        ["Año", "Especie", "Capturas (t)", "Índice de abundancia", "Error estándar"],
        [
            "AÑO",
            "especie",
            "Desembarques totales (toneladas)",
            "CPUE estandarizada",
            "Desviación típica",
        ],
        ["Année", "Espèce", "Débarquements (t)", "Indice d'abondance", "Écart-type"],
        ["Ano", "Espécie", "Captura total (t)", "Biomassa", "Erro padrão"],
    ],
)
def test_the_usual_headers_in_other_languages(headers):
    table = pd.DataFrame(dict(zip(headers, [YEARS, "Merluza", CATCH, INDEX, 0.2], strict=True)))
    stock = msykit.read_stocks(table)["Merluza"]
    assert (list(stock.catch), list(stock.indices[0].values)) == (list(CATCH), list(INDEX))
    assert (set(stock.indices[0].se), stock.warnings) == ({0.2}, ())


def test_rs_write_table_has_spaces_and_a_short_header(tmp_path):
    rows = [
        f'"{year}" {catch} {index}' for year, catch, index in zip(YEARS, CATCH, INDEX, strict=True)
    ]
    (tmp_path / "r.txt").write_text("\n".join(['"catch" "cpue"', *rows]))
    stock = msykit.read_stocks(tmp_path / "r.txt")["r"]
    assert (stock.span, list(stock.catch)) == ((2006, 2021), list(CATCH))


def test_a_column_for_each_quarter_is_one_catch():
    table = frame(Q1=CATCH, Q2=INDEX, Q3=OTHER, Q4=CATCH[::-1])
    assert only(msykit.read_stocks(table)).catch == pytest.approx(table.iloc[:, 1:].sum(axis=1))


def test_whole_years_may_come_before_the_quarters():
    times = np.r_[YEARS[:8], np.arange(YEARS[8], 2022, 0.25)]
    catch = np.r_[CATCH[:8], np.outer(CATCH[8:], SHARES).ravel()]
    stock = only(msykit.read_stocks(pd.DataFrame({"time": times, "catch": catch})))
    assert (stock.catch, stock.warnings) == (pytest.approx(CATCH), ())


def test_a_lone_translated_header_still_names_its_stock():
    assert list(msykit.read_stocks(frame(Captura=CATCH))) == ["Captura"]


def test_one_fleets_effort_does_not_divide_every_fleets_catch():
    rows = [frame(fleet="a", catch=CATCH, effort=OTHER), frame(fleet="b", catch=INDEX)]
    found = msykit.read_stocks(pd.concat(rows), sum=True)
    assert (only(found).indices, "nor can one stand for all" in said(found)) == ((), True)


def test_advice_is_converted_and_that_of_later_years_is_not_in_force():
    later = pd.DataFrame({"year": [2022, 2023], "advice (kt)": [0.35, 0.9]})
    stock = only(msykit.read_stocks(pd.concat([frame(**{"catch (t)": CATCH}), later])))
    assert stock.info.previous_advice == pytest.approx(350)


def test_settings_that_would_do_nothing_are_refused():
    twice = {"cpue": {"creep": 3}, "index": {"creep": 0}}
    assert "Set it once" in refusal(frame(catch=CATCH, cpue=INDEX), index_settings=twice)
    absolute = {"effort": {"type": "biomass"}}
    assert "relative" in refusal(frame(catch=CATCH, effort=OTHER), index_settings=absolute)


def test_the_first_screen_names_an_old_range_a_negative_creep_and_an_unused_cv(cli, tmp_path):
    frame(catch=CATCH, catch_cv=0.3, cpue=INDEX[::-1]).to_csv(tmp_path / "c.csv", index=False)
    options = ["--status", 2007, 1.1, 1.5, "--set-index", "cpue.creep=-2", "--no-report"]
    shown = " ".join(cli("assess", "c.csv", "--method", "calibrated", *options).split())
    assert "your range for the stock's state in 2007" in shown
    assert "the fleet gets worse" in shown
    assert "does not use the yearly CV" in shown
