"""The layouts of observers' records, and what is refused or doubted."""

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit import InputError
from msykit_lifehistory import screen
from tests.lifehistory.observers.programmes import (
    BIRD,
    OTHER_BIRD,
    SHARK,
    effort,
    mean_of,
    risk_of,
    run,
    said,
    together,
    trips,
    with_limit,
)

# Ten trips of 100 hooks, which are a tenth of the effort. The first caught both species.
LONG = together(trips(10, [2, 1]), trips(1, [5], SHARK))
WIDE = pd.DataFrame({"year": 2020, "hooks": 100, BIRD: [2, 1, *[0] * 8], SHARK: [5, *[0] * 9]})
TOTAL = effort(10_000)
BY_SET = together(LONG.assign(set=1, hooks=60), trips(10, hooks=40).assign(set=2))

SAME = {
    "long": (LONG, TOTAL),
    "wide": (WIDE, TOTAL),
    "wide, with other columns": (WIDE.assign(depth=80, SST=21, vessel_id=7, month=3), TOTAL),
    "wide, with blanks for zeros": (WIDE.replace(0, np.nan), TOTAL),
    "by set": (BY_SET, TOTAL),
    "the effort on a trip's first row": (LONG.assign(hooks=[*[100] * 10, None]), TOTAL),
    "a row for each animal": (
        together(trips(10, [1, 1]), trips(1, [1]), trips(1, [5], SHARK)),
        TOTAL,
    ),
    "'None' for no species": (LONG.replace("", "None"), TOTAL),
    "hundreds of hooks": (LONG, pd.DataFrame({"yy": [2020], "hhooks": [100]})),
    "thousands in brackets": (LONG, pd.DataFrame({"year": [2020], "Effort (1,000 hooks)": [10]})),
    "the hooks that were watched": (LONG.assign(**{"hooks observed": 100, "hooks": 400}), TOTAL),
    "rows as sets": (WIDE.drop(columns="hooks"), pd.DataFrame({"year": [2020], "sets": [100]})),
    "trips counted": (LONG.drop(columns="hooks"), pd.DataFrame({"year": [2020], "trips": [100]})),
    "a logbook as the effort": (LONG, effort([2500] * 4)),
    "labels spelt in two ways": (
        LONG.assign(area="01", fleet="jp "),
        effort(1e4, area=1, fleet="JP"),
    ),
    "only the dead and the living": (LONG.drop(columns="caught").assign(alive=0), TOTAL),
}


@pytest.mark.parametrize("layout", SAME)
def test_each_layout_gives_the_same_captures(layout):
    result = run(*SAME[layout])
    assert [mean_of(result, name)["captures"] for name in (BIRD, SHARK)] == pytest.approx([30, 50])
    assert len(result.risk) == 2
    assert not result._faults


def test_a_trips_whole_effort_counts_once_though_it_fished_in_two_areas():
    north = trips(10, [1], hooks=[50, 150] * 5).assign(area="N")
    records = together(north, north.iloc[[0]].assign(area="S", species=SHARK))
    result = run(records, effort([9000, 1000], area=["N", "S"]))
    assert mean_of(result)["coverage"] == pytest.approx(0.1)


def test_rows_with_no_trip_count_a_repeated_effort_once():
    by_area = {"year": 2020, "area": np.arange(10).repeat(2), "hooks": 100, "caught": 1}
    records = pd.DataFrame(by_area | {"species": [BIRD, SHARK] * 10})
    assert mean_of(run(records, effort([1000] * 10, area=range(10))))["captures"] == 100


def test_sets_that_no_column_tells_apart_never_lower_the_deaths():
    result = run(BY_SET.drop(columns="set"), TOTAL)
    assert mean_of(result)["captures"] == pytest.approx(30)
    assert "no column tells the sets apart" in said(result)


def test_fates_may_be_words_or_columns_of_each_species():
    in_words = LONG.drop(columns="dead").assign(fate=["Dead", "released alive", *[""] * 8, "dead"])
    in_columns = WIDE.assign(**{f"{BIRD} dead": [2, *[0] * 9]})
    for records in (in_words, in_columns):
        assert mean_of(run(records, TOTAL))["deaths_least"] == pytest.approx(20)


@pytest.mark.parametrize("name", ["Short-finned pilot whale", "Live sharksucker", "Unknown shark"])
def test_a_fate_within_a_name_is_no_fate(name):
    records = WIDE.rename(columns={BIRD: name}).assign(**{f"{name} (dead)": [1, *[0] * 9]})
    row = mean_of(run(records, TOTAL), name)
    assert row[["captures", "deaths_least"]].tolist() == pytest.approx([30, 10])


def test_a_centre_and_a_corner_are_the_same_cell():
    records = together(trips(10, [4], lat=-32.5, lon=-177.5), trips(10, lat=2.5, lon=172.5))
    total = effort([5000, 20_000], lat_short=["35S", "00N"], lon_short=["180W", "170E"])
    result = run(records, total)
    assert mean_of(result)[["captures", "unobserved_share"]].tolist() == [20, 0]
    cells = result.bycatch_by_cell[["latitude", "longitude", "deaths_bird"]]
    assert cells.to_numpy().tolist() == [[-32.5, -177.5, 20], [2.5, 172.5, 0]]
    assert result.observed_effort["latitude (20°)"].tolist() == ["40°S to 20°S", "0° to 20°N"]


def test_the_observed_hooks_are_the_captures_over_their_rate():
    cells = {
        "year": 2020,
        "lat": 2.5,
        "lon": np.arange(10).repeat(2) * 5 + 2.5,
        "caught": [1, 4] * 10,
    }
    rates = {"species": [BIRD, SHARK] * 10, "Capture rate (per 1000 hooks)": [0.5, 2] * 10}
    total = effort([8000] * 10, lat=0, lon=range(0, 50, 5))
    assert mean_of(run(pd.DataFrame(cells | rates), total))["captures"] == pytest.approx(40)
    # A cell that the effort lacks had at least the 2,000 hooks that were seen in it.
    assert mean_of(run(pd.DataFrame(cells | rates), total[1:]))["captures"] == pytest.approx(37)


def test_columns_may_be_named_for_either_file():
    records = LONG.rename(columns={"hooks": "anz", "caught": "ejemplares"}).assign(flota="a")
    total = pd.DataFrame({"temporada": 2020, "pabellon": ["a"], "esfuerzo": [10_000]})
    columns = {"effort": ["anz", "esfuerzo"], "caught": "ejemplares", "effort:year": "temporada"}
    result = run(records, total, columns=columns | {"fleet": ["flota", "pabellon"]})
    assert mean_of(result)["captures"] == pytest.approx(30)
    assert risk_of(result)["main_fleet"] == "a"


def test_choosing_a_species_keeps_the_other_trips_and_its_unidentified_kin():
    records = together(
        trips(10, [2]).iloc[:5],
        trips(10, [1] * 10, SHARK).iloc[5:],
        trips(1, [3], "Albatrosses nei"),
    )
    result = run(records, TOTAL, only={"species": BIRD})
    assert mean_of(result)["captures"] == pytest.approx(20)
    assert set(result.risk["species"]) == {BIRD, "Albatrosses nei"}


def test_choosing_a_fleet_cuts_both_tables():
    records = together(trips(10, [1], fleet="a"), trips(10, [9], fleet="b"))
    total = effort([5000, 90_000], fleet=["a", "b"])
    assert mean_of(run(records, total, only={"fleet": "a"}))["captures"] == pytest.approx(5)


def test_a_logbook_may_be_both_tables(tmp_path):
    logbook = together(WIDE.assign(observed=1), *[WIDE.assign(observed=0)] * 9)
    logbook.to_csv(path := tmp_path / "logbook.csv", index=False)
    assert mean_of(run(path, path, only={"observed:observed": 1}))["captures"] == pytest.approx(30)
    with pytest.raises(InputError, match="only the effort that was observed"):
        run(path, path, only={"observed": 1})


REFUSED = {
    "different units, such as hooks and thousands": (
        LONG,
        pd.DataFrame({"year": [2020], "hooks": 10}),
    ),
    "different units: .* has hooks under 'hooks', but .* has sets": (
        LONG,
        pd.DataFrame({"year": [2020], "sets": 1000}),
    ),
    "over 100% in 2019": (together(LONG, trips(9, year=2019)), effort([800, 1e4], [2019, 2020])),
    "row 1, column 'dead': there are more dead than caught": (LONG.assign(dead=3), TOTAL),
    "the dead and the living are more": (LONG.assign(alive=1), TOTAL),
    "row 2, column 'caught': it cannot be below 0": (LONG.replace({"caught": {1: -1}}), TOTAL),
    "names a species, but no number": (LONG.assign(caught=None, dead=None), TOTAL),
    "the observed effort is missing": (LONG.assign(hooks=0), TOTAL),
    "the effort is missing": (LONG, effort([1e4, np.nan])),
    "the year is missing": (LONG.assign(year=[None, *[2020] * 10]), TOTAL),
    "is for 2020, but .* is for 2015": (LONG, effort(1e4, 2015)),
    "'especie' seems to name the species": (LONG.rename(columns={"species": "especie"}), TOTAL),
    "'nombre' seems to name the species": (
        LONG.replace({BIRD: "pajarote", SHARK: "tintorera"}).rename(columns={"species": "nombre"}),
        TOTAL,
    ),
    "seems to be a weight": (WIDE.rename(columns={SHARK: "BSH (kg)"}), TOTAL),
    "Use the same labels in both": (LONG.assign(fleet="JP"), effort(1e4, fleet="Japan")),
    "'Total' seems to be the sum": (LONG, effort([1e4, 1e4, 1], fleet=["a", "Total", "b"])),
    "no column 'effort' with the fleets' whole": (
        LONG,
        TOTAL.rename(columns={"hooks": "obs hooks"}),
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_bad_input_is_refused_with_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        run(*REFUSED[cause])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"observed": LONG}, "give both"),
        ({}, "Give a list of species"),
        ({"traits": [BIRD], "mean_years": 3}, "is for observers' records"),
        ({"traits": together(LONG, LONG)}, "seems to hold observers' records"),
        ({"observed": LONG, "effort": TOTAL, "strata": "trip"}, "a column of both"),
        ({"observed": LONG, "effort": TOTAL, "only": {"gear": "a"}}, "has that column"),
    ],
)
def test_settings_that_do_not_fit_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        screen(**settings)


def test_a_very_low_coverage_gives_no_finding():
    result = run(LONG, effort(1e7), with_limit(10))
    assert "probably in different units" in risk_of(result)["finding_reason"]
    assert "coverage is only 0.01%" in said(result)


def test_a_table_with_no_empty_trips_is_queried():
    assert "every rate is overstated" in said(run(trips(10, [1] * 10), TOTAL))


def test_one_unnamed_column_is_the_only_species_of_the_list():
    records = WIDE[["year", "hooks", BIRD]].rename(columns={BIRD: "bycatch"})
    assert mean_of(run(records, TOTAL, with_limit(1)))["captures"] == pytest.approx(30)
    with pytest.raises(InputError, match="does not say which species"):
        run(records, TOTAL, [BIRD, OTHER_BIRD])


def test_the_table_of_names_suggests_matches_and_can_be_given_back():
    codes = {"code": ["BSH", "BTH"], "species": [SHARK, "Alopias superciliosus"]}
    codes = pd.DataFrame(codes | {"English_name": ["Blue shark", "Bigeye thresher"]})
    records = together(trips(10, [1], "BIGEYE THRESHER SHARK"), trips(2, [0, 2], "BLUE SHARK")[1:])
    result = run(records, TOTAL, codes=codes)
    assert mean_of(result, "BIGEYE THRESHER SHARK")["deaths"] == pytest.approx(10)
    assert "does not know 1 of its names: 'BIGEYE THRESHER SHARK'" in said(result)
    names = result.species_names
    assert names["species"].tolist() == ["", SHARK]
    names.loc[0, "species"] = names.loc[0, "suggestions"]
    again = run(records, TOTAL, codes=names)
    assert set(again.bycatch["matched_name"]) == set(codes["species"])
    assert again.species_names is None


def test_two_names_of_one_species_are_added():
    codes = pd.DataFrame({"code": ["BSH"], "species": [SHARK]})
    records = together(trips(10, [1], SHARK), trips(1, [2], "BSH"))
    assert run(records, TOTAL, codes=codes).bycatch["captures"].tolist() == pytest.approx([30])


def test_check_reads_the_tables_together_or_alone(cli, tmp_path):
    checked = msykit.check(observed=LONG, effort=TOTAL)
    assert checked.table[["species", "caught"]].to_numpy().tolist() == [[BIRD, 3], [SHARK, 5]]
    assert "observers saw 10% of the effort in 2020" in checked.readings[0].notes[-1]
    LONG.to_csv(tmp_path / "records.csv", index=False)
    effort([1, 2], fleet=["a", "b"]).to_csv(tmp_path / "effort.csv", index=False)
    assert "with --observed" in cli("check", "records.csv")
    assert "with --effort" in cli("check", "effort.csv")
    both = cli("check", "--observed", "records.csv", "--effort", "effort.csv", status=2)
    assert "coverage is over 100%" in both
