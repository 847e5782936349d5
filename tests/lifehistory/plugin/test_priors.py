import math

import pandas as pd
import pytest

import msykit
from msykit_lifehistory import life_history, look_up_traits, screen
from tests.helpers import quick_run, write_study

FISH = {"Linf": 60, "K": 0.25, "a50": 3}
SHARK = {"litter_size": 6, "a50": 5, "tmax": 20}


def rmax_of(name):
    return screen([name]).ranking["rmax"][0]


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


def test_a_name_gives_the_prior_when_nothing_else_does(stock):
    tuna = stock.replace(resilience=None, species="Thunnus albacares")
    fit = msykit.assess(tuna, "calibrated")
    prior = fit.priors["r"]
    assert prior.source == "species-name"
    assert any("from the name Thunnus albacares" in note for note in fit.notes)
    assert (prior.median, prior.log_sd) == pytest.approx((rmax_of("Thunnus albacares"), 0.73))
    assert r_prior(tuna, FISH).source == "life-history-calibrated"
    assert r_prior(tuna, {"a50": 6}).median < prior.median
    assert msykit.assess(tuna.replace(resilience="low"), "amsy").priors["r"].source == "resilience"


def test_one_stock_of_a_shark_is_less_certain_than_its_species(stock):
    prior = r_prior(stock.replace(species="Galeocerdo cuvier"), {})
    species = screen(["Galeocerdo cuvier"]).ranking.iloc[0]
    assert prior.median == pytest.approx(species["rmax"])
    assert prior.log_sd > 1.1 * math.log(species["rmax_high"] / species["rmax_low"]) / 3.92


def test_an_unknown_name_gives_none_and_is_named(stock):
    octopus = stock.replace(resilience=None, species="Octopus vulgaris")
    with pytest.raises(msykit.InputError, match="'Octopus vulgaris' gave none"):
        msykit.assess(octopus, "cmsy")
    assert "'Octopus vulgaris' gave no traits" in " ".join(
        msykit.assess(octopus, "calibrated").warnings
    )
    assert msykit.assess(octopus.replace(resilience="high"), "calibrated").status == "ok"


def test_the_terminal_says_when_a_named_source_replaces_the_users_range(cli, stock, tmp_path):
    write_study(tmp_path, [stock])
    options = ["--r", "0.6", "1", "--prior", "life-history", "--trait", "linf=80", "--no-report"]
    said = cli("assess", "catch.csv", "--method", "calibrated", *options)
    assert "Your range for r was not used" in said


def test_the_option_and_a_table_fed_back_give_the_same_prior(cli, stock, tmp_path):
    pd.DataFrame({"year": stock.years, "catch": stock.catch}).to_csv(
        tmp_path / "c.csv", index=False
    )
    look_up_traits(["Gadus morhua"]).to_csv(tmp_path / "traits.csv", index=False)
    found = []
    for more in ([], ["--traits", "traits.csv"]):
        cli(
            "assess", "c.csv", "--species", "Gadus morhua", "--method", "cmsy", "--no-report", *more
        )
        found.append(pd.read_csv(tmp_path / "msykit-results/summary.csv")["prior_r_high"][0])
    assert found[0] == found[1] == pytest.approx(rmax_of("Gadus morhua") * math.exp(0.5 * 0.73))


def test_a_plugins_own_fallback_comes_before_the_name(stock, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import msykit\nfrom msykit.plugin import Prior, PriorSource\n"
        "class Mine(PriorSource):\n"
        "    'Ours.'\n    name = 'mine'\n    provides = ('r',)\n    fallback = True\n"
        "    def prior(self, quantity, stock, settled): return Prior(0.2, 0.6)\n"
        "@msykit.hookimpl\ndef msykit_priors(): return [Mine]\n"
    )
    named = stock.replace(species="Gadus morhua")
    assert r_prior(named, {}, plugins=[tmp_path / "mine.py"]).source == "mine"
