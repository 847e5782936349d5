import re
import shutil
import subprocess
import sys
from dataclasses import asdict, replace
from urllib.parse import unquote
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image, ImageColor

import msykit
from msykit._cli.terms import Flags
from msykit._core.outputs.advice import Advice
from msykit._core.outputs.verdict import VERDICTS
from msykit._core.terms import using_terms
from msykit._report.stock import stock_page
from msykit._review.kobe import COLOURS
from msykit._storage.tables import summary_row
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
    assert "'sim-declining': The diagnostics gave" in done.stdout
    assert done.stdout.endswith(f"Open this file in a browser: {out / 'index.html'}\n")
    return out


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    stocks = [msykit.simulate(name, years=12).stock for name in (HOSTILE, r"../../$\frac$ 鱈")]
    # A test compares these pages with the command's, so they must name options as it does.
    with using_terms(Flags()):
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
        "leave_one_out",
        "prior_sensitivity",
        "prior_overlap",
        "agreement",
    }
    checked = pd.read_csv(demo / "diagnostics.csv").query("check != 'agreement'")
    assert set(checked["stock"] + " " + checked["method"]) == {"sim-declining calibrated"}
    kobe2 = pd.read_csv(demo / "kobe2.csv")
    assert (kobe2["catch"].isna() != kobe2["f_fmsy"].isna()).all()
    ranking = pd.read_csv(demo / "ranking.csv")
    real = ranking[~ranking["species"].str.startswith("Invented")]
    # Invented fishing must never yield a finding on a real species.
    assert (real["rank"].count(), real["f"].count()) == (5, 0)
    assert all("scenario" in pd.read_csv(path) for path in demo.glob("*.csv"))
    pages = list(demo.rglob("*.html"))
    assert len(pages) == 6
    assert all((page.parent / link).is_file() for page in pages for link in links_in(page))


def test_the_front_page_counts_an_unknown_stock_as_unknown(tmp_path):
    ends = {"low": (0.1, 0.3), "unsure": (0.3, 0.7), "high": (0.7, 0.9), "higher": (0.8, 0.95)}
    stocks = [
        msykit.simulate(name).stock.replace(end=end, index=None) for name, end in ends.items()
    ]
    out = quick_run(
        write_study(tmp_path, stocks), tmp_path / "out", report=True, methods=["calibrated"]
    ).out
    counts = re.findall(r'<li class="is-[^>]*><b>([^<]*)', (out / "index.html").read_text("utf-8"))
    assert counts == ["1 overfished", "1 unknown", "2 not overfished"]


def test_a_catch_only_page_says_what_status_rests_on(demo):
    page = (demo / "stocks/base/sim-catch-only.html").read_text("utf-8")
    assert page.index("mostly repeats the range assumed for the last year") < page.index("<table")
    assert "given by the user" in page
    assert page.index("An index of abundance") < page.index("<details")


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


def test_sorting_searching_and_links_in_a_browser(demo, page):
    page.goto((demo / "index.html").as_uri())
    table = page.locator(".searchable").first
    leaders = pd.read_csv(demo / "summary.csv").query("headline == True")
    for descending in (False, True):
        table.get_by_role("button", name="Advised catch").click()
        ordered = leaders.sort_values("advice", ascending=not descending)
        assert table.locator("td.stock a").all_inner_texts() == list(ordered["stock"])
    assert (
        f"{float(f'{ordered.advice.iloc[0]:.3g}'):,.0f} t"
        in table.locator("tbody").first.inner_text()
    )
    page.locator(".kobe svg a").first.focus()
    assert page.locator(".kobe output").inner_text() == "sim-declining."
    page.emulate_media(media="print")
    assert table.locator("th").first.inner_text() == "Stock"
    assert not table.locator("th button").first.is_visible()
    page.emulate_media(media="screen")
    rows = table.locator("tbody tr:visible:not(.beneath)")
    for column, values in {"quadrant": ("red", "green"), "verdict": VERDICTS}.items():
        for value in values:
            table.locator(f"[data-filter={column}]").select_option(label=value)
            expected = leaders.loc[leaders[column] == value, "stock"]
            assert set(rows.locator("a").all_inner_texts()) == set(expected) != set()
        table.locator(f"[data-filter={column}]").select_option("")
    table.locator("[data-filter=warning]").select_option("headline")
    assert rows.locator("a").all_inner_texts() == ["sim-declining"]
    table.locator("[data-filter=warning]").select_option("")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    table.locator("input").fill("slow")
    assert rows.count() == 1
    rows.locator("button").click()
    assert rows.count() == 2
    table.locator("tbody tr:visible a").click()
    page.wait_for_load_state()
    assert page.locator("h1").inner_text() == "sim-slow-grower"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    _check_a_stocks_page(demo / "stocks/base/sim-declining.html", page)


def _check_a_stocks_page(path, page):
    """On a laptop, on paper and on a phone."""
    page.set_viewport_size({"width": 1280, "height": 620})
    page.goto(path.as_uri())
    first = [page.locator(".answer"), *page.locator(".panels img").all()]
    assert len(first) == 5
    assert all(box["y"] + box["height"] <= 620 for box in (x.bounding_box() for x in first))
    assert page.locator("img:visible").count() == 4
    page.emulate_media(media="print")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1
    page.emulate_media(media="screen")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.locator("img:visible").count() == page.locator("[data-format=png]:visible").count()
    assert not re.search(r"\b(nan|inf|None|[bf]_[bf]msy)\b", page.inner_text("body"))
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.parametrize("count", [4, 12])
def test_the_summary_prints_on_one_page_with_many_warnings(stock, page, count):
    warning = "The errors of index {} rise and fall with it, as if in its own units. " * 2
    fit = msykit.assess(stock, "calibrated", draws=200)
    fit = replace(fit, warnings=tuple(warning.format(n, n) for n in range(count)))
    advice = asdict(Advice("rule", "A reason of some length. " * 9, 900, change=-0.1, year=2021))
    row = summary_row(fit) | {"headline": True, "_advice": [advice]}
    page.set_content(stock_page([row], [fit], [], [], [], None)["stocks/base/cod.html"].decode())
    assert page.locator(".alert").count() == count
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


def test_a_figure_is_downloaded_as_a_vector_or_at_300_dpi(hostile, page):
    for path in sorted(hostile.out.glob("stocks/base/*.html")):
        page.goto(path.as_uri())
        kobe, files = page.locator(".panels figure").last, {}
        for suffix, button in (("svg", "SVG"), ("png", "PNG, 300 dpi")):
            with page.expect_download() as caught:
                kobe.get_by_role("button", name=button).click()
            assert caught.value.suggested_filename.endswith(f".cmsy.kobe.{suffix}")
            files[suffix] = caught.value.path()
        vector, picture = ElementTree.parse(files["svg"]).getroot(), Image.open(files["png"])
        assert f"{page.locator('h1').inner_text()}, by cmsy" in vector.itertext()
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert picture.width == pytest.approx(float(vector.get("width")[:-2]) / 72 * 300, abs=2)
        colours = {colour for _, colour in picture.convert("RGB").getcolors(10**6)}
        assert {ImageColor.getrgb(colour) for colour in COLOURS.values()} <= colours
