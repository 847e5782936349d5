"""From a list of names to a ranking, and round the table of traits."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit_lifehistory import life_history, life_history_table, look_up_traits, screen
from msykit_lifehistory.population.uncertainty import _errors, normals_for
from msykit_lifehistory.taxa.tree import Tree
from msykit_lifehistory.traits.derived import resilience
from msykit_lifehistory.traits.lookup import estimates_given, with_estimates
from tests.lifehistory.taxa.test_matching import CODES

NAMES = ["Thunnus albacares", "Alopias pelagicus", "Caretta caretta", "Morus bassanus", "Lamnidae"]


def by_name(table):
    return table.set_index("species")


def traits_of(name, **own):
    return look_up_traits(pd.DataFrame([{"species": name, **own}])).iloc[0]


def test_each_group_has_its_own_rule():
    traits, ranking = by_name(look_up_traits(NAMES)), by_name(screen(NAMES).ranking)
    tuna, shark, bird = (traits.loc[NAMES[place]] for place in (0, 1, 3))
    pace = math.log(tuna["k"] / tuna["a50"] / tuna["tmax"]) / 3
    assert ranking["rmax"][NAMES[0]] == pytest.approx(math.exp(0.33 + 0.745 * pace), 1e-3)
    assert ranking["rmax_high"][NAMES[0]] / ranking["rmax"][NAMES[0]] == pytest.approx(
        math.exp(1.96 * 0.73), 1e-3
    )
    typed = life_history(group="shark", **shark[["a50", "tmax", "litter_size"]])
    assert ranking["rmax"][NAMES[1]] == pytest.approx(typed.r, 1e-3)
    growth, survival = 1 + ranking["rmax"][NAMES[3]], math.exp(-2 / (bird["a50"] + bird["tmax"]))
    assert (growth - 1) * (bird["a50"] + survival / (growth - survival)) == pytest.approx(1, 1e-3)
    assert list(ranking["traits_from"][NAMES]) == ["species"] * 4 + ["family"]
    assert tuna["m"] == pytest.approx(5.4 / tuna["tmax"], 1e-3)


def test_a_fish_known_only_from_relatives_is_less_certain():
    row = screen(["Thunnus spp"]).ranking.iloc[0]
    assert row["rmax_high"] / row["rmax"] == pytest.approx(math.exp(1.96 * 0.80), 1e-3)


def test_what_is_not_a_known_animal_costs_only_its_row():
    ranking = by_name(screen(["Octopus vulgaris", "Nomen nudum", "Mola mola"]).ranking)
    assert ranking["rank"].isna().tolist() == [False, True, True]
    assert ranking["rmax"].count() == 1
    assert "invertebrates" in ranking["flags"]["Octopus vulgaris"]


def test_only_rows_that_could_not_be_ranked_are_looked_up():
    table = pd.DataFrame({"species": ["Gadus morhua", "Mola mola"], "linf": [100, None]})
    none, missing, every = (
        by_name(screen(table, lookup=lookup).ranking) for lookup in ("none", "missing", "all")
    )
    numbers = ["rmax", "rmax_low", "rmax_high", "p_concern"]
    assert missing.loc["Gadus morhua", numbers].equals(none.loc["Gadus morhua", numbers])
    assert [x["rmax"].count() for x in (none, missing, every)] == [1, 2, 2]
    assert [x["traits_from"]["Gadus morhua"] for x in (missing, every)] == ["user", "species"]
    with pytest.raises(msykit.InputError, match="has no traits"):
        screen(NAMES, lookup="none")


def test_a_name_that_contradicts_the_row_is_a_warning():
    table = {
        "species": ["Diomedea exulans", "Lamna nasus"],
        "group": ["", "bird"],
        "a50": [10, None],
    }
    result = screen(pd.DataFrame(table))
    assert by_name(result.ranking)["rmax_basis"]["Diomedea exulans"] == "demographic invariant"
    assert "Lamna nasus is a shark or ray, but its group is given as 'bird'" in result.notes[0]
    assert pd.isna(by_name(result.ranking)["rank"]["Lamna nasus"])


def test_a_users_value_wins_and_informs_the_rest():
    bare, long = traits_of("Makaira nigricans"), traits_of("Makaira nigricans", lmax=450)
    assert (long["lmax"], long["lmax_from"]) == (450, "user")
    assert bare["linf"] < long["linf"] < 450
    # In the trial of this model, the log error of L∞ was 0.29 where Lmax was known.
    sd = math.log(long["linf_high"] / long["linf_low"]) / (2 * 1.96)
    assert sd == pytest.approx(0.29, abs=0.02)
    assert "billfish" in bare["flags"]
    assert "far from" in traits_of("Gadus morhua", linf=1.2)["flags"]


@given(st.sampled_from(NAMES), st.sampled_from(["a50", "tmax", "l50"]), st.floats(0.3, 300))
def test_no_estimate_overrules_or_contradicts_the_user(name, trait, value):
    taxon = Tree.packaged().named(name)
    traits = with_estimates({trait: value}, taxon, estimates_given({trait: value}, taxon)).traits
    assert traits[trait] == value
    assert traits["tmax"] > traits["a50"]
    assert traits.get("linf", math.inf) > traits.get("l50", 0)


def test_a_turtle_lives_to_twice_its_cited_age_at_maturity():
    hawksbill = traits_of("Eretmochelys imbricata")
    assert (hawksbill["a50"], hawksbill["tmax"]) == (30, 60)


def test_estimated_traits_are_drawn_together():
    taxon = Tree.packaged().named("Lamnidae")
    estimates = estimates_given({}, taxon)
    expected = Tree.packaged().distribution(taxon)[1][2:4, 2:4]
    for one, extra in ((estimates, [0, 0]), (estimates.for_one_stock(), [0.39**2, 0.4**2])):
        errors = _errors(with_estimates({}, taxon, one), normals_for(1, 20_000))
        drawn = np.cov(np.log([errors["a50"].ravel(), errors["tmax"].ravel()]))
        assert drawn == pytest.approx(expected + np.diag(extra), 0.05)


@pytest.mark.parametrize(
    ("k", "a50", "tmax", "expected"),
    [(0.04, 11, 5, "very low"), (0.1, 3, 40, "low"), (0.2, 3, 12, "medium"), (0.4, 0.9, 8, "high")],
)
def test_resilience_is_the_middle_class(k, a50, tmax, expected):
    assert resilience({"k": k, "a50": a50, "tmax": tmax}) == expected


def test_a_table_fed_back_keeps_its_estimates(cli, tmp_path):
    (tmp_path / "names.txt").write_text("\n".join(NAMES))
    cli("traits", "names.txt", "--out", "out", "--no-report")
    result = screen(tmp_path / "out/traits.csv")
    assert result.notes == []
    numbers = ["species", "rmax", "rmax_low", "rmax_high", "traits_from"]
    pd.testing.assert_frame_equal(result.ranking[numbers], screen(NAMES).ranking[numbers])
    assert "estimated from the name" in life_history_table(tmp_path / "out/traits.csv")["flags"][0]


@pytest.mark.parametrize("dropped", [[], ["estimates_as_written"]])
def test_an_edited_value_is_the_users(dropped):
    table = look_up_traits(pd.DataFrame({"species": NAMES[:2], "tmax": [9, None]}))
    table.loc[0, "tmax"], table.loc[1, "a50"] = 12, 9
    again = look_up_traits(table.drop(columns=dropped))
    assert again[["tmax", "tmax_from", "a50_from"]].iloc[0].tolist() == [12, "user", "species"]
    assert again[["a50", "a50_from", "tmax_from"]].iloc[1].tolist() == [9, "user", "species"]
    direct = pd.DataFrame({"species": NAMES[:2], "tmax": [12, None], "a50": [None, 9]})
    assert screen(table).ranking["rmax"].equals(screen(direct, lookup="all").ranking["rmax"])


def test_an_edit_with_its_own_range_is_still_an_edit():
    table = look_up_traits(NAMES[:1])
    table[["linf", "linf_low", "linf_high"]] = [200, 100, 400]
    assert look_up_traits(table)[["linf", "linf_from"]].iloc[0].tolist() == [200, "user"]


@pytest.mark.parametrize(
    "text",
    [
        "Auxis thazard, A. rochei\nMola mola\nPrionace glauca\n",
        "Scientific name\r\nAuxis thazard, A. rochei\r\nMola mola\r\n\r\nPrionace glauca\r\n",
        "Auxis spp\nMola mola (Linnaeus, 1758)\nPrionace glauca (Linnaeus, 1758)\n",
        "Our list\n\nspecies\nAuxis\nMola mola\nPrionace glauca\n",
        "name;notes\nAuxis spp;x\nMola mola;y\nPrionace glauca;z\n",
    ],
)
def test_forms_of_a_list(text, tmp_path):
    (tmp_path / "list.txt").write_text(text)
    found = look_up_traits(tmp_path / "list.txt")["matched_name"]
    assert found.tolist() == ["Auxis", "Mola mola", "Prionace glauca"]


@pytest.mark.parametrize("header", [False, ["Species"]])
def test_a_list_in_a_workbook(header, tmp_path):
    pd.DataFrame(NAMES).to_excel(tmp_path / "list.xlsx", index=False, header=header)
    assert look_up_traits(tmp_path / "list.xlsx")["matched_name"].tolist() == NAMES


@pytest.mark.parametrize("listed", [{"FAO code": "BSH"}, {"species": "Prionace glauca"}])
@pytest.mark.parametrize(
    "fished", [{"species": "BSH"}, {"code": "bsh"}, {"taxon": "Prionace glauca"}]
)
def test_codes_join_every_table(listed, fished):
    measures = pd.DataFrame([{"measure": "m", "quantity": "overlap", "scale": 0.5, **fished}])
    fishing = pd.DataFrame([{**fished, "overlap": 0.4}])
    result = screen(pd.DataFrame([listed]), fishing=fishing, measures=measures, codes=CODES)
    assert result.ranking[[*listed, "matched_name"]].iloc[0].tolist() == [
        *listed.values(),
        "Prionace glauca",
    ]
    assert result.mitigation["f"].tolist() == pytest.approx([-math.log(0.6), -math.log(0.8)])


def test_a_former_name_joins_a_row_that_was_looked_up():
    fishing = pd.DataFrame({"species": ["Mobula birostris", "Kajikia albida"], "overlap": 0.1})
    table = pd.DataFrame(
        {"species": ["Manta birostris", "Tetrapturus albidus"], "linf": [None, 260]}
    )
    result = screen(table, fishing=fishing)
    assert result.risk["f"].notna().tolist() == [True, False]
    assert "Did you mean 'Tetrapturus albidus'?" in result.notes[0]


def test_a_birds_interval_is_that_of_the_invariant_over_its_drawn_ages():
    tree = Tree.packaged()
    taxon = tree.named("Morus bassanus")
    mean, covariance = tree.distribution(taxon)
    rng = np.random.default_rng(1)
    drawn = np.exp(rng.multivariate_normal(mean, covariance, 100_000))
    age, tmax = (drawn[:, taxon.pool.fitted.index(name)] for name in ("a50", "tmax"))
    # The manual gives an imputed M a log-SD of 0.3.
    survival = np.exp(-2 / (age + tmax) * rng.lognormal(0, 0.3, len(age)))
    # Niel and Lebreton (2005), with the model's own log-SD of 0.2.
    q = survival * age - survival + age + 1
    rmax = (q + np.sqrt(q**2 - 4 * survival * age**2)) / (2 * age) - 1
    expected = np.quantile(rmax * rng.lognormal(0, 0.2, len(rmax)), [0.025, 0.975])
    row = screen([taxon.name], draws=20_000).ranking.iloc[0]
    assert [row["rmax_low"], row["rmax_high"]] == pytest.approx(expected, rel=0.03)


def test_the_table_of_traits_lists_the_names_that_a_doubtful_one_may_mean():
    names = ["Prionace glauca", "Prionace glauka", "Prionase glauka", "blue shark"]
    suggested = look_up_traits(names)["suggestions"].tolist()
    assert suggested == ["", "Prionace glauca", "Prionace glauca", ""]
