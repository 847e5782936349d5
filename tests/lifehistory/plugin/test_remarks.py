"""Messages keep their code, place and fix, and a user's text is never reworded."""

import ast
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import msykit
import msykit_lifehistory
from msykit.plugin import Option, Remark, read_traits
from msykit_lifehistory import life_history, life_history_table, look_up_traits, psa, screen
from msykit_lifehistory.plugin.steps import PsaStep, ScreeningStep, TraitsStep
from msykit_lifehistory.ranking import checking
from msykit_lifehistory.traits import rows

LIKE_INPUTS = ["Longliners over 24 m", "24 m", "k", "r", "n_min imputed as", "{linf}", "{0} }{"]
SHARK = "species,group,a50,tmax,litter_size\n{},shark,8,30,4\n"


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def test_only_the_commands_spell_a_flag():
    for path in Path(msykit_lifehistory.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
        assert path.name == "commands.py" or not re.search("--[a-z]", " ".join(texts)), path


@pytest.mark.parametrize("name", LIKE_INPUTS)
def test_a_fleet_named_like_an_input_keeps_its_name(name, write):
    fishing = "species,fleet,overlap,catchability,encounter,selectivity,capture_mortality\n"
    output = ScreeningStep(
        traits=write("traits.csv", SHARK.format(name)),
        fishing=write("fishing.csv", f"{fishing}{name},{name},0.1,0.1,1,1,0.5\n"),
        measures=write("m.csv", "measure,quantity,scale\ncare,at_vessel_mortality,0.5\n"),
        draws=100,
    ).run(1)
    assert output.listing.rows[0]["Species"] == name
    assert f"Season taken as 1 for {name}." in output.listing.remarks[0]
    assert "Fishing mortality is an upper bound." in output.listing.remarks[0]
    flags = output.tables["risk"]["flags"][0]
    assert flags.startswith(f"season taken as 1 for {name}; F is an upper bound")
    assert output.details["What each measure would do"].remarks[1] == [
        f"{name} has capture mortality and not its two parts, so the change has no effect: "
        "give at-vessel mortality and post-release mortality in its place."
    ]
    assert output.tables["mitigation"]["flags"][1].startswith(f"{name} has capture_mortality and")


@pytest.mark.parametrize("name", [*LIKE_INPUTS, "nets; traps"])
def test_a_psa_keeps_the_name_of_a_fleet(name, write):
    text = f'species,fleet,productivity,s_availability,s_encounterability,s_selectivity\nA,"{name}"'
    output = PsaStep(traits=write("psa.csv", f"{text},2,1,1,1\n"), scheme="hobday").run(1)
    assert output.listing.remarks[0][0] == f"Missing for {name}, so scored 3: capture mortality."
    assert output.tables["psa"]["flags"][0] == f"missing for {name}, so scored 3: capture_mortality"


@pytest.mark.parametrize("name", [*LIKE_INPUTS, "Cuvier's k whale"])
def test_an_unknown_species_named_like_an_input_keeps_its_name(name, write):
    traits = write("traits.csv", f"species,group\n{name},fish\nMola mola,fish\n")
    output = ScreeningStep(traits=traits, draws=100).run(1)
    (said,) = output.listing.remarks[1]
    assert said.startswith(f"It could not be ranked: '{name}' is not a scientific name")
    assert said.endswith(" Otherwise, asymptotic length would help most.")
    assert " Otherwise, linf would help most" in output.tables["ranking"]["flags"][1]


def test_a_table_has_columns_where_the_page_has_words(write):
    traits = write("traits.csv", "species,group,linf,l50\nAus bus,fish,900,950\n")
    output = ScreeningStep(traits=traits, draws=100).run(1)
    flags = output.tables["ranking"]["flags"][0].split("; ")
    remarks = output.listing.remarks[0]
    for flag, sentence in {
        "l50 = 950 set aside: it is not below linf (900)": (
            "Length at maturity = 950 set aside: it is not below asymptotic length (900)."
        ),
        "linf = 900 is implausibly large: is it in mm, not cm?": (
            "Asymptotic length = 900 is implausibly large: is it in mm, not cm?"
        ),
        "k imputed from linf": "Growth coefficient was filled in from asymptotic length.",
    }.items():
        assert flag in flags
        assert sentence in remarks
    assert "t0 imputed as -0.1" in flags
    assert not any("t0" in remark.lower() for remark in remarks)
    assert output.warnings[0].endswith("is it in mm, not cm?")


def test_a_flag_can_go_to_another_process():
    flags = life_history(linf=900).flags
    assert pickle.loads(pickle.dumps(flags)) == flags


def test_only_what_can_hold_m_constant_offers_to(cli, write):
    traits = write("traits.csv", "species,group,linf,k,m\nAus bus,fish,80,0.2,0.3\n")
    unused = "m = 0.3 is not used: M follows from growth"
    assert unused in screen(traits, draws=100).ranking["flags"][0].split("; ")
    assert f"{unused}, unless constant_m=True is given" in life_history_table(traits)["flags"][0]
    cli("lifehistory", "traits.csv", "--out", "out", "--no-report")
    written = pd.read_csv(traits.parent / "out/lifehistory.csv")
    assert f"{unused}, unless --constant-m is given" in written["flags"][0]


def test_sentences_that_only_repeat_cells_say_so(write):
    names = write("names.csv", "species,area,linf\nThunus albacares,{North} Atlantic,180\n")
    on_name, *rest = TraitsStep(names=names).run(1).listing.remarks[0]
    assert on_name == "'Thunus albacares' was taken as a misspelling of Thunnus albacares."
    assert on_name.code != "states-values"
    assert {remark.code for remark in rest} == {"states-values"}
    assert rest[-2:] == ["From your table: asymptotic length 180 cm.", "area: {North} Atlantic"]


def test_each_warning_has_its_place(write):
    traits = "species,linf,bycatch,cryptic deaths\nThunus albacares,9000,,\nNomen nudum,,4,3\n"
    fishing = "species,fleet,overlap\nThunus albacares,line,30\nMola mola,net,0.1\n"
    fishing += "Nomen nudum,Net,0.1\nThunus albacares,seine,0.1\n"
    output = ScreeningStep(
        traits=write("traits.csv", traits),
        fishing=write("fishing.csv", fishing),
        measures=write("m.csv", "measure,species,quantity,scale\na,penguins,overlap,0.5\n"),
        lookup="all",
        draws=100,
    ).run(1)
    expected = {
        "is not a share": ("fishing.csv", 2),
        "is not in the list of species": ("fishing.csv", 3),
        "differ only in case": ("fishing.csv", None),
        "'cryptic deaths' was not read": ("traits.csv", None),
        "count against no species": ("traits.csv", 3),
        "A measure for 'penguins'": ("m.csv", 2),
        "misspelling": ("traits.csv", 2),
        "is it in mm": ("traits.csv", 2),
        "is not a scientific name": ("traits.csv", 3),
    }
    assert len(output.warnings) == len(expected)
    for words, place in expected.items():
        (warning,) = (one for one in output.warnings if words in one)
        assert (Path(warning.place.file).name, warning.place.row) == place
        assert warning.startswith(f"{warning.place}: ") == (warning.template == "{place}: {text}")
        if "cryptic" in words:
            assert warning.fix == Option("columns", "cryptic deaths", key="unused")


@pytest.mark.parametrize(
    "text",
    [
        "species\nMola mola\nNomen nudum\n",
        "species,fleet,overlap\nMola mola,line,0.1\nMola mola,net,30\n",
        "species,p_tmax,s_areal\nMola mola,1,1\nAus bus,7,1\n",
    ],
)
def test_a_fault_in_a_checked_table_has_its_row(text, write):
    _, (sound, faulty) = ScreeningStep.check_table(write("table.csv", text))
    assert "fault" not in sound
    assert (faulty["fault"].place.row, faulty["fault"].template) == (3, "{place}: {text}")


def test_a_fault_of_the_reader_is_passed_on_as_it_is(write, monkeypatch):
    path = write("traits.csv", "species,linf\nMola mola,300\n")
    records = read_traits(path)
    fault = Remark("{place}: {text}", place=records[0].place, text="it is unreadable.")
    records[0].faults["k"] = fault
    monkeypatch.setattr(rows, "read_traits", lambda *_, **__: records)
    assert checking.check_table(path)[1][0]["fault"] is fault
    assert TraitsStep(names=path).run(1).warnings[0] is fault
    output = ScreeningStep(traits=path, draws=100).run(1)
    assert output.warnings[0] is fault
    assert any(remark is fault for remark in output.listing.remarks[0])


@pytest.mark.parametrize(
    ("read", "code", "key"),
    [
        (life_history_table, "no-traits", "linf"),
        (lambda path: screen(path, lookup="none"), "no-traits", "linf"),
        (psa, "no-scores", "p_tmax"),
        (lambda path: screen(["Mola mola"], fishing=path), "no-shares", "overlap"),
    ],
)
def test_a_refusal_names_its_file_and_an_argument(read, code, key, write):
    path = write("{names}.csv", "species,fleet\nMola mola,line\n")
    with pytest.raises(msykit.InputError) as caught:
        read(path)
    said = str(caught.value)
    assert (said.code, said.place.file, said.place.row) == (code, str(path), None)
    assert f'columns={{"{key}": HEADER}}' in said


def test_a_code_asks_for_a_list_in_the_terms_of_its_caller(cli, write):
    path = write("codes.csv", "species\nBSH\nMola mola\n")
    (note,) = (one for one in look_up_traits(path).attrs["notes"] if "BSH" in one)
    assert (note.fix, note.place.row) == (Option("codes"), 2)
    assert "with codes=VALUE:" in note
    assert "with --codes:" in " ".join(cli("traits", "codes.csv", "--no-report").split())


def test_a_list_may_mix_codes_and_names(write):
    codes = write("codes.csv", "code,scientific name\nBSH,Prionace glauca\n")
    output = TraitsStep(names=write("names.csv", "species\nBSH\nMola mola\n"), codes=codes).run(1)
    assert [row["Species"] for row in output.listing.rows] == ["Prionace glauca", "Mola mola"]
