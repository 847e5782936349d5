"""From files and answers to a pipeline, and where each refusal is put."""

import io
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from werkzeug.datastructures import MultiDict

import msykit
from msykit._app import starters
from msykit._app.forms.controls import key_of, parts_of, with_posted
from msykit._app.forms.stocks import StocksDraft
from msykit._app.studies import Shelf
from tests.framework.app.tables import (
    CATCHES,
    COD,
    LENGTHS,
    RATES,
    YEARS,
    filled,
    only_stock,
    refusals,
    role,
    screened,
    setting,
    table,
    ticked,
    warnings_at,
)
from tests.shared_data import DATA, ROOT, needs_shared

ACROSS = "\n".join(
    ",".join(map(str, row))
    for row in (["what", *YEARS], ["catch", *CATCHES], ["cpue", *RATES], ["survey", *RATES[::-1]])
)


@given(st.lists(st.text(), min_size=1, max_size=4))
def test_any_text_makes_a_plain_key_and_comes_back(parts):
    assert re.fullmatch(r"[\w.-]*", key_of(*parts), re.ASCII)
    assert parts_of(key_of(*parts)) == parts


def test_a_form_changes_only_what_it_showed_and_what_the_user_changed():
    fields = [("read.sum", ""), ("read.interpolate", ""), ("read.interpolate", "yes")]
    fields += [("was.species.a.k", "0.2"), ("species.a.k", "0.2"), ("action", "run")]
    fields += [("was.species.a.linf", "90"), ("species.a.linf", " 95 ")]
    assert with_posted({"read.sum": "yes", "stock.cod.start": "small"}, MultiDict(fields)) == {
        "read.interpolate": "yes",
        "stock.cod.start": "small",
        "species.a.linf": "95",
    }


def test_files_that_are_dropped_together_each_find_their_part(draft):
    files = {
        "a.csv": table("year,trawl", RATES),
        "b.csv": table("year,catch", CATCHES),
        "c.csv": "stock,species,resilience\ncod,Gadus morhua,low",
        "d.csv": LENGTHS,
        "e.csv": "species,linf\nGadus morhua,110",
        "f-se.csv": table("year,trawl", [0.2] * 20),
    }
    made = draft(files)
    assert [x.kind for x in made.files] == ["index", "catch", "stocks", "lengths", "traits", "se"]
    stock = only_stock(made)
    assert (stock.name, stock.info.resilience, stock.trait("linf")) == ("cod", "low", 110)
    assert (stock.indices[0].se[0], stock.lengths.numbers.sum()) == (0.2, 300)
    assert "may not hold only indices" in made.messages.at(key_of("kind", "a.csv"))[0].text
    assert all(title in made.plot(0) for title in ("Catch", "Index", "Lengths"))


def test_a_file_of_indices_is_not_taken_for_catch_while_it_is_alone(draft):
    made = draft({"indices.csv": table("year,Spain,Japan", RATES, RATES[::-1])})
    assert (made.files[0].kind, list(refusals(made))) == ("index", ["files"])


def test_lengths_with_no_header_are_read_once_the_user_says_what_they_are(draft):
    files, key = {"fish.csv": "\n".join(str(30 + n % 37) for n in range(300))}, "kind.fish_2e_csv"
    assert list(refusals(draft(files))) == [key]
    assert (
        only_stock(draft(files, {key: "lengths", "stock.fish.linf": "70"})).lengths.numbers.sum()
        == 300
    )


@needs_shared
@pytest.mark.parametrize(
    "names",
    [
        {"data": "cmsy/eu_catch", "stocks": "cmsy/eu_id"},
        {"data": "amsy/EU_Stocks_CPUE_1", "stocks": "amsy/EU_Stocks_ID_8"},
        {"data": "surveyed/catch", "stocks": "surveyed/stocks", "index": "surveyed/index"},
        {
            "data": "tuna/swordfish_catch",
            "index": "tuna/swordfish_index",
            "se": "tuna/swordfish_se",
        },
    ],
)
def test_real_files_need_no_word_on_which_is_which(draft, names):
    paths = {part: DATA / f"{name}.csv" for part, name in names.items()}
    made = draft({path.name: path.read_bytes() for path in paths.values()})
    wanted = [row for row in msykit.check(**paths).rows if "fault" not in row]
    assert made.usable_count == len(wanted)
    shown = [part.described for part in made.stocks if part.stock]
    for key in ("total catch", "indices", "priors"):
        assert [row[key] for row in shown] == [row[key] for row in wanted[: len(shown)]]


GAP = table("year,catch", [*CATCHES[:5], "", *CATCHES[6:]])
FLEETS = "year,gear,catch\n" + "\n".join(
    f"{year},trawl,{catch}\n{year},line,{rate}"
    for year, catch, rate in zip(YEARS, CATCHES, RATES, strict=True)
)
RIVALS = table("year,catch,landings", CATCHES, RATES)
THOUSANDS = table("year\tcatch", ["1,250"] * 20, between="\t")
TYPO = table("year,catch,cpue", CATCHES, ["x2", *RATES[1:]])


@pytest.mark.parametrize(
    ("text", "place", "mend", "first_catch"),
    [
        (GAP, "read.interpolate", {"read.interpolate": "yes"}, 300),
        (FLEETS, role("cod.csv", "gear"), {"read.sum": "yes"}, 309),
        (FLEETS, role("cod.csv", "gear"), {"read.only": "gear = line"}, 9),
        (THOUSANDS, "read.decimal", {"read.decimal": "."}, 1250),
        (RIVALS, key_of("role", "cod.csv", ""), {role("cod.csv", "landings"): "catch"}, 9),
        (TYPO, role("cod.csv", "cpue"), {role("cod.csv", "cpue"): "unused"}, 300),
    ],
)
def test_a_refusal_stands_beside_the_control_that_mends_it(draft, text, place, mend, first_catch):
    refused = draft({"cod.csv": text})
    assert not refused.can_run
    assert list(refusals(refused)) == [place]
    assert refused.messages.needs_attention(
        next(iter(mend)).rpartition("..")[0] or next(iter(mend))
    )
    assert not re.search(r"--|/tmp|pipeline", refusals(refused)[place])
    assert only_stock(draft({"cod.csv": text}, mend)).catch[0] == first_catch


@pytest.mark.parametrize(
    "answers",
    [
        {"stock.cod.linf": "1,250"},
        {"stock.cod.linf": "85 cm"},
        {"stock.cod.linf": "nan"},
        {"stock.cod.k": "0"},
        {key_of("stock", "cod", "previous_advice"): "1.800"},
        {"stock.cod.start": "very large"},
        {key_of("stock", "cod", "state_year"): "2010"},
        {key_of("stock", "cod", "state_year"): "20x0", "stock.cod.state": "small"},
        {key_of("stock", "cod", "r_low"): "0.5"},
        {key_of("stock", "cod", "r_low"): "0.5", key_of("stock", "cod", "r_high"): "0.2"},
        {"read.select": "cad"},
        {"read.only": "north"},
        {"read.only": "area = north"},
        {"option.run.seed": "-1"},
        {"option.checks.years": "ten"},
    ],
)
def test_a_faulty_answer_stops_the_run_beside_its_own_control(draft, answers):
    made = draft({"cod.csv": COD}, answers)
    assert (made.can_run, list(refusals(made))) == (False, [next(iter(answers))])


def test_answers_become_the_settings_of_their_own_stock(draft):
    answers = {"stock.cod.start": "near unexploited", "stock.cod.state": "small"}
    answers |= {"stock.ling.state": "about half", key_of("stock", "ling", "state_year"): "2010"}
    answers |= {"stock.ling.linf": "85,5", "stock.gone.resilience": "low"}
    made = draft({"two.csv": table("year,cod,ling", CATCHES, CATCHES[::-1])}, answers)
    made.write()
    stocks = msykit.Pipeline.read(made.study.folder / "pipeline.toml").stock
    assert {name: x.model_dump(exclude_unset=True) for name, x in stocks.items()} == {
        "cod": {"start": (0.75, 1.0), "end": (0.15, 0.4)},
        "ling": {"anchor": (0.35, 0.65), "anchor_year": 2010, "traits": {"linf": 85.5}},
    }


def test_a_faulty_stock_does_not_stop_the_others(draft):
    made = draft({"two.csv": table("year,cod,ling", CATCHES, ["x", *CATCHES[1:]])})
    assert (made.can_run, made.usable_count) == (True, 1)
    assert list(refusals(made)) == [role("two.csv", "ling")]


def test_choosing_an_index_keeps_the_one_that_was_found(draft):
    files = {"cod.csv": table("year,catch,cpue,Campaña", CATCHES, RATES, RATES[::-1])}
    shown = {x.control.key: next(iter(x.control.choices)) for x in draft(files).sheets[0].columns}
    assert draft(files, shown).pipeline.data.columns == {}
    stock = only_stock(draft(files, shown | {role("cod.csv", "Campaña"): "index"}))
    assert [index.name for index in stock.indices] == ["cpue", "Campaña"]


def test_a_row_of_a_table_with_years_across_has_a_menu(draft):
    menus = [x.name for x in draft({"cod.csv": ACROSS}).sheets[0].columns if x.control]
    assert menus == ["what", "catch", "cpue", "survey"]
    stock = only_stock(draft({"cod.csv": ACROSS}, {role("cod.csv", "cpue"): "unused"}))
    assert [index.values[0] for index in stock.indices] == [RATES[-1]]


def test_a_choice_holds_for_its_own_sheet_alone(draft):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        sheets = {"Datos": {"Pesca": CATCHES, "Valor": CATCHES[::-1]}, "index": {"Valor": RATES}}
        for name, columns in sheets.items():
            pd.DataFrame({"Año": YEARS} | columns).to_excel(book, sheet_name=name, index=False)
    answers = {role("b.xlsx", "Año", sheet): "year" for sheet in sheets}
    answers |= {
        role("b.xlsx", "Valor", "Datos"): "unused",
        role("b.xlsx", "Pesca", "Datos"): "catch",
    }
    stock = only_stock(draft({"b.xlsx": content.getvalue()}, answers))
    assert (stock.catch.tolist(), stock.indices[0].values.tolist()) == (CATCHES, RATES)


def test_more_options_become_the_pipelines(draft):
    answers = ticked("methods", "cmsy") | ticked("rules", "rb") | ticked("priors", "resilience")
    answers |= {
        setting("methods", "cmsy", "pairs"): "2000",
        setting("rules", "rb", "index"): "2020",
    }
    answers |= {"option.curve.menu": "pella-tomlinson", "option.methods.menu": "bsm"}
    answers |= {setting("curve", "pella-tomlinson", "shape"): "1.2", "option.checks.years": "5"}
    answers |= {setting("rules", "chr", "m"): "0.4", "option.run.seed": "7"}
    made = draft({"cod.csv": COD}, answers)
    pipeline = made.pipeline
    assert (pipeline.methods, pipeline.headline, pipeline.seed) == (("cmsy", "bsm"), "bsm", 7)
    assert pipeline.rules == ("precautionary", {"name": "rb", "index": "2020"})
    assert pipeline.settings.method == {"cmsy": {"pairs": 2000}}
    assert pipeline.settings.curve == {"name": "pella-tomlinson", "shape": 1.2}
    assert (pipeline.settings.priors, pipeline.projection.years) == (("resilience",), 5)
    assert "do nothing" in made.messages.at(key_of("option", "rules", "of", "chr"))[0].text


def test_the_templates_for_stocks_are_read_as_they_say(draft):
    files = filled("catch", [["cod", *row] for row in zip(YEARS, CATCHES, RATES, strict=True)])
    files |= filled(
        "lengths", [["cod", 2020, 30 + 2 * n, 11 + 4 * min(n, 19 - n)] for n in range(20)]
    )
    made = draft(files)
    stock = only_stock(made)
    assert (stock.catch.tolist(), stock.catch_unit) == (CATCHES, "t")
    assert (stock.indices[0].values.tolist(), stock.lengths.numbers.sum()) == (RATES, 580)
    assert not made.messages.needs_attention("")
    assert "no rows under its header" in str(refusals(draft(filled("catch", []))))


def test_the_templates_for_species_are_read_as_they_say(draft):
    files = filled("species", [["Prionace glauca", "blue shark", 300, 0.15, 6, 20, 35]])
    files |= filled("fishing", [["Prionace glauca", "longline", 1, 1, 0.8, 1, 0.9, 0.9]])
    made = draft(files, task="screen")
    shown = [x.text for x in made.species[0].cells.values()]
    assert shown == ["300", "0.15", "6", "20", "35", "1", ""]
    assert all(x.fate.startswith("Used") for sheet in made.sheets for x in sheet.columns)
    assert made.pipeline.step["screening"].keys() == {"traits", "fishing", "lookup"}
    assert screened(made)["risk"]["finding"].tolist() == ["at risk"]


def test_the_example_stock_is_ready_to_run(tmp_path):
    starters.add_example(study := Shelf(tmp_path).new("assess"))
    made = StocksDraft(study, ())
    assert len(only_stock(made).indices) == 1
    assert not made.messages.needs_attention("")


def test_an_edit_changes_its_own_species_and_no_other(draft):
    files = {
        f"{x}.csv": (ROOT / f"docs/examples/{x}.csv").read_text() for x in ("traits", "fishing")
    }
    files["traits.csv"] += "Thunnus albacares,,150,0.4,,2.5,9" + "," * 9
    edit = {key_of("species", "Invented sprat", "1", "a50"): "2,25"}
    before, after = (screened(draft(files, x, "screen")) for x in ({}, edit))
    rmax = [x["ranking"].set_index("species")["rmax"].sort_index() for x in (before, after)]
    assert rmax[0].compare(rmax[1]).index.tolist() == ["Invented sprat"]
    assert rmax[1]["Invented sprat"] < rmax[0]["Invented sprat"]
    others = [x["risk"].query("species != 'Invented sprat'") for x in (before, after)]
    pd.testing.assert_frame_equal(*(x.set_index("species").sort_index() for x in others))


def test_an_edit_does_not_lose_a_doubt_about_the_counts(draft):
    files = {"list.csv": "species,abundance,bycatch (observed)\nPhocoena phocoena,50000,2"}
    made = draft(files, {key_of("species", "Phocoena phocoena", "1", "a50"): "4"}, "screen")
    assert screened(made)["risk"][["p_worst", "finding"]].iloc[0].tolist() == [0, "not cleared"]


def test_typing_over_a_faulty_cell_keeps_the_doubt_about_a_header(draft):
    files = {"list.csv": "species,abundance,bycatch (observed),a50\nPhocoena phocoena,50000,2,x"}
    made = draft(files, {key_of("species", "Phocoena phocoena", "1", "a50"): "4"}, "screen")
    assert screened(made)["risk"][["p_worst", "finding"]].iloc[0].tolist() == [0, "not cleared"]


def test_edits_keep_the_files_units_marks_and_the_fishing_of_a_renamed_species(draft):
    files = {
        "list.csv": "Nombre;Linf (mm)\nThunnus albacares;1.750\nPrionase glauka;".encode("cp1252"),
        "fishing.csv": "species;fleet;overlap\nPrionase glauka;palangré;0,125".encode("cp1252"),
    }
    answers = {
        role("list.csv", "Nombre"): "species",
        "read.decimal": ",",
        "read.encoding": "cp1252",
    }
    answers |= {key_of("species", "Prionase glauka", "1"): "Prionace glauca"}
    answers |= {key_of("species", "Thunnus albacares", "1", "a50"): "2.125"}
    made = draft(files, answers, "screen")
    assert (made.species[0].cells["linf"].text, made.species[1].matched) == (
        "175",
        "Prionace glauca",
    )
    fleets = screened(made)["risk_by_fleet"]
    assert fleets[["species", "fleet"]].values.tolist() == [["Prionace glauca", "palangré"]]
    (edited,) = made.study.folder.glob("edited-*.xlsx")
    assert pd.read_excel(edited, engine="openpyxl").loc[0, ["linf", "a50"]].tolist() == [175, 2.125]


def test_a_trait_that_is_far_out_or_no_number_is_queried_in_its_row(draft):
    files, key = {"n.txt": "Thunnus albacares"}, key_of("species", "Thunnus albacares", "1")
    (far,) = draft(files, {f"{key}.linf": "1750"}, "screen").messages.at(key)
    assert (far.level, "is far from" in far.text, "linf" in far.text) == ("warning", True, False)
    assert list(refusals(draft(files, {f"{key}.linf": "long"}, "screen"))) == [key]


def test_answers_that_a_new_name_leaves_behind_are_queried(draft):
    files = {"hake.csv": table("year,Captura", CATCHES)}
    answers = {"stock.Captura.resilience": "low"}
    before = draft(files, answers)
    assert only_stock(before).info.resilience == "low"
    assert "not used" not in warnings_at(before, "stock.Captura")
    after = draft(files, answers | {role("hake.csv", "Captura"): "catch"})
    assert "answers on 'Captura' are not used" in warnings_at(after, "stock.hake")


def test_a_stock_with_no_catch_says_what_it_needs_before_the_run(draft):
    only_index = draft({"hake.csv": table("year,Harrapaketa,cpue", CATCHES, RATES)})
    assert re.search("No catch was read.*must answer", warnings_at(only_index, "stock.hake"))
    assert "must give this" in warnings_at(draft({"hake.csv": LENGTHS}), "stock.hake.linf")
    assert not warnings_at(draft({"hake.csv": COD}), "stock.hake")


def test_a_unit_shows_lengths_in_any_language(draft):
    files = {"tallas.csv": LENGTHS.replace("length", "Talla (cm)")}
    assert draft(files).files[0].kind == "lengths"
    answers = {role("tallas.csv", "Talla (cm)"): "length", "stock.tallas.linf": "70"}
    stock = only_stock(draft(files, answers))
    assert stock.lengths.numbers.sum() == 300


def test_two_columns_named_as_catch_are_pointed_to_adding_up(draft):
    files = {"hake.csv": table("year,Pirogues,Chalut,Campagne (kg/h)", CATCHES, RATES, RATES)}
    answers = {role("hake.csv", header): "catch" for header in ("Pirogues", "Chalut")}
    assert "was named as the catch" in refusals(draft(files, answers))["read.sum"]
    stock = only_stock(draft(files, answers | {"read.sum": "yes"}))
    assert stock.catch[0] == CATCHES[0] + RATES[0]
    assert stock.indices[0].values.tolist() == RATES


def test_a_borrowed_trait_is_marked_and_a_repeated_species_is_queried(draft):
    form = draft({"list.csv": "species\nGadus morhua\nAlopias spp\nGadus morhua"}, task="screen")
    cod, thresher, again = form.species
    assert [row.cells["linf"].borrowed_from for row in (cod, thresher)] == ["", "genus"]
    assert "counted twice" in warnings_at(form, again.key)
    assert not warnings_at(form, cod.key)


@pytest.mark.parametrize("is_typed", [False, True])
def test_a_species_with_a_few_traits_keeps_its_group_and_the_estimates_shown(draft, is_typed):
    names = ("Caretta caretta", "Diomedea exulans", "Galeorhinus galeus")
    text, answers = "species,a50,tmax\n" + "\n".join(f"{name},12,55" for name in names), {}
    if is_typed:
        text = "\n".join(["species", *names])
        for name in names:
            key = key_of("species", name, "1")
            answers |= {f"{key}.a50": "12", f"{key}.tmax": "55"}
    ranking = screened(draft({"list.csv": text}, answers, "screen"))["ranking"]
    bases = ranking.set_index("species")["rmax_basis"][list(names)].tolist()
    assert bases == ["demographic invariant", "demographic invariant", "fecundity"]


def test_a_corrected_name_is_the_one_shown_unless_another_table_needs_the_old(draft):
    files = {"list.csv": "species\nPrionase glauka\nGadus morhua"}
    files["fishing.csv"] = "species,fleet,overlap\nPrionace glauca,line,0.1"
    answers = {key_of("species", "Prionase glauka", "1"): "Prionace glauca"}
    risk = screened(draft(files, answers, "screen"))["risk"]
    assert "glauka" not in risk.to_csv()
    assert risk.set_index("species")["main_fleet"]["Prionace glauca"] == "line"


def test_a_second_version_of_a_file_is_not_read_as_indices(draft):
    text = table("year,Trawl (t),Artisanal (t),survey", CATCHES, CATCHES[::-1], RATES)
    made = draft({"hake.csv": text, "hake corrected.csv": text}, {"read.sum": "yes"})
    assert not made.can_run
    assert "remove the old one" in str(refusals(made))
    other = draft({"cod.csv": COD, "old.csv": text})
    assert "may not hold only indices" in warnings_at(other, key_of("kind", "old.csv"))


def test_pasted_cells_take_the_name_that_is_given_with_them(app):
    study = app.new_study("assess", pasted=COD, stock_name="../Hake 8c/9a")
    assert "<h3>-Hake 8c-9a</h3>" in app.get(study).text


def test_the_run_button_points_to_a_warning(app):
    study = app.new_study("assess", {"cod.csv": COD})
    assert "Read the yellow" not in app.get(study).text
    app.post(study, {"stock.ling.resilience": "low"})
    assert '<a href="#stock.cod">Read the yellow warning first.' in app.get(study).text


def test_two_fleets_beside_a_file_of_indices_are_pointed_to_adding_up(draft):
    files = {"hake.csv": table("year,Trawl (t),Artisanal (t)", CATCHES, RATES)}
    files["survey.csv"] = table("year,survey", RATES)
    assert list(refusals(draft(files))) == ["read.sum"]
