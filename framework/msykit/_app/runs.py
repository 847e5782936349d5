"""Run each study's pipeline in a process of its own, so that no run can take the app down."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

from msykit._app import outcomes
from msykit._app.outcomes import State
from msykit._app.studies import Study
from msykit._core.errors import MsykitError

_SECONDS_TO_STOP = 5


def _new_worker() -> subprocess.Popen[bytes]:
    """It loads its libraries, and then waits to be told a study's folder."""
    # With -P, it imports nothing from the folder that it works in.
    command = [sys.executable, "-P", "-m", "msykit._app.worker", str(os.getpid())]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    )


class Run:
    """`progress` is the latest that the process has told of."""

    def __init__(self, study: Study, worker: subprocess.Popen[bytes]) -> None:
        self.progress: dict[str, Any] = {"text": "Starting", "done": 0, "total": 0}
        self._study = study
        self._if_cut_short: State = "crashed"
        self._outcome = outcomes.begin(study)
        self._process = worker
        assert worker.stdin is not None
        # If the worker has died, the listener finds that out.
        with suppress(OSError), worker.stdin:
            worker.stdin.write(os.fsencode(study.folder))
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_going(self) -> bool:
        return self._listener.is_alive()

    def cancel(self, state: State = "cancelled") -> None:
        self._if_cut_short = state
        self._end_processes()
        self._listener.join(_SECONDS_TO_STOP)
        if self.is_going:
            self._process.kill()
            self._listener.join(_SECONDS_TO_STOP)

    def _end_processes(self) -> None:
        """The run's workers are in its group. On Windows, they end by themselves once it has."""
        if self._process.poll() is not None:
            return
        if sys.platform == "win32":
            self._process.kill()
        else:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGTERM)

    def _listen(self) -> None:
        """Follow the worker's progress until it ends, and then record the outcome."""
        assert self._process.stdout is not None
        ending: dict[str, Any] = {}
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    told = json.loads(line)
                    if "state" in told:
                        ending = told
                    else:
                        self.progress = told
        self._process.wait()
        ending = ending or {"state": self._if_cut_short}
        # If the disk is full, the record still says that the run did not finish.
        with suppress(MsykitError):
            outcomes.finish(self._study, replace(self._outcome, **ending))


class Runs:
    """The runs that this app has started, by study, and a worker that is ready for the next."""

    def __init__(self) -> None:
        self._runs: dict[str, Run] = {}
        self._spare: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def stand_by(self) -> None:
        """Loading the libraries would otherwise be nearly half of a small study's run."""
        with self._lock:
            if self._spare is None or self._spare.poll() is not None:
                self._spare = _new_worker()

    def start(self, study: Study) -> None:
        with self._lock:
            worker, self._spare = self._spare, None
        if worker is None or worker.poll() is not None:
            worker = _new_worker()
        self._runs[study.name] = Run(study, worker)

    def going(self, study: Study) -> Run | None:
        run = self._runs.get(study.name)
        if run and run.is_going:
            return run
        return None

    def close(self) -> None:
        if self._spare:
            self._spare.kill()
        for run in list(self._runs.values()):
            run.cancel("interrupted")
