"""A message that names an option keeps its data, so each front end can word it."""

import ast
import re
from pathlib import Path

import pytest

import msykit
from msykit._cli.terms import Flags
from msykit._core.remarks import options_in
from msykit._core.terms import using_terms
from msykit._report.sections.projections import projection_in_words
from msykit.plugin import Estimate, Estimator, Fit, Option, Remark, Rule

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/framework/stored"
FOLDERS = ("_advice", "_review", "_conformance", "_report/sections")


def test_no_text_spells_a_flag():
    folders = [ROOT / "plugins/msykit_plugins", *(ROOT / "framework/msykit" / x for x in FOLDERS)]
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant):
                assert not re.search(r"--[a-z]", str(node.value)), path


def test_a_saved_warning_and_a_saved_caveat_are_worded_by_their_reader(stock, tmp_path):
    fit = msykit.assess(stock, "bsm", budget=10)
    assert "Raise the budget with budget=40." in " ".join(fit.warnings)
    msykit.advise(fit, "rb").save(tmp_path / "fit.nc")
    with using_terms(Flags()):
        loaded = msykit.load(tmp_path / "fit.nc")
    assert "Raise the budget with --set bsm.budget=40." in " ".join(loaded.warnings)
    assert "give it with --previous-advice." in loaded.tables["advice"]["detail"].item()


def test_a_name_with_braces_is_only_a_value(stock):
    with pytest.raises(msykit.InputError, match=r"no index '\{fix\} \{0\}'") as caught:
        msykit.assess(stock, "amsy", index="{fix} {0}")
    assert caught.value.code == "unknown-index"


def test_the_explanation_of_a_rule_keeps_its_data(fits):
    class Hinting(Rule):
        name = "hinting"

        def advise(self, observed):
            return {"advice": observed.last_catch}

        def explain(self, steps):
            return Remark("Try {fix}.", fix=Option("index"))

    detail = msykit.advise(fits["cmsy"], Hinting()).tables["advice"]["detail"].item()
    assert set(options_in(detail)) == {Option("index")}


@pytest.mark.parametrize("saved", [False, True])
def test_a_page_can_leave_out_the_record_of_a_rule(fits, tmp_path, saved):
    fit = msykit.project(fits["cmsy"], 3)
    if saved:
        fit.save(tmp_path / "fit.nc")
        fit = msykit.load(tmp_path / "fit.nc")
    for with_records in (True, False):
        for _, detail in projection_in_words(fit, with_records=with_records)["rules"]:
            assert detail.startswith(("This is the", "Even with no fishing"))
            assert ("33 assessed stocks" in detail) == with_records


@pytest.mark.parametrize("with_records", [True, False])
def test_a_projection_that_has_no_record_keeps_its_reason(stock, with_records):
    fit = msykit.project(msykit.assess(stock.replace(species="Caretta caretta")), 3)
    rules = projection_in_words(fit, with_records=with_records)["rules"]
    assert len(rules) == 2
    assert all(detail.startswith("No catch is advised for a turtle.") for _, detail in rules)


def test_the_record_is_left_out_of_an_old_file_too():
    fit = msykit.load(STORED / "version-2.nc")
    own = list(fit.tables["advice"]["detail"])
    record = "This figure is not the advised catch, and its rule is not recommended. It was tried."
    fit.tables["advice"]["detail"] += f" {record}"
    assert [detail for _, detail in projection_in_words(fit, with_records=False)["rules"]] == own


def test_the_reason_why_a_peel_failed_is_quoted_whole(stock):
    class Fussy(Estimator):
        name = "fussy"

        def fit(self, problem):
            if problem.stock.years[-1] < 2018:
                raise msykit.FitError("St. Kilda is too short. Use {fix}.", fix=Option("index"))
            return Fit({"one": Estimate(1, 1, 1)}, series={"b_bmsy": problem.stock.catch})

    detail = msykit.diagnose(msykit.assess(stock, Fussy())).diagnostics["detail"][0]
    assert "The peels to 2015-2017 failed. For 2017: St. Kilda is too short. Use" in detail
    assert set(options_in(detail)) == {Option("index")}
