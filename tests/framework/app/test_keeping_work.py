"""Neither a report nor an answer is lost."""

import pandas as pd
import pytest

from msykit._app.forms.controls import key_of
from tests.framework.app.browsing import add, answers_of, open_study, results_of, run
from tests.framework.app.tables import (
    CATCHES,
    COD,
    QUICK,
    RATES,
    book,
    role,
    screened,
    setting,
    table,
    ticked,
)
from tests.helpers import wait_for

HAKE = table("year,catch,cpue,survey", CATCHES, RATES[::-1], RATES)
ON_HAKE = {
    role("hake_2023.csv", "cpue"): "unused",
    key_of("stock", "hake_2023", "start"): "small",
}
TUNA = key_of("species", "Thunnus albacares", "1")


def test_a_cancelled_run_leaves_the_report_and_says_whose_it_is(app, tab, expect):
    study = open_study(app, tab, {"cod.csv": COD}, QUICK)
    advice = run(tab).locator(".answer").inner_text()
    workbook = app.get(f"{study}workbook").body
    hangs = ticked("methods", "faulty") | {setting("methods", "faulty", "hangs"): "true"}
    app.start_run(study, hangs | {"stock.cod.resilience": "high"})
    wait_for((app.folder_of(study) / "pid").exists)
    tab.reload()
    tab.get_by_role("button", name="Cancel").click()
    expect(tab.get_by_text("You cancelled the run")).to_be_visible()
    expect(tab.get_by_text("from an earlier run, and is out of date")).to_be_visible()
    assert tab.frame_locator("iframe").locator(".answer").inner_text() == advice
    assert app.get(f"{study}workbook").body == workbook
    assert "This report is out of date" in app.get(f"{study}report/index.html").text
    assert "(out of date).xlsx" in app.get(f"{study}workbook").headers["Content-Disposition"]
    assert "Cancelled</a>. The earlier report is kept" in app.get(app.root).text


def test_a_run_with_no_result_is_never_a_report(app):
    fails = dict.fromkeys(QUICK, "") | ticked("methods", "failing")
    study = app.new_study("assess", {"cod.csv": COD})
    page = app.run(study, fails)
    assert "gave no result" in page and "no luck" in page and "<iframe" not in page
    assert app.get(f"{study}workbook").status == 404
    assert f'{study}run">Gave no result</a></td>' in app.get(app.root).text
    app.run(study, QUICK | dict.fromkeys(ticked("methods", "failing"), ""))
    workbook = app.get(f"{study}workbook").body
    page = app.run(study, fails)
    assert "gave no result" in page and "from an earlier run" in page
    assert app.get(f"{study}workbook").body == workbook


def test_a_report_that_a_command_made_is_not_taken_for_the_apps(app, cli):
    study = app.new_study("assess", {"cod.csv": COD})
    app.run(study, QUICK)
    pipeline = app.folder_of(study) / "pipeline.toml"
    pipeline.write_bytes(b"seed = 2\n" + pipeline.read_bytes())
    cli("run", pipeline)
    assert "may not match your answers" in app.outcome(study)


def test_next_years_file_takes_over_the_answers_and_the_roles(app, tab, expect):
    open_study(app, tab, {"hake_2023.csv": HAKE}, QUICK | ON_HAKE)
    run(tab)
    before = pd.read_csv(results_of(app, tab) / "summary.csv")
    tab.get_by_role("link", name="Change answers").click()
    add(tab, "hake_2024.csv", HAKE)
    expect(tab.locator("#refusals")).to_contain_text("Your answers pass to the new")
    tab.get_by_role("button", name="Remove hake_2023.csv").dblclick()
    expect(tab.get_by_text("This file replaces hake_2023.csv")).to_be_visible()
    expect(tab.get_by_label("Role of cpue")).to_have_value("unused")
    tab.get_by_label("Name in the report").fill("Northern hake")
    expect(run(tab).locator("h1")).to_have_text("Northern hake")
    after = pd.read_csv(results_of(app, tab) / "summary.csv")
    assert after["advice"].tolist() == before["advice"].tolist()


@pytest.mark.parametrize("order", ["removed first", "together", "set aside"])
@pytest.mark.parametrize("name", ["hake_2024.csv", "Merluza.xlsx"])
def test_answers_follow_a_file_however_it_is_replaced(app, order, name):
    study = app.new_study("assess", {"hake_2023.csv": HAKE})
    app.post(study, ON_HAKE)
    new = {name: book(Datos=HAKE.replace("cpue", "CPUE")) if "xlsx" in name else HAKE}
    if order == "removed first":
        app.post(study, {"remove": "hake_2023.csv"})
        app.post(study, files=new)
    elif order == "together":
        app.post(study, {"remove": "hake_2023.csv"}, new)
    else:
        app.post(study, files=new)
        app.post(study, {key_of("kind", "hake_2023.csv"): "unused"})
    page = app.get(study).text
    assert "columns left out, as you asked" in page and "15 to 40% of it was left in 2001" in page
    assert ("Check that they still hold" in page) == ("Merluza" in name)


def test_a_role_whose_column_is_gone_is_named(app):
    study = app.new_study("assess", {"hake_2023.csv": HAKE})
    app.post(study, ON_HAKE)
    app.post(study, files={"hake_2023.csv": HAKE.replace("cpue", "cpue of trawlers")})
    assert "You had chosen a role for &#39;cpue&#39;" in app.get(study).text


def test_a_file_that_was_used_beside_another_takes_its_answers_only_if_asked(app):
    files = {"a1.csv": table("year,catch", CATCHES), "a2.csv": table("year,cpue", RATES)}
    study = app.new_study("assess", files)
    app.post(study, {"stock.a1.start": "small"})
    app.post(study, {"remove": "a1.csv"})
    assert answers_of(app, study) == {"stock.a1.start": "small"}
    assert 'name="inherit" value="a1.csv/a2.csv"' in app.get(study).text
    app.post(study, {"inherit": "a1.csv/a2.csv"})
    assert answers_of(app, study) == {"stock.a2.start": "small"}


def test_answers_on_a_name_that_is_gone_are_taken_over_with_one_click(app, tab, expect):
    open_study(app, tab, {"cod.csv": COD}, {"stock.ling.resilience": "low"})
    tab.get_by_role("button", name="Yes, use them").click()
    expect(tab.locator("figcaption")).to_contain_text("resilience is low")


def test_two_tabs_on_one_study_keep_each_others_answers(app, tab, expect):
    study = open_study(app, tab, {"hake.csv": HAKE})
    other = tab.context.new_page()
    other.goto(tab.url)
    tab.get_by_label("Name of this study").fill("Ours")
    tab.get_by_label("Role of cpue").select_option("unused")
    tab.get_by_text("How to read the files").first.click()
    tab.get_by_label("Fill gaps in the catch").check()
    tab.get_by_label("How fast can it recover?").select_option("low")
    expect(tab.locator("figcaption")).to_contain_text("resilience is low")
    other.get_by_label("Was it fished before your first year?").select_option("small")
    expect(other.locator("figcaption")).to_contain_text("resilience is low; 15 to 40%")
    expect(other.get_by_label("Name of this study")).to_have_value("Ours")
    answers = answers_of(app, study)
    assert (answers[role("hake.csv", "cpue")], answers["read.interpolate"]) == ("unused", "yes")


def test_files_whose_names_begin_alike_or_are_the_same_are_not_lost(app):
    start = "Stock assessment of the northern hake, working group of 2024, "
    study = app.new_study(
        "assess", {f"{start}{end}.csv": COD for end in ("a" + "x" * 20, "b" + "x" * 20)}
    )
    app.post(study, files={f"{start}a{'x' * 20}.csv": COD})
    assert len(list((app.folder_of(study) / "data").iterdir())) == 2
    reply = app.post(study, files={"north/catch.csv": COD, "south/catch.csv": HAKE})
    assert "A second file called" in reply.text


def test_a_trait_that_is_deleted_during_a_save_stays_deleted(app, tab, expect):
    study = open_study(app, tab, {"list.csv": "species\nThunnus albacares"}, task="screen")
    held, litter = [], tab.get_by_label("Litter size of Thunnus albacares")
    tab.route(tab.url, lambda route: held.append(route), times=1)
    group = tab.get_by_label("Group of Thunnus albacares")
    with tab.expect_request(tab.url):
        litter.fill("5")
        group.select_option("bird")
    group.select_option("")
    litter.fill("")
    litter.press("Tab")
    held[0].continue_()
    expect(tab.locator("#status")).to_contain_text("Ready to screen")
    expect(litter).to_have_value("")
    assert answers_of(app, study) == {}


def test_a_trait_that_is_typed_equal_to_its_estimate_is_the_users(app, tab, expect):
    study = open_study(app, tab, {"list.csv": "species\nThunnus albacares"}, task="screen")
    age = tab.get_by_label("Age at maturity (years) of Thunnus albacares")
    estimate = age.input_value()
    age.click()
    tab.keyboard.type(estimate)
    tab.keyboard.press("Tab")
    expect(age).to_have_class("own")
    tab.keyboard.press("Tab")
    assert answers_of(app, study) == {f"{TUNA}.a50": estimate}


def test_a_double_click_starts_one_study_and_one_run(app, tab, expect):
    before = set(app.folder.iterdir())
    tab.get_by_role("button", name="Try an example").last.dblclick(delay=20)
    tab.get_by_role("button", name="Run").dblclick(delay=20)
    expect(tab.locator("iframe")).to_be_visible()
    assert len(set(app.folder.iterdir()) - before) == 1


def test_a_run_that_is_cancelled_at_once_marks_the_folder(app):
    study = app.new_study("assess", {"cod.csv": COD})
    app.run(study, QUICK)
    assert "out of date" not in app.get(f"{study}report/index.html").text
    app.post(study, {"stock.cod.state": "small"})
    assert f'{study}run">Report out of date' in app.get(app.root).text
    app.start_run(study)
    assert (app.folder_of(study) / "results/UNFINISHED.txt").exists()
    app.post(f"{study}cancel")


def test_a_tab_that_still_shows_the_old_file_answers_for_the_new(app):
    study = app.new_study("assess", {"a1.csv": COD})
    app.run(study, QUICK | {"stock.a1.state": "near unexploited", "stock.a1.start": "small"})
    for old, new in (("a1.csv", "a2.csv"), ("a2.csv", "a3.csv")):
        app.post(study, {"remove": old}, {new: COD})
    app.run(study)
    fields = {"stock.a1.state": "very small", "stock.a1.start": ""}
    app.post(
        study, fields | {"was.stock.a1.state": "near unexploited", "was.stock.a1.start": "small"}
    )
    assert answers_of(app, study) == QUICK | {"stock.a3.state": "very small"}


@pytest.mark.parametrize("name", ["cod.csv", "cod 2021.csv"])
def test_answers_that_depend_on_the_year_are_queried_after_a_replacement(app, name):
    study = app.new_study("assess", {"cod.csv": COD})
    app.post(study, {"stock.cod.state": "near unexploited"})
    assert "may be older" not in app.get(study).text
    app.post(study, {"remove": "cod.csv"}, {name: COD + "\n2021,100,2"})
    assert "It now stands for 2021" in app.get(study).text


@pytest.mark.parametrize("name", ["list.csv", "new list.csv"])
def test_a_typed_count_does_not_hide_a_new_files_unsaid(app, name):
    text = "species,abundance,bycatch\nPhocoena phocoena,50000,{}"
    study = app.new_study("screen", {"list.csv": text.format(5)})
    app.post(study, {key_of("species", "Phocoena phocoena", "1", "bycatch"): "6"})
    assert "file: 5" in app.get(study).text and "Read the yellow" not in app.get(study).text
    app.post(study, {"remove": "list.csv"}, {name: text.format(4000)})
    assert "you typed 6, but your new file has 4000" in app.get(study).text


def test_half_a_number_is_never_saved(app, tab, expect):
    study = open_study(app, tab, {"list.csv": "species\nThunnus albacares"}, task="screen")
    held, age = [], tab.get_by_label("Maximum age (years) of Thunnus albacares")
    tab.route(tab.url, lambda route: held.append(route), times=1)
    with tab.expect_request(tab.url):
        tab.get_by_label("Group of Thunnus albacares").select_option("bird")
    tab.get_by_label("Group of Thunnus albacares").select_option("")
    age.fill("1")
    held[0].continue_()
    expect(tab.locator("#status")).to_contain_text("Ready to screen")
    assert (answers_of(app, study), age.input_value()) == ({}, "1")


def test_a_stock_that_its_file_names_keeps_its_answers_when_the_file_is_replaced(app):
    text = table("year,stock,catch", ["cod"] * 20, CATCHES)
    study = app.new_study("assess", {"cod.csv": text})
    app.post(study, {"stock.cod.start": "small"})
    app.post(study, {"remove": "cod.csv"}, {"cod 2021.csv": text})
    app.post(study, {"stock.cod.resilience": "low"})
    assert answers_of(app, study) == {"stock.cod.start": "small", "stock.cod.resilience": "low"}


def test_answers_reach_a_stock_that_can_be_read_only_later(app):
    study = app.new_study("assess", {"a1.csv": COD})
    app.post(study, {"stock.a1.start": "small"})
    app.post(study, {"remove": "a1.csv"}, {"a2.csv": COD.replace("year", "Jahrgang")})
    app.post(study, {role("a2.csv", "Jahrgang"): "year"})
    assert answers_of(app, study)["stock.a2.start"] == "small"


@pytest.mark.parametrize(
    ("old", "corrected", "new"),
    [
        ("Diomedea exulens", "Diomedea exulans", "Diomedea exulans"),
        ("Diomedea exulans", "", "diomedea  Exulans"),
        ("Diomedea exulans", "", "Diomedea exulans Linnaeus 1758"),
    ],
)
def test_a_typed_value_stays_with_a_species_whose_spelling_changes(draft, old, corrected, new):
    key = key_of("species", old, "1")
    answers = {f"{key}.bycatch": "900"} | ({key: corrected} if corrected else {})
    made = draft({"list.csv": f"species,abundance,bycatch\n{new},12000,5"}, answers, "screen")
    assert screened(made)["risk"]["finding"].tolist() == ["at risk"]


def test_typed_values_that_no_row_takes_are_named(app):
    study = app.new_study("screen", {"list.csv": "species\nThunnus albacares"})
    app.post(study, {f"{TUNA}.a50": "4"})
    app.post(study, files={"list.csv": "species\nThunnus obesus"})
    assert "What you typed for &#39;Thunnus albacares&#39; is not used" in app.get(study).text


def test_indices_and_their_errors_are_told_apart_when_both_are_replaced(app):
    def files(mark):
        indices, errors = table("year,A,B", RATES, RATES), table("year,A,B", [0.2] * 20, [0.3] * 20)
        return {f"index {mark}.csv": indices, f"se {mark}.csv": errors}

    study = app.new_study("assess", {"cod.csv": table("year,catch", CATCHES)} | files("old"))
    app.post(study, {role("index old.csv", "A"): "unused"})
    for name in files("old"):
        app.post(study, {"remove": name})
    app.post(study, files=files("new"))
    assert answers_of(app, study) == {role("index new.csv", "A"): "unused"}


def test_an_open_report_is_marked_when_the_user_comes_back_to_it(app, tab, expect):
    study = open_study(app, tab, {"cod.csv": COD}, QUICK)
    run(tab)
    tab.wait_for_load_state()
    app.post(study, {"stock.cod.state": "small"})
    tab.evaluate("document.dispatchEvent(new Event('visibilitychange', {bubbles: true}))")
    expect(tab.get_by_text("This report is out of date")).to_be_visible()


@pytest.mark.parametrize("old", [("Gadus morhua (Baltic)", "1"), ("Gadus morhua (North Sea)", "2")])
def test_a_typed_value_does_not_pass_to_another_stock_of_the_species(draft, old):
    answers = {key_of("species", *old, "a50"): "9"}
    made = draft({"list.csv": "species\nGadus morhua (North Sea)"}, answers, "screen")
    assert made.species[0].cells["a50"].text != "9"
