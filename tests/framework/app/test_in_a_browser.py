"""Both of the app's paths from end to end, as a user takes them."""

import shlex
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest

from tests.framework.app.browsing import downloaded, drop, fits_the_width, results_of, run
from tests.framework.app.tables import CATCHES, COD, RATES, table
from tests.helpers import numbers_in

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_stock_goes_from_a_file_with_unknown_headers_to_its_report(app, tab, cli, tmp_path):
    text = table("Urtea;Pesca;Barcos", CATCHES, [7, 9, 12, 8] * 5, between=";")
    drop(tab, tab.get_by_role("form", name="Assess stocks"), "merluza.csv", text)
    card = tab.locator(".card", has_text="merluza.csv")
    expect(card.locator(".refusal")).to_contain_text("in its column's menu")
    tab.get_by_role("button", name="Run").click()
    expect(tab.locator("#refusals")).to_be_focused()

    tab.get_by_label("Role of Urtea").select_option(label="Year")
    expect(tab.locator("#status")).to_contain_text("Ready to assess 2 stocks")
    tab.get_by_label("Role of Pesca").select_option(label="Catch")
    expect(tab.locator("#status")).to_contain_text("Ready to assess 1 stock")
    expect(tab.locator("figcaption")).to_contain_text(f"add up to {sum(CATCHES):,}.")
    expect(card.locator(".refusal")).to_have_count(0)
    tab.locator("figure img").scroll_into_view_if_needed()
    expect(tab.locator("figure img")).not_to_have_js_property("naturalWidth", 0)
    indices = table("year,survey", RATES).encode()
    upload = {"name": "survey.csv", "mimeType": "text/csv", "buffer": indices}
    tab.locator("input[type=file]").set_input_files(upload)
    expect(tab.get_by_label("survey.csv holds")).to_contain_text("Indices of abundance (automatic)")

    tab.get_by_label("Which species is it?").fill("Merluccius merluccius")
    tab.get_by_label("Was it fished before your first year?").select_option("more than half")
    expect(tab.locator("figcaption")).to_contain_text("50 to 85% of it was left in 2001")
    expect(tab.get_by_text("msykit knows it as Merluccius merluccius")).to_be_visible()
    assert fits_the_width(tab)
    report = run(tab)
    expect(report.locator(".answer")).to_contain_text("Advised catch for 2021")
    assert "--" not in report.locator("body").inner_text()
    assert fits_the_width(tab)

    # The same study, typed as options, and then as the command that the page gives.
    (tmp_path / "merluza.csv").write_text(table("year,catch,survey", CATCHES, RATES))
    options = ("--species", "Merluccius merluccius", "--start", 0.5, 0.85, "--method", "calibrated")
    cli("assess", "merluza.csv", *options, "--no-report", "--out", "typed")
    own = numbers_in(results_of(app, tab))
    wanted = ["msy", "b_bmsy", "f_fmsy", "p_overfished", "advice"]
    typed = numbers_in(tmp_path / "typed")[wanted]
    assert own.query("method == 'calibrated'")[wanted].values.tolist() == typed.values.tolist()
    tab.get_by_text("Repeat this run without the app").click()
    expect(tab.locator("#pipeline")).to_contain_text('"catch:year" = [')
    program, *arguments = shlex.split(tab.locator("#command").inner_text())
    cli(*arguments, "--out", "again", "--no-report")
    again = numbers_in(tmp_path / "again")
    assert program == "msykit"
    pd.testing.assert_frame_equal(again.select_dtypes("number"), own.select_dtypes("number"))

    book = openpyxl.load_workbook(downloaded(tab, tab.get_by_role("link", name="Workbook")))
    assert book["summary"]["A2"].value == "merluza"
    figures = zipfile.ZipFile(downloaded(tab, tab.get_by_role("link", name="Figures")))
    assert "figures/base/merluza.calibrated.kobe.png" in figures.namelist()
    folder = zipfile.ZipFile(downloaded(tab, tab.get_by_role("link", name="Whole folder")))
    folder.extractall(tmp_path / "sent")
    shutil.copy(app.folder.parent / "plugin.py", tmp_path)
    cli("run", next(tmp_path.glob("sent/*/pipeline.toml")), "--no-report", "--jobs", 1)
    one_figure = downloaded(tab, report.get_by_role("button", name="PNG").first)
    assert one_figure.read(4) == b"\x89PNG"

    # A plugin's rule is on the form with its own words, and choosing it fits nothing again.
    tab.get_by_role("link", name="Change answers").click()
    for fold in ("More options", "Rules for the advised catch", "Settings of share"):
        tab.get_by_text(fold, exact=True).click()
    offer = tab.locator(".offer", has_text="A share of the last catch.")
    expect(offer.get_by_text("of the last catch", exact=True)).to_be_visible()
    tab.get_by_label("The rule to recommend").select_option("share")
    offer.get_by_role("textbox").fill("-1")
    offer.get_by_role("textbox").press("Enter")
    expect(offer.locator(".refusal")).to_contain_text("greater than 0")
    offer.get_by_role("textbox").fill("0.25")
    expect(run(tab).locator(".answer")).to_contain_text(f"{CATCHES[-1] // 4}")
    fits = own["status"].isin(["ok", "warning"]).sum()
    expect(tab.locator("#reused")).to_contain_text(f"{fits} of {fits} fits had not changed")


def tab_to(tab, control):
    for _ in range(80):
        tab.keyboard.press("Tab")
        if control.evaluate("element => element === document.activeElement"):
            return
    pytest.fail("The Tab key never reached it.")


def test_names_are_pasted_corrected_and_screened_by_keyboard(app, tab, cli, tmp_path):
    tab_to(tab, tab.get_by_label("Or paste scientific names"))
    tab.keyboard.insert_text("Thunnus albacares\nPrionase glauka\ngreen turtle")
    tab_to(tab, tab.get_by_role("button", name="Continue").last)
    tab.keyboard.press("Enter")
    expect(tab.locator("#doubtful")).to_contain_text("Please check 2 names")

    age = tab.get_by_label("Age at maturity (years) of Thunnus albacares")
    expect(age).to_have_class("estimate")
    tab_to(tab, age)
    tab.keyboard.type("3,5")
    tab_to(tab, tab.get_by_role("button", name="Accept Prionace glauca"))
    tab.keyboard.press("Enter")
    expect(tab.get_by_label("Litter size of Prionase glauka")).not_to_have_value("")
    expect(tab.get_by_label("Scientific name of Prionase glauka")).to_be_focused()
    tab_to(tab, tab.get_by_label("Scientific name of green turtle"))
    tab.keyboard.type("Chelonia mydas")
    tab.keyboard.press("Enter")
    expect(tab.locator("#doubtful")).not_to_contain_text("Please check")
    expect(age).to_have_class("own")
    assert (
        tab.locator("table.species").bounding_box()["width"]
        <= tab.locator("#traits").bounding_box()["width"]
    )
    assert fits_the_width(tab)
    tab_to(tab, tab.get_by_role("button", name="Run"))
    tab.keyboard.press("Enter")
    expect(tab.frame_locator("iframe").locator("body")).to_contain_text("Chelonia mydas")

    typed = "species,a50\nThunnus albacares,3.5\nPrionace glauca,\nChelonia mydas,"
    (tmp_path / "typed.csv").write_text(typed)
    cli("screen", "typed.csv", "--lookup", "all", "--no-report", "--out", "typed")
    own, wanted = (
        pd.read_csv(x / "ranking.csv") for x in (results_of(app, tab), tmp_path / "typed")
    )
    assert own["species"].tolist() == wanted["species"].tolist()
    pd.testing.assert_frame_equal(own.select_dtypes("number"), wanted.select_dtypes("number"))


def test_two_tabs_keep_their_own_studies_and_markup_stays_text(app, tab):
    markup = "<img src=x onerror=console.error('ran')>"
    other = tab.context.new_page()
    other.goto(app.address)
    first = table(f"year,stock,catch,{markup}", [markup] * 20, CATCHES, [markup] * 20)
    for page, name, text in ((tab, f"{markup}.csv", first), (other, "cod.csv", COD)):
        drop(page, page.get_by_role("form", name="Assess stocks"), name, text)
    for page, answer in ((tab, "low"), (other, "high")):
        page.get_by_label("How fast can it recover?").select_option(answer)
        expect(page.locator("figcaption")).to_contain_text(f"resilience is {answer}")
    tab.get_by_label("Name of this study").fill(markup)
    expect(tab.get_by_role("heading", name=markup, exact=True)).to_be_visible()
    for page in (tab, other):
        page.get_by_text("More options", exact=True).click()
        page.get_by_text("Methods", exact=True).click()
        page.get_by_label("calibrated", exact=True).check()
        page.get_by_role("button", name="Run").click()
    for page, stock, answer in ((tab, markup, "low"), (other, "cod", "high")):
        expect(page.frame_locator("iframe").locator("h1")).to_have_text(stock)
        summary = numbers_in(results_of(app, page))
        assert summary["stock"].tolist() == [stock]
        assert f'resilience = "{answer}"' in page.content()
    other.goto(app.address)
    expect(other.get_by_role("link", name=markup)).to_be_visible()


def test_typing_replaces_an_estimate_after_a_renewal_or_a_click(tab):
    tab.get_by_label("Or paste scientific names").fill("Isurus paucus")
    tab.get_by_role("button", name="Continue").last.click()
    litter = tab.get_by_label("Litter size of Isurus paucus")
    before = litter.input_value()
    tab.wait_for_load_state()
    tab.get_by_label("Maximum age (years) of Isurus paucus").fill("20")
    tab.keyboard.press("Tab")
    expect(litter).not_to_have_value(before)
    tab.keyboard.type("2")
    assert litter.input_value() == "2"
    age = tab.get_by_label("Age at maturity (years) of Isurus paucus")
    age.click()
    tab.keyboard.type("9")
    assert age.input_value() == "9"


def test_a_choice_made_before_the_script_has_loaded_is_saved(tab):
    text = table("Urtea;Pesca", CATCHES, between=";")
    drop(tab, tab.get_by_role("form", name="Assess stocks"), "merluza.csv", text)
    held, methods = [], []
    tab.on("request", lambda request: methods.append(request.method))
    tab.reload()
    assert "POST" not in methods

    tab.route("**/app.js", lambda route: held.append(route))
    with tab.expect_request("**/app.js"):
        tab.reload(wait_until="commit")
    tab.get_by_label("Role of Urtea").select_option(label="Year")
    expect(tab.locator("#status")).to_contain_text("Something must be corrected first")
    held[0].continue_()
    expect(tab.locator("#status")).to_contain_text("Ready to assess 1 stock")
