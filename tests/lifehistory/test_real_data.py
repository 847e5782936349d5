import numpy as np
import pytest

from msykit_lifehistory import screen
from msykit_lifehistory.population.calibration import stored
from tests.shared_data import RAM, needs_shared
from tests.validation import life_history

pytestmark = needs_shared


def test_flife_is_matched_in_all_29_rows():
    errors = life_history.flife_errors()
    assert errors.shape == (29, 6)
    assert (errors < 1e-3).all(axis=None)


def test_areas_of_the_raw_traits():
    expected = {"k": (250, 0.742), "linf": (250, 0.491), "l50": (233, 0.556)}
    expected |= {"l50_linf": (233, 0.602), "a50": (217, 0.750), "tmax": (166, 0.787)}
    roc = (
        screen(life_history.SHARKS, RAM, draws=100)
        .roc.query("scenario == 'base'")
        .set_index("proxy")
    )
    assert {name: (roc["n"][name], round(roc["auc"][name], 3)) for name in expected} == expected


def test_the_calibrated_prior_covers_held_out_species():
    assert 0.90 <= life_history.held_out_coverage() <= 0.98


def test_sharks_and_rays_rank_like_their_published_rmax():
    ranking = life_history.sharks()
    assert len(ranking) == 68
    assert (ranking["rank"].notna() | ranking["flags"].str.contains("not rankable")).all()
    assert ranking["r"].corr(ranking["rmax_published"], method="spearman") >= 0.8


def test_the_packaged_figures_are_what_the_script_makes():
    fresh = life_history.script()["reference"](RAM)
    assert fresh["calibration"] == pytest.approx(stored()["calibration"], rel=1e-3)
    assert fresh["hmsy"] == stored()["hmsy"]
    assert fresh["classifier"]["coefficients"] == pytest.approx(
        stored()["classifier"]["coefficients"], abs=0.01
    )
    # Which species share a fold depends on scikit-learn's version, so the classifier's rows may.
    ours, theirs = (
        np.array([row[2:] for row in x["roc"] if row[1] != "combined"]) for x in (fresh, stored())
    )
    assert ours == pytest.approx(theirs, rel=1e-3)
