"""Each guard, on an app that the test starts."""

import json
import re
import socket
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msykit import InputError
from msykit._app.uploads import MOST_BYTES, SUFFIXES, safe_name
from tests.framework.app.tables import CATCHES, COD, QUICK, setting, table, ticked


@pytest.fixture(scope="module")
def finished(app):
    study = app.new_study("assess", {"cod.csv": COD})
    assert "<iframe" in app.run(study, QUICK)
    return study


def files_under(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's table of sockets")
def test_it_listens_on_loopback_only(app):
    tables = (Path("/proc/net", name) for name in ("tcp", "tcp6"))
    rows = [line.split() for one in tables if one.exists() for line in one.read_text().splitlines()]
    listening = [x[1] for x in rows if x[3] == "0A" and x[1].endswith(f":{app.port:04X}")]
    assert listening == [f"0100007F:{app.port:04X}"]


def test_nothing_is_served_without_the_token(app, finished):
    own = (
        "",
        "run",
        "progress",
        "plots/0.svg",
        "report/index.html",
        "workbook",
        "figures",
        "folder",
    )
    pages = [app.root + x for x in ("", "app.css", "app.js", "templates/catch.xlsx")]
    wrong = app.token[:-1] + "x"
    for path in [*pages, *(finished + x for x in own)]:
        assert app.get(path).status == 200, path
        for other in ("", f"/{wrong}", f"/{app.token[:-1]}", "/%C3%A9"):
            reply = app.get(path.replace(f"/{app.token}", other))
            assert (reply.status, app.token in reply.text) == (403, False)
    assert app.get(f"/?token={wrong}").status == app.get("/?token=").status == 403
    assert app.get(f"/?token={app.token}").headers["Location"] == app.root
    before = files_under(app.folder)
    assert app.post("/new/assess", files={"cod.csv": COD}).status == 403
    assert files_under(app.folder) == before


def test_another_host_name_is_refused(app):
    for host in ("other.invalid", f"other.invalid:{app.port}", f"127.0.0.1.invalid:{app.port}", ""):
        assert app.get(app.root, Host=host).status == 403
    assert app.get(app.root, Host=f"localhost:{app.port}").status == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_post_from_another_site_is_refused(app, headers):
    study = app.new_study("assess", {"cod.csv": COD})
    assert app.post(f"{study}delete", **headers).status == 403
    assert app.folder_of(study).exists()
    own = {"Origin": app.origin, "Sec-Fetch-Site": "same-origin"}
    assert app.post(f"{study}delete", **own).status == 303
    assert not app.folder_of(study).exists()


def test_pages_are_not_stored_framed_or_allowed_to_call_out(app, finished):
    form, report = app.get(finished).headers, app.get(f"{finished}report/index.html").headers
    for headers in (form, report):
        assert (headers["Cache-Control"], headers["Set-Cookie"]) == ("no-store", None)
        assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in form["Content-Security-Policy"]
    assert report["Content-Security-Policy"].startswith("sandbox ")
    assert "allow-same-origin" not in report["Content-Security-Policy"]


def test_an_upload_is_never_a_plugin_or_a_pipeline(app, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    pipeline = 'format_version = 1\nplugins = ["plugin.csv"]\n'
    for name, text in (("plugin.py", code), ("pipeline.toml", pipeline)):
        reply = app.post(f"{app.root}new/assess", files={name: text})
        assert (reply.status, "it is not a table" in reply.text) == (400, True)
    files = {
        "pipeline.csv": pipeline,
        "plugin.csv": code,
        "study.json": '{"plugins": "plugin.csv"}',
    }
    study = app.new_study("assess", files)
    assert "plugins" not in json.loads((app.folder_of(study) / "study.json").read_text("utf-8"))
    assert app.post(study, {"action": "run", "plugins": "data/plugin.csv"}).status == 400
    assert not (app.folder_of(study) / "pipeline.toml").exists()
    assert not (tmp_path / "ran").exists()


def test_a_file_name_is_no_path(app, tmp_path):
    names = [
        "../../up.csv",
        "..\\..\\back.csv",
        (tmp_path / "whole.csv").as_posix(),
        "C:nul.csv",
        "nul.csv",
    ]
    before = set(files_under(app.folder.parent))
    study = app.new_study("assess", dict.fromkeys(names, COD))
    folder = app.folder_of(study)
    added = {x.relative_to(folder).as_posix() for x in set(files_under(app.folder.parent)) - before}
    kept = ("up.csv", "back.csv", "whole.csv", "C_nul.csv", "_nul.csv")
    assert added == {"study.json", *(f"data/{name}" for name in kept)}
    app.post(study, {"remove": "../study.json"})
    assert (folder / "study.json").exists()


@given(st.text(st.sampled_from("ab./\\:\0 ~\u202e") | st.characters()), st.sampled_from(SUFFIXES))
def test_any_name_becomes_one_plain_file_name(stem, suffix):
    try:
        name = safe_name(stem + suffix)
    except InputError:
        return
    assert name.endswith(suffix)
    assert not name.startswith(".")
    assert set(name).isdisjoint("/\\:\0\u202e")
    assert len(name.encode(errors="replace")) < 230


@pytest.mark.parametrize("header", ["data_file", "CPUE_File", "Lcut.user,File"])
def test_an_id_file_cannot_name_a_file_outside_its_study(app, tmp_path, header):
    (outside := tmp_path / "secret.csv").write_text(table("year,catch", [987654] * 20))
    neighbour = app.folder_of(app.new_study("assess", {"secret.csv": outside.read_text()})).name
    for path in (outside, f"../../{neighbour}/data/secret.csv"):
        text = f"stock,resilience,{header}\ncod,low,{',' * header.count(',')}{path}"
        study = app.new_study("assess", {"id.csv": text})
        reply = app.post(study, {"action": "run"})
        # Fewer digits would sometimes turn up in a study's random name. The last is the total.
        shows_the_file = re.search(r"987,?654|19,?753,?080", reply.text)
        assert (reply.status, shows_the_file) == (400, None)
        assert "is not among the study" in reply.text


def test_an_id_file_may_name_the_other_uploads(app):
    files = {name: table("year,catch", CATCHES) for name in ("a.csv", "b.csv", "spare.csv")}
    ids = "stock,data_file\na,a.csv\nb,b.csv"
    for name in ("a", "b"):
        files[f"{name}.csv"] = table("year,catch,stock", CATCHES, [name] * 20)
    page = app.get(app.new_study("assess", files | {"id.csv": ids})).text
    assert "Ready to assess 2 stocks" in page
    assert page.count("the ID file does not name it") == 1


def test_no_address_or_setting_reaches_another_file(app, finished, tmp_path):
    outside = tmp_path / "outside.csv"
    outside.write_text(COD)
    for file in ("../study.json", "..%2Fstudy.json", "%2e%2e/data/cod.csv", outside.as_posix()):
        assert app.get(f"{finished}report/{file}").status in (404, 308)
    assert app.get(f"{app.root}studies/%2e%2e/").status == 404
    page = app.get(finished).text
    assert setting("methods", "faulty", "hangs") in page
    table = setting("methods", "faulty", "table")
    assert f'<select id="{table}"' in page
    answers = {table: str(outside), "option.methods.of.faulty.": "yes", "action": "run"}
    reply = app.post(app.new_study("assess", files={"cod.csv": COD}), answers)
    assert (reply.status, "The study has no file" in reply.text) == (400, True)


def test_an_upload_past_the_limit_is_refused_unread(app):
    before = files_under(app.folder)
    reply = app.post(f"{app.root}new/assess", files={"big.csv": b"1" * (MOST_BYTES + 1)})
    assert (reply.status, "limit of 100 MB" in reply.text) == (413, True)
    assert files_under(app.folder) == before
    with socket.create_connection(("127.0.0.1", app.port), timeout=30) as connection:
        head = f"POST {app.root}new/assess HTTP/1.1\r\nHost: 127.0.0.1:{app.port}\r\n"
        head += f"Content-Length: {10**10}\r\n\r\n"
        connection.sendall(head.encode())
        assert b" 413 " in connection.recv(100)


def test_a_run_that_crashes_leaves_the_app_up_and_the_old_report(app):
    study = app.new_study("assess", {"cod.csv": COD})
    app.run(study, QUICK)
    assert "stopped unexpectedly" in app.run(study, ticked("methods", "faulty"))
    assert app.get(f"{study}report/index.html").status == 200
    page = app.run(study, dict.fromkeys(ticked("methods", "faulty"), ""))
    assert "Repeat this run" in page
