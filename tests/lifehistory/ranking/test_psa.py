import math

import pandas as pd
import pytest

from msykit_lifehistory import psa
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
