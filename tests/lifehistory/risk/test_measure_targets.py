"""A measure touches only what it names."""

import pandas as pd
import pytest

import msykit
from msykit_lifehistory import screen
from tests.lifehistory.risk.test_mitigation import measures

SPECIES = [
    *("Isurus oxyrinchus", "Sphyrna lewini", "Mobula birostris", "Dermochelys coriacea"),
    *("Diomedea exulans", "Ardenna grisea", "Delphinus delphis", "Phoca vitulina"),
    *("Xiphias gladius", "Coryphaena hippurus", "Rhincodon typus"),
]


def screened(*rows, traits=None):
    if traits is None:
        traits = pd.DataFrame({"species": SPECIES, "common_name": ""})
    fishing = pd.DataFrame({"species": traits["species"], "fleet": "line", "overlap": 0.1})
    return screen(traits, fishing=fishing, measures=measures(*rows), draws=100)


def touched(word, traits=None):
    table = screened(f'm,,"{word}",overlap,0.5,', traits=traits).mitigation
    return sorted(name.split()[0] for name in table["species"][table["f_change"] < 0])


@pytest.mark.parametrize(
    ("word", "genera"),
    [
        ("sharks", "Isurus Rhincodon Sphyrna"),
        ("Rays", "Mobula"),
        ("Batoidea", "Mobula"),
        ("shark or ray", "Isurus Mobula Rhincodon Sphyrna"),
        ("hammerheads", "Sphyrna"),
        ("Sphyrna spp.", "Sphyrna"),
        ("LAMNIDAE", "Isurus"),
        ("Procellariiformes", "Ardenna Diomedea"),
        ("albatrosses", "Diomedea"),
        ("sea turtles, seabirds", "Ardenna Dermochelys Diomedea"),
        ("dolphins", "Delphinus"),
        ("marine mammals", "Delphinus Phoca"),
        ("pinniped", "Phoca"),
        ("billfishes", "Xiphias"),
        ("bony fish", "Coryphaena Xiphias"),
        ("Manta birostris", "Mobula"),
        ("whales", ""),
    ],
)
def test_a_group_word_means_its_taxon(word, genera):
    assert touched(word) == genera.split()


@pytest.mark.parametrize(
    "word", ["pelagic sharks", "sharks and gizmos", "whale shark", "other", "?"]
)
def test_an_unknown_word_is_refused(word):
    with pytest.raises(msykit.InputError, match="there is no species or group"):
        touched(word)


def test_an_empty_name_matches_nothing():
    traits = pd.DataFrame({"species": SPECIES, "common_name": ""})
    with pytest.raises(msykit.InputError, match="no species or group ''"):
        screen(traits, mitigation={"m": {"species": "", "scale": {"bycatch": 0.1}}})


def test_a_species_common_name_does_not_reach_its_relatives():
    traits = {"species": ["Alopias vulpinus", "Alopias pelagicus"], "name": ["Thresher", "x"]}
    assert len(touched("thresher", pd.DataFrame(traits))) == 1
    assert len(touched("threshers", pd.DataFrame(traits))) == 2


def test_a_species_with_no_known_name_is_touched_only_if_its_words_show_its_group():
    names = ["Grey albatross", "Black petrel", "Toroa"]
    traits = pd.DataFrame({"species": names, "group": "bird", "rmax": 0.1})
    assert touched("albatrosses", traits) == ["Grey"]
    notes = screened("m,,albatrosses,overlap,0.5,", traits=traits).notes
    assert "A measure for 'albatrosses' was not applied to Toroa," in notes[0]


def test_the_users_own_words_name_rows_but_cannot_make_a_ray_a_shark():
    traits = {"species": SPECIES[:3], "category": "Sharks", "listed": ["", "CR", "CR"]}
    assert touched("CR", pd.DataFrame(traits)) == ["Mobula", "Sphyrna"]
    assert touched("sharks", pd.DataFrame(traits)) == ["Isurus", "Sphyrna"]
    notes = screened("m,,sharks,overlap,0.5,", traits=pd.DataFrame(traits)).notes
    assert "was not applied to Mobula birostris" in notes[0]


def test_a_word_that_touches_nothing_is_a_warning():
    assert "'whales' changes nothing" in screened("m,,whales,overlap,0.5,").notes[0]


def test_the_narrower_group_wins():
    table = screened("m,,birds,bycatch,0.5,", "m,,albatrosses,bycatch,0,").mitigation
    f = table.query("measure == 'm'").set_index("species")["f"]
    assert (f["Diomedea exulans"], f["Ardenna grisea"]) == pytest.approx((0, 0.05129), abs=1e-5)


def test_a_column_of_groups_is_read_or_refused():
    traits = pd.DataFrame({"species": SPECIES})
    fishing = traits.assign(overlap=0.1)
    table = pd.DataFrame([{"measure": "m", "group": "rays", "quantity": "overlap", "scale": 0.5}])
    found = screen(traits, fishing=fishing, measures=table, draws=100).mitigation
    assert found["species"][found["f_change"] < 0].tolist() == ["Mobula birostris"]
    with pytest.raises(msykit.InputError, match="'rays' is under 'applies to'"):
        screen(traits, fishing=fishing, measures=table.rename(columns={"group": "applies to"}))


@pytest.mark.parametrize(
    ("first", "second", "is_queried"),
    [
        ("Longline", "longline", True),
        ("purse-seine", "purse seine", True),
        ("LL <24 m", "LL >24 m", False),
        ("LL (deep)", "LL (shallow)", False),
        ("27.1.1", "27.11", False),
    ],
)
def test_fleets_that_differ_only_in_form_are_queried(first, second, is_queried):
    fishing = pd.DataFrame({"species": SPECIES[:2], "fleet": [first, second], "overlap": 0.1})
    assert bool(screen(SPECIES[:2], fishing=fishing, draws=100).notes) == is_queried
