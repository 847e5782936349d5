"""From deaths to a finding. Each doubt is tried on a species that is cleared without it."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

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

# A hundred deaths a year, from 20 that were seen.
RECORDS, TOTAL, SAFE = trips(40, [1] * 20), effort(20_000), with_limit(400)
TWO_FLEETS = together(trips(20, [1] * 18, fleet="a"), trips(20, [1] * 2, fleet="b"))
THEIR_EFFORT = effort([10_000, 10_000], fleet=["a", "b"])


def finding(*tables, **settings):
    return risk_of(run(*tables, **settings))["finding"]


@pytest.mark.parametrize(
    ("limit", "expected"), [(400, "cleared"), (105, "not cleared"), (40, "at risk")]
)
def test_the_deaths_are_judged_against_the_limit(limit, expected):
    result = run(RECORDS, TOTAL, with_limit(limit))
    assert risk_of(result)["finding"] == expected
    assert risk_of(result)["f_fmsm"] == pytest.approx(100 / limit)
    assert result.ranking["bycatch_pbr"][0] == pytest.approx(100 / limit)
    assert not result._faults


def test_with_no_abundance_it_gives_the_population_that_could_bear_them():
    result = run(RECORDS, TOTAL, SAFE.drop(columns="n_min"))
    assert risk_of(result)[["finding", "abundance_needed"]].tolist() == ["not cleared", 100 / 0.025]


def test_a_missing_mortality_has_two_bounds():
    alive = RECORDS.assign(dead=0)
    assert finding(alive, TOTAL, with_limit(400)) == "cleared"
    assert "post_release_mortality" in risk_of(run(alive, TOTAL, with_limit(40)))["finding_reason"]
    assert finding(alive, TOTAL, with_limit(40, post_release_mortality=1)) == "at risk"
    assert finding(alive, TOTAL, with_limit(40, post_release_mortality=0.1)) == "cleared"
    no_fates = RECORDS.drop(columns="dead")
    assert finding(no_fates, TOTAL, with_limit(40, post_release_mortality=0.1)) == "not cleared"


@pytest.mark.parametrize(("limit", "alone"), [(800, "cleared"), (500, "at risk")])
@pytest.mark.parametrize("strata", [(), "year"])
def test_a_finding_that_depends_on_the_strata_is_not_given(limit, alone, strata):
    """The fleet that kills was watched closely: 39 deaths by fleet, and 1,970 by year alone."""
    records = together(trips(40, [1] * 39, fleet="a"), trips(40, fleet="b"))
    total = effort([4000, 400_000], fleet=["a", "b"])
    result = run(records, total, with_limit(limit), strata=strata)
    by_way = result._evidence.findings_by_way(0, result._evidence.exposures[0])
    assert alone in by_way.values()
    assert risk_of(result)["finding"] == "not cleared"
    assert "depends on how the observers' records are raised" in risk_of(result)["finding_reason"]


def with_more(species, caught=200, **cells):
    return together(RECORDS, trips(1, [caught], species).assign(**cells))


NOT_CLEARED = {
    "unidentified kin": (with_more("Albatrosses nei"), TOTAL, SAFE),
    "an unknown kind of albatross": (with_more("Gibson's albatross"), TOTAL, SAFE),
    "'Others' among the birds": (with_more("OTHERS", **{"Species Category": "BRD"}), TOTAL, SAFE),
    "a name in another language": (with_more("Albatros errante"), TOTAL, SAFE),
    "a code with no list of codes": (with_more("DIX"), TOTAL, SAFE),
    "a former genus": (with_more("Thalassarche errans"), TOTAL, SAFE),
    "a group less one of its members": (with_more("Birds other than gulls"), TOTAL, SAFE),
    "captures with no name": (with_more(""), TOTAL, SAFE),
    "a fleet's header spelt otherwise": (
        RECORDS.assign(flag="TW"),
        effort([2e4, 1e4], flag_id=["TW", "JP"]),
        SAFE,
    ),
    "a fleet with one trip": (
        together(RECORDS.assign(fleet="a"), trips(1, fleet="b")),
        effort([2e4, 1e4], fleet=["a", "b"]),
        SAFE,
    ),
    "trips with no observer": (
        RECORDS.assign(**{"observer on board": ["Y", "N"] * 20}),
        TOTAL,
        SAFE,
    ),
    "a share that was watched": (RECORDS.assign(**{"proportion watched": 0.1}), TOTAL, SAFE),
    "hooks of an unknown kind": (RECORDS.assign(**{"hooks in view": 10}), TOTAL, SAFE),
    "logbooks that are incomplete": (RECORDS, TOTAL.assign(**{"logbook coverage": 0.25}), SAFE),
    "a second column of effort": (RECORDS, TOTAL.assign(**{"hooks (distant water)": 9e4}), SAFE),
    "a unit in a column": (RECORDS, TOTAL.assign(**{"effort unit": "days"}), SAFE),
    "days at sea against days of fishing": (
        RECORDS.rename(columns={"hooks": "days at sea"}),
        TOTAL.rename(columns={"hooks": "fishing days"}),
        SAFE,
    ),
    "a code for a missing effort": (RECORDS.assign(hooks=[9999, *[100] * 39]), TOTAL, SAFE),
    "a trip's hooks in each of its sets": (
        RECORDS.assign(trip=np.arange(40) // 4, set=range(40), hooks=10_000),
        effort(2e6),
        SAFE,
    ),
    "no record of it at first": (
        together(trips(40, year=2019), RECORDS),
        effort([2e4] * 2, [2019, 2020]),
        SAFE,
    ),
    "a flag for the dead": (
        trips(40, [4] * 20).assign(dead=[1] * 20 + [0] * 20),
        TOTAL,
        SAFE.assign(post_release_mortality=0),
    ),
    "a last year that is not over": (
        together(RECORDS, trips(10, [1], year=2021)),
        effort([20_000, 1000], [2020, 2021]),
        with_limit(110),
    ),
    "half the longitudes with no observer": (
        RECORDS.assign(lat=2, lon=152),
        effort([2e4, 2e4], lat=0, lon=[150, 80]),
        SAFE,
    ),
    "a fleet that is never observed in one area": (
        together(*(trips(20, [1], fleet=f, area=a) for f, a in ("aN", "aS", "bN"))),
        effort([1e4, 1e4, 1e4, 3e4], fleet=list("aabb"), area=list("NSNS")),
        SAFE,
    ),
    "a small fleet whose few trips all killed": (
        together(trips(400, [1], fleet="a"), trips(5, [3] * 5, fleet="b")),
        effort([1e5, 2e4], fleet=["a", "b"]),
        SAFE,
    ),
    "dates that do not join the months": (
        RECORDS.assign(date=["2020-01-05", "2020-02-05"] * 20),
        effort([1e4] * 2, month=[1, 7]),
        SAFE,
    ),
    "a misspelling": (with_more("Diomeda exulanss"), TOTAL, SAFE),
    "a fleet with no observer": (
        RECORDS.assign(fleet="a"),
        effort([2e4, 1e4], fleet=["a", "b"]),
        SAFE,
    ),
    "years with no observer": (RECORDS, effort([2e4] * 3, [2020, 2021, 2022]), SAFE),
    "later records with more deaths": (
        together(RECORDS, trips(40, [9] * 39, year=2021)),
        TOTAL,
        SAFE,
    ),
    "a fleet with no effort": (
        together(RECORDS.assign(fleet="a"), trips(40, [3] * 39, fleet="b")),
        effort(200_000, fleet="a"),
        with_limit(3500),
    ),
    "too few trips": (trips(8, [1] * 4), effort(1000), SAFE),
    "a column that was not read": (RECORDS.assign(injured=[5, *[0] * 39]), TOTAL, SAFE),
    "raised numbers": (RECORDS.assign(caught=RECORDS["caught"] * 1.1), TOTAL, SAFE),
    "fates as codes": (RECORDS.drop(columns="dead").assign(fate="A3"), TOTAL, SAFE),
    "an effort with no unit": (
        RECORDS.rename(columns={"hooks": "effort"}),
        TOTAL.rename(columns={"hooks": "khooks"}),
        SAFE,
    ),
    "fewer records than were observed": (RECORDS, TOTAL.assign(**{"observed hooks": 8000}), SAFE),
    "an abundance of pairs": (RECORDS, TOTAL, SAFE.rename(columns={"n_min": "abundance (pairs)"})),
    "more deaths in its own row": (RECORDS, TOTAL, SAFE.assign(bycatch=280, bycatch_cv=0)),
    "empty cells among zeros": (
        pd.DataFrame({"year": 2020, "hooks": 100, BIRD: [1, 0, *[None] * 38]}),
        TOTAL,
        SAFE,
    ),
    "never seen, at a low coverage": (trips(40, [1], OTHER_BIRD), effort(2e6), SAFE),
    "never seen, where no bird is recorded": (trips(40, [1], SHARK), TOTAL, SAFE),
    "never seen, beside an unknown code": (
        together(trips(40, [1], OTHER_BIRD), trips(1, [1], "DIX")),
        TOTAL,
        SAFE,
    ),
    "no column in a wide table": (
        pd.DataFrame({"year": 2020, "hooks": 100, OTHER_BIRD: [1, *[0] * 39]}),
        TOTAL,
        SAFE,
    ),
}


@pytest.mark.parametrize("case", NOT_CLEARED)
def test_evidence_against_is_never_dropped(case):
    assert finding(*NOT_CLEARED[case]) == "not cleared"


LET_GO = RECORDS.assign(dead=0)
HARDY = with_limit(70, post_release_mortality=0.05)
IN_COLUMNS = pd.DataFrame({"year": 2020, "hooks": 100, f"{BIRD} released alive": [1, *[0] * 39]})


@pytest.mark.parametrize(
    ("records", "deaths"),
    [
        (LET_GO.assign(alive=[1, *[0] * 39]), 5),
        (LET_GO.assign(dead=[1, *[None] * 39]), 5 + 95 * 0.05),
        (LET_GO.assign(disposition="retained"), 100),
        (LET_GO.assign(notes="found dead"), 100),
        (
            LET_GO.drop(columns="dead").assign(
                condition="alive", **{"condition at release": "dead"}
            ),
            100,
        ),
        (IN_COLUMNS.assign(**{f"{BIRD} retained": [0, *[1] * 19, *[0] * 20]}), 95.25),
        (IN_COLUMNS.assign(**{f"discarded {BIRD}": [0, *[1] * 19, *[0] * 20]}), 5),
    ],
)
def test_animals_that_may_have_died_are_not_taken_as_alive(records, deaths):
    assert finding(LET_GO, TOTAL, HARDY) == "cleared"
    result = run(records, TOTAL, HARDY)
    assert mean_of(result)[["captures", "deaths"]].tolist() == pytest.approx([100, deaths])
    assert risk_of(result)["finding"] != "cleared"


@pytest.mark.parametrize(
    ("name", "share"), [(BIRD, "capture_mortality"), ("Diomedeidae", "post_release_mortality")]
)
def test_a_fishing_tables_higher_mortality_is_not_overruled(name, share):
    fishing = pd.DataFrame({"species": [name], share: 0.9})
    assert finding(LET_GO, TOTAL, HARDY, fishing=fishing) == "not cleared"


def test_rows_that_are_chosen_in_one_table_alone_clear_nothing():
    records = RECORDS.assign(sex=["F", ""] * 20)
    assert finding(records, TOTAL, SAFE, only={"sex": "F"}) == "not cleared"
    by_gear = effort([2e4] * 2, gear=["longline", "trawl"])
    assert finding(RECORDS, by_gear, SAFE, only={"gear": "trawl"}) == "not cleared"


def test_combinations_that_an_even_coverage_often_misses_are_no_doubt():
    """Each area and month was observed, though 40 trips reach only 40 of their 100 pairs."""
    areas = np.arange(40) // 4
    records = RECORDS.assign(area=areas, month=(areas + np.arange(40) % 4) % 10)
    total = effort([200] * 100, area=np.arange(100) // 10, month=np.arange(100) % 10)
    result = run(records, total, SAFE)
    assert (mean_of(result)["unobserved_share"], risk_of(result)["finding"]) == (0.6, "cleared")


def test_empty_years_at_the_end_do_not_lower_the_mean():
    result = run(RECORDS, effort([2e4, 0, 0], [2020, 2021, 2022]))
    assert mean_of(result)[["last_year", "deaths"]].tolist() == [2020, 100]


def test_a_late_start_of_recording_does_not_bear_on_later_years():
    records, total = together(trips(40, year=2019), RECORDS), effort([2e4] * 2, [2019, 2020])
    assert finding(records, total, SAFE, mean_years=1) == "cleared"


def test_a_sheet_of_captures_that_was_not_read_clears_nothing(tmp_path):
    def with_sheets(**sheets):
        with pd.ExcelWriter(path := tmp_path / "all.xlsx") as book:
            for name, table in (sheets | {"observed": RECORDS, "effort": TOTAL}).items():
                table.to_excel(book, sheet_name=name, index=False)
        return finding(path, path, SAFE)

    assert with_sheets() == "cleared"
    assert with_sheets(seabirds=RECORDS[["trip", "species", "caught"]]) == "not cleared"


@pytest.mark.parametrize(
    "records",
    [
        RECORDS.assign(bait="dead squid", **{"hooks between floats": 20, "observed": "yes"}),
        RECORDS.assign(lightsticks=9, age=3, hook_number=7, hooks_lost=2, sea_condition="calm"),
        RECORDS.assign(comments="a bird was dead on deck, and not from the gear"),
        with_more("Squid"),
        with_more("Sharks nei"),
        with_more(OTHER_BIRD),
        with_more("Others"),
        trips(40, [1], OTHER_BIRD),
        trips(40, [1], SHARK).replace("", BIRD),
    ],
)
def test_what_is_no_evidence_against_it_leaves_it_cleared(records):
    assert finding(records, TOTAL, SAFE) == "cleared"


@pytest.mark.parametrize(("other", "expected"), [("Gribbel", "not cleared"), ("Wombat", "cleared")])
def test_an_unknown_name_may_be_another_that_is_spelt_like_it(other, expected):
    traits = with_limit(400, "Gribble", group="bird")
    result = run(with_more(other).replace(BIRD, "Gribble"), TOTAL, traits)
    assert risk_of(result, "Gribble")["finding"] == expected


def test_deaths_of_no_group_are_reported():
    assert "the deaths under 'Others' (1,000 a year)" in said(run(with_more("Others"), TOTAL, SAFE))


def test_a_fleet_that_only_the_fishing_table_has_adds_to_the_deaths():
    shares = dict.fromkeys(
        ["overlap", "season", "encounter", "selectivity", "capture_mortality"], 1
    )
    # Each alone takes under 0.6 of the limit of 2.5%.
    fishing = pd.DataFrame({"species": [BIRD], "catchability": 0.0125, **shares})
    tables = TWO_FLEETS, THEIR_EFFORT, with_limit(210)
    assert finding(*tables, fishing=fishing.assign(fleet="a")) == "cleared"
    assert finding(*tables, fishing=fishing.assign(fleet="trawl")) == "not cleared"


def test_two_populations_may_each_have_all_the_deaths_or_none():
    traits = together(with_limit(40, stock="north"), with_limit(400, stock="south"))
    assert run(RECORDS, TOTAL, traits).risk.set_index("stock")["finding"].to_dict() == {
        "north": "not cleared",
        "south": "cleared",
    }


@pytest.mark.parametrize(
    ("measure", "deaths"),
    [
        ({"fleet": "a", "scale": {"bycatch": 0.1}}, 4.5 + 5),
        ({"fleet": "b", "scale": {"overlap": 0.5}}, 45 + 2.5),
        ({"set": {"post_release_mortality": 0.1}}, 10),
        ({"fleet": "a", "scale": {"post_release_mortality": 0.5}}, 22.5 + 5),
        ({"fleet": "a", "set": {"at_vessel_mortality": 0.2}}, 90 * (0.2 + 0.8 * 0.5) + 5),
        ({"fleet": "b", "set": {"capture_mortality": 0.1}}, 45 + 1),
        ({"species": "sharks", "scale": {"bycatch": 0}}, 50),
    ],
)
def test_a_measure_changes_its_own_fleets_deaths(measure, deaths):
    """The fleets catch 90 and 10 a year, which are released alive. Half of them die."""
    traits = with_limit(20, post_release_mortality=0.5)
    table = run(
        TWO_FLEETS.assign(dead=0), THEIR_EFFORT, traits, mitigation={"m": measure}
    ).mitigation
    assert table["deaths"].tolist() == pytest.approx([50, deaths])
    assert table["f_fmsm"].tolist() == pytest.approx([2.5, deaths / 20])


def test_a_measure_clears_nothing_on_a_guess_at_the_fleets():
    closure = {"closure": {"fleet": "a", "scale": {"bycatch": 0}}}
    traits = with_limit(70)
    known = run(TWO_FLEETS, THEIR_EFFORT, traits, mitigation=closure).mitigation
    assert known["finding"].tolist() == ["at risk", "cleared"]
    everywhere = {"lines": {"scale": {"bycatch": 0.2}}}
    total = effort([19_000, 1000], fleet=["a", "b"])
    guessed = run(RECORDS, total, traits, mitigation=closure | everywhere).mitigation
    assert guessed["deaths"].tolist() == pytest.approx([100, 5, 20])
    assert guessed["finding"].tolist() == ["at risk", "not cleared", "cleared"]


def test_a_measure_clears_nothing_if_it_leaves_only_unobserved_fishing():
    total = effort([20_000, 3000], fleet=["a", "b"])
    closure = {"closure": {"fleet": "a", "scale": {"bycatch": 0}}}
    table = run(RECORDS.assign(fleet="a"), total, with_limit(70), mitigation=closure).mitigation
    assert table["deaths"].tolist() == pytest.approx([115, 15])
    assert "that the measure leaves" in table["finding_reason"][1]


def test_a_measure_on_dying_goes_by_each_fleets_own_fates():
    """Fleet a brings up all of its 90 dead, and fleet b none of its 10."""
    records = TWO_FLEETS.assign(dead=TWO_FLEETS["dead"] * (TWO_FLEETS["fleet"] == "a"))
    measures = {
        "handling": {"fleet": "a", "scale": {"at_vessel_mortality": 0.5}},
        "nothing": {"scale": {"post_release_mortality": 1}},
    }
    traits = with_limit(95, post_release_mortality=0.2)
    table = run(records, THEIR_EFFORT, traits, mitigation=measures, strata="year").mitigation
    assert table["p_worst"][2] == table["p_worst"][0]
    table = run(records, THEIR_EFFORT, traits, mitigation=measures).mitigation
    assert table["deaths"][:2].tolist() == pytest.approx([90 + 2, 45 + 45 * 0.2 + 2])


def test_a_subspecies_may_have_the_deaths_of_its_species():
    traits = together(with_limit(4000), with_limit(40, f"{BIRD} minor"))
    result = run(RECORDS, TOTAL, traits)
    assert result.bycatch["deaths"].tolist() == pytest.approx([100, 100])
    assert risk_of(result, f"{BIRD} minor")["finding"] == "not cleared"


def test_the_deaths_of_a_subspecies_go_to_its_own_row_or_else_to_the_species():
    records = with_more(f"{BIRD} minor", 40)
    assert run(records, TOTAL, SAFE).bycatch["deaths"].tolist() == pytest.approx([300])
    both = together(SAFE, with_limit(40, f"{BIRD} minor"))
    assert run(records, TOTAL, both).bycatch["deaths"].tolist() == pytest.approx([100, 300])


def test_each_way_to_raise_the_records_gives_its_own_deaths():
    parts = {("a", "N"): 8, ("a", "S"): 0, ("b", "N"): 2, ("c", "N"): 4}
    records = together(*(trips(10, [n], fleet=f, area=a) for (f, a), n in parts.items()))
    total = effort([2000, 18_000, 19_000], fleet=list("aab"), area=list("NSN"))
    ways = run(records, total)._observed.estimates.ways
    assert {name: way.total(0, way.each_once).value for name, way in ways.items()} == pytest.approx(
        {
            "by fleet, area and year": 16 + 38 + 4,
            "by fleet and year": 80 + 38 + 4,
            "by year alone": 14 * 39 / 4,
            # Fleet c has no effort, and is then given the coverage of the whole, which is 10%.
            "with the missing effort": 16 + 38 + 40,
        }
    )


def test_measures_need_no_abundance():
    halved = {"lines": {"scale": {"bycatch": 0.5}}}
    assert run(RECORDS, TOTAL, mitigation=halved).mitigation["deaths"].tolist() == [100, 50]


def test_it_says_where_most_die():
    table = run(TWO_FLEETS, THEIR_EFFORT).bycatch_by_stratum
    assert table["stratum"].tolist() == ["a", "b"]
    shares = table[["share", "effort_share"]].to_numpy()
    assert shares == pytest.approx(np.array([[0.9, 0.5], [0.1, 0.5]]))


def test_the_coverage_for_a_cv_is_for_the_period_and_for_a_year():
    records = together(RECORDS, trips(40, [1] * 20, year=2019))
    row = run(records, effort([20_000] * 2, [2019, 2020])).coverage.iloc[0]
    assert row["coverage_for_cv"] == pytest.approx(1 / (1 + 0.09 * 200 / 2))
    assert row["coverage_for_yearly_cv"] == pytest.approx(1 / (1 + 0.09 * 100 / 2))


def test_the_coverage_that_would_clear_a_species_that_was_never_seen():
    def excess(n):
        return math.log(20) * 2000 / n * math.sqrt((2000 - n) / 1999) / math.log(2) - 20

    needed = math.ceil(optimize.brentq(excess, 1, 2000) / 20) / 100
    never_seen = trips(40).assign(species=BIRD)
    assert run(never_seen, effort(2e5), with_limit(20)).coverage["coverage_to_clear"][0] == needed
    enough = trips(round(2000 * needed)).assign(species=BIRD)
    assert finding(enough, effort(2e5), with_limit(20)) == "cleared"
    # The same fishing over two years may kill as many in all, at half the limit.
    halves = together(*(trips(20, year=year).assign(species=BIRD) for year in (2019, 2020)))
    over_two = run(halves, effort([1e5] * 2, [2019, 2020]), with_limit(10))
    assert over_two.coverage["coverage_to_clear"][0] == needed


def test_the_coverage_that_would_clear_a_species_does_so():
    def at(percent):
        count = 20 * percent
        return run(trips(count, [1] * (count // 20)), effort(2e5), with_limit(165))

    first = at(2)
    needed = round(100 * first.coverage["coverage_to_clear"][0])
    assert mean_of(first)["deaths"] == pytest.approx(100)
    assert [risk_of(at(one))["finding"] for one in (needed - 1, needed)] == [
        "not cleared",
        "cleared",
    ]
    assert math.isnan(run(RECORDS, TOTAL, with_limit(90)).coverage["coverage_to_clear"][0])


@pytest.mark.parametrize("traits", [None, [BIRD]])
def test_a_fishing_tables_unread_deaths_are_reported_with_or_without_a_list(traits):
    fishing = pd.DataFrame({"species": [BIRD], "overlap": 0.1, "cryptic_mortality": 0.5})
    result = run(RECORDS, TOTAL, traits, fishing=fishing)
    assert "the column 'cryptic_mortality' was not read" in said(result)


def test_a_sheet_of_records_beside_a_fishing_table_counts_as_read(tmp_path):
    book = tmp_path / "all.xlsx"
    with pd.ExcelWriter(book) as sheets:
        trips(40, [1] * 20).to_excel(sheets, sheet_name="records", index=False)
        effort(20_000).to_excel(sheets, sheet_name="effort", index=False)
        fishing = pd.DataFrame({"species": [BIRD], "fleet": "a", "overlap": 0.1})
        fishing.to_excel(sheets, sheet_name="fishing", index=False)
    assert "not read" not in " ".join(run(book, book, [BIRD], fishing=book).notes)
