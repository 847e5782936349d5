"""A message is data, and each front end words its options in its own terms."""

import ast
import copy
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit._app.forms.terms import Controls
from msykit._cli.terms import Flags
from msykit._core.terms import Terms, _TermsOfR, using_terms
from msykit._report.pages import _with_options
from msykit._storage.saved_remarks import restored, with_data
from msykit.plugin import Cell, Option, Remark

ROOT = Path(__file__).parents[3]
FRONT_ENDS = Flags(), Terms(), _TermsOfR(), Controls()


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (Option("sum"), ["--sum", "sum=True", "sum = TRUE", "“Add up fleets, areas or seasons”"]),
        (
            Option("columns", "A b", key="cv"),
            [
                '--column cv="A b"',
                'columns={"cv": "A b"}',
                'columns = list("cv" = "A b")',
                "“CV of an index” in the menu of 'A b'",
            ],
        ),
        (
            Option("columns", ("Sp", "Area"), key="stock"),
            [
                "--column stock=Sp --column stock=Area",
                'columns={"stock": ["Sp", "Area"]}',
                'columns = list("stock" = c("Sp", "Area"))',
                "“Name of the stock” in the menu of 'Sp' and 'Area'",
            ],
        ),
        (
            Option("traits", key="linf"),
            [
                "--trait linf=VALUE",
                'traits={"linf": VALUE}',
                'traits = list("linf" = VALUE)',
                "“Asymptotic length, L∞ (cm)”",
            ],
        ),
        (
            Option("traits"),
            [
                "--traits",
                "traits=FILE",
                "traits = FILE",
                "a file that holds “Traits of the species”",
            ],
        ),
        (
            Option("end"),
            [
                "--end",
                "end=[LOW, HIGH]",
                "end = c(LOW, HIGH)",
                "the question “What do you know of its state?”",
            ],
        ),
        (
            Option("rules", "ices"),
            [
                "--rule ices",
                'rules="ices"',
                'rules = "ices"',
                "“Rules for the advised catch” under “More options” (ices)",
            ],
        ),
        (
            Option("bin_width", 2, of="lbspr"),
            [
                "--set lbspr.bin_width=2",
                "bin_width=2",
                "bin_width = 2",
                "the setting “bin width” of lbspr under “More options” (2)",
            ],
        ),
    ],
)
def test_each_front_end_words_an_option(option, words):
    for terms, expected in zip(FRONT_ENDS, words, strict=True):
        with using_terms(terms):
            assert Remark("Use {fix}.", fix=option) == f"Use {expected}."


def several(header="Trawl"):
    return Remark(
        "{place}: the catch is in {count} columns, such as '{header}'. Add them with {fix}.",
        code="several-catches",
        place=Cell("data/cod.csv", column=header),
        fix=Option("sum"),
        count=np.int64(3),
        header=header,
    )


@given(st.text(min_size=1) | st.sampled_from(["--sum", "{fix}", "24 m", "<b>", "{", "a/b"]))
def test_a_users_text_is_never_touched(text):
    remark = "Before {. " + several(text) + " After }."
    for terms in FRONT_ENDS:
        with using_terms(terms):
            [again] = restored(json.loads(json.dumps(with_data({"of": [remark]}))))["of"]
            assert f"column '{text}': the catch is in 3 columns, such as '{text}'." in again
            assert again.startswith("Before {. ") and again.endswith(" After }.")
            assert (again.code, again.place.column) == ("several-catches", text)
            assert _with_options(again).count("<") == (2 if terms.are_code else 0)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_keeps_its_words_and_its_data(copied):
    with using_terms(Controls()):
        error = msykit.InputError(several("kg/h"))
    remark = str(copied(error))
    assert remark.startswith("cod.csv, column 'kg/h': ") and "“Add up" in remark
    assert (error.code, remark.fix, remark.values["count"]) == ("several-catches", Option("sum"), 3)


def test_a_readers_refusal_has_its_code_place_and_fix(tmp_path):
    (path := tmp_path / "cod.csv").write_text('year,catch\n2001,"1,234"\n2002,5\n')
    with pytest.raises(msykit.InputError) as refusal:
        msykit.read_stocks(path)
    remark = str(refusal.value)
    assert (remark.code, remark.fix) == ("ambiguous-number", Option("decimal"))
    assert (remark.place.file, remark.place.row, remark.place.column) == (str(path), 2, "catch")


def test_a_text_that_is_added_to_a_place_is_about_it():
    remark = Cell("book.xlsx", "Catch").at(4) + " has no year."
    assert remark == "book.xlsx, sheet 'Catch', row 4 has no year."
    assert (remark.place.sheet, remark.place.row) == ("Catch", 4)


def test_a_saved_fit_is_worded_for_whoever_opens_it(fits, tmp_path):
    replace(fits["cmsy"], warnings=(several(), "Plain, with --sum.")).save(tmp_path / "fit.nc")
    with using_terms(Flags()):
        remark, plain = msykit.load(tmp_path / "fit.nc").warnings
    assert remark.endswith("Add them with --sum.") and remark.code == "several-catches"
    assert plain == msykit.load(tmp_path / "fit.nc").warnings[1] == "Plain, with --sum."
    with h5py.File(tmp_path / "fit.nc") as file:
        assert json.loads(file.attrs["msykit"])["warnings"][0].endswith("with sum=True.")


def test_a_value_that_cannot_be_saved_costs_only_its_data(fits, tmp_path):
    remark = Remark("It is {size:.1f}.", size=np.array(2.0))
    replace(fits["cmsy"], notes=(remark,)).save(tmp_path / "fit.nc")
    assert msykit.load(tmp_path / "fit.nc").notes == ("It is 2.0.",)


def test_a_saved_template_reaches_only_its_own_values():
    with pytest.raises(KeyError):
        Remark("{fix.__class__}", fix=Option("sum"))


def test_a_report_names_the_options_of_the_front_end_that_writes_it(cli, tmp_path):
    catch = pd.DataFrame({"year": range(2001, 2021), "catch": range(100, 120)})
    both = pd.concat([catch.assign(stock=name) for name in "ab"]).assign(hooks=range(40))
    settings = {"resilience": "medium", "method": {"cmsy": {"pairs": 2000}}}
    study = msykit.Pipeline(data={"catch": both}, settings=settings, methods="cmsy")
    msykit.run(study, out=tmp_path, jobs=2)
    pages = tmp_path / "index.html", tmp_path / "stocks/base/a.html"

    def named():
        text = "".join(page.read_text("utf-8") for page in pages)
        return set(re.findall(r'<code class="option">([\w-]+)', text))

    assert {"columns", "index", "diagnostics"} <= named()
    assert not any(name.startswith("-") for name in named())
    cli("report", ".", "--jobs", 2)
    assert {"--column", "--index", "--diagnostics"} <= named()
    assert all(name.startswith("--") for name in named())


def test_only_the_command_line_spells_a_flag():
    own = re.compile(r"/_cli/|/options(/|\.py)|inputs/info\.py|plugin/commands\.py|_app/server\.py")
    spelt = []
    for path in ROOT.glob("*/msykit*/**/*.py"):
        if own.search(path.as_posix()) or path.parts[len(ROOT.parts)].startswith("."):
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            text = node.value if isinstance(node, ast.Constant) and node not in docstrings else ""
            if isinstance(text, str) and re.search(r"(?<![\w-])--(?!help|nthreads)[a-z]", text):
                spelt.append(f"{path.name}, line {node.lineno}")
    assert spelt == []


def test_an_argument_that_is_tried_in_the_wrong_call_is_sent_to_the_right_one(stock):
    with pytest.raises(msykit.InputError, match=r"Give it to read_stocks.*replace\(species="):
        msykit.assess(stock, "cmsy", species="Gadus morhua")
