"""Whatever is not known is taken at its worst for 'cleared', and at its best for 'at risk'."""

import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from msykit_lifehistory import look_up_traits, screen
from tests.lifehistory.risk.test_finding import FISH, WHOLE
from tests.lifehistory.risk.test_mitigation import measures
from tests.shared_data import needs_shared
from tests.validation.life_history import noaa_findings

# Its removal limit is 1000 · 0.1/2 · the recovery factor. A given rmax has a log-SD of 0.2.
BIRD = {"species": "A", "group": "bird", "rmax": 0.1, "n_min": 1000}
ALBATROSS = {"species": "Diomedea exulans", "abundance": 20_000, "bycatch": 1}
MANY = 20_000


def risk_of(*rows, fishing=None, **options):
    fishing = pd.DataFrame(fishing) if fishing else None
    risk = screen(pd.DataFrame(rows), fishing=fishing, **options).risk
    return risk[risk["species"] == rows[0]["species"]].iloc[0]


def fleet(species, killed, name="line"):
    return {"species": species, "fleet": name, "overlap": killed, **WHOLE}


def chance_over(deaths, limit, cv=0.0):
    return norm.cdf(math.log(deaths / limit) / math.hypot(0.2, math.sqrt(math.log1p(cv**2))))


@pytest.mark.parametrize("deaths", [4, 22])
def test_the_recovery_factor_and_the_error_of_a_count(deaths):
    row = risk_of(BIRD | {"bycatch": deaths}, draws=MANY)
    assert row["p_worst"] == pytest.approx(chance_over(deaths, 5, cv=0.3), abs=0.01)
    assert (
        row["p_best"] == row["p_unsustainable"] == pytest.approx(chance_over(deaths, 25), abs=0.01)
    )
    stated = risk_of(
        BIRD | {"bycatch": deaths, "bycatch_cv": 1, "recovery_factor": 0.2}, draws=MANY
    )
    assert (
        stated["p_worst"] == stated["p_best"] == pytest.approx(chance_over(deaths, 10, 1), abs=0.01)
    )


def test_the_limits_of_a_count_are_a_95_percent_interval():
    """With the limit halfway from the count to its upper limit, the chance is that of z > 0.98."""
    fish = {"species": "A", "group": "fish", "rmax": 0.2, "abundance": 1e4, "abundance_cv": 0}
    row = risk_of(fish | {"bycatch": 10, "bycatch_low": 2, "bycatch_high": 50})
    assert [row["f_low"], row["f_high"]] == pytest.approx([2e-4, 50e-4], rel=0.1)
    wide = BIRD | {"recovery_factor": 1, "bycatch": 1, "bycatch_high": 99, "bycatch_cv": 0.1}
    row = risk_of(wide, draws=MANY)
    assert (row["p_best"], row["p_worst"]) == pytest.approx((0, norm.sf(0.98)), abs=0.015)


@pytest.mark.parametrize(
    ("count", "finding"),
    [
        ({"bycatch": 0}, "not cleared"),
        ({"bycatch": 0, "bycatch_cv": 0.3}, "not cleared"),
        ({"bycatch": 0, "bycatch_high": 0}, "not cleared"),
        ({"bycatch": 0, "bycatch_high": 3}, "cleared"),
        ({"bycatch": 0, "bycatch_high": 30}, "not cleared"),
        ({"bycatch_high": 3}, "cleared"),
        ({"bycatch_low": 1}, "not cleared"),
        ({"bycatch_low": 100}, "at risk"),
        ({"bycatch": 1, "bycatch_high": 0.5}, "not cleared"),
        ({"bycatch": 1, "bycatch_cv": 30}, "not cleared"),
    ],
)
def test_a_count_needs_a_sound_upper_bound(count, finding):
    assert risk_of(BIRD | count)["finding"] == finding


def test_a_count_of_zero_leaves_the_fishing_table_to_decide():
    low, high = (risk_of(BIRD | {"bycatch": 0}, fishing=[fleet("A", x)]) for x in (0.001, 0.3))
    assert (low["finding"], high["finding"]) == ("cleared", "not cleared")


@pytest.mark.parametrize("killed", [0.002, 0.004, 0.02, 0.03])
def test_a_bird_has_one_yardstick(killed):
    counted = risk_of(BIRD | {"bycatch": 1000 * killed, "bycatch_cv": 0})
    tabled = risk_of(BIRD, fishing=[fleet("A", killed)])
    columns = ["finding", "p_worst", "p_best"]
    assert counted[columns].tolist() == tabled[columns].tolist()
    # The older columns keep their meaning.
    assert tabled["f_fmsm"] == pytest.approx(-math.log(1 - killed) / 0.05)


def test_the_higher_of_the_counts_and_the_table_is_the_worst_case():
    bird = BIRD | {"bycatch": 10, "bycatch_cv": 0, "recovery_factor": 0.5}
    row = risk_of(bird, fishing=[fleet("A", 0.022)], draws=MANY)
    assert (row["p_best"], row["p_worst"]) == pytest.approx((0, chance_over(22, 25)), abs=0.01)


def test_a_fishs_abundance_has_its_error():
    fish = FISH | {"species": "A", "rmax": 0.02, "abundance": 1e4, "abundance_cv": 0.8}
    row = risk_of(fish | {"bycatch": 50}, draws=MANY)
    assert row["p_best"] == pytest.approx(chance_over(50, 100, cv=0.8), abs=0.01)


def test_a_mammals_limit_uses_no_more_than_the_default_rmax():
    """Its estimate is over 0.1. Wade's default of 0.04 allows 1% a year."""
    porpoise = {"species": "Phocoena phocoena", "recovery_factor": 0.5}
    row = risk_of(porpoise, fishing=[fleet(porpoise["species"], 0.01)])
    assert row["p_best"] == pytest.approx(0.5, abs=0.08)


def test_one_fleet_that_is_fully_known_can_show_risk():
    fishing = [fleet("A", 0.5), {"species": "A", "fleet": "net", "overlap": 0.1}]
    assert risk_of(FISH | {"species": "A"}, fishing=fishing)["finding"] == "at risk"
    at_vessel = fleet("A", 1) | {"capture_mortality": None, "at_vessel_mortality": 0.1}
    row = risk_of(FISH | {"species": "A"}, fishing=[at_vessel], draws=MANY)
    assert (row["p_best"], row["p_worst"]) == pytest.approx(
        (chance_over(-math.log(0.9), 0.1), 1), abs=0.01
    )


def test_a_turtle_is_not_at_risk_on_its_low_rmax_alone():
    """Its invariant is near 0.03, and nesters have grown at 0.13, which allows 3.25% a year."""
    turtle = {"species": "Dermochelys coriacea"}
    some, many = (risk_of(turtle, fishing=[fleet(turtle["species"], x)]) for x in (0.02, 0.06))
    assert (some["finding"], many["finding"]) == ("not cleared", "at risk")
    assert "unless growth is faster" in some["finding_reason"]


@pytest.mark.parametrize(
    ("other", "holds_it"),
    [
        *((name, True) for name in ("Diomedea spp", "Diomedeidae", "Procellariiformes", "Aves")),
        *((name, True) for name in ("birds", "Unidentified seabird", "ALBATROSSES NEI")),
        *((name, True) for name in ("Petrels and albatrosses", "Large albatrosses", "Albatross")),
        *((name, True) for name in ("Wandering albatross", "Diomedea inventa", "Diomedea exulans")),
        *((name, False) for name in ("Thalassarche spp", "petrels", "Sharks nei", "Others")),
        *((name, False) for name in ("Diomedea antipodensis", "Squid", "Blue shark")),
    ],
)
def test_deaths_that_may_be_its_own(other, holds_it):
    row = risk_of(ALBATROSS, {"species": other, "bycatch": 5000})
    assert (row["p_best"], row["finding"] == "cleared") == (0, not holds_it)


def test_the_deaths_of_relatives_are_added_to_its_own():
    own = BIRD | {"bycatch": 1, "recovery_factor": 0.1}
    row = risk_of(own, {"species": "Birds", "bycatch": 3}, draws=MANY)
    assert row["p_worst"] == pytest.approx(chance_over(4, 5, cv=0.3), abs=0.01)


@pytest.mark.parametrize(
    ("species", "group", "holds_it"),
    [
        ("Dermochelys coriacea", "Testudines", True),
        ("Dermochelys coriacea", "Cheloniidae", False),
        ("Prionace glauca", "Batoidea", False),
        ("Prionace glauca", "Elasmobranchii", True),
        ("Kogia sima", "Mysticeti", False),
        ("Puffinus carneipes", "Puffinus spp", True),
        ("Thalassarche melanophris", "Diomedea spp", False),
        ("Pseudorca crassidens", "Unidentified blackfish", True),
        ("Alopias superciliosus", "Alopias pelagicus/superciliosus", True),
        ("Alopias superciliosus", "Alopias pelagicus/inventus", True),
        ("Diomedea exulans", "", True),
        ("Phoca vitulina", "marine mammals", True),
    ],
)
def test_a_catch_all_holds_just_what_it_names(species, group, holds_it):
    row = risk_of(ALBATROSS | {"species": species}, {"species": group, "bycatch": 5000})
    assert (row["finding"] == "cleared") != holds_it


def test_a_whale_never_has_a_fishs_yardstick():
    """These deaths are a quarter of rmax/2, and over twice the limit of an endangered whale."""
    whale = {"rmax": 0.04, "abundance": 400, "abundance_cv": 0, "bycatch": 2}
    assert risk_of(whale | {"species": "Grenadier"})["finding"] == "cleared"
    assert "its group" in risk_of(whale | {"species": "Right whale"})["finding_reason"]
    assert risk_of(whale | {"species": "Eubalaena glacialis", "group": "ETP"})["p_worst"] > 0.9


def test_a_collective_name_keeps_its_plain_meaning_beside_that_of_a_list_of_codes():
    codes = pd.DataFrame([{"code": "PTZ", "species": "Procellaria spp", "name en": "Petrels nei"}])
    petrel = ALBATROSS | {"species": "Pterodroma macroptera"}
    for name in ("PETRELS NEI", "PTZ"):
        assert risk_of(petrel, {"species": name, "bycatch": 5000}, codes=codes)["p_worst"] == 1


def test_deaths_of_no_group_are_reported():
    table = pd.DataFrame([ALBATROSS, {"species": "Others", "bycatch": 5000}])
    assert "row 2: these deaths (5,000 a year) are of no known" in screen(table).notes[0]
    assert (
        risk_of(ALBATROSS, {"species": "Others", "group": "bird", "bycatch": 5000})["p_worst"] == 1
    )


def test_rows_of_one_population_are_added_and_those_of_two_are_not():
    row = BIRD | {"bycatch": 2, "recovery_factor": 0.1, "gear": "line"}
    assert risk_of(row)["finding"] == "cleared"
    assert "same population" in risk_of(row, row | {"gear": "net"}, row)["finding_reason"]
    assert risk_of(row, row | {"n_min": 2000}, row | {"n_min": 3000})["finding"] == "cleared"
    assert risk_of(row, row | {"n_min": 990}, row | {"n_min": 980})["finding"] == "not cleared"
    assert risk_of(*(row | {"stock": name} for name in "xyz"))["finding"] == "cleared"


@pytest.mark.parametrize(
    ("name", "killed", "finding"),
    [
        ("Wandering albatross", 0.2, "not cleared"),
        ("Wandering albatross", 0.0001, "cleared"),
        ("Alcatraz", 0.2, "not cleared"),
        ("Seabirds", 40, "not cleared"),
        ("Shortfin mako", 0.2, "cleared"),
        ("Diomedea dabbenena", 0.2, "cleared"),
    ],
)
def test_a_row_that_was_left_out_is_its_own_at_worst(name, killed, finding):
    fishing = [fleet(ALBATROSS["species"], 0.0001), fleet(name, killed, "net")]
    for row in (ALBATROSS, {"species": ALBATROSS["species"]}):
        found = risk_of(row, fishing=fishing)
        assert (found["finding"], found["p_best"]) == (finding, 0)


@pytest.mark.parametrize(("name", "finding"), [("line", "cleared"), ("net", "not cleared")])
def test_the_row_of_its_genus_stands_in_for_a_fleet_that_it_lacks(name, finding):
    rows = [{"species": "Thunnus obesus"}, {"species": "Thunnus spp"}]
    fishing = [fleet("Thunnus obesus", 0.001), fleet("Thunnus spp", 0.6, name)]
    assert risk_of(*rows, fishing=fishing)["finding"] == finding


def test_a_blank_name_is_not_guessed_where_names_are_repeated():
    fishing = [
        fleet("B", 0.001),
        fleet("A", 0.001),
        fleet("A", 0.001, "net"),
        fleet("", 0.6, "trap"),
    ]
    for first, second in ("AB", "BA"):
        row = risk_of(FISH | {"species": first}, FISH | {"species": second}, fishing=fishing)
        assert (row["p_best"], row["p_worst"]) == (0, 1)


@pytest.mark.parametrize(
    ("rows", "fishing"),
    [
        ([BIRD | {"bycatch": "about 300"}], [fleet("A", 0.0001)]),
        ([BIRD | {"bycatch": -300}], [fleet("A", 0.0001)]),
        ([BIRD | {"bycatch": 1}], [fleet("A", 40)]),
        ([BIRD | {"bycatch": 1, "abundance": 10}], None),
        ([BIRD | {"bycatch": 1}, {"species": "Birds", "bycatch": "many"}], None),
        ([BIRD | {"bycatch": 300, "n_min": None}], [fleet("A", 0.0001)]),
        ([ALBATROSS | {"species": "Kogia sima", "rmax": 0.4}], None),
        ([ALBATROSS | {"bycatch_trawl": 900}], None),
        ([ALBATROSS | {"Bycatch (trawl)": 900}], None),
        ([ALBATROSS | {"observer coverage": 0.02}], None),
        ([ALBATROSS | {"other_mortality": 900}], None),
        ([ALBATROSS | {"strandings per year": 900}], None),
        ([ALBATROSS | {"n_min": 18.2, "bycatch": 5}], None),
        ([ALBATROSS | {"unit": "tonnes"}], None),
        ([ALBATROSS, {"species": "Birds", "cryptic deaths": 900}], None),
        ([BIRD | {"Bycatch (observed)": 1}], None),
        ([BIRD], [fleet("A", 0.0001) | {"deaths": 900}]),
        ([BIRD], [fleet("A", 0.01) | {"capture_mortality": 0.02, "post_release_mortality": 0.6}]),
        (
            [BIRD | {"depth_high": 1}],
            [fleet("A", 0.5) | {"encounter": None, "gear_depth_low": 40, "gear_depth_high": 300}],
        ),
    ],
)
def test_evidence_that_cannot_be_used_clears_nothing(rows, fishing):
    assert risk_of(*rows, fishing=fishing)["finding"] == "not cleared"


@pytest.mark.parametrize(
    ("deaths", "abundance", "findings"),
    [
        ("Bycatch (t)", "abundance", ["not cleared"] * 2),
        ("Bycatch (per 1000 hooks)", "abundance", ["not cleared"] * 2),
        ("bycatch", "Abundance (breeding pairs)", ["not cleared"] * 2),
        ("Bycatch (t)", "Abundance (kg)", ["not cleared"] * 2),
        ("Bycatch (t)", "Abundance (tonnes)", ["cleared", "at risk"]),
        ("Bycatch (animals per year)", "Abundance (2019)", ["cleared", "at risk"]),
    ],
)
def test_deaths_and_abundance_must_count_the_same_thing(deaths, abundance, findings):
    rows = [FISH | {"species": "A", deaths: count, abundance: 1000} for count in (1, 500)]
    assert [risk_of(row)["finding"] for row in rows] == findings


def test_deaths_in_tonnes_give_no_population_but_leave_the_fishing_table_its_finding():
    row = risk_of(FISH | {"species": "A", "Bycatch (t)": 900}, fishing=[fleet("A", 0.5)])
    assert (row["finding"], row["abundance_needed"]) == ("at risk", None)


def test_a_column_that_is_empty_or_left_out_on_purpose_is_no_doubt():
    assert (
        risk_of(ALBATROSS | {"cryptic deaths": 0, "abundance_year": 2020})["finding"] == "cleared"
    )
    assert risk_of(BIRD, fishing=[fleet("A", 1e-4) | {"coverage": 0.05}])["finding"] == "cleared"
    row = ALBATROSS | {"deaths in 1990": 900}
    assert risk_of(row, columns={"unused": "deaths in 1990"})["finding"] == "cleared"


@pytest.mark.parametrize(
    "counts",
    [
        {"Bycatch (observed)": 1},
        {"Bycatch (t)": 1},
        {"bycatch": 1, "deaths_gillnet": 900},
        {"bycatch": 1, "Bycatch (trawl)": 900},
        {"bycatch": 1, "bycatch_high": "lots"},
    ],
)
def test_a_doubt_survives_the_table_of_traits(counts):
    own = {"species": "Diomedea exulans", "abundance": 20_000, "flag": "Y"}
    table = look_up_traits(look_up_traits(pd.DataFrame([own | counts])))
    assert (screen(table).risk["finding"].item(), table["flag"].item()) == ("not cleared", "Y")
    mended = table.drop(columns=["not_read", "deaths_gillnet"], errors="ignore")
    assert screen(mended).risk["finding"].item() == "cleared"


def test_a_sheet_of_fishing_that_was_not_read_clears_nothing(tmp_path):
    with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
        for name, killed in (("line", 0.001), ("net", 0.5)):
            pd.DataFrame([fleet("A", killed, name)]).to_excel(book, sheet_name=name, index=False)
    result = screen(pd.DataFrame([BIRD]), fishing=tmp_path / "f.xlsx")
    assert result.risk["finding"].item() == "not cleared"
    assert "sheet 'net' has deaths or fishing, but was not read" in result.notes[0]


def test_a_measure_does_not_remove_deaths_that_may_be_another_fleets():
    fishing = pd.DataFrame([fleet("A", 0.1), fleet("Some bird", 0.0001, "net")])
    table = measures("m,line,,bycatch,0.001,")
    traits = pd.DataFrame([BIRD | {"bycatch": 100}])
    own, strayed = (
        screen(traits, fishing=rows, measures=table).mitigation["finding"][1]
        for rows in (fishing[:1], fishing)
    )
    assert (own, strayed) == ("cleared", "not cleared")


def test_the_population_that_could_bear_the_deaths():
    bird = {"species": "A", "group": "bird", "rmax": 0.1, "bycatch": 50}
    assert risk_of(bird)["abundance_needed"] == pytest.approx(50 / (0.05 * 0.1))
    assert risk_of(bird | {"recovery_factor": 1})["abundance_needed"] == pytest.approx(1000)
    fish = bird | FISH
    needed = risk_of(fish)["abundance_needed"]
    assert needed == pytest.approx(50 / (1 - math.exp(-0.1)))
    assert risk_of(fish | {"abundance": needed})["f_fmsm"] == pytest.approx(1)


SHARES = st.fixed_dictionaries(dict.fromkeys(["overlap", *WHOLE], st.floats(0.05, 1)))


@settings(max_examples=80)
@given(
    group=st.sampled_from(["bird", "fish", "mammal"]),
    shares=st.lists(SHARES, max_size=2),
    deaths=st.none() | st.floats(-1, 3).map(lambda power: 10**power),
    error=st.sampled_from([{}, {"bycatch_cv": 0.8}, {"bycatch_high": 150}]),
    recovery=st.floats(0.1, 1),
    withheld=st.sampled_from(["overlap", *WHOLE]),
    added=st.floats(0.001, 200),
)
def test_knowing_less_or_killing_more_never_clears(
    group, shares, deaths, error, recovery, withheld, added
):
    own = {"group": group, "rmax": 0.1, "abundance": 1e4, "recovery_factor": recovery}
    if deaths or not shares:
        own |= {"bycatch": deaths or 1, **error}
    traits = {"as given": own, "no factor": own | {"recovery_factor": None}, "no share": own}
    if "bycatch" in own:
        traits["more deaths"] = own | {"bycatch": own["bycatch"] + added}
    fishing = []
    for name in traits:
        for number, row in enumerate(shares):
            lacking = {withheld: None} if name == "no share" and not number else {}
            fishing.append({"species": name, "fleet": f"f{number}", **row, **lacking})
    table = pd.DataFrame([row | {"species": name} for name, row in traits.items()])
    risk = screen(table, fishing=pd.DataFrame(fishing) if fishing else None, draws=200).risk
    findings = risk.set_index("species")["finding"]
    assert findings["as given"] == "cleared" or "cleared" not in set(findings)
    assert (risk["p_best"] <= risk["p_worst"]).all()


@needs_shared
@pytest.mark.parametrize("columns", [["n_min"], ["abundance", "abundance_cv"], ["n_min", "rmax"]])
def test_noaas_stocks_are_cleared_far_below_their_limits_and_never_above(columns):
    assert not (noaa_findings(1.001, columns) == "cleared").any()
    assert (noaa_findings(0.01, columns) == "cleared").mean() >= 0.8
