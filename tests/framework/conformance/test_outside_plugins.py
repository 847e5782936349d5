"""What the checks make of a plugin file that was written from the guide, and is not installed."""

import importlib
import subprocess
import sys
import warnings

import numpy as np
import pytest

import msykit
from msykit.plugin import Rule
from msykit.testing import check_component

PLUGIN = '''
import msykit
from msykit.plugin import Estimate, Estimator, Filter, Fit, Prior, PriorSource


class Usual(PriorSource):
    """The usual share."""

    name = "usual"
    provides = ("share",)

    def prior(self, quantity, stock, settled):
        return Prior(0.4, 0.6)


class Alive(Filter):
    """Some fish are left."""

    name = "alive"

    def keep(self, state):
        return state.depletion > 0


class Share(Estimator):
    """A share of the mean catch."""

    name = "share"
    quantities = ("share",)
    default_priors = ("usual",)
    default_filters = ("alive",)

    def fit(self, problem):
        catch = problem.priors["share"].low * problem.stock.catch.mean()
        return Fit({"msy": Estimate(catch, catch, catch)})
'''
HOOKS = """

@msykit.hookimpl
def msykit_priors():
    return [Usual]


@msykit.hookimpl
def msykit_filters():
    return [Alive]


@msykit.hookimpl
def msykit_estimators():
    return [Share]
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Write some files, and import one as their author would."""
    monkeypatch.syspath_prepend(tmp_path)

    def load(name, files):
        for path, text in files.items():
            (tmp_path / path).parent.mkdir(exist_ok=True)
            (tmp_path / path).write_text(text)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield load
    for name in ("mine", "mine.parts"):
        sys.modules.pop(name, None)


def test_a_method_and_its_prior_source_find_each_other(imported, stock, tmp_path):
    mine = imported("mine", {"mine.py": PLUGIN + HOOKS})
    check_component(mine.Share())
    check_component(mine.Usual())
    check_component(mine.Share(), plugins=tmp_path / "mine.py")
    with pytest.raises(msykit.InputError, match="unknown method 'share'"):
        msykit.assess(stock, "share")


def test_the_hooks_may_be_in_the_package(imported):
    head = "import msykit\nfrom mine.parts import Alive, Share, Usual\n"
    mine = imported("mine", {"mine/parts.py": PLUGIN, "mine/__init__.py": head + HOOKS})
    check_component(mine.Share())


def test_hooks_in_another_file_must_be_named(imported, tmp_path):
    head = "import msykit\nfrom mine import Alive, Share, Usual\n"
    mine = imported("mine", {"mine.py": PLUGIN, "hooks.py": head + HOOKS})
    with pytest.raises(AssertionError, match=r"unknown filter 'alive'.*name the file in `plugins`"):
        check_component(mine.Share())
    check_component(mine.Share(), plugins=[tmp_path / "hooks.py"])
    check_component(mine.Usual(), plugins=[tmp_path / "hooks.py"])


def test_a_script_that_checks_itself_is_run_once(tmp_path):
    end = "\nimport msykit.testing\nprint('ran')\nmsykit.testing.check_component(Share())\n"
    (tmp_path / "script.py").write_text(PLUGIN + HOOKS + end)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("ran\n", "")


def following(ratio):
    class Follow(Rule):
        """Recent catch, moved with the index."""

        name = "follow"

        def advise(self, observed):
            return {"advice": observed.recent_catch * ratio(observed.indices[observed.main_index])}

        def caveats_on(self, observed):
            return [f"It started from {observed.recent_catch.item()}."]

    return Follow()


def by_last_value(index):
    return index[:, -1] / np.nanmean(index, axis=1)


def by_last_value_or_not_at_all(index):
    if np.isnan(index[:, -1]).any():
        raise msykit.UnsuitableDataError("The rule needs last year's index.")
    return by_last_value(index)


@pytest.mark.parametrize(
    ("ratio", "fault"),
    [
        (lambda x: np.nanmax(x, axis=1) / x[:, 0], "not finite when the index lacks its first two"),
        (lambda x: x[:, -5:].mean(axis=1) / x[:, -1], "not finite when .* in the middle"),
        (by_last_value, "not finite when the index lacks its last two years"),
        (lambda x: by_last_value(np.asarray_chkfinite(x)), "raises ValueError"),
    ],
)
def test_a_rule_that_cannot_take_gaps_is_told_so(ratio, fault):
    with pytest.raises(AssertionError, match=f"'follow'.*{fault}.*np.nanmean"):
        check_component(following(ratio))


def test_a_rule_may_pass_over_gaps_or_refuse_them():
    check_component(following(lambda x: np.nanmean(x[:, -3:], axis=1) / np.nanmean(x, axis=1)))
    check_component(following(by_last_value_or_not_at_all))
