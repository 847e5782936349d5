"""A study that a colleague sends opens as it is, and is only ever data."""

import io
import json
import os
import re
import shutil
import tomllib
import unicodedata
import zipfile
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import pytest

import msykit
from tests.framework.app.browsing import downloaded, open_study, run
from tests.framework.app.tables import CATCHES, COD, QUICK, table
from tests.helpers import plant_modules
from tests.running_app import RunningApp

STORED = Path(__file__).parents[1] / "stored"
TWO = {"two.csv": table("year,cod,ling", CATCHES, CATCHES[::-1])}
needs_links = pytest.mark.skipif(os.name != "posix", reason="Windows lets few users make links")


@pytest.fixture(scope="module")
def sent(app):
    """The archive of a finished study."""
    study = app.new_study("assess", {"mérou.csv": COD})
    app.run(study, QUICK | {"stock.m_e9_rou.resilience": "low"})
    return app.get(f"{study}folder").body


def unpacked(app, archive, place):
    """Its files get new times, as they do from most programs. Returns the study's path."""
    scratch = app.folder.parent / "unpacking"
    zipfile.ZipFile(io.BytesIO(archive)).extractall(scratch)
    (folder,) = scratch.iterdir()
    (app.folder / place).parent.mkdir(exist_ok=True)
    shutil.move(folder, app.folder / place)
    return f"{app.root}studies/{quote(place.replace('/', ':'), safe=':()')}/"


@pytest.mark.parametrize("place", ["x (1)", "Évaluation", "from Ana/50% #2"])
def test_a_study_opens_wherever_it_is_unpacked_and_whatever_it_is_called(app, sent, place):
    study = unpacked(app, sent, place)
    assert f'href="{study}"' in app.get(app.root).text
    page = app.outcome(study)
    assert "<iframe" in page and "out of date" not in page and "may not match" not in page
    assert '<option value="low" selected>' in app.get(study).text
    assert "1 of 1 fit had not changed" in app.run(study)
    data = app.folder / place / "data/mérou.csv"
    data.write_text(COD.replace("2020,", "2021,"))
    assert "out of date" in app.outcome(study)


def test_a_name_that_a_mac_has_spelt_apart_keeps_its_answers(app, sent):
    study = unpacked(app, sent, "from a Mac")
    data = app.folder / "from a Mac/data"
    (data / "mérou.csv").rename(data / unicodedata.normalize("NFD", "mérou.csv"))
    assert '<option value="low" selected>' in app.get(study).text


def test_a_study_goes_to_a_colleague_and_runs_none_of_its_files(app, tab, expect):
    open_study(app, tab, TWO, QUICK | {"title": "For Ana"})
    run(tab)
    archive = downloaded(tab, tab.get_by_role("link", name="Whole folder")).read()
    app.post(tab.url.removeprefix(app.origin).replace("/run", "/delete"))
    unpacked(app, archive, "Évaluation (1)/Évaluation")
    sign = plant_modules(app.folder / "Évaluation (1)/Évaluation")
    tab.goto(app.address)
    tab.get_by_role("row", name="For Ana").get_by_role("link", name="Report ready").click()
    expect(tab.frame_locator("iframe").locator("body")).to_contain_text("ling")
    expect(tab.locator(".alert")).to_have_count(0)
    tab.get_by_role("link", name="Change answers").click()
    tab.get_by_label("How fast can it recover?").first.select_option("low")
    expect(run(tab).locator("body")).to_contain_text("ling")
    expect(tab.locator(".alert")).to_have_count(0)
    assert not sign.exists()


def test_an_empty_entry_of_the_python_path_does_not_come_to_mean_the_study(tmp_path):
    env = os.environ | {"PYTHONPATH": os.pathsep.join([os.environ.get("PYTHONPATH", ""), "."])}
    with RunningApp(tmp_path / "studies", "--no-browser", env=env, cwd=tmp_path) as app:
        study = app.new_study("assess", TWO)
        sign = plant_modules(app.folder_of(study))
        assert "<iframe" in app.run(study, QUICK)
    assert not sign.exists()


@needs_links
def test_no_link_is_followed_out_of_a_study(app, sent, tmp_path):
    study, folder = unpacked(app, sent, "links"), app.folder / "links"
    (secret := tmp_path / "secret.csv").write_text("not for the app")
    for name in ("results/leak.csv", "results/figures/leak.png", "last-run.log", "pipeline.toml"):
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(secret)
    (folder / "results/away").symlink_to(tmp_path)
    for file in ("leak.csv", "figures/leak.png", "away/secret.csv"):
        assert app.get(f"{study}report/{file}").status == 404
    assert "not for the app" not in app.outcome(study)
    for download in ("folder", "figures"):
        archive = zipfile.ZipFile(io.BytesIO(app.get(study + download).body))
        assert b"not for the app" not in b"".join(map(archive.read, archive.namelist()))
    assert "Repeat this run" in app.run(study)

    (folder / "data/index.csv").symlink_to(secret)
    reply = app.post(study, {"action": "run"})
    assert (reply.status, "through a link" in reply.text) == (400, True)
    assert "not for the app" not in reply.text
    app.post(f"{study}delete")
    assert (folder.exists(), secret.read_text()) == (False, "not for the app")


@needs_links
@pytest.mark.parametrize("name", ["data", "results"])
def test_nothing_is_written_to_a_folder_that_a_link_leads_to(app, sent, tmp_path, name):
    study, folder = unpacked(app, sent, f"linked {name}"), app.folder / f"linked {name}"
    shutil.move(folder / name, tmp_path / name)
    (folder / name).symlink_to(tmp_path / name)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert "through a link" in app.post(study, {"action": "run"}).text
    app.post(study, {"remove": "mérou.csv"}, {"new.csv": COD})
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def stored(app, version, name):
    with zipfile.ZipFile(STORED / f"studies-version-{version}.zip") as archive:
        own = [one for one in archive.namelist() if one.startswith(f"{name}/")]
        archive.extractall(app.folder / f"version {version}", own)
    return (
        f"{app.root}studies/version%20{version}:{name}/",
        app.folder / f"version {version}" / name,
    )


def test_an_assessment_of_the_released_app_opens_reports_and_runs(app, cli, tmp_path):
    study, folder = stored(app, 1, "hake")
    page = app.outcome(study)
    assert "<iframe" in page and "out of date" not in page
    form = app.get(study).text
    chosen = re.findall(r'<option value="([^"]+)" selected>', form)
    assert chosen == ["year", "catch", "unused", "low", "more than half"]
    zipfile.ZipFile(STORED / "studies-version-1.zip").extractall(tmp_path)
    cli("report", "hake/results", "--jobs", 1)

    text = (folder / "data/hake.csv").read_bytes()
    (folder / "data/hake.csv").write_bytes(text.replace(b";300;", b";301;"))
    assert "out of date" in app.outcome(study)
    (folder / "data/hake.csv").write_bytes(text)
    app.post(study, {"stock.hake.resilience": "high"})
    assert "out of date" in app.outcome(study)
    before = pd.read_csv(folder / "results/summary.csv")
    assert "Repeat this run" in app.run(study, {"stock.hake.resilience": "low"})
    priors = ["prior_r_low", "prior_r_high", "start_low", "start_high"]
    pd.testing.assert_frame_equal(
        pd.read_csv(folder / "results/summary.csv")[priors], before[priors]
    )


def test_the_screenings_of_the_released_app_open_as_what_they_were(app):
    study, _ = stored(app, 1, "species")
    assert "out of date" not in app.outcome(study)
    form = app.get(study).text
    assert 'value="Prionace glauca"' in form and 'value="3,5"' in form
    assert "Repeat this run" in app.run(study)
    study, _ = stored(app, 1, "failed")
    page = app.outcome(study)
    assert "gave no result" in page and "needs a benchmark" in page and "<iframe" not in page


def test_the_studies_of_version_2_open(app):
    study, _ = stored(app, 2, "hake")
    assert "out of date" not in app.outcome(study)
    form = app.get(study).text
    assert "<h3>Northern hake</h3>" in form and "Your answers on survey.csv are kept" not in form
    app.post(study, files={"new survey.csv": table("year,LL,PS", CATCHES, CATCHES[::-1])})
    assert "This file replaces survey.csv" in app.get(study).text
    form = app.get(stored(app, 2, "species")[0]).text
    assert "Ready to screen 2 species" in form and "You removed Thunnus albacares" in form


@pytest.mark.parametrize(("version", "year"), [(1, {}), (2, {"stock.hake.state_5f_year": "2015"})])
def test_a_state_in_an_earlier_study_stays_a_range_of_b_k(app, version, year):
    study, folder = stored(app, version, "hake")
    record = json.loads((folder / "study.json").read_text())
    record["answers"] |= {"stock.hake.state": "about half", **year}
    (folder / "study.json").write_text(json.dumps(record))
    assert '<option value="about half" selected>' in app.get(study).text
    app.run(study, QUICK)
    [settings] = msykit.Pipeline.read(folder / "pipeline.toml").stock.values()
    assert (settings.anchor if year else settings.end, settings.status) == ((0.35, 0.65), ())


def test_the_studies_of_version_3_open(app):
    study, folder = stored(app, 3, "hake")
    assert "out of date" not in app.outcome(study)
    form = app.get(study).text
    assert "B/Bmsy was 1.1 to 1.6 in 2005; B/Bmsy was 0.3 to 0.8 in 2020" in form
    written = (folder / "pipeline.toml").read_text()
    app.run(study)
    [before], [now] = (
        tomllib.loads(text)["stock"].values()
        for text in (written, (folder / "pipeline.toml").read_text())
    )
    assert now == before
    assert now["index"] == {"cpue": {"creep": 2}, "survey 2.b": {"zeros": "missing", "use": False}}
