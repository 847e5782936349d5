"""rmax, fishing risk and mitigation, against closed forms and published values."""

import math

import pandas as pd
import pytest

from msykit_lifehistory import life_history, life_history_table, screen
from tests.shared_data import needs_shared
from tests.validation.life_history import BYCATCH, pbr_matches, seabird_errors

TRAITS = pd.DataFrame({"species": ["Alpha one", "Beta two"], "group": "fish", "rmax": [0.2, 0.6]})


def fishing(**changes):
    table = {"species": ["Alpha one"] * 2 + ["Beta two"], "fleet": ["line", "net", "line"]}
    table |= {"overlap": [0.4, 0.1, 0.2], "at_vessel_mortality": 0.2, "post_release_mortality": 0.5}
    return pd.DataFrame(table | changes)


def test_the_invariant_solves_niel_and_lebretons_equation():
    growth = 1 + life_history(group="turtle", a50=16, adult_survival=0.89).rmax
    assert (growth - 1) * (16 + 0.89 / (growth - 0.89)) == pytest.approx(1)
    assert growth - 1 == pytest.approx(0.046, abs=0.001)


def test_f_is_the_sum_over_fleets_and_gives_the_class():
    result = screen(TRAITS, fishing=fishing())
    row, f = result.risk.iloc[0], -math.log(1 - 0.4 * 0.6) - math.log(1 - 0.1 * 0.6)
    assert (row["species"], row["risk"], row["main_fleet"]) == ("Alpha one", "extreme", "line")
    assert (row["f"], row["f_fmsm"]) == pytest.approx((f, f / 0.1))
    assert "upper bound" in row["flags"]
    assert result.risk["risk"][1] == "low"
    assert result.plot_risk().axes


def test_counts_give_a_risk_and_a_bird_over_its_limit_ranks_first():
    traits = {"species": ["Bird", "Dolphin"], "group": ["bird", "mammal"], "rmax": [0.1, 0.04]}
    traits |= {"abundance": 1e4, "n_min": 8000, "recovery_factor": 0.1, "bycatch": [100, 1]}
    risk = screen(pd.DataFrame(traits)).risk
    assert risk["species"].tolist() == ["Bird", "Dolphin"]
    assert risk["f_fmsm"].tolist() == pytest.approx([100 / 40, 1 / 16])
    assert risk["f"][0] == pytest.approx(-math.log(0.99))


def test_measures_are_compared_with_the_base():
    measures = {
        "closure": {"fleet": "line", "scale": {"overlap": 0.5}},
        "release": {"set": {"post_release_mortality": 0}},
    }
    result = screen(TRAITS, fishing=fishing(), mitigation=measures)
    found = result.mitigation.query("species == 'Alpha one'").set_index("measure")["f"]
    assert found["closure"] == pytest.approx(-math.log(0.88) - math.log(0.94))
    assert found["release"] == pytest.approx(-math.log(0.92) - math.log(0.98))
    assert result.plot_mitigation().axes


def test_a_bad_row_costs_only_its_species():
    result = screen(TRAITS, fishing=fishing(overlap=[40, 0.1, 0.2]))
    assert result.risk.dropna(subset="risk")["species"].tolist() == ["Beta two"]
    assert "row 1: overlap = 40" in " ".join(result.notes)
    notes = screen(TRAITS, fishing=fishing(species=["Alpha one", "Alpha one", "Beta twoo"])).notes
    assert any("Beta twoo" in text and "'Beta two'" in text for text in notes)


def test_a_real_marlin_is_not_taken_for_millimetres():
    flags = " ".join(life_history(linf=490, k=0.1, l50=200).flags)
    assert "mm" not in flags.split()
    assert "millimetre" not in flags


@needs_shared
def test_turtles_rank_above_every_bony_fish():
    ranking = screen(BYCATCH / "real_species.csv").ranking
    turtles, fish = (ranking[ranking["group"].str.contains(x)] for x in ("turtle", "fish|teleost"))
    assert turtles["rmax"].between(0.02, 0.08).all()
    assert turtles["rank"].max() < fish["rank"].min()


@needs_shared
def test_seabirds_and_mammals():
    assert seabird_errors().median() <= 0.12
    assert pbr_matches().sum() == 129
    names = {"CommonName": "species", "AnnualAdultSurvProb": "adult_survival"}
    names |= {"AnnualJuveSurvProb": "juvenile_survival", "AgeFirstBreeding": "a50"}
    birds = pd.read_csv(BYCATCH / "seabird_vital_rates_carneiro.csv")
    young = birds["BreedingFrequency"] * birds["BreedingSuccess"]
    table = birds[list(names)].rename(columns=names).assign(group="bird", litter_size=young)
    assert (life_history_table(table)["rmax"] > 0).sum() == 36


@needs_shared
def test_the_easi_fish_sharks():
    risk = screen(BYCATCH / "easifish_traits.csv", fishing=BYCATCH / "easifish_fishing.csv").risk
    assert risk.sort_values("species")["f"].tolist() == pytest.approx([0.115, 0.142], abs=5e-4)
