"""The model of traits, against direct algebra, an independent trial and held-out species."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

from msykit_lifehistory import screen
from msykit_lifehistory.population import pace
from msykit_lifehistory.taxa.estimates import conditioned, estimate_traits
from msykit_lifehistory.taxa.matching import Names
from msykit_lifehistory.taxa.tree import DATA, RANKS, Tree
from tests.shared_data import needs_shared
from tests.validation import names


def test_two_passes_give_the_posterior_of_the_joint_normal():
    rng = np.random.default_rng(1)
    parents = [np.array(x) for x in ([0, 0], [0, 0, 1], [0, 1, 1, 2], [0, 0, 1, 2, 3, 3])]
    roots = rng.normal(size=(4, 2, 2))
    spread, sd = roots @ roots.mT + 0.1 * np.eye(2), np.array([0.2, 0.3])
    observed = rng.normal(size=(6, 2))
    observed[[0, 3, 4], [1, 0, 1]] = np.nan
    # Two species covary by the spread of each rank that they share. The root is all but flat.
    joint, ancestor = np.kron(np.ones((6, 6)), 1e6 * np.eye(2)), np.arange(6)
    for parent, covariance in zip(parents[::-1], spread[::-1], strict=True):
        joint += np.kron(ancestor[:, None] == ancestor, covariance)
        ancestor = parent[ancestor]
    seen = np.isfinite(observed.ravel())
    noise = block_diag(*[np.diag(sd**2)] * 6)[np.ix_(seen, seen)]
    gain = joint[:, seen] @ np.linalg.inv(joint[np.ix_(seen, seen)] + noise)
    found = names.script()["posterior"](observed, sd, parents, spread)
    assert found.means[-1].ravel() == pytest.approx(gain @ observed.ravel()[seen], abs=1e-4)
    variances = np.diagonal(found.covariances[-1], axis1=1, axis2=2).ravel()
    assert variances == pytest.approx(np.diag(joint - gain @ joint[seen]), abs=2e-3)


def test_an_observation_moves_a_correlated_trait():
    covariance = np.array([[4.0, 1.2], [1.2, 1.0]])
    mean, left = conditioned(np.zeros(2), covariance, [0], np.array([2.5]), np.array([1.0]))
    assert mean == pytest.approx([4 / 5 * 2.5, 1.2 / 5 * 2.5])
    assert np.diag(left) == pytest.approx([4 - 16 / 5, 1 - 1.44 / 5])


def test_what_ships_is_small_and_credited():
    assert sum(len(file.read_bytes()) for file in DATA.iterdir()) < 2_000_000
    notice = (DATA / "NOTICE.md").read_text("utf-8")
    assert all(word in notice for word in ("Beukhof", "FishBase", "AnAge", "NCBI", "Not read"))


def test_corrections_reach_members_that_have_no_figure_of_their_own():
    tree = Tree.packaged()
    devil, manta = (
        estimate_traits(tree, tree.named(name), {}).by_trait
        for name in ("Mobula hypostoma", "Mobula alfredi")
    )
    assert (devil["litter_size"].value, devil["breeding_interval"].value) == (1, 2)
    assert (devil["litter_size"].level, manta["breeding_interval"].value) == ("family", 4)
    assert not estimate_traits(tree, tree.named("Lepidochelys"), {}).by_trait["a50"].is_correction


@needs_shared
def test_the_packaged_tree_is_what_the_script_makes():
    fresh = names.script()["fit_tree"](*names.sources())
    for name, values in asdict(Tree.packaged()).items():
        np.testing.assert_allclose(getattr(fresh, name), values, atol=1e-4, err_msg=name)


@needs_shared
def test_an_independent_trial_is_matched():
    """The trial was fitted to the sources as they are, with their impossible rows."""
    tables = (pd.read_csv(names.SPECIES / f"{name}.csv") for name in ("traits", "taxonomy"))
    tree = names.script()["fit_tree"](*tables)
    known = Names(tree)
    theirs = json.loads((names.SPECIES / "covariances.json").read_text())
    for pool, name in enumerate(("fish", "chond", "bird", "turtle", "mammal")):
        count = len(theirs[name]["traits"])
        expected = np.array([theirs[name][rank] for rank in RANKS[1:]])
        assert tree.spread[pool, 1:, :count, :count] == pytest.approx(expected, abs=1e-3)
    compared = 0
    for row in pd.read_csv(names.SPECIES / "iccat_expected.csv").to_dict("records"):
        taxon = known.match(row["given"]).taxon
        # The trial took its families from FAO's list, which moves a species that has no data.
        if row["rank"] != "species" or not taxon or taxon.rank != "species":
            continue
        if not tree.has_data(tree.taxon(tree.parent[taxon.node])):
            continue
        mean, covariance = tree.distribution(taxon)
        for place, trait in enumerate(taxon.pool.fitted):
            if pd.notna(row.get(trait)):
                assert np.exp(mean[place]) == pytest.approx(row[trait], 2e-3), row["given"]
                assert covariance[place, place] ** 0.5 == pytest.approx(
                    row[f"{trait}_log_sd"], 2e-3
                )
        compared += 1
    assert compared > 200


@needs_shared
def test_ranges_cover_species_that_were_held_out():
    coverage = names.held_out().dropna().groupby("group")["covered"].mean()
    assert len(coverage) == 5
    assert coverage.between(0.92, 0.98).all(), coverage


@needs_shared
def test_names_alone_find_the_least_productive():
    assert min(names.roc_area(), names.roc_area("rank")) >= 0.77
    assert min(names.correlation("sharks"), names.correlation("seabirds")) >= 0.85
    # Four of the 68 have a published rmax that comes with msykit, and are not scored.
    assert names.against_published("sharks")["rmax"].count() == 64


@needs_shared
def test_the_prior_from_pace_covers_the_assessed_stocks():
    x, y, _ = names.pace_against_hmsy()
    misses = y - (pace.INTERCEPT + pace.SLOPE * x)
    assert abs(misses.mean()) < 1.96 * misses.sem()
    assert 0.92 <= (misses.abs() < 1.96 * 0.73).mean() <= 0.98
    assert 0.92 <= names.prior_coverage() <= 0.98


@needs_shared
def test_a_commissions_list():
    ranking = screen(names.ICCAT).ranking
    assert len(ranking) == 284
    assert ranking["rank"].count() >= 275
    assert ranking["flags"][ranking["rank"].isna()].str.contains("not a scientific name").all()
    slow = ranking["SPECIES_GROUP_ICCAT"].eq("Marine turtles")
    slow |= ranking["species"].str.match("Mobul|Manta")
    tunas = ranking["SPECIES_GROUP_ICCAT"].str.startswith("Tunas")
    assert slow.sum() == 14
    assert ranking["rank"][slow].max() < ranking["rank"][tunas].min()
