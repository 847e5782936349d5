import pytest

import msykit
from msykit_lifehistory import life_history
from tests.helpers import quick_run, write_study

FISH = {"Linf": 60, "K": 0.25, "a50": 3}
SHARK = {"litter_size": 6, "a50": 5, "tmax": 20}


def r_prior(stock, traits, **choices):
    return msykit.assess(stock.replace(resilience=None, traits=traits), "amsy", **choices).priors[
        "r"
    ]


@pytest.mark.parametrize("method", ["catch-msy", "cmsy", "bsm", "amsy"])
def test_traits_give_the_prior_in_every_method(stock, method):
    fit = msykit.assess(stock.replace(resilience=None, traits=FISH), method)
    assert fit.priors["r"].source == "life-history-calibrated"
    assert any("from life-history traits" in note for note in fit.notes)


def test_resilience_comes_before_traits_unless_they_are_named(stock):
    both = stock.replace(traits=FISH)
    assert msykit.assess(both, "amsy").priors["r"].source == "resilience"
    assert msykit.assess(both, "amsy", priors="life-history").priors["r"].source == "life-history"


def test_calibration_lowers_and_widens_a_fish_but_leaves_a_shark(stock):
    plain, calibrated = r_prior(stock, FISH, priors="life-history"), r_prior(stock, FISH)
    assert plain.median == pytest.approx(life_history(linf=60, k=0.25, a50=3).r)
    assert calibrated.median == pytest.approx(0.468 * plain.median**0.56, rel=0.01)
    assert calibrated.log_sd > 2 * plain.log_sd
    assert r_prior(stock, SHARK).median == pytest.approx(life_history(**SHARK).r)


def test_imputed_traits_widen_the_prior(stock):
    full, sparse = (
        r_prior(stock, traits, priors="life-history") for traits in (FISH, {"Linf": 60})
    )
    assert sparse.log_sd > 1.3 * full.log_sd


def test_extrapolation_warns_and_decline_fails(stock):
    assert "outside the range" in r_prior(stock, {"Linf": 8, "K": 3, "a50": 0.6}).warning
    with pytest.raises(msykit.InputError, match="could not replace itself"):
        r_prior(stock, SHARK | {"adult_survival": 0.5})


def test_traits_come_from_the_id_file_or_a_table_joined_by_species(tmp_path):
    data = write_study(tmp_path, [msykit.simulate(name, years=15).stock for name in "abcd"])
    data["stocks"].write_text(
        "Stock,ScientificName,Linf,K\na,,60,0.25\nb,Aus bus,,\nc,Cus dus,,\nd,Eus fus,,\n"
    )
    data["traits"] = tmp_path / "traits.csv"
    data["traits"].write_text("species,Loo,k\naus  BUS,60,0.25\nEus fus,60,0.2\nEus fus,90,0.2\n")
    summary = quick_run(data, tmp_path / "out").summary
    assert summary["prior_r_low"][0] == summary["prior_r_low"][1]
    assert summary["prior_r_source"][0] == "life-history-calibrated"
    assert "no prior for r" in summary["message"][2]
    assert "rows for Eus fus that differ" in summary["message"][3]
