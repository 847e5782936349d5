import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
import msykit.plugin
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.matching import Names
from tests.shared_data import needs_shared
from tests.validation.names import SPECIES

CODES = pd.DataFrame(
    {
        "Alpha3_Code": ["BSH", "NAN", "OCC", "EUZ"],
        "Scientific_Name": [
            "Prionace glauca",
            "Nansenia spp",
            "Octopus vulgaris",
            "Euprotomicroides zantedeschia",
        ],
        "Family": ["CARCHARHINIDAE", "MICROSTOMATIDAE", "OCTOPODIDAE", "DALATIIDAE"],
    }
)


def match(name):
    return Names.packaged().match(name)


@pytest.mark.parametrize(
    ("given_name", "taxon", "rule"),
    [
        ("  prionace_GLAUCA ", "Prionace glauca", "known name"),
        ("Prionace glauca (Linnaeus, 1758)", "Prionace glauca", "known name"),
        ("Carcharhinus falciformis Müller & Henle, 1839", "Carcharhinus falciformis", "known name"),
        ("Phocoena phocoena relicta", "Phocoena phocoena", "known name"),
        ("Manta birostris", "Mobula birostris", "former name"),
        ("Tetrapturus albidus", "Kajikia albida", "former name"),
        ("Thalassarche melanophrys", "Thalassarche melanophris", "ending"),
        ("Thunnus albacraes", "Thunnus albacares", "spelling"),
        ("Thunus albacares", "Thunnus albacares", "spelling"),
        ("Alopias spp.", "Alopias", "unnamed member"),
        ("LAMNIDAE", "Lamnidae", "unnamed member"),
        ("Thunnini", "Scombridae", "unnamed member"),
        ("Testudinata", "Cheloniidae", "unnamed member"),
        ("Auxis thazard, A. rochei", "Auxis", "several taxa"),
        ("Squalidae / Scyliorhinidae", "Chondrichthyes", "several taxa"),
        ("Isurus inventus", "Isurus", "unknown species"),
    ],
)
def test_each_rule(given_name, taxon, rule):
    found = match(given_name)
    assert (found.taxon.name, found.rule) == (taxon, rule)
    assert bool(found.warning) == (rule in ("spelling", "unknown species"))


@pytest.mark.parametrize(
    "name",
    [
        "Octopus vulgaris",
        "Hydrophis platurus",
        "Albacore",
        "Blue shark",
        "Squalidae, Sepiidae",
        "?",
    ],
)
def test_what_is_not_known_is_not_matched(name):
    found = match(name)
    assert found.taxon is None
    assert name in found.remark


def test_a_doubtful_name_is_suggested_and_not_applied():
    two_edits, moved = match("Prionce glaca"), match("Makaira audax")
    assert two_edits.taxon is None
    assert "Did you mean Prionace glauca?" in two_edits.remark
    assert moved.taxon.name == "Makaira"
    assert "Did you mean Kajikia audax?" in moved.warning


@given(st.text(max_size=80))
def test_any_text_is_matched_or_explained(text):
    found = match(text)
    assert found.taxon or found.remark


def test_codes_are_text_and_win_over_a_name():
    codes = Codes.read(CODES)
    assert codes.match("", "nan").taxon.name == "Nansenia"
    assert codes.match("BSH").taxon.name == "Prionace glauca"
    assert codes.match("OCC").taxon is None
    assert codes.match("EUZ").taxon.name == "Dalatiidae"
    conflict = codes.match("Lamna nasus", "BSH")
    assert conflict.taxon.name == "Prionace glauca"
    assert "Lamna nasus" in conflict.warning
    assert "XYZ is not in" in codes.match("XYZ").remark
    assert "ASFIS" in Codes().match("BSH").remark


def test_a_list_of_codes_must_be_one():
    with pytest.raises(msykit.InputError, match="not a list of codes"):
        Codes.read(CODES.drop(columns="Alpha3_Code"))
    with pytest.raises(msykit.InputError, match="BSH stands for both"):
        Codes.read(CODES.assign(Alpha3_Code="BSH"))


@needs_shared
def test_no_name_of_faos_list_is_put_in_another_group():
    fao = pd.read_csv(SPECIES / "asfis.csv", keep_default_na=False)
    taxa = [Names.packaged().match(name, suggests=False).taxon for name in fao["name"]]
    ours = pd.Series([taxon and taxon.group for taxon in taxa])
    theirs = fao["group"].map(msykit.plugin.group_of)
    assert ours[theirs == "other"].isna().all()
    assert (ours == theirs)[ours.notna()].all()
    assert ours[theirs != "other"].notna().mean() > 0.9
