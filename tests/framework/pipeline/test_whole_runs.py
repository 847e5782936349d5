"""A folder keeps its finished run until the next is whole, and says which one it holds."""

import os
import pathlib
import subprocess
import sys

import pandas as pd
import pytest

import msykit
from tests.helpers import QUICK, numbers_in, quick_run

# Ends its own process, with no clearing up, at a stage or after so many files have been moved.
KILLED = """
import os, pathlib, sys
import msykit

when, moved, replace = sys.argv[1], [], pathlib.Path.replace

def counted(path, place):
    if path.suffix != ".part":
        moved.append(path)
        if str(len(moved)) == when:
            os._exit(9)
    return replace(path, place)

def progress(stage, done, total):
    if stage == when and done:
        os._exit(9)

pathlib.Path.replace = counted
msykit.run("second.toml", jobs=1, progress=progress)
"""
NAMES = "species\nPrionace glauca\nThunnus albacares\n"


def shown(folder):
    """The files that a user sees, but for the notices."""
    files = {x.relative_to(folder).as_posix(): x for x in folder.rglob("*") if x.is_file()}
    hidden = (".msykit", "UNFINISHED")
    return {name: x.read_bytes() for name, x in files.items() if not name.startswith(hidden)}


def killed(data, out, when, report=False):
    second = msykit.Pipeline(
        data=data,
        methods=["cmsy"],
        settings={"method": QUICK},
        seed=2,
        output={"dir": out, "report": report},
    )
    second.write(out.parent / "second.toml")
    done = subprocess.run([sys.executable, "-c", KILLED, str(when)], cwd=out.parent)
    assert done.returncode == 9
    return second


def refusing(monkeypatch, action, name):
    """As on Windows, where a file that Excel has open can be neither moved nor removed."""
    real = getattr(pathlib.Path, action)

    def refused(path, *arguments, **options):
        if path.name == name and ".msykit" not in path.parts:
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, *arguments, **options)

    monkeypatch.setattr(pathlib.Path, action, refused)


@pytest.mark.parametrize(("stage", "reused"), [("fits", 1), ("pages", 2)])
def test_a_killed_run_leaves_every_earlier_file_and_resumes(data, out, stage, reused):
    quick_run(data, out, report=True)
    (out / "notes.txt").write_text("mine")
    before = shown(out)
    second = killed(data, out, stage, report=True)
    assert shown(out) == before
    notice = (out / "UNFINISHED.txt").read_text()
    assert "has not finished" in notice and "those of an earlier run" in notice

    assert msykit.run(second, jobs=1).reused == reused
    after = shown(out)
    assert after.keys() == before.keys() and after["notes.txt"] == b"mine"
    assert after["index.html"] != before["index.html"]
    assert not (out / "UNFINISHED.txt").exists()
    unbroken = quick_run(data, out.parent / "unbroken", seed=2)
    pd.testing.assert_frame_equal(numbers_in(out), numbers_in(unbroken.out), check_exact=True)
    for _, row in unbroken.summary.iterrows():
        assert msykit.load(out / row["file"]).estimates["msy"].value == row["msy"]


def test_a_first_run_that_is_killed_at_its_pages_says_so_and_keeps_its_fits(data, out):
    killed(data, out, "pages", report=True)
    assert "no results yet" in (out / "UNFINISHED.txt").read_text()
    assert sorted(shown(out)) == ["fits/base/s0.cmsy.nc", "fits/base/s1.cmsy.nc"]


# Eight files go out, and then eight come in.
@pytest.mark.parametrize("moves", [3, 12])
def test_a_kill_during_the_swap_mixes_nothing_and_the_next_command_ends_it(data, out, cli, moves):
    quick_run(data, out)
    before = shown(out)
    killed(data, out, moves)
    assert len({before[name] == content for name, content in shown(out).items()}) == 1
    assert "some are missing" in (out / "UNFINISHED.txt").read_text()
    cli("report", out, "--jobs", 1)
    assert shown(out).keys() > before.keys()
    assert not (out / "UNFINISHED.txt").exists()
    assert "seed = 2" in (out / "pipeline.resolved.toml").read_text()


def test_a_run_with_no_result_does_not_replace_one_with_results(cli, tmp_path):
    (tmp_path / "cod.csv").write_text(
        "year,catch\n" + "".join(f"{2000 + n},9\n" for n in range(12))
    )
    command = ("assess", "cod.csv", "--out", "out", "--no-report")
    cli(*command, "--method", "bsm", status=2)
    assert "needs an abundance index" in (tmp_path / "out/summary.csv").read_text()
    cli(*command, "--method", "calibrated")
    before = shown(tmp_path / "out")
    output = " ".join(cli(*command, "--method", "bsm", status=2).split())
    assert "needs an abundance index" in output and "still those of an earlier run" in output
    assert shown(tmp_path / "out") == before
    assert "needs an abundance index" in (tmp_path / "out/UNFINISHED.txt").read_text()


def test_a_failed_step_leaves_the_earlier_run_and_its_data_frames(out):
    def screened(names, **settings):
        step = {"screening": {"traits": pd.DataFrame({"species": names}), **settings}}
        return msykit.run(msykit.Pipeline(step=step), out=out, report=False, excel=True)

    screened(["Prionace glauca"])
    before = shown(out)
    assert screened(["Xiphias gladius"], percentile=20).exit_status == 2
    assert shown(out) == before
    screened(["Xiphias gladius"])
    assert all(b"Xiphias" in shown(out)[x] for x in ("ranking.csv", "frames/screening-traits.csv"))


def test_a_table_that_is_opened_during_the_run_keeps_the_earlier_run_whole(data, out, monkeypatch):
    quick_run(data, out)
    before = shown(out)
    with monkeypatch.context() as patch:
        refusing(patch, "replace", "advice.csv")
        with pytest.raises(msykit.MsykitError, match=r"advice\.csv.*close it"):
            quick_run(data, out, seed=2)
    assert shown(out) == before
    assert "those of an earlier run" in (out / "UNFINISHED.txt").read_text()
    assert quick_run(data, out, seed=2).reused == 2


def test_a_stale_workbook_that_cannot_be_removed_is_named(data, out, monkeypatch):
    quick_run(data, out, output={"excel": True})
    with monkeypatch.context() as patch, (out / "results.xlsx").open("rb"):
        if sys.platform != "win32":
            refusing(patch, "unlink", "results.xlsx")
        notes = quick_run(data, out, seed=2).notes
    assert "results.xlsx is from an earlier run" in notes[-1]
    assert "does not match" in (out / "results.xlsx.OUT-OF-DATE.txt").read_text()
    quick_run(data, out, seed=2)
    assert not list(out.glob("results.xlsx*"))


def test_a_screening_and_an_assessment_keep_each_others_workbooks(data, out, cli, tmp_path):
    (tmp_path / "names.csv").write_text(NAMES)
    screen = ("screen", "names.csv", "--excel", "--no-report", "--out", out)
    cli(*screen)
    screening = (out / "results.xlsx").read_bytes()
    assert (
        "kept as results.earlier-1.xlsx" in quick_run(data, out, output={"excel": True}).notes[-1]
    )
    assert (out / "results.earlier-1.xlsx").read_bytes() == screening
    before = shown(out)
    assert "this workbook is called screening.xlsx" in " ".join(cli(*screen).split())
    assert shown(out) == before | {"screening.xlsx": screening}
    cli("screen", "absent.csv", "--out", out, status=2)
    assert not list(out.glob("UNFINISHED*"))


@pytest.mark.skipif(os.name != "posix", reason="Windows lets few users make links")
@pytest.mark.parametrize("name", ["fits", ".msykit/ledger", ".msykit/new", ".msykit/fits"])
def test_nothing_is_written_through_a_link_that_leads_out(data, out, tmp_path, name):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (out / name).parent.mkdir(parents=True)
    (out / name).symlink_to(elsewhere / "file" if "ledger" in name else elsewhere)
    with pytest.raises(msykit.InputError, match="through a link"):
        quick_run(data, out)
    assert not list(elsewhere.iterdir())
