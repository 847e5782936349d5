import shutil
import subprocess
import sys

import hypothesis
import pytest

import msykit

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
hypothesis.settings.load_profile("seeded")

pytest.register_assert_rewrite("tests.helpers")


@pytest.fixture(scope="session")
def stock():
    return msykit.simulate("cod", years=25, r=0.5, seed=3).stock


@pytest.fixture(scope="session")
def fits(stock):
    return {name: msykit.assess(stock, name) for name in ("catch-msy", "cmsy", "bsm", "amsy")}


@pytest.fixture
def cli(tmp_path):
    """Run the real command in a scratch folder. It must never show a traceback."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "msykit", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=500, **options
        )
        output = done.stdout + done.stderr
        assert "Traceback" not in output, output
        assert done.returncode == status, output
        return output

    return run


@pytest.fixture
def page():
    """A browser's page, which must meet no error and ask nothing of the network."""
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    errors, requests = [], []
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("requestfailed", lambda request: errors.append(request.url))
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert errors == []
    assert [url for url in requests if not url.startswith(("file:", "data:", "blob:"))] == []
