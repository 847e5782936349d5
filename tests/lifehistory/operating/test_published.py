"""The closed loop against the results of Fischer et al., and of an independent trial."""

import numpy as np
import pandas as pd
import pytest

from msykit_lifehistory.operating import biology
from tests.closed_loop import (
    differences,
    outside_tolerances,
    study_rule,
    table,
    traits_of,
    trial_rule,
)
from tests.shared_data import DATA, needs_shared

pytestmark = needs_shared


def test_the_reference_points_of_the_29_stocks():
    assert len(table("loop_stocks")) == 29
    for row in table("loop_stocks").itertuples():
        stock = biology.flife_structure(traits_of(row.flife_stock))
        at_msy = stock.equilibrium(stock.fmsy)
        found = np.ravel([stock.fmsy, at_msy.catch, at_msy.ssb, stock.fcrash, stock.blim])
        assert found == pytest.approx([row.fmsy, row.msy, row.bmsy, row.fcrash, row.blim], 1e-4)


def published():
    """Its 2 over 3 sees the stock's true status, which no rule of ours can."""
    return table("loop_published").query("rule != '2over3'")


def test_each_kind_of_published_result_for_pollack():
    rows = published().query("stock == 'pol'").drop_duplicates(["history", "rule", "set"])
    assert set(rows["history"]) == {"one-way", "roller-coaster", "random"}
    assert outside_tolerances(differences(rows, study_rule)).empty


def test_the_rules_as_ices_uses_them_on_a_stock_that_collapses():
    gaps = differences(table("loop_trial").query("stock == 'her'"), trial_rule)
    assert gaps["collapse"].max() > 0.05
    assert gaps.drop(columns="collapse").abs().max(axis=None) < 1e-4


@pytest.mark.slow
def test_every_published_result():
    assert len(published()) == 772
    assert outside_tolerances(differences(published(), study_rule)).empty
    assert outside_tolerances(differences(table("loop_trial"), trial_rule)).empty


@pytest.mark.slow
def test_the_command_with_its_own_random_numbers(cli, tmp_path):
    cli(
        *("test-rules", DATA / "lifehistory/flife_29_stocks.csv", "--convention", "flife"),
        *("--history", "one-way", "--history", "random", "--no-report", "--out", "out"),
        *("--rule", "rb", "--rule", "chr", "--rule", "rfb"),
    )
    ours = pd.read_csv(tmp_path / "out/rule_tests.csv").rename(columns={"stock": "flife_stock"})
    chr_rows = "rule == 'chr' and years == 50 and multiplier == 0.5 and clause == 'conditional'"
    theirs = pd.concat([table("loop_trial"), published().query(chr_rows)])
    keys = ["flife_stock", "history", "rule"]
    ours, theirs = ours.set_index(keys).align(theirs.set_index(keys), join="inner")
    for rule in ("rb", "rfb", "chr"):
        own, other = (
            x.xs(rule, level="rule").drop(columns="stock", errors="ignore") for x in (ours, theirs)
        )
        gaps = (own - other).abs().astype(float)
        assert len(gaps) > 20
        assert (gaps[["risk_blim", "risk_collapse"]].median() <= 0.02).all()
        assert (gaps[["risk_blim", "risk_collapse"]].max() <= 0.11).all()
        widest = gaps[other["risk_collapse"] < 0.2].quantile(0.95)
        assert (
            widest[["ssb_bmsy", "f_fmsy", "catch_msy", "icv"]] <= [0.15, 0.08, 0.08, 0.02]
        ).all()
