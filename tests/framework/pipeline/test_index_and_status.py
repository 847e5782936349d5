"""Each index's settings and ranges of B/Bmsy, in the layers of a pipeline."""

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.stocks import unknown_indices
from msykit._reading.studies.description import describe_stock
from msykit._reading.studies.study import Study
from msykit._storage.layout import Slot
from tests.helpers import QUICK, numbers_in, quick_run

HEAD = 'format_version = 1\nmethods = ["cmsy"]\n[data]\ncatch = "catch.csv"\nstocks = "id.csv"\n'
IDS = """stock,resilience,start_low,start_high,mid_year,mid_low,mid_high,end_low,end_high
cod,medium,0.5,0.9,2005,0.3,0.7,0.2,0.6
ling,medium,0.5,0.9,2005,0.3,0.7,0.2,0.6
"""


@pytest.fixture
def data(tmp_path):
    """Both stocks have the indices 'survey' and 'cpue'. Only cod has 'survey 2.b'."""
    one = pd.DataFrame({"year": range(2001, 2013), "catch": [90, 120, 100, 130] * 3})
    one = one.assign(survey=[5.5, 4.1, 3.2] * 4, cpue=np.geomspace(2, 1, 12).round(2))
    cod = one.assign(stock="cod", **{"survey 2.b": [31.5, 28.2, 24.9, 29.3] * 3})
    pd.concat([cod, one.assign(stock="ling")]).to_csv(tmp_path / "catch.csv", index=False)
    (tmp_path / "id.csv").write_text(IDS)
    return {"catch": tmp_path / "catch.csv", "stocks": tmp_path / "id.csv"}


@pytest.fixture
def read(data, tmp_path):
    def pipeline(text):
        (tmp_path / "study.toml").write_text(HEAD + text)
        return msykit.Pipeline.read(tmp_path / "study.toml")

    return pipeline


def info_in(plan, scenario, stock):
    return plan.stock_for(Slot(scenario, stock, "cmsy")).info


def settings_in(plan, scenario, stock):
    by_name = info_in(plan, scenario, stock).index_settings
    return {name: own.model_dump(exclude_defaults=True) for name, own in by_name.items()}


LAYERS = """
[index.survey]
creep = 1
use = false
[index."survey 2.b"]
time = 0.5
[stock.cod.index.survey]
weight = 2
[scenario.a.index.survey]
creep = 3
use = true
[scenario.a.stock.ling.index.survey]
creep = 0
"""


def test_an_indexs_settings_are_merged_key_by_key(read):
    plan = Plan(read(LAYERS))
    assert settings_in(plan, "base", "cod") == {
        "survey": {"creep": 1, "use": False, "weight": 2},
        "survey 2.b": {"time": 0.5},
    }
    assert settings_in(plan, "base", "ling") == {"survey": {"creep": 1, "use": False}}
    assert settings_in(plan, "a", "cod")["survey"] == {"creep": 3, "weight": 2}
    assert settings_in(plan, "a", "ling") == {"survey": {"creep": 0}}


STATES = """
[settings]
status = [[2001, 1.5, 2], [2005, 0.8, 1.2], [2008, 0.6, 1], [2012, 0.4, 0.8]]
[stock.ling]
status = { 2008 = [0.2, 0.5] }
[scenario.ends]
start = [0.6, 0.8]
end = [0.1, 0.3]
[scenario.middle]
mid = [0.2, 0.4]
mid_year = 2008
[scenario.anchored]
anchor = [0.2, 0.4]
anchor_year = 2005
[scenario.none]
status = []
"""


def test_the_latest_layer_gives_each_years_state(read):
    plan = Plan(read(STATES))
    years = {
        scenario: [year for year, _, _ in info_in(plan, scenario, "cod").status]
        for scenario in plan.scenarios
    }
    assert years == {
        "base": [2001, 2005, 2008, 2012],
        "ends": [2005, 2008],
        "middle": [2001, 2005, 2012],
        "anchored": [2001, 2008, 2012],
        "none": [],
    }
    base, ling = info_in(plan, "base", "cod"), info_in(plan, "base", "ling")
    assert (base.start, base.mid, base.mid_year, base.end) == (None,) * 4
    assert ling.status[1:] == ((2005, 0.8, 1.2), (2008, 0.2, 0.5), (2012, 0.4, 0.8))
    assert info_in(plan, "ends", "cod").end == (0.1, 0.3)
    assert info_in(plan, "none", "cod").end == (0.2, 0.6)


def test_both_are_axes_of_a_grid(read):
    text = "[grid]\nindex.survey.creep = [0, 2]\nstatus.2008 = [[0.2, 0.5], [1, 1.5]]\n"
    plan, last = Plan(read(text)), "index.survey.creep=2, status.2008=1-1.5"
    assert (len(plan.scenarios), list(plan.scenarios)[-1]) == (5, last)
    assert settings_in(plan, last, "cod") == {"survey": {"creep": 2}}
    assert info_in(plan, last, "cod").status == ((2008, 1, 1.5),)


def test_the_resolved_pipeline_gives_the_same_stocks_and_numbers(read, out, tmp_path):
    quick = f"[settings.method.cmsy]\npairs = {QUICK['cmsy']['pairs']}\n"
    text = "[settings]\nstatus = [2008, 0.4, 1.4]\n[scenario.b]\nstatus = []\n" + quick + LAYERS
    msykit.run(pipeline := read(text), out=out, jobs=1, report=False)
    resolved = msykit.Pipeline.read(out / "pipeline.resolved.toml")
    before, after = Plan(pipeline), Plan(resolved)
    assert [after.stock_for(one).info for one in after.slots] == [
        before.stock_for(one).info for one in before.slots
    ]
    msykit.run(resolved, out=tmp_path / "again", jobs=1)
    pd.testing.assert_frame_equal(numbers_in(tmp_path / "again"), numbers_in(out))


def test_a_changed_setting_is_fitted_again(data, out):
    keys = {"stock": {"cod": {"status": [(2008, 0.4, 1.4)]}}}
    quick_run(data, out, **keys)
    assert quick_run(data, out, **keys).reused == 2
    keys = {"stock": {"cod": {"status": [(2008, 0.4, 1.5)]}}}
    assert quick_run(data, out, **keys).reused == 1
    assert quick_run(data, out, **keys, index={"survey 2.b": {"weight": 2}}).reused == 1
    assert quick_run(data, out, **keys, index={"survey": {"weight": 2}}).reused == 0


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("[index.survy]\nuse = false", "index", "no stock has it. Did you mean 'survey'?"),
        ("[scenario.a.index.cpeu]\nuse = false", "scenario.a.index", "Did you mean 'cpue'?"),
        ("[stock.ling.index.'survey 2.b']\nuse = false", "stock.ling.index", "no such index"),
        ("[scenario.a.stock.cod.index.x]\nuse = false", "scenario.a.stock.cod.index", "'x'"),
    ],
)
def test_an_index_that_its_stocks_lack_is_found(read, data, text, place, words):
    pipeline = read(text)
    dossiers = Study(pipeline.data.model_copy(update=data), ()).dossiers
    [(keys, fault)] = unknown_indices(pipeline, pipeline.scenario, dossiers)
    assert ".".join(keys) == place and words in fault


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[index.survey]\ncrep = 1", "index.survey: 'crep' is not a setting.*mean 'creep'"),
        ("[index.survey.2]\ncreep = 1", "put it in quotes"),
        ("[scenario.a]\nindex = 'other.csv'", "A file of indices goes with the other files"),
        ("[stock.cod]\nstatus = [[2008, 1, 0.5]]", "stock.cod.status: in 2008.*reversed"),
    ],
)
def test_a_fault_names_its_place(read, text, words):
    with pytest.raises(msykit.InputError, match=words):
        read(text)


def test_in_python_a_setting_goes_to_the_stocks_that_have_the_index(data):
    settings = {"survey 2.b": {"weight": 3}}
    stocks = msykit.read_stocks(**data, index_settings=settings)
    assert [list(one.info.index_settings) for one in stocks.values()] == [["survey 2.b"], []]
    with pytest.raises(msykit.InputError, match="Did you mean 'survey'"):
        msykit.read_stocks(**data, index_settings=settings, select="ling")


def test_check_shows_what_was_set(data, cli):
    options = ["--status", 2003, 1, 1.5, "--status", 2008, 0.25, 0.5, "--set-index", "cpue.use=no"]
    shown = cli("check", "catch.csv", *options)
    assert "cpue: not used" in shown and "B/Bmsy 1-1.5 in 2003; B/Bmsy 0.25-0.5 in 2008" in shown
    settings = {"survey": {"creep": 0, "weight": 2, "zeros": "real"}}
    indices = msykit.check(**data, index_settings=settings).rows[0]["indices"]
    assert "survey: 12 values, 2001-2012, creep 0% a year, weight 2, zeros are real" in indices


def test_a_description_has_the_times_of_an_index_and_the_cv_of_the_catch():
    years = range(2001, 2007)
    index = msykit.Index("survey", [4, 3, 5, 2, 3, 1], years=years, time=0.75)
    cvs = {2001: 0.3, 2002: 0.2, 2006: 0.1}
    stock = msykit.Stock("cod", [5, 6, 7, 8, 7, 6], years=years, index=index, catch_cv=cvs)
    described = describe_stock(stock)
    assert described["indices"] == "survey: 6 values, 2001-2006, time of year 0.75"
    assert described["CV of catch"] == "0.1 to 0.3 for 3 of 6 years"


def test_an_only_index_has_the_same_settings_under_its_header():
    table = {"year": range(2001, 2013), "catch": [90, 120, 100] * 4, "CPUE": [3.1, 2.2] * 6}
    keys = {
        "index": {"index": {"creep": 1, "weight": 2}},
        "stock": {"cod": {"index": {"CPUE": {"creep": 2}}}},
        "scenario": {"a": {"index": {"index": {"creep": 3}}}},
    }
    plan = Plan(msykit.Pipeline(data={"catch": pd.DataFrame(table).assign(stock="cod")}, **keys))
    assert settings_in(plan, "base", "cod") == {"index": {"creep": 2, "weight": 2}}
    assert settings_in(plan, "a", "cod") == {"index": {"creep": 3, "weight": 2}}


def test_an_unknown_index_is_refused_before_any_fit(read, out):
    with pytest.raises(msykit.InputError, match=r"scenario\.a\.index: .*Did you mean 'survey'"):
        msykit.run(read("[scenario.a.index.survy]\nuse = false"), out=out)
    assert not list(out.glob("**/*.nc"))


def test_a_run_imposes_every_range_in_its_own_year(data, out):
    status = {2003: (0.9, 1.8), 2005: (0.6, 1.6), 2008: (0.4, 1.4)}
    keys = {"methods": ["calibrated"], "select": "cod", "settings": {"status": status}}
    [file] = quick_run(data, out, **keys).summary["file"]
    priors = msykit.load(out / file).priors.values()
    assert {prior.year: prior.b_bmsy for prior in priors if prior.b_bmsy} == status


def test_an_indexs_own_type_brings_it_back_when_no_index_is_used(data):
    settings = {"survey": {"type": "cpue"}, "cpue": {"weight": 2}}
    stock = msykit.read_stocks(**data, index_type="none", index_settings=settings)["cod"]
    assert [index.name for index in stock.indices] == ["survey"]
