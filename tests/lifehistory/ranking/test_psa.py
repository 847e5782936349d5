import math

import pandas as pd
import pytest

from msykit_lifehistory import psa
from msykit_lifehistory.plugin.steps import PsaStep
from tests.framework.reading.test_meaning import FILES
from tests.shared_data import needs_shared
from tests.validation.life_history import BYCATCH


def test_noaas_scheme_mixes_scores_and_measured_traits():
    table = pd.DataFrame([{"species": "A", "tmax": 40, "k": 0.2, "p_m": 3, "s_areal": 3}])
    row = psa(table).iloc[0]
    assert (row["productivity"], row["vulnerability"]) == pytest.approx((2, math.sqrt(5)))
    assert row["class"] == "very high"


def test_hobdays_scheme_joins_gears_and_scores_the_unknown_as_high():
    table = {"species": "A", "fleet": ["line", "net"], "a50": 2, "s_availability": [1, 2]}
    row = psa(pd.DataFrame(table), "hobday").iloc[0]
    susceptibility = 1 + math.hypot(26 / 40, 53 / 40)
    assert row["vulnerability"] == pytest.approx(math.hypot(19 / 7, susceptibility))


def test_a_bad_score_costs_only_its_species():
    result = psa(pd.DataFrame({"species": ["A", "B"], "p_r": [4, 2], "s_areal": 2}))
    assert result.dropna(subset="class")["species"].tolist() == ["B"]
    assert "row 1" in " ".join(result.attrs["notes"])


def test_a_copy_of_the_scoring_table_can_be_edited(cli, tmp_path):
    (tmp_path / "t.csv").write_text("species,tmax,s_areal\nA,25,2\n")
    cli("psa", "t.csv", "--out", "out")
    scheme = pd.read_csv(tmp_path / "out/psa_scheme.csv")
    scheme.loc[scheme["attribute"] == "tmax", "upper"] = 20
    scheme.to_csv(tmp_path / "mine.csv", index=False)
    assert pd.read_csv(tmp_path / "out/psa.csv")["productivity"][0] == 2
    assert psa(tmp_path / "t.csv", tmp_path / "mine.csv")["productivity"][0] == 1


@needs_shared
def test_published_results():
    theirs = pd.read_csv(BYCATCH / "psa_noaa_166_stocks.csv")
    ours = psa(BYCATCH / "psa_noaa_166_stocks.csv")
    assert sorted(ours["productivity"]) == pytest.approx(
        sorted(4 - theirs["workbook_p_risk"]), 1e-5
    )
    theirs = pd.read_csv(BYCATCH / "psa_philippines.csv")
    columns = {"productivity": "published_p", "susceptibility": "published_s"}
    ours = psa(BYCATCH / "psa_philippines.csv", columns=columns)
    assert sorted(ours["vulnerability"]) == pytest.approx(sorted(theirs["published_v"]), abs=1e-5)


def test_a_mean_of_threes_is_a_score_and_the_direction_is_said(cli, tmp_path):
    said = cli("psa", FILES / "psa-direction/scores.csv", "--no-report")
    assert "3 of 3 species were scored" in said
    assert "a productivity of 3 means high productivity" in said


FISHING = pd.DataFrame(
    {
        "species": "cod",
        "fleet": ["line", "net"],
        "overlap": [0.5, 0.2],
        "encounter": [0.5, 0.1],
        "selectivity": [0.9, 0.5],
        "at_vessel_mortality": [0.2, 0.7],
        "post_release_mortality": [0.25, None],
        "catch": [10, 30],
    }
)
# The scores are 3·2·3·2 for the line, and 2·1·2·3 for the net.
LINE, NET = 1 + 35 / 40, 1 + 11 / 40


@pytest.mark.parametrize(
    ("scheme", "dropped", "expected"),
    [
        ("hobday", [], 1 + math.hypot(LINE - 1, NET - 1)),
        ("msc", [], (10 * LINE + 30 * NET) / 40),
        ("msc", ["catch"], LINE),
    ],
)
def test_a_fishing_table_gives_susceptibility(scheme, dropped, expected):
    table = pd.DataFrame({"species": ["cod", "eel"], "productivity": 2})
    result = psa(table, scheme, fishing=FISHING.drop(columns=dropped)).set_index("species")
    assert result["susceptibility"].to_dict() == pytest.approx({"cod": expected, "eel": 3})
    assert result["missing_scores"].to_dict() == {"cod": 0, "eel": 4}
    assert result.loc["eel", ["class", "lowest_class"]].tolist() == ["high", "low"]


def test_a_users_score_wins_over_the_fishing_table():
    table = pd.DataFrame([{"species": "cod", "fleet": "Line", "p_a50": 2, "s_selectivity": 1}])
    expected = 1 + math.hypot(11 / 40, NET - 1)
    assert psa(table, "hobday", fishing=FISHING)["susceptibility"][0] == pytest.approx(expected)


def test_what_was_missing_comes_first(tmp_path):
    (tmp_path / "t.csv").write_text("species,a50,tmax\ncod,3,8\neel,20,40\n")
    text = PsaStep(traits=tmp_path / "t.csv", scheme="hobday").run(1).text
    assert text.startswith("82% of the scores are missing (18 of 22)")
