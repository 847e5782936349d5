"""Remake the manual's simulated data and its pictures: python -m tests.docs.make"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import msykit
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests import lengths
from tests.docs.examples import run_examples
from tests.helpers import write_csv
from tests.lifehistory.ranking.test_screening import benchmark
from tests.running_app import RunningApp
from tests.shared_data import ROOT

EXAMPLES = ROOT / "docs/examples"


def write_stocks():
    north = msykit.simulate("north", years=30, r=0.5, seed=1).stock
    south = msykit.simulate("south", years=30, r=0.6, history="high-low-high", seed=2).stock
    series = [["stock", "year", "catch", "index"]]
    ids = [["stock", "species", "resilience", "start_low", "start_high", "end_low", "end_high"]]
    for stock, species in ((north, "Invented pomfret"), (south, "Invented bonito")):
        rows = zip(stock.years, stock.catch, stock.indices[0].values, strict=True)
        series += [[stock.name, year, round(catch), round(index, 1)] for year, catch, index in rows]
        ids.append([stock.name, species, "medium", *stock.info.start, *stock.info.end])
    write_csv(EXAMPLES / "catch.csv", series)
    write_csv(EXAMPLES / "stocks.csv", ids)
    write_csv(EXAMPLES / "one-stock.csv", [row[1:3] for row in series[:31]])
    noise = np.random.default_rng(1).lognormal(0, 0.15, 30)
    indices = [
        [year, longline, round(longline * error / 50, 2) if year > 2005 else ""]
        for (_, year, _, longline), error in zip(series[1:31], noise, strict=True)
    ]
    header = ["year", "longline", "trawl"]
    write_csv(EXAMPLES / "indices.csv", [header, *indices])
    write_csv(EXAMPLES / "errors.csv", [header, *([y, 0.1, x and 0.2] for y, _, x in indices)])


def write_lengths():
    """For the stock "north", under rising fishing."""
    table = lengths.classes(lengths.fish(np.linspace(0.6, 1.8, 6), 800, first_year=2015))
    wide = table.pivot(index="length", columns="year", values="numbers").fillna(0).astype(int)
    wide.rename(index=int).rename_axis("midpoint (cm)").to_csv(EXAMPLES / "lengths.csv")


def photograph_a_page():
    with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
        subprocess.run([sys.executable, "-m", "msykit", "demo", "--out", out], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(Path(out, "stocks/base/sim-slow-grower.html").as_uri())
        end = page.locator("#how-sure table").bounding_box()
        top = {"x": 0, "y": 0, "width": 1280, "height": end["y"] + end["height"] + 6}
        page.screenshot(path=ROOT / "docs/stock-page.png", clip=top)


def photograph_a_screening():
    """The page that the guide's examples end with."""
    with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
        run_examples("screening", Path(out))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 1200})
        page.goto(Path(out, "screening/screening.html").as_uri())
        end = page.locator("table").first.bounding_box()
        top = {"x": 0, "y": 0, "width": 1280, "height": end["y"] + end["height"] + 6}
        page.screenshot(path=ROOT / "docs/screening-page.png", clip=top)


def photograph_the_app():
    with (
        tempfile.TemporaryDirectory() as out,
        RunningApp(out, "--no-browser") as app,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1500})
        page.goto(app.address)
        page.get_by_role("button", name="Try an example").first.click()
        page.wait_for_load_state("networkidle")
        top = page.locator("#questions").bounding_box()["y"] - 10
        end = page.get_by_text("Growth, years and earlier advice").bounding_box()["y"] - 4
        part = {"x": 0, "y": top, "width": 1200, "height": end - top}
        page.screenshot(path=ROOT / "docs/app-questions.png", clip=part)
        page.get_by_role("button", name="Run").click()
        page.frame_locator("iframe").locator(".answer").wait_for()
        page.wait_for_load_state("networkidle")
        end = page.frame_locator("iframe").locator(".panels").first.bounding_box()
        part = {"x": 0, "y": 0, "width": 1200, "height": end["y"] + end["height"] + 2}
        page.screenshot(path=ROOT / "docs/app.png", clip=part)


if __name__ == "__main__":
    photograph_the_app()
    photograph_a_page()
    photograph_a_screening()
    write_stocks()
    write_lengths()
    for name, text in ScreeningStep.demo().items():
        (EXAMPLES / f"{name}.csv").write_text(text)
    invented = benchmark(40).round(3)
    invented.assign(species="Invented " + invented["species"]).to_csv(
        EXAMPLES / "benchmark.csv", index=False
    )
