"""The four methods against the authors' R programs."""

import pytest

import msykit
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from tests import shared_data
from tests.validation import agreement, papers

pytestmark = shared_data.needs_shared


@pytest.mark.parametrize("method", ["cmsy", "bsm", "amsy"])
def test_priors_equal_the_reference(method):
    """Every default prior has the ends, and the year, that the authors' script gave it."""
    recipe, rows = build_method(get_registry(()), method), shared_data.reference(method)
    for stock, row in zip(agreement.reference_stocks(method), rows.to_dict("records"), strict=True):
        ours = {}
        for name, prior in recipe.pose(stock, 1).priors.items():
            stem = name
            if name in ("r", "k", "kq"):
                stem = f"prior_{name}"
            ours |= {
                f"{stem}_low": prior.low,
                f"{stem}_high": prior.high,
                f"{stem}_year": prior.year,
            }
        expected = {
            key: x for key, x in row.items() if key.startswith(("prior_", "start_", "mid_", "end_"))
        }
        assert len(expected) >= 4
        assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-3), stock.name
        assert ours.get("mid_year") == row.get("mid_year"), stock.name


@pytest.mark.parametrize("every", [3, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("method", agreement.TOLERANCES)
def test_estimates_agree_with_the_reference(method, every):
    sizes, solved, failed = agreement.compare(method, every=every)
    assert failed <= 0.02 * solved
    for name, (median, upper) in agreement.TOLERANCES[method].items():
        assert sizes[name][0] <= median, name
        assert sizes[name][1] <= upper, name


@pytest.fixture(scope="module", params=[8, pytest.param(1, marks=pytest.mark.slow)])
def real_fits(request):
    return agreement.convergence(request.param)


def test_bsm_converges_on_most_real_stocks_and_warns_on_the_rest(real_fits):
    sound = real_fits["mixed"] & real_fits["converged"]
    assert sound.mean() > 0.5
    assert real_fits.loc[~sound, "message"].str.contains("did not converge").all()
    assert (real_fits.loc[~sound, "status"] == "warning").all()


def test_bsm_mixes_on_nearly_every_real_stock(real_fits):
    assert real_fits["mixed"].mean() >= 0.98


def test_amsy_holds_bsm_as_often_as_published():
    for name, (held, ratio) in papers.amsy_against_bsm().items():
        _, published_held, published_ratio = papers.AMSY_AGAINST_BSM[name]
        assert held == pytest.approx(published_held, abs=4)
        assert ratio == pytest.approx(published_ratio, abs=0.05)


def test_swordfish_converges_from_one_command(cli, tmp_path):
    """BSM fits all eight indices with their errors, and agrees with JABBA."""
    tuna = shared_data.DATA / "tuna"
    files = ["--index", tuna / "swordfish_index.csv", "--se", tuna / "swordfish_se.csv"]
    options = ["--resilience", "low", "--method", "bsm", "--no-report"]
    cli("assess", tuna / "swordfish_catch.csv", *files, *options)
    fit = msykit.load(next(tmp_path.rglob("*.nc")))
    assert fit.converged
    # Its fleets' catch rates do conflict, and nothing else is amiss.
    assert [text.partition(".")[0] for text in fit.warnings] == [
        "The indices give different answers"
    ]
    assert fit.statistics["ess"] >= 1000
    assert fit.data.sizes["index"] == 8
    # JABBA's limits, with its own priors.
    assert 12_200 < fit.estimates["msy"].value < 17_100
    assert 0.58 < fit.estimates["b_bmsy"].value < 1.55


def test_real_files_load_and_only_the_faulty_stocks_fail():
    counts = {name: len(shared_data.stocks(name)) for name in shared_data.SETS}
    assert counts == {"eu": 124, "med": 172, "sim": 24, "amsy": 140}
    errors = shared_data.stocks("med").errors
    assert set(errors) == {"Pect_jac_AD", "SARDPIL_SA_EXAMPLE"}
    assert "missing for 2010" in errors["Pect_jac_AD"]
    assert "no rows for this stock" in errors["SARDPIL_SA_EXAMPLE"]
    assert "VIIb–k" in shared_data.stocks("eu")["anb-78ab"].info.description
    assert len(msykit.read_stocks(shared_data.DATA / shared_data.SETS["amsy"][1])) == 140
