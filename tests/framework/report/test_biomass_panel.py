"""The panel of biomass shows the indices that were fitted, and the user's ranges of B/Bmsy."""

import numpy as np
import pytest
from matplotlib.text import Text

import msykit
from msykit import plots
from msykit._report.sections.helps import what_would_help
from msykit._report.sections.priors import prior_rows
from msykit.plots._drawing.style import PURPLE

NO_RANGES = dict.fromkeys(("start", "mid", "mid_year", "end", "anchor", "anchor_year"))


def points_in(figure):
    """Each set of unjoined points among the data, as opposed to those of the key."""
    axes = figure.axes[0]
    unjoined = [line for line in axes.lines if line.get_linestyle() == "None"]
    return [line for line in unjoined if line.get_transform() == axes.transData]


def words_in(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def with_indices(stock, names, **settings):
    """Each index has its own unit and noise, and begins a year after the one before it."""
    [first], indices = stock.indices, []
    for place, name in enumerate(names):
        noise = np.random.default_rng(place).lognormal(0, 0.1, len(first.years))
        values = (first.values * noise * 3.0**place)[place:]
        indices.append(msykit.Index(name, values, years=first.years[place:]))
    return stock.replace(index=indices, **settings)


@pytest.mark.parametrize("method", ["calibrated", "bsm", "bsm-plus", "jabba"])
def test_an_index_is_divided_by_its_catchability_and_by_bmsy(stock, method):
    stock = with_indices(stock, ["cpue", "survey"])
    fit = msykit.assess(stock, method)
    bmsy = fit.draws["k"] * (fit.estimates["bmsy"].value / fit.estimates["k"].value)
    drawn = points_in(plots.biomass(fit))
    assert len(drawn) == 2
    for place, (line, index) in enumerate(zip(drawn, stock.indices, strict=True), 1):
        at_bmsy = float((fit.draws[f"q_{place}"] * bmsy).median())
        assert line.get_xdata().tolist() == index.years.tolist()
        # The medians of a product and of its parts differ a little.
        assert line.get_ydata() == pytest.approx(index.values / at_bmsy, rel=0.05)


def test_amsys_own_index_is_shown_without_its_creep_or_filled_gaps(stock):
    [whole] = stock.indices
    kept = whole.years != 2005
    gappy = msykit.Index("cpue", whole.values[kept], years=whole.years[kept])
    stock = stock.replace(index=[gappy, whole.between(2000, 2010)], effort_creep=2)
    fit = msykit.assess(stock, "amsy", draws=200)
    figure = plots.biomass(fit)
    [line] = points_in(figure)
    corrected = gappy.values * 0.98 ** (gappy.years - gappy.years[0])
    assert line.get_xdata().tolist() == gappy.years.tolist()
    assert line.get_ydata() == pytest.approx(corrected / (fit.estimates["kq"].value / 2))
    assert "cpue" in words_in(figure) and "index" not in words_in(figure)


def test_an_index_that_was_not_fitted_is_not_drawn(stock, fits):
    assert points_in(plots.biomass(fits["cmsy"])) == []
    assert points_in(plots.biomass(msykit.assess(stock, "cmsy-plus"))) == []
    stock = with_indices(stock, ["cpue", "survey"], index_settings={"cpue": {"use": False}})
    short = msykit.Index("short", {2001: 3, 2002: 4})
    stock = stock.replace(index=[*stock._all_indices, short])
    figure = plots.biomass(msykit.assess(stock, "bsm"))
    assert len(points_in(figure)) == 1
    assert {"cpue", "survey", "short"}.intersection(words_in(figure)) == {"survey"}


def test_eight_indices_have_their_own_markers_and_names_within_the_figure(stock):
    names = [f"Japanese longline fleet, area {place}" for place in range(8)]
    figure = plots.biomass(msykit.assess(with_indices(stock, names), "calibrated"))
    assert len({line.get_marker() for line in points_in(figure)}) == 8
    named = [text for text in figure.findobj(Text) if text.get_text().startswith("Japanese")]
    assert [text.get_text()[-1] for text in named] == list("01234567")
    figure.canvas.draw()
    for text in named:
        box = text.get_window_extent()
        assert box.x1 <= figure.bbox.x1 and box.y0 >= 0
        assert box.count_overlaps([other.get_window_extent() for other in named]) == 1


def test_more_indices_are_drawn_alike_and_counted(stock):
    stock = with_indices(stock, list("abcdefghij"))
    figure = plots.biomass(msykit.assess(stock, "calibrated"))
    [line] = points_in(figure)
    assert len(line.get_xdata()) == sum(range(16, 26))
    assert any("dots: 10 indices" in text for text in words_in(figure))


def test_a_value_that_lies_above_the_panel_is_counted(stock):
    [index] = stock.indices
    spike = index.values * np.where(index.years == 2000, 50, 1)
    fit = msykit.assess(stock.replace(index=dict(zip(index.years, spike, strict=True))))
    assert "Biomass (1 value off the top)" in words_in(plots.biomass(fit))


@pytest.mark.parametrize("method", ["calibrated", "cmsy-plus", "jabba"])
def test_each_range_of_b_bmsy_is_shown_as_it_was_given(stock, method, tmp_path):
    status = {2000: (0.9, 1.8), 2008: (0.4, 1.4), 2012: (0.3, 1.3), 2020: (0.2, 1.2)}
    msykit.assess(stock.replace(status=status, **NO_RANGES), method).save(tmp_path / "fit.nc")
    fit = msykit.load(tmp_path / "fit.nc")
    bars = [line for line in plots.biomass(fit).axes[0].lines if line.get_color() == PURPLE]
    drawn = {bar.get_xdata()[0]: bar.get_ydata() for bar in bars}
    origins = {row.prior.year: row.origin for row in prior_rows(fit)}
    for year, (low, high) in status.items():
        assert drawn[year] == pytest.approx((low, high))
        assert origins[year] == f"Your own B/Bmsy of {low} to {high}"


@pytest.mark.parametrize(
    ("year", "unwanted"), [(1996, "helps-start"), (2010, "helps-anchor"), (2020, "helps-end")]
)
def test_a_year_that_has_a_status_is_not_asked_for(stock, year, unwanted):
    def asked(stock):
        return {getattr(text, "code", "") for text in what_would_help(msykit.assess(stock))}

    stock = stock.replace(index=stock.indices[0].between(2010, 2020), **NO_RANGES)
    assert unwanted in asked(stock) - asked(stock.replace(status=[(year, 0.5, 1.5)]))


def test_of_two_indices_with_the_same_years_amsy_shows_the_one_that_it_took(stock):
    [first] = stock.indices
    other = msykit.Index("other", first.values**0.8, years=first.years)
    fit = msykit.assess(stock.replace(index=[first, other]), "amsy", index="other", draws=200)
    assert {"index", "other"}.intersection(words_in(plots.biomass(fit))) == {"other"}
