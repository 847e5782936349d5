"""A finding says only what the data support."""

import math

import pandas as pd
import pytest

from msykit_lifehistory import screen
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.shared_data import needs_shared
from tests.validation.life_history import BYCATCH

WHOLE = dict.fromkeys(
    ("catchability", "season", "encounter", "selectivity", "capture_mortality"), 1
)
FISH = {"group": "fish", "rmax": 0.2}


def rated(traits, **shares):
    fishing = pd.DataFrame([{"species": traits.get("species", "A"), **shares}]) if shares else None
    return screen(pd.DataFrame([{"species": "A", **traits}]), fishing=fishing).risk.iloc[0]


@pytest.mark.parametrize(
    ("z", "finding"),
    [(0.6, "at risk"), (0.2, "not cleared"), (-1.1, "not cleared"), (-1.5, "cleared")],
)
def test_the_thresholds(z, finding):
    """A given rmax has a log-SD of 0.2, so the chance is that of a normal below z."""
    f = 0.1 * math.exp(0.2 * z)
    assert rated(FISH, overlap=1 - math.exp(-f), **WHOLE)["finding"] == finding


def test_a_bound_can_clear_a_species_but_not_condemn_it():
    high, low = rated(FISH, overlap=0.9), rated(FISH, overlap=0.01)
    assert (high["risk"], high["finding"], low["finding"]) == ("extreme", "not cleared", "cleared")
    assert "catchability" in high["finding_reason"]


def test_counts_are_no_bound_unless_abundance_is_a_minimum():
    assert rated(FISH | {"abundance": 1000, "bycatch": 500})["finding"] == "at risk"
    assert rated(FISH | {"n_min": 1000, "bycatch": 500})["finding"] == "not cleared"
    bird = {"group": "bird", "rmax": 0.1, "n_min": 1000, "bycatch": 500}
    assert rated(bird)["finding"] == "at risk"


@pytest.mark.parametrize(
    ("traits", "reason"),
    [
        ({"species": "Thunnus spp"}, "own data"),
        ({"species": "Mobula hypostoma"}, "litter_size"),
        ({"group": "mammal"}, "own data"),
        ({"linf": 80}, "own data"),
        ({"group": "shark", "linf": 200, "k": 0.1, "a50": 8}, "litter_size"),
        ({"species": "Caretta caretta", "group": "fish", "linf": 100, "k": 0.1}, "disagree"),
        (
            {"group": "bird", "a50": 10, "litter_size": 0.3, "adult_survival": 0.9}
            | {"juvenile_survival": 0.8},
            "decline",
        ),
    ],
)
def test_no_fishing_does_not_clear_a_doubtful_species(traits, reason):
    row = rated(traits, overlap=0, **WHOLE)
    assert (row["p_unsustainable"], row["finding"]) == (0, "not cleared")
    assert reason in row["finding_reason"]


def test_a_species_own_data_can_clear_it():
    assert rated({"species": "Thunnus albacares"}, overlap=0.001)["finding"] == "cleared"
    assert screen(["Thunnus albacares"]).ranking["finding"][0] == "not cleared"


def test_a_shark_sustains_between_half_its_rmax_and_041_m():
    shark = {"group": "shark", "rmax": 2.0, "m": 0.1}
    row = rated(shark, overlap=0.1)
    assert row["fmsm"] == pytest.approx(math.sqrt(1.0 * 0.41 * 0.1))
    # The draws are uniform in logs, so 2.5% of the way up from 0.041 to 1.
    assert row["fmsm_low"] == pytest.approx(0.041**0.975, 0.04)
    assert rated(shark | {"m": 3}, overlap=0.1)["fmsm"] == pytest.approx(1.0)
    assert rated(shark | {"group": "fish"}, overlap=0.1)["fmsm"] == pytest.approx(1.0)


@needs_shared
def test_real_species_with_no_catchability():
    result = screen(BYCATCH / "real_species.csv", fishing=BYCATCH / "invented_fishing.csv")
    risk = result.risk.set_index("common_name")
    assert risk["risk"].isin(["medium", "high", "extreme"]).sum() == 13
    assert "at risk" not in set(risk["finding"])
    doubtful = ["Blue marlin", "Antipodean albatross (current rates)"]
    assert (
        risk.loc[doubtful, ["risk", "finding"]].to_numpy().tolist() == [["low", "not cleared"]] * 2
    )
    assert risk["finding"]["Sooty shearwater"] == "cleared"


@pytest.mark.parametrize(
    ("name", "finding"),
    [
        ("Tetrapturus albidus", "not cleared"),
        ("Istiophoridae", "not cleared"),
        ("White marlim", "not cleared"),
        ("Thunnus albacares", "cleared"),
    ],
)
def test_a_row_that_was_left_out_clears_no_species_that_it_may_mean(name, finding):
    traits = pd.DataFrame([{"species": "Kajikia albida", "common_name": "White marlin", **FISH}])
    fishing = pd.DataFrame(
        {"species": ["Kajikia albida", name], "fleet": ["net", "line"], "overlap": [0.01, 0.9]}
    )
    assert screen(traits, fishing=fishing).risk["finding"][0] == finding


def test_a_row_that_could_mean_any_species_is_in_the_answer(tmp_path):
    (tmp_path / "t.csv").write_text("species\nIsurus oxyrinchus\n")
    (tmp_path / "f.csv").write_text("species,overlap\nShortfin mako,0.7\nIsurus oxyrinchus,0.001\n")
    text = ScreeningStep(traits=tmp_path / "t.csv", fishing=tmp_path / "f.csv").run(1).text
    assert "'Shortfin mako' was left out" in text.partition("\n\n")[0]
