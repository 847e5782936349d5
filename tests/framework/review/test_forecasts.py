"""Hindcasts and projections, against the models' equations written out here."""

import numpy as np
import pytest

import msykit
from tests import shared_data


def last(fit, *names):
    draws = [fit.draws[name].values.ravel().astype(float) for name in names]
    return [fit.draws["b_k"].values[..., -1].ravel().astype(float), *draws]


def growth(r, p):
    return r * p * (1 - p) * np.minimum(1, 4 * p)


def path(fit, years, **settings):
    return msykit.project(fit, years, process_sd=0, **settings).tables["kobe2"]["b_bmsy"].to_numpy()


def test_a_hindcast_is_the_peels_own_step_with_its_smoothed_catch(stock):
    plain = stock.replace(mid=None, mid_year=None, end=None)
    table = msykit.diagnose(msykit.assess(plain, "bsm", budget=60)).tables["hindcast"]
    for year, forecast in zip(table["year"][-2:], table["forecast"][-2:], strict=True):
        peel = msykit.assess(plain.replace(last_year=year - 1), "bsm", budget=60)
        p, r, k, q = last(peel, "r", "k", "q_1")
        following = p + growth(r, p) - peel.stock.catch[-3:].mean() / k
        assert forecast == pytest.approx(np.median(q * k * following), rel=0.02)


def test_jabba_carries_its_estimated_catch_forward_after_loading(stock, tmp_path):
    fit = msykit.assess(stock, "jabba", catch_error="under", catch_cv=0.5, budget=100)
    fit.save(tmp_path / "fit.nc")
    p, r, k, catch = last(fit, "jabba_r", "k", "last_catch")
    assert np.median(catch) > 1.1 * stock.catch[-1]
    expected = np.median(2 * np.maximum(p + r * p * (1 - p) - catch / k, 0.001))
    assert path(msykit.load(tmp_path / "fit.nc"), 1, catch=[0])[0] == pytest.approx(expected, 1e-4)


def test_constant_f_is_a_multiple_of_the_reported_fmsy_however_low_the_stock(stock):
    fit = msykit.assess(stock.replace(end=(0.02, 0.15)), "cmsy")
    p, r, k = last(fit, "r", "k")
    p = np.maximum(p + growth(r, p) - stock.catch[-3:].mean() / k, np.minimum(p, 0.01))
    for _ in range(3):
        p = np.maximum(p + growth(r, p) - 0.5 * r / 2 * p, np.minimum(p, 0.01))
    assert path(fit, 4, f_fmsy=[0.5])[-1] == pytest.approx(np.median(2 * p), rel=1e-3)


def test_the_interim_catch_is_taken_until_management_starts(stock, fits):
    p, r, k = last(fits["catch-msy"], "r", "k")
    for catch in (stock.catch[-1], 3000, 4000, 1000):
        p = np.maximum(p + r * p * (1 - p) - catch / k, np.minimum(p, 0.01))
    ours = path(fits["catch-msy"], 4, catch=[1000], manage_from=2023, interim_catch=[3000, 4000])
    assert ours[-1] == pytest.approx(np.median(2 * p), rel=1e-4)
    with pytest.raises(msykit.InputError, match="interim catch has 3 values"):
        path(fits["catch-msy"], 4, manage_from=2023, interim_catch=[1, 2, 3])


def test_each_row_of_the_kobe_matrix_matches_a_plain_projection(stock, fits):
    fit, levels = fits["catch-msy"], [0, 4000, 8000, 12_000]
    table = msykit.project(fit, 5, catch=levels, process_sd=0).tables["kobe2"]
    for level in levels:
        p, r, k = last(fit, "r", "k")
        rows = table[table["catch"] == level]
        for catch, row in zip([stock.catch[-1], *[level] * 4], rows.itertuples(), strict=True):
            p = np.maximum(p + r * p * (1 - p) - catch / k, np.minimum(p, 0.01))
            safe_b, safe_f = p >= 0.5, level / (p * k) <= r / 2
            assert (row.p_not_overfished, row.p_no_overfishing, row.p_green) == pytest.approx(
                (safe_b.mean(), safe_f.mean(), (safe_b & safe_f).mean()), abs=2e-3
            )


@shared_data.needs_shared
def test_amsys_last_f_enters_a_projection_as_the_fit_has_it():
    fit = msykit.assess(shared_data.stocks("amsy")["cod-scow"], "amsy")
    p, r = last(fit, "r")
    # The fit's own last F is 0.21. One of 0.03 would put this a fifth higher.
    expected = np.median(2 * (p + growth(r, p) - 0.21 * p))
    assert path(fit, 1, f_fmsy=[0])[0] == pytest.approx(expected, rel=0.1)
