import shutil

import pytest

from msykit._app.forms.species import SpeciesDraft
from msykit._app.forms.stocks import StocksDraft
from msykit._app.studies import Shelf
from msykit._app.uploads import add_file
from tests.running_app import RunningApp

PLUGIN = '''
import os
import time
from pathlib import Path

from pydantic import Field

import msykit
from msykit.plugin import Estimator, Rule


class Faulty(Estimator):
    """Ends its process, or never ends."""

    name = "faulty"
    only_when_named = True
    hangs: bool = False
    table: Path | None = None

    def fit(self, problem):
        print("{not for the app")
        Path("pid").write_text(str(os.getpid()))
        time.sleep(1000 * self.hangs)
        os._exit(9)


class Failing(Estimator):
    """Gives no result."""

    name = "failing"
    only_when_named = True

    def fit(self, problem):
        raise msykit.FitError("It had no luck.")


class Share(Rule):
    """A share of the last catch."""

    name = "share"
    share: float = Field(default=0.5, gt=0, description="of the last catch")

    def advise(self, observed):
        return {"advice": self.share * observed.catch[:, -1]}


@msykit.hookimpl
def msykit_estimators():
    return [Faulty, Failing]


@msykit.hookimpl
def msykit_rules():
    return [Share]
'''


@pytest.fixture(scope="package")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (plugin := folder / "plugin.py").write_text(PLUGIN)
    with RunningApp(folder / "studies", "--no-browser", "--plugin", plugin) as running:
        yield running


@pytest.fixture
def tab(app):
    """The app's first page at a tablet's width. It must meet no error, and ask no other host."""
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    errors, requests = [], []
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        context = browser.new_context(viewport={"width": 768, "height": 1024})
        context.set_default_timeout(60_000)
        api.expect.set_options(timeout=60_000)
        context.on("console", lambda one: one.type == "error" and errors.append(one.text))
        context.on("weberror", lambda one: errors.append(str(one.error)))
        context.on("request", lambda request: requests.append(request.url))
        page = context.new_page()
        page.goto(app.address)
        yield page
    assert [text for text in errors if "status of 400" not in text] == []
    assert [url for url in requests if not url.startswith((app.origin, "data:", "blob:"))] == []


@pytest.fixture
def draft(tmp_path):
    """The form for some files and answers, with no server."""

    def make(files, answers=None, task="assess"):
        study = Shelf(tmp_path).new(task)
        for name, content in files.items():
            add_file(study, name, content.encode() if isinstance(content, str) else content)
        study.answers = answers or {}
        return (StocksDraft if task == "assess" else SpeciesDraft)(study, ())

    return make


@pytest.fixture
def expect():
    return pytest.importorskip("playwright.sync_api").expect
