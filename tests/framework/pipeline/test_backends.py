"""The same numbers on every back end, and after any interruption."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pandas as pd
import pytest

import msykit
from tests.helpers import numbers_in, quick_run, some_stocks, wait_for, write_study

ASSESS = [
    "assess",
    "catch.csv",
    "--stocks",
    "id.csv",
    "--method",
    "cmsy",
    "--method",
    "amsy",
    "--no-report",
]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    data = write_study(folder, some_stocks(20))
    return numbers_in(quick_run(data, folder / "out", methods=["cmsy", "amsy"]).out)


@pytest.fixture
def start(tmp_path):
    """Start processes of our own, and end each by its id afterwards."""
    write_study(tmp_path, some_stocks(20))
    with ExitStack() as stack:

        def started(*arguments):
            log = stack.enter_context((tmp_path / "log").open("a"))
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                cwd=tmp_path,
                stdout=log,
                stderr=log,
                # A shell that ran the tests in the background has turned Ctrl-C off.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        yield started


def saved(tmp_path):
    return len(list(tmp_path.glob("msykit-results/.msykit/fits/base/*.rows")))


def test_any_number_of_jobs_gives_the_same_numbers(tmp_path):
    data = write_study(tmp_path, some_stocks(2))
    one, two = (quick_run(data, tmp_path / str(jobs), jobs, methods=[]).out for jobs in (1, 2))
    assert len(numbers_in(one)) >= 8
    pd.testing.assert_frame_equal(numbers_in(one), numbers_in(two), check_exact=True)
    assert (one / "timeseries.csv").read_bytes() == (two / "timeseries.csv").read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_resumes_to_the_same_summary(unbroken, start, cli, tmp_path, stop):
    process = start("msykit", *ASSESS, "--jobs", 2)
    wait_for(lambda: saved(tmp_path) >= 15)
    process.send_signal(getattr(signal, stop))
    assert process.wait(60) != 0
    assert not (tmp_path / "msykit-results/summary.csv").exists()
    if stop == "SIGINT":
        assert (
            tmp_path / "log"
        ).read_text().strip() == "Stopped. Finished fits are saved; the same command resumes."
    finished = saved(tmp_path)
    assert f"{finished} were reused" in cli(*ASSESS)
    pd.testing.assert_frame_equal(
        numbers_in(tmp_path / "msykit-results"), unbroken, check_exact=True
    )


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_dask_cluster_that_loses_a_worker(unbroken, start, tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact = ["--scheduler-file", tmp_path / "scheduler.json"]
    start("dask", "scheduler", *loopback, *contact, "--port", 0)
    workers = [
        start("dask", "worker", *loopback, *contact, "--nthreads", 1, "--no-nanny")
        for _ in range(2)
    ]
    with distributed.Client(scheduler_file=str(contact[1]), timeout=60) as client:
        client.wait_for_workers(2, timeout=90)
        (tmp_path / "unused.py").write_text(
            "import msykit\n@msykit.hookimpl\ndef msykit_filters(): return []\n"
        )
        run = start(
            "msykit", *ASSESS, "--scheduler", client.scheduler.address, "--plugin", "unused.py"
        )
        wait_for(lambda: saved(tmp_path) >= 8 or run.poll() is not None)
        workers[0].kill()
        assert run.poll() is None
        assert run.wait(120) == 0, (tmp_path / "log").read_text()
        assert len(client.nthreads()) == 1
    pd.testing.assert_frame_equal(
        numbers_in(tmp_path / "msykit-results"), unbroken, check_exact=True
    )


def test_rule_tests_are_the_same_on_every_back_end(start, tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact = ["--scheduler-file", tmp_path / "scheduler.json"]
    start("dask", "scheduler", *loopback, *contact, "--port", 0)
    start("dask", "worker", *loopback, *contact, "--nthreads", 1, "--no-nanny")
    pipeline = msykit.Pipeline(
        data={"catch": tmp_path / "catch.csv", "stocks": tmp_path / "id.csv"},
        select=["s0", "s1"],
        methods=["calibrated"],
        settings={"traits": {"linf": 40, "k": 0.4}},
        rules=["rb"],
        test_rules=True,
    )

    def table(name, **options):
        assert not msykit.run(pipeline, out=tmp_path / name, report=False, **options).faults
        return (tmp_path / name / "rule_tests.csv").read_text()

    alone = table("alone", jobs=1)
    assert alone.count("no-fishing") == 2
    assert table("two", jobs=2) == alone
    with distributed.Client(scheduler_file=str(contact[1]), timeout=60) as client:
        client.wait_for_workers(1, timeout=90)
        with distributed.get_task_stream(client) as tasks:
            assert table("cluster", jobs=1, scheduler=client.scheduler.address) == alone
    # Two fits, and two comparisons.
    assert len(tasks.data) == 4


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_scheduler_with_no_workers_and_then_a_lost_one_get_messages(start, tmp_path):
    pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact, log = tmp_path / "scheduler.json", tmp_path / "log"
    scheduler = start("dask", "scheduler", *loopback, "--scheduler-file", contact, "--port", 0)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    run = start("msykit", *ASSESS, "--scheduler", json.loads(contact.read_text())["address"])
    wait_for(lambda: "has no workers" in log.read_text())
    scheduler.kill()
    assert run.wait(120) == 2
    assert "Check that its scheduler is running" in log.read_text()
    assert "Traceback" not in log.read_text()
