"""Ordinary files that once gave wrong findings. The lists are in traits/test_lists.py."""

import pandas as pd
import pytest

from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.lifehistory.traits.test_lists import MISREAD


def run(case, traits="traits.csv", **files):
    paths = {role: MISREAD / case / name for role, name in (files | {"traits": traits}).items()}
    return ScreeningStep(**paths).run(1)


def risk_of(output):
    return output.tables["risk"].set_index("species")


def test_recovery_factor():
    output = run("recovery-factor")
    assert set(risk_of(output)["finding"]) == {"not cleared"}
    assert all("recovery factor" in row["What would help most"] for row in output.listing.rows)
    # NOAA's limit for the right whale is 0.73.
    assert "The removal limit is 0.738 to 3.69 a year" in str(output.listing.remarks)


def test_bycatch_interval():
    row = risk_of(run("bycatch-interval")).iloc[0]
    assert (row["finding"], row["p_unsustainable"]) == ("not cleared", pytest.approx(0.2, abs=0.03))
    assert risk_of(run("bycatch-interval", "point.csv"))["finding"].item() == "not cleared"


def test_zero_catch():
    risk = risk_of(run("zero-catch"))
    assert risk["finding"].tolist() == ["not cleared"] * 3
    assert risk["finding_reason"].str.contains("needs bycatch_high").all()


def test_unidentified():
    output = run("unidentified")
    assert risk_of(output)["finding"]["Diomedea antipodensis"] == "not cleared"
    assert "2,390 deaths a year under Diomedeidae and Diomedea spp" in str(
        output.listing.remarks[0]
    )
    assert "nothing is known of the fishing" not in output.text


def test_bycatch_only():
    output = run("bycatch-only")
    rmax = output.tables["ranking"].set_index("species")["rmax"]["Phoebastria nigripes"]
    needed = risk_of(output)["abundance_needed"]
    assert needed["Phoebastria nigripes"] == pytest.approx(2024 / (rmax / 2 * 0.1))
    assert needed.count() == output.text.count("it needs a population of at least") == 3


def test_two_yardsticks():
    tabled = run("two-yardsticks", "names.csv", fishing="fleets.csv")
    counted = run("two-yardsticks", "counts.csv")
    assert risk_of(tabled)["finding"].item() == risk_of(counted)["finding"].item() == "at risk"


def test_counts_override():
    output = run("counts-override", fishing="fleets.csv")
    assert risk_of(output)["finding"].item() == "not cleared"
    assert "the fishing table implies more deaths than were counted" in output.text
    assert "The count and the fishing table conflict" in risk_of(output)["flags"].item()


def test_kogia():
    output = run("kogia", "names.csv", fishing="fleets.csv")
    ranking = output.tables["ranking"].set_index("species")
    assert ranking["rmax"]["Kogia sima"] == pytest.approx(0.09, abs=0.01)
    assert "cleared" not in set(ranking["finding"])


def test_blank_names():
    output = run("blank-names", "names.csv", fishing="fishing.csv")
    assert risk_of(output)["finding"].to_dict() == {
        "Isurus oxyrinchus": "at risk",
        "Carcharhinus falciformis": "not cleared",
    }


def test_measure_for_a_word(cli, tmp_path):
    output = run("measure-for-a-word", "names.csv", fishing="fishing.csv", measures="measures.csv")
    changed = output.tables["mitigation"].query("f_change != 0")
    assert sorted(changed["species"] + ": " + changed["measure"]) == [
        "Diomedea exulans: tori lines",
        "Isurus oxyrinchus: wire leader ban",
    ]
    folder = MISREAD / "measure-for-a-word"
    table = pd.read_csv(folder / "measures.csv").assign(species="big birds")
    table.to_csv(tmp_path / "m.csv", index=False)
    files = [folder / "names.csv", "--fishing", folder / "fishing.csv", "--measures", "m.csv"]
    assert "row 2: there is no species or group 'big birds'" in cli("screen", *files, status=2)
    assert not (tmp_path / "msykit-results").exists()


def test_fleet_spelling():
    output = run("fleet-spelling", fishing="fishing.csv", measures="measures.csv")
    assert "the fleets 'longline.' and 'longline' differ only in" in output.warnings[0]


def test_fleet_name():
    remarks = str(run("fleet-name", fishing="fishing.csv").listing.remarks)
    assert "taken as 1 for Longliners over 24 m." in remarks
    assert "24 natural" not in remarks
