"""Start `msykit app` as a user does, and talk to it. This file needs only msykit."""

import http.client
import io
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


class RunningApp:
    """`root` is the path under which its pages lie, and `folder` has its studies."""

    def __init__(self, folder, *options, **popen):
        self.folder = Path(folder)
        command = [sys.executable, "-m", "msykit", "app", "--out", folder, *options]
        self.process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, encoding="utf-8", **popen
        )
        self.address = next(x.strip() for x in self.process.stdout if "http://" in x)
        port, self.token = re.fullmatch(
            r"http://127\.0\.0\.1:(\d+)/\?token=(\w+)", self.address
        ).groups()
        self.port, self.root = int(port), f"/{self.token}/"
        self.origin = f"http://127.0.0.1:{port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=30)

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def get(self, path, **headers):
        return self.request("GET", path, headers=headers)

    def post(self, path, fields=None, files=None, **headers):
        """`files` maps names to their text or bytes."""
        values = MultiDict(fields or {})
        for name, content in (files or {}).items():
            data = content.encode() if isinstance(content, str) else content
            values.add("files", FileStorage(io.BytesIO(data), name))
        boundary, body = encode_multipart(values)
        headers["Content-Type"] = f"multipart/form-data; boundary={boundary}"
        return self.request("POST", path, body, headers)

    def new_study(self, task, files=None, **fields):
        """Returns the path of its form."""
        reply = self.post(f"{self.root}new/{task}", fields, files)
        assert reply.status == 303, reply.text
        return reply.headers["Location"]

    def folder_of(self, study):
        return self.folder / study.rstrip("/").rpartition("/")[2]

    def start_run(self, study, fields=None):
        reply = self.post(study, {"action": "run", **(fields or {})})
        assert reply.status == 303, reply.text

    def outcome(self, study):
        """Wait for its run to end, and return the page that tells how it did."""
        deadline = time.monotonic() + 120
        while "ended" not in self.get(f"{study}progress").text:
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.05)
        return self.get(f"{study}run").text

    def run(self, study, fields=None):
        self.start_run(study, fields)
        return self.outcome(study)
