"""What would use up the disk or the memory."""

import errno
import tempfile

import joblib
import pytest
import xlsxwriter.worksheet

import msykit
from msykit._app.site import build_site
from msykit._app.workplace import Workplace
from msykit._pipeline.backends import process_count
from tests.helpers import quick_run, some_stocks, write_study


def full(*arguments, **options):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("when", ["write_string", "_assemble_xml_file"])
def test_a_full_temporary_folder_is_named_and_costs_no_fit(tmp_path, monkeypatch, when):
    data = write_study(tmp_path, some_stocks(1))
    with monkeypatch.context() as patch:
        patch.setattr(xlsxwriter.worksheet.Worksheet, when, full)
        with pytest.raises(msykit.MsykitError, match="is full") as caught:
            quick_run(data, tmp_path / "out", output={"excel": True})
    assert f"temporary folder {tempfile.gettempdir()}" in str(caught.value)
    assert quick_run(data, tmp_path / "out", output={"excel": True}).reused == 1


def test_the_app_names_a_full_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", full)
    client = build_site(Workplace(tmp_path, ())).test_client()
    body = (
        b'--x\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n1\r\n--x--'
    )
    reply = client.post("/new/assess", data=body, content_type="multipart/form-data; boundary=x")
    assert f"temporary folder {tempfile.gettempdir()} is full" in reply.text


def test_a_thousand_jobs_do_not_start_a_thousand_processes(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 4)
    assert [process_count(jobs) for jobs in (None, 1, 6, 1000)] == [4, 1, 6, 8]


def test_draws_times_projected_years_are_bounded(tmp_path, stock):
    keys = {"methods": ["calibrated"], "settings": {"method": {"calibrated": {"draws": 30_000}}}}
    data = write_study(tmp_path, [stock])
    with pytest.raises(msykit.InputError, match="at most 25,000 draws"):
        quick_run(data, tmp_path / "out", projection={"years": 200}, **keys)
    assert not (tmp_path / "out").exists()
    fit = msykit.assess(stock, "calibrated", draws=30_000)
    with pytest.raises(msykit.InputError, match="draws times years"):
        msykit.project(fit, 200)
    with pytest.raises(msykit.MsykitError, match="draws times years"):
        msykit.advise(fit, "fractile", manage_from=2300)
