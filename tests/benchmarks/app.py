"""How long the app keeps its user waiting."""

import tempfile
import time
from statistics import median

from tests.benchmarks.measure import WITH_BYTECODE, row, seconds
from tests.running_app import RunningApp

# About the least time in which a person looks at the form and presses Run.
_SECONDS_ON_THE_FORM = 3


def _one_visit():
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with RunningApp(folder, "--no-browser", env=WITH_BYTECODE) as app:
            for page in ("", "app.css", "app.js"):
                assert app.get(app.root + page).status == 200
            first_page = time.perf_counter() - started
            study = app.new_study("assess", action="example")
            app.get(study)
            time.sleep(_SECONDS_ON_THE_FORM)
            answers = {"stock.Simulated_20_snapper.species": "Lutjanus campechanus"}
            return first_page, seconds(app.run, study, answers)


def rows():
    first_pages, runs = zip(*(_one_visit() for _ in range(5)), strict=True)
    yield row("From the command to the first page", median(first_pages), " s", at_most=2)
    yield row("From pressing Run to one stock's report", median(runs), " s", at_most=10)
