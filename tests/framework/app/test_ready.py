"""A form that is ready gives a result, and it can do what a report asks."""

import pandas as pd
import pytest

from msykit._app.forms.controls import key_of
from msykit._app.forms.typed import with_decimal_points
from tests.framework.app.browsing import add, fits_the_width, open_study, results_of, run
from tests.framework.app.tables import (
    CATCHES,
    COD,
    LENGTHS,
    RATES,
    book,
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
from tests.shared_data import DATA, needs_shared

SPECIES = "species\nPrionace glauca\nThunnus albacares"
FISHING = "species,fleet,overlap\nPrionace glauca,longline,0.5\nThunnus albacares,longline,0.2"
MEASURES = "measure,fleet,species,quantity,scale\nClosure,longline,sharks,overlap,0.5"


@pytest.mark.parametrize(
    ("answers", "reason"),
    [
        ({}, "needs the asymptotic length"),
        ({"species": "Lutjanus spp"}, "needs the asymptotic length"),
        ({"linf": "700"}, "do not fit an L∞ of 700"),
        ({"linf": "70", "l50": "80"}, "must be below L∞"),
    ],
)
def test_lengths_with_no_usable_linf_are_not_ready(draft, answers, reason):
    answers = {f"stock.hake.{name}": text for name, text in answers.items()}
    made = draft({"hake.csv": LENGTHS}, answers)
    assert not made.can_run and reason in refusals(made)["stock.hake.linf"]
    with_catch = draft({"hake.csv": COD, "lengths.csv": LENGTHS}, answers)
    assert with_catch.can_run and reason in with_catch.messages.at("stock.hake.linf")[0].text


def test_a_stock_that_no_chosen_method_suits_is_not_counted(draft):
    files = {"two.csv": table("year,cod,ling", CATCHES, CATCHES[::-1])}
    assert not draft(files, ticked("methods", "cmsy")).can_run
    made = draft(files, ticked("methods", "cmsy") | {"stock.cod.resilience": "low"})
    assert (made.can_run, made.usable_count, list(refusals(made))) == (True, 1, ["stock.ling"])


def test_an_index_alone_is_ready_if_a_rule_needs_no_fit(draft):
    files, answers = {"cod.csv": table("year,cpue", RATES)}, {"kind.cod_2e_csv": "catch"}
    assert not draft(files, answers).can_run
    answers |= {"option.rules.menu": "rb", key_of("stock", "cod", "previous_advice"): "500"}
    assert draft(files, answers).can_run


@pytest.mark.parametrize(
    ("files", "answers", "reason"),
    [
        (
            {"f.csv": FISHING, "m.csv": MEASURES.replace("longline", "trawl")},
            {},
            "no fleet 'trawl'",
        ),
        ({"f.csv": FISHING, "m.csv": MEASURES.replace("sharks", "sharcs")}, {}, "no species or"),
        ({"m.csv": MEASURES.replace("longline", "")}, {}, "needs a fishing table"),
        ({}, {setting("screening", "screening", "percentile"): "20"}, "needs a benchmark"),
        ({}, {"option.screening.lookup": "none"}, "has no traits"),
        ({"list.csv": "species\nFoo bar"}, {}, "No species can be ranked"),
    ],
)
def test_a_screening_that_would_fail_is_not_ready(draft, files, answers, reason):
    made = draft({"list.csv": SPECIES} | files, answers, "screen")
    assert not made.can_run and reason in str(refusals(made))


def test_the_form_says_what_stops_a_screening_and_what_it_leaves_out(app, tab, expect):
    files = {"list.csv": SPECIES, "fishing.csv": FISHING + "\nIsurus paucus,longline,0.4"}
    open_study(app, tab, files, task="screen")
    card = tab.locator(".card", has_text="fishing.csv")
    expect(card.locator(".warning")).to_contain_text("row 4: 'Isurus paucus' is not in the list")
    add(tab, "measures.csv", MEASURES.replace("longline", "long line."))
    expect(tab.locator("#status")).to_contain_text("Something must be corrected first")
    expect(tab.locator("#refusals")).to_contain_text("Did you mean 'longline'")
    tab.get_by_role("button", name="Remove measures.csv").click()
    tab.get_by_label("Add a species").fill("Isurus paucus")
    tab.keyboard.press("Enter")
    expect(tab.locator("#status")).to_contain_text("Ready to screen 3 species. Your answers")
    expect(tab.get_by_label("Add a species")).to_have_value("")


def test_lengths_become_ready_once_linf_is_given(app, tab, expect):
    open_study(app, tab, {"hake.csv": LENGTHS})
    expect(tab.locator("#status")).to_contain_text("Something must be corrected first")
    tab.get_by_label("Asymptotic length, L∞ (cm)").fill("70,5")
    expect(run(tab).locator("body")).to_contain_text("70.5")


@needs_shared
def test_faos_codes_do_not_take_the_place_of_a_commissions_list(draft):
    names = ("asfis.csv", "iccat_species.csv")
    made = draft({name: (DATA / "species" / name).read_bytes() for name in names}, task="screen")
    assert [file.kind for file in made.files] == ["codes", "traits"]
    assert made.species_count == len(pd.read_csv(DATA / "species/iccat_species.csv"))


def test_the_first_values_stand_row_by_row(draft):
    text = table("year,catch,cpue,survey", [5, 5, *CATCHES[2:]], ["", *RATES[1:]], [""] * 9 + RATES)
    shown = {x.name: x.cells for x in draft({"cod.csv": text}).sheets[0].columns}
    assert shown["catch"] == ["5", "5", "380"]
    assert shown["cpue"] == ["(empty)", "9.1", "9.2"]
    assert shown["survey"] == ["(empty)"] * 3 + ["later 9.0"]


def test_errors_are_left_out_with_their_index_or_its_file(draft):
    files = {
        "cod.csv": table("year,catch", CATCHES),
        "se.csv": table("year,A,B", [0.1] * 20, [0.3] * 20),
    }
    files["index.csv"] = table("year,A,B", RATES, RATES[::-1])
    (index,) = only_stock(draft(files, {role("index.csv", "A"): "unused"})).indices
    assert (index.name, index.se[0]) == ("B", 0.3)
    assert not only_stock(draft(files, {key_of("kind", "index.csv"): "unused"})).indices


def test_a_stock_can_be_renamed_and_given_its_age_at_maturity(draft):
    files = {"two.csv": table("year,a,b", CATCHES, CATCHES[::-1])}
    answers = {"stock.a.name": "Cod", "stock.a.a50": "4,5", "read.select": "a"}
    stock = only_stock(draft(files, answers))
    assert (stock.name, stock.trait("a50"), stock.catch[0]) == ("Cod", 4.5, CATCHES[0])
    assert list(refusals(draft(files, {"stock.a.name": "b"}))) == ["stock.a.name"]


def test_a_group_and_a_mortality_that_are_typed_reach_the_run(draft):
    files = {"list.csv": "species,a50,tmax,litter size\nOur skate,8,20,30"}
    key = key_of("species", "Our skate", "1")
    made = draft(files, {f"{key}.group": "shark or ray", f"{key}.m": "0,15"}, "screen")
    typed = {"list.csv": "species,a50,tmax,litter size,group,m\nOur skate,8,20,30,shark,0.15"}
    own, wanted, plain = (
        screened(one)["ranking"]["rmax"][0]
        for one in (made, draft(typed, task="screen"), draft(files, task="screen"))
    )
    assert own == wanted != plain


def test_names_are_found_added_and_removed_under_headings_that_stay(app, tab, expect):
    names = [f"{genus} spp" for genus in ("Thunnus", "Alopias", "Sphyrna", "Mobula", "Gadus")]
    names += ["Caretta caretta", "Diomedea exulans", "Xiphias gladius", "Isurus paucus"]
    open_study(app, tab, {"list.csv": "\n".join(["species", *names])}, task="screen")
    tab.set_viewport_size({"width": 768, "height": 600})
    tab.get_by_label("Maximum age (years) of Isurus paucus").scroll_into_view_if_needed()
    expect(tab.get_by_role("columnheader", name="Maximum age")).to_be_in_viewport()
    assert fits_the_width(tab)
    tab.get_by_label("Find a species").fill("turtle")
    expect(tab.locator("table.species tbody:visible")).to_have_count(1)
    tab.get_by_role("button", name="Remove Caretta caretta").click()
    expect(tab.locator("#found")).to_contain_text("0 of 8 shown")
    tab.get_by_label("Find a species").fill("")
    # The second click of a slow double click falls on the row that has moved up.
    tab.get_by_role("button", name="Remove Thunnus spp").click()
    expect(tab.get_by_role("button", name="Put back Thunnus spp")).to_be_visible()
    tab.get_by_role("button", name="Remove Alopias spp").hover()
    tab.mouse.down(click_count=2)
    tab.mouse.up(click_count=2)
    tab.get_by_role("button", name="Put back Caretta caretta").click()
    tab.get_by_label("Add a species").fill("Prionace glauca")
    tab.get_by_role("button", name="Add", exact=True).click()
    expect(tab.get_by_label("Group of Prionace glauca")).to_contain_text("Shark or ray (automatic)")
    run(tab)
    ranked = pd.read_csv(results_of(app, tab) / "ranking.csv")["species"]
    assert sorted(ranked) == sorted([*names[1:], "Prionace glauca"])


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize(
    "species",
    [SPECIES, SPECIES.partition("\n")[2], "species,tmax\nPrionace glauca,\nThunnus albacares,"],
)
def test_one_workbook_may_hold_the_species_their_fishing_and_measures(draft, species, is_edited):
    fishing = FISHING + "\nPrionace glauca,gillnet,0.1"
    answers = {key_of("species", "Prionace glauca", "1", "a50"): "5"} if is_edited else {}
    together = {"all.xlsx": book(Pesca=fishing, Medidas=MEASURES, Species=species)}
    apart = {"list.csv": SPECIES, "f.csv": fishing, "m.csv": MEASURES}
    made = draft(together, answers, "screen")
    assert not any("not used" in x.text for one in made.sheets for x in made.messages.at(one.key))
    own, wanted = screened(made), screened(draft(apart, answers, "screen"))
    for name in ("risk", "risk_by_fleet", "mitigation"):
        pd.testing.assert_frame_equal(*(x[name].select_dtypes("number") for x in (own, wanted)))
    assert "hold the same thing" in str(
        refusals(draft(together | {"f.csv": FISHING}, {}, "screen"))
    )


def test_the_template_for_measures_is_read_as_it_says(draft):
    files = {"list.csv": SPECIES, "f.csv": FISHING}
    files |= filled("measures", [["Closure", "longline", "sharks", "overlap", 0.5, None]])
    made = draft(files, task="screen")
    assert not warnings_at(made, key_of("role", "measures.xlsx", "measures"))
    changes = screened(made)["mitigation"].query("measure == 'Closure'").set_index("species")
    assert changes["f_change"]["Thunnus albacares"] == 0 > changes["f_change"]["Prionace glauca"]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("0,1", "0.1"),
        ("-2,50", "-2.5"),
        ("[0,1; 0,25]", "[0.1, 0.25]"),
        ("[0,1, 2]", "[0.1, 2]"),
        ("[1,2]", "[1,2]"),
        ("[0.5,1, 2]", "[0.5,1, 2]"),
    ],
)
def test_a_decimal_comma_is_told_from_one_in_a_list(typed, read):
    assert with_decimal_points(typed) == read


def test_a_setting_takes_a_decimal_comma_unless_it_could_mark_thousands(draft):
    answers = ticked("methods", "cmsy") | {"stock.cod.resilience": "low"}
    key = setting("methods", "cmsy", "catch_cv")
    made = draft({"cod.csv": COD}, answers | {key: "0,1"})
    assert made.pipeline.settings.method == {"cmsy": {"catch_cv": 0.1}}
    assert list(refusals(draft({"cod.csv": COD}, answers | {key: "1,250"}))) == [key]


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize("header", ["especie,flota,solapamiento", "species,flota,solapamiento"])
@pytest.mark.parametrize("is_beside_the_list", [False, True])
def test_a_sheet_of_fishing_in_another_language_clears_nothing(
    draft, header, is_beside_the_list, is_edited
):
    light = "species,fleet,overlap\nThunnus albacares,purse seine,0.001"
    answers = {key_of("species", "Thunnus albacares", "1", "a50"): "2"} if is_edited else {}

    def finding(**more):
        files = {"list.csv": SPECIES, "f.xlsx": book(Cerco=light, **more)}
        if is_beside_the_list:
            files = {"all.xlsx": book(Species=SPECIES, Cerco=light, **more)}
        made = draft(files, answers, "screen")
        risk = screened(made)["risk"].set_index("species")
        return risk["finding"]["Thunnus albacares"], bool(made.messages.warned_places)

    assert finding(Notes="Made in,2024") == ("cleared", False)
    assert finding(Palangre=f"{header}\nThunnus albacares,palangre,0.9") == ("not cleared", True)
