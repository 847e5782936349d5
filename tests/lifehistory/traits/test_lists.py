"""Lists of species as people have them."""

from pathlib import Path

import pandas as pd
import pytest

import msykit
from msykit_lifehistory import look_up_traits, screen
from tests.shared_data import needs_shared
from tests.validation.names import ICCAT, SPECIES

MISREAD = Path(__file__).parents[1] / "misread"
THREE = ["Prionace glauca", "Lamna nasus", "Caretta caretta"]
CODES = pd.DataFrame(
    {
        "3A_CODE": ["YFT", "ALB", "BSH", "DOL", "DCO"],
        "Scientific_name": [
            *("Thunnus albacares", "Thunnus alalunga", "Prionace glauca"),
            *("Coryphaena hippurus", "Delphinus delphis"),
        ],
        "English_name": ["Yellowfin tuna", "Albacore", "Blue shark", "Dolphin", "Dolphin"],
        "French_name": ["Albacore", "Germon", "Peau bleue", "Coryphène", "Dauphin"],
    }
)


def matched(source, **options):
    return look_up_traits(source, **options)["matched_name"].fillna("").tolist()


@pytest.mark.parametrize(
    ("file", "last"),
    [
        ("both-names.txt", "Masturus lanceolatus"),
        ("bullets.txt", "Diomedea exulans"),
        ("numbered.txt", "Diomedea exulans"),
        ("no-header.csv", "Xiphias gladius"),
    ],
)
def test_each_list_gives_its_four_species(file, last):
    path = MISREAD / "lists" / file
    assert matched(path) == [*THREE, last]
    ranking = screen(path).ranking
    assert (set(ranking["matched_name"]), ranking["rank"].count()) == ({*THREE, last}, 4)
    assert msykit.check(path).table["matched_name"].tolist() == [*THREE, last]


@pytest.mark.parametrize("heading", ["", "Species\n"])
@pytest.mark.parametrize(
    "line",
    [
        *("- {name}", "* {name}", "*{name}*", "{n}) {name}", "({n})\t{name}", "{n} {name}"),
        *("{n},{name}", "\uf0b7\t{name}", "{common} - {name}", "{name} – {common}"),
        *("{common}: {name}", "{name} ({common})", "{common} {name}", "{n}. {common} ({name})"),
        *("{name}, {common}", "{common};{name}", "{n};{common};{name}", "{common} [{name} L.]"),
    ],
)
def test_forms_of_an_item(line, heading, tmp_path):
    commons = ["Blue shark", "Porbeagle", "Loggerhead sea turtle"]
    items = zip(THREE, commons, strict=True)
    lines = [line.format(n=n, name=name, common=one) for n, (name, one) in enumerate(items, 1)]
    (tmp_path / "list.txt").write_text(heading + "\n".join(lines), "utf-8")
    assert matched(tmp_path / "list.txt") == THREE


def test_a_fence_is_no_species_and_a_workbook_needs_no_header(tmp_path):
    (tmp_path / "list.md").write_text("\n".join(["```text", *THREE, "```"]))
    table = pd.DataFrame({"n": [1, 2, 3], "common": ["Blue shark", "Porbeagle", ""], "x": THREE})
    table.to_excel(tmp_path / "list.xlsx", index=False, header=False)
    assert matched(tmp_path / "list.md") == matched(tmp_path / "list.xlsx") == THREE


@pytest.mark.parametrize(
    ("cell", "taxon"),
    [
        ("Threshers (Alopias spp.)", "Alopias"),
        ("Manta rays (Mobulidae)", "Mobulidae"),
        ("Raja (Dipturus) inventa", "Raja"),
        ("Blue shark (Prionace glauka)", "Prionace glauca"),
        ("Octopus (Octopus vulgaris)", ""),
        ("Sharks (Prionace glauca, Lamna nasus)", "Chondrichthyes"),
        ("Sharks such as Prionace glauca and others", ""),
    ],
)
def test_other_words_beside_a_name(cell, taxon):
    assert matched([cell]) == [taxon]


def test_either_of_two_names_joins_the_fishing_table():
    traits = pd.DataFrame([{"species": "Cod (Gadus morhua)", "linf": 110}])
    fishing = pd.DataFrame(
        {"species": ["cod", "Gadus morhua"], "fleet": ["a", "b"], "overlap": 0.1}
    )
    assert len(screen(traits, fishing=fishing).risk_by_fleet) == 2


def test_no_option_costs_the_first_row():
    path = MISREAD / "lists/no-header.csv"
    assert matched(path, columns={"species": "column 2"})[:3] == THREE
    with pytest.raises(msykit.InputError, match="'Prionace glauca' is a species, and not a header"):
        screen(path, columns={"species": "Prionace glauca"})


def test_species_in_other_columns_are_not_lost_unsaid(tmp_path):
    (tmp_path / "t.csv").write_text("Sharks,Turtles\nLamna nasus,Caretta caretta\nIsurus paucus,")
    assert "the species under 'column 2' were left out" in " ".join(
        screen(tmp_path / "t.csv").notes
    )


def test_numbers_under_unknown_headers_are_still_refused(tmp_path):
    (tmp_path / "t.csv").write_text("Espèce,Nom,Taille\nLamna nasus,Taupe,300\nMola mola,Lune,250")
    with pytest.raises(msykit.InputError, match="If its first row is data, add a header"):
        screen(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("other", "language", "albacore"),
    [("blue shark", "English", "Thunnus alalunga"), ("Peau bleue", "French", "Thunnus albacares")],
)
def test_common_names_are_read_in_the_language_that_fits_most(other, language, albacore):
    table = look_up_traits(["Albacore", other, "Lamna nasus"], codes=CODES)
    assert table["matched_name"].tolist() == [albacore, "Prionace glauca", "Lamna nasus"]
    assert table["species"].tolist() == table["matched_name"].tolist()
    assert f"common names were read as {language}" in table.attrs["notes"][0]


def test_a_common_name_with_two_meanings_is_not_used():
    assert matched(["Albacore"], codes=CODES) == [""]
    assert matched(["Dolphin", "Blue shark"], codes=CODES) == ["", "Prionace glauca"]
    assert matched(["Blue shark"]) == [""]


def test_the_fishing_table_may_have_the_common_names():
    fishing = pd.DataFrame({"species": ["Blue shark"], "overlap": 0.1})
    assert len(screen(THREE, fishing=fishing, codes=CODES).risk_by_fleet) == 1


@needs_shared
@pytest.mark.parametrize("column", ["NAME_EN", "NAME_FR", "NAME_ES"])
def test_iccats_common_names_mean_its_species_through_faos_list(column):
    iccat = pd.read_csv(ICCAT, keep_default_na=False).query(f"{column} != ''")
    found = pd.Series(matched(list(iccat[column]), codes=SPECIES / "asfis.csv"))
    expected = pd.Series(matched(list(iccat["SCIENTIFIC_NAME"])))
    assert (found != "").mean() > 0.8
    assert (found == expected)[found != ""].mean() > 0.97
