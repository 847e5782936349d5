"""A measure touches only its own fleet's part of the bycatch."""

import io
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit_lifehistory import screen
from tests.framework.reading.test_meaning import FILES
from tests.lifehistory.risk.test_finding import FISH, WHOLE

# Its removal limit is 1000 · 0.1/2 · 0.5 = 25, so it starts at 4 times that.
BIRD = {"species": "A", "group": "bird", "rmax": 0.1, "n_min": 1000, "bycatch": 100}


def measures(*rows):
    text = "\n".join(["measure,fleet,species,quantity,scale,set", *rows])
    return pd.read_csv(io.StringIO(text))


def outcome(*rows, traits=BIRD, line=0.6, net=0.2, shares=WHOLE):
    fishing = pd.DataFrame(
        {"species": "A", "fleet": ["line", "net"], "overlap": [line, net]} | shares
    )
    result = screen(pd.DataFrame([traits]), fishing=fishing, measures=measures(*rows), draws=100)
    return result.mitigation.iloc[1]


def test_longline_measures_do_nothing_for_a_petrel_that_trawls_catch(cli, tmp_path):
    said = cli("run", FILES / "mitigation/measures.toml", "--out", "out", "--no-report")
    table = pd.read_csv(tmp_path / "out/mitigation.csv").set_index(["species", "measure"])["f_fmsm"]
    assert table["Petrel"].tolist() == pytest.approx([1.90] * 3, abs=0.005)
    assert table["Albatross"].tolist() == pytest.approx([3.20, 1.60, 0.64], abs=0.005)
    assert "Albatross: 'tori_lines' does most, with a cut of 80%" in said
    assert "No measure helps Petrel" in said
    assert "would raise" not in said


def test_the_summary_names_a_measure_that_does_harm_and_an_assumed_breeding(cli, tmp_path):
    (tmp_path / "names.csv").write_text("species\nSphyrna mokarran\nThunnus albacares\n")
    fishing = {"species": ["Sphyrna mokarran", "Thunnus albacares"], "fleet": "line"}
    shares = WHOLE | {"overlap": 0.01, "capture_mortality": [0.1, 1]}
    pd.DataFrame(fishing | shares).to_csv(tmp_path / "fishing.csv", index=False)
    measures("release,,,capture_mortality,,0.2", "spread,,,overlap,,1").to_csv(
        tmp_path / "measures.csv", index=False
    )
    files = ["--fishing", "fishing.csv", "--measures", "measures.csv"]
    said = cli("screen", "names.csv", *files, "--no-report")
    assert "'release' would raise the fishing of Sphyrna mokarran." in said
    assert "Thunnus albacares (which would then be at risk)" in said
    assert "'cleared' assumes yearly breeding for Sphyrna mokarran." in said


@given(st.floats(0.01, 1), st.floats(0.01, 1), st.floats(0, 1))
def test_counts_fall_by_the_fleets_part(line, net, scale):
    expected = 4 * (scale * line + net) / (line + net)
    for quantity in ("bycatch", "overlap"):
        found = outcome(f"m,line,,{quantity},{scale},", line=line, net=net)["f_fmsm"]
        assert found == pytest.approx(expected)


def test_the_rows_of_a_measure_act_together_and_the_closer_one_wins():
    together = outcome("m,line,,overlap,0.5,", "m,line,,bycatch,0.5,", "m,net,,season,,0.5")
    assert together["f_fmsm"] == pytest.approx(4 * (0.15 + 0.1) / 0.8)
    closer = outcome("m,,,bycatch,0.1,", "m,,bird,bycatch,0.3,", "m,,A,bycatch,0.5,")
    assert closer["f_fmsm"] == pytest.approx(2)


def test_setting_a_share_that_was_never_known_does_not_cut_a_count():
    row = outcome("m,,,selectivity,,0.01", shares={})
    assert (row["f_fmsm"], row["finding"]) == (4, "at risk")
    assert "selectivity is not known for line" in row["flags"]
    assert outcome("m,,,catchability,2,", shares={})["f_fmsm"] == pytest.approx(8)


def test_a_guessed_split_between_fleets_clears_nothing():
    bird = BIRD | {"recovery_factor": 0.5}
    known, guessed = (
        outcome("m,line,,bycatch,0,", traits=bird, net=0.01, shares=x) for x in (WHOLE, {})
    )
    assert known["f_fmsm"] == guessed["f_fmsm"] == pytest.approx(4 * 0.01 / 0.61)
    assert (known["finding"], guessed["finding"]) == ("cleared", "not cleared")


def test_a_guessed_split_between_fleets_condemns_nothing():
    known, guessed = (outcome("m,net,,bycatch,0,", shares=x)["finding"] for x in (WHOLE, {}))
    assert (known, guessed) == ("at risk", "not cleared")


def test_without_counts_a_scaled_bound_is_still_a_bound():
    fish, others = FISH | {"species": "A"}, {x: 1 for x in WHOLE if x != "catchability"}
    row = outcome("m,,,catchability,0.9,", traits=fish, shares=others)
    assert row["finding"] == "not cleared"
    assert outcome("m,,,catchability,,0.9", traits=fish, shares=others)["finding"] == "at risk"
    halved = outcome("m,line,,bycatch,0.5,", traits=fish)
    assert halved["f"] == pytest.approx(-math.log(0.7) - math.log(0.8))


def test_counts_with_no_fleet_follow_only_a_measure_for_all_fleets():
    traits = pd.DataFrame([BIRD, BIRD | {"species": "B"}])
    fishing = pd.DataFrame([{"species": "B", "fleet": "line", "overlap": 0.1}])
    table = measures("one,line,,bycatch,0.5,", "all,,,bycatch,0.5,")
    found = screen(traits, fishing=fishing, measures=table).mitigation.query("species == 'A'")
    assert found["f_fmsm"].tolist() == pytest.approx([4, 4, 2])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["m,lines,,overlap,0.5,"], "row 1: there is no fleet 'lines'. Did you mean 'line'"),
        (["m,,Z,overlap,0.5,"], "no species or group 'Z'"),
        (["m,,,overlab,0.5,"], "Did you mean overlap"),
        (["m,,,overlap,0.5,0.5"], "either 'scale' or 'set'"),
        (["m,,,overlap,80,"], "For a cut of 80%"),
        (["m,,,overlap,,50"], "not a share"),
        (["m,,,bycatch,,0.5"], "cannot be set"),
        ([",,,bycatch,0.5,"], "no name"),
        (["base,,,bycatch,0.5,"], "kept for the case with no measure"),
        (["m,line,,bycatch,0.5,", "m,,A,bycatch,0.2,"], "both change bycatch"),
    ],
)
def test_a_faulty_table_of_measures_is_refused(rows, message):
    with pytest.raises(msykit.InputError, match=message):
        outcome(*rows)


def test_a_measure_that_cannot_be_judged_is_not_called_useless(cli, tmp_path):
    (tmp_path / "t.csv").write_text("species\nIsurus oxyrinchus\n")
    (tmp_path / "f.csv").write_text("species,overlap,capture_mortality\nIsurus oxyrinchus,0.7,0.7")
    measures("release,,elasmobranchs,post_release_mortality,,0.1").to_csv(
        tmp_path / "m.csv", index=False
    )
    said = cli("screen", "t.csv", "--fishing", "f.csv", "--measures", "m.csv", "--no-report")
    assert "The effect of 'release' is not fully known for Isurus" in said
    assert "No measure helps" not in said


def test_a_measure_for_another_species_is_not_in_doubt():
    traits = pd.DataFrame([BIRD, BIRD | {"species": "B"}])
    result = screen(traits, measures=measures("lines,,B,overlap,0.5,"), draws=100)
    flags = result.mitigation.query("measure == 'lines'").set_index("species")["flags"]
    assert "cannot be split" in flags["B"]
    assert not flags["A"]
