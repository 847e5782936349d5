"""Protected species have their own traits, and are ranked as the slow animals that they are."""

import math
import runpy

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msykit_lifehistory import life_history, life_history_table, look_up_traits, screen
from msykit_lifehistory.taxa.tree import DATA, Tree
from tests.shared_data import ROOT, needs_shared
from tests.validation import names


def members_of(name):
    tree = Tree.packaged()
    found = [tree.named(name).node]
    for node in found:
        found += (tree.parent == node).nonzero()[0].tolist()
    return [tree.taxon(node).name for node in found]


def ranked(species, **traits):
    table = pd.DataFrame({"species": species, **traits})
    return screen(table, lookup="all").ranking.set_index("species")


def test_no_cetacean_grows_faster_than_any_has_been_seen_to():
    rmax = ranked(members_of("Cetacea"))["rmax"]
    assert len(rmax) > 100
    assert 0 < rmax.min() < rmax.max() <= 0.13
    assert ranked(["Phocoena sinus"], a50=1, tmax=10)["rmax"].item() == 0.12


def test_slow_sharks_and_devil_rays_rank_ahead_of_every_tropical_tuna():
    slow = ["Rhincodon typus", "Carcharhinus longimanus", "Sphyrna lewini", "Sphyrna mokarran"]
    slow += members_of("Mobulidae")
    tunas = ["Thunnus albacares", "Thunnus obesus", "Thunnus tonggol", "Thunnus atlanticus"]
    tunas += ["Katsuwonus pelamis", "Euthynnus affinis", "Auxis thazard"]
    table = ranked(slow + tunas)
    assert table["rank"][slow].max() < table["rank"][tunas].min()
    assert table["p_concern"][slow].min() > 0.1
    assert table["rank_in_group"].tolist() == [*range(1, len(slow) + 1), *range(1, 8)]


def test_a_shark_is_ranked_by_its_sustainable_rate():
    """Its rate is uniform in logs from 0.41·M to rmax/2. A fish with that rmax is of no concern."""
    table = pd.DataFrame({"species": ["A", "B"], "group": ["shark", "fish"], "rmax": 1, "m": 0.02})
    result = screen(table, draws=20_000)
    expected = math.log(result.threshold / 0.0082) / math.log(0.5 / 0.0082)
    assert result.ranking["p_concern"].tolist() == pytest.approx([expected, 0.01], abs=0.015)


def test_ignorance_does_not_make_a_slow_species_look_safer():
    """Its rmax is a third of the level of concern, and its traits are all borrowed."""
    family = ranked(["Mobulidae"]).iloc[0]
    assert family["rmax_low"] < 0 < family["rmax"] < 0.04 < 0.11 < family["rmax_high"]
    assert family["p_concern"] == 1


def test_a_cited_figure_is_the_species_own_and_names_its_source():
    shark = look_up_traits(["Rhincodon typus"]).iloc[0]
    assert shark[["linf", "linf_from", "breeding_interval"]].tolist() == [1450, "species", 2]
    assert "linf: Meekan et al. 2020" in shark["sources"]
    assert "breeding_interval: Mollet, whale shark demography, assumed" in shark["sources"]


def test_a_cited_figure_has_the_error_of_one_study_or_its_own_wider_range():
    table = look_up_traits(["Kogia sima", "Caretta caretta"])
    spans = table["a50_high"] / table["a50_low"]
    assert spans.tolist() == pytest.approx([math.exp(2 * 1.96 * 0.22), 63 / 20], rel=1e-3)
    mortality = math.log(table["optimal_survival_low"][1]) / math.log(0.965)
    assert mortality == pytest.approx(math.exp(1.96 * 0.15), rel=1e-2)


def test_a_shark_whose_cited_ages_are_close_can_still_be_cleared_by_next_to_no_fishing():
    fishing = pd.DataFrame([{"species": "Isurus oxyrinchus", "overlap": 1e-4}])
    assert screen(["Isurus oxyrinchus"], fishing=fishing).risk["finding"].item() == "cleared"


def test_a_published_rmax_gives_way_to_the_users_traits():
    published = ranked(["Prionace glauca"]).iloc[0]
    assert published["rmax"] == pytest.approx(math.sqrt(0.385 * 0.299))
    assert "Cortés and Taylor 2023" in published["flags"]
    assert ranked(["Prionace glauca"], a50=7)["rmax_basis"].item() == "fecundity"
    assert 0.02 < ranked(["Mobula birostris"])["rmax"].item() < 0.12


def test_a_cited_survival_gives_way_to_the_users():
    expected = life_history(group="bird", a50=11.521, adult_survival=0.9).rmax
    assert ranked(["Diomedea antipodensis"], adult_survival=0.9)["rmax"].item() == expected


def test_most_young_of_a_large_litter_die():
    own = {"a50": 10, "tmax": 30, "litter_size": 105, "breeding_interval": 1}
    survivors = 5 * math.exp(-2 / 40) + 100 * 0.1
    table = ranked(["Galeocerdo cuvier", "Raja clavata"], **own)
    shark = life_history(group="shark", first_year_survival=survivors / 105, **own)
    assert table["rmax"]["Galeocerdo cuvier"] == pytest.approx(shark.r)
    assert table["rmax"]["Raja clavata"] == pytest.approx(life_history(group="ray", **own).r)


@given(st.floats(1, 300), st.floats(1.001, 3))
def test_a_larger_litter_never_lowers_rmax(litter, factor):
    table = ranked(
        ["Galeocerdo cuvier"] * 2, a50=10, tmax=30, litter_size=[litter, litter * factor]
    )
    assert table.sort_values("row")["rmax"].is_monotonic_increasing


def test_a_turtles_interval_reaches_the_growth_of_its_nesters():
    table = ranked(["Chelonia mydas", "Dermochelys coriacea", "Caretta caretta"])
    assert (table["rmax"] < 0.04).all()
    assert table["rmax_high"].sort_index().tolist() == [0.13, 0.08, 0.13]


@pytest.mark.parametrize("lookup", ["missing", "none"])
def test_a_known_name_sets_the_group(lookup):
    turtle = pd.DataFrame([{"species": "Caretta caretta", "a50": 30, "tmax": 70}])
    expected = life_history(group="turtle", a50=30, tmax=70).rmax
    result = screen(turtle, lookup=lookup)
    assert (result.ranking["rmax"].item(), result.notes) == (expected, [])
    assert life_history_table(turtle)["rmax"].item() == expected


def test_a_name_is_used_where_the_traits_would_give_only_a_stand_in():
    table = {"species": ["Kogia sima", "Sphyrna lewini", "Isurus paucus"]}
    table |= {"group": ["mammal", "", ""], "a50": [None, 12, None], "linf": [None, None, 400]}
    bases = screen(pd.DataFrame(table)).ranking["rmax_basis"]
    assert sorted(bases) == ["demographic invariant", "fecundity", "fecundity"]


@needs_shared
def test_only_figures_that_may_ship_do():
    script = runpy.run_path(str(ROOT / "lifehistory/scripts/select_cited.py"))
    for name, source in (("cited_traits", "protected_traits"), ("cited_rmax", "published_rmax")):
        table, shipped = (
            pd.read_csv(names.SPECIES / f"{source}.csv"),
            pd.read_csv(DATA / f"{name}.csv"),
        )
        pd.testing.assert_frame_equal(
            shipped, script[name](table).reset_index(drop=True), rtol=1e-4
        )
        assert set(table["terms"][script[name](table).index]) <= {"fact", "open"}
        assert shipped["source"].notna().all()


@needs_shared
def test_the_estimates_cover_figures_that_do_not_ship():
    table = names.against_unshipped()
    assert len(table) > 150
    assert table["covered"].mean() >= 0.85
