import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pandas as pd
import pytest

import msykit
from msykit._core.verdict import VERDICTS
from tests.helpers import quick_run, write_study

HOSTILE = r"<b>A&B</b>/..\x"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    done = subprocess.run(
        [sys.executable, "-m", "msykit", "demo", "--out", out], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "the truth is known" in done.stdout
    return out


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    stocks = [msykit.simulate(name, years=12).stock for name in (HOSTILE, r"../../$\frac$ 鱈")]
    return quick_run(write_study(folder, stocks), folder / "out", report=True)


def links_in(page):
    return [
        unquote(x)
        for x in re.findall(r'(?:href|src)="([^"#]+)"', page.read_text("utf-8"))
        if x != "data:,"
    ]


def test_the_demo_has_every_part_and_no_broken_link(demo):
    checks = set(pd.read_csv(demo / "diagnostics.csv")["check"])
    assert checks == {
        "mohn_rho",
        "mase",
        "runs_test",
        "rmse",
        "prior_sensitivity",
        "prior_overlap",
        "agreement",
    }
    kobe2 = pd.read_csv(demo / "kobe2.csv")
    assert (kobe2["catch"].isna() != kobe2["f_fmsy"].isna()).all()
    assert pd.read_csv(demo / "ranking.csv")["species"].str.startswith("Invented").all()
    assert all("scenario" in pd.read_csv(path) for path in demo.glob("*.csv"))
    pages = list(demo.rglob("*.html"))
    assert len(pages) == 5
    assert all((page.parent / link).is_file() for page in pages for link in links_in(page))


def test_the_front_page_counts_an_unknown_stock_as_unknown(tmp_path):
    ends = {"low": (0.1, 0.3), "unsure": (0.3, 0.7), "high": (0.7, 0.9), "higher": (0.8, 0.95)}
    stocks = [
        msykit.simulate(name).stock.replace(end=end, index=None) for name, end in ends.items()
    ]
    out = quick_run(
        write_study(tmp_path, stocks), tmp_path / "out", report=True, methods=["calibrated"]
    ).out
    counts = re.findall(
        r'>([a-z ]+)</span></td><td>[^<]*</td><td class="number">(\d+)',
        (out / "index.html").read_text("utf-8"),
    )
    assert dict(counts) == {"overfished": "1", "unknown": "1", "not overfished": "2"}


def test_a_catch_only_page_says_what_status_rests_on(demo):
    page = (demo / "stocks/base/sim-catch-only.html").read_text("utf-8")
    assert page.index("largely repeats the final depletion prior") < page.index("<table")
    assert "given by the user" in page


def test_a_hostile_name_stays_text_and_inside_the_folder(hostile):
    assert hostile.faults == []
    assert sorted(path.name for path in hostile.out.parent.iterdir()) == [
        "catch.csv",
        "id.csv",
        "out",
    ]
    pages = [path.read_text("utf-8") for path in hostile.out.rglob("*.html")]
    assert sum("&lt;b&gt;A&amp;B&lt;/b&gt;" in page for page in pages) == 2
    assert not any("<b>A&B" in page for page in pages)


def test_the_report_is_rebuilt_from_saved_results(hostile, cli, tmp_path):
    out = shutil.copytree(hostile.out, tmp_path / "copy")
    fits = {path: path.stat().st_mtime_ns for path in out.rglob("*.nc")}
    pages = {path: path.read_bytes() for path in out.rglob("*.html")}
    shutil.rmtree(out / "stocks")
    cli("report", out, "--jobs", 1)
    assert {path: path.read_bytes() for path in pages} == pages
    assert {path: path.stat().st_mtime_ns for path in fits} == fits
    next(iter(fits)).write_bytes(b"damaged")
    assert "is damaged" in cli("report", out, "--jobs", 1, status=1)
    assert all(path.exists() for path in pages)


def test_sorting_searching_and_links_in_a_browser(demo):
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
        page.goto((demo / "index.html").as_uri())
        table = page.locator(".searchable").first
        for descending in (False, True):
            table.get_by_role("button", name=re.compile(r"^MSY")).click()
            cells = table.locator("tbody tr:first-child td:nth-child(7)[data-sort]").all()
            values = [float(cell.get_attribute("data-sort")) for cell in cells]
            assert len(values) == 4
            assert values == sorted(values, reverse=descending)
        page.locator(".kobe svg a").first.focus()
        assert page.locator(".kobe svg > text.name").text_content() == "sim-declining"
        page.emulate_media(media="print")
        assert table.locator("th").first.inner_text() == "Stock"
        assert not table.locator("th button").first.is_visible()
        page.emulate_media(media="screen")
        rows = table.locator("tbody tr:visible:not(.beneath)")
        leaders = pd.read_csv(demo / "summary.csv").query("headline == True")
        for column, values in {"quadrant": ("red", "green"), "verdict": VERDICTS}.items():
            for value in values:
                table.locator(f"[data-filter={column}]").select_option(label=value)
                expected = leaders.loc[leaders[column] == value, "stock"]
                assert set(rows.locator("a").all_inner_texts()) == set(expected)
            table.locator(f"[data-filter={column}]").select_option("")
        table.locator("[data-filter=warning]").select_option("headline")
        assert rows.count() == 0
        table.locator("[data-filter=warning]").select_option("")
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        table.locator("input").fill("slow")
        assert rows.count() == 1
        rows.locator("button").click()
        assert rows.count() > 4
        table.locator("tbody tr:visible a").click()
        page.wait_for_load_state()
        assert page.locator("h1").inner_text() == "sim-slow-grower"
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert errors == []
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
