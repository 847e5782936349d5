"""Run the manual's examples: python -m tests.docs.examples

This file needs only msykit, so that it can show that the examples work on a plain install.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.running_app import RunningApp

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PAGES = {path.stem: path.read_text("utf-8") for path in sorted(DOCS.glob("*.md"))}
WITH_EXAMPLES = [name for name, text in PAGES.items() if BLOCK.search(text)]


def _python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0, output
    assert "Traceback" not in output, output


def _try_the_app(folder, options):
    """It runs until it is stopped, so its example is run meanwhile."""
    with RunningApp(folder / "studies", "--no-browser", *options, cwd=folder) as app:
        assert "<iframe" in app.run(app.new_study("screen", action="example"))


def run_examples(page, folder):
    """Run a page's commands and code in a copy of the example data."""
    shutil.copytree(DOCS / "examples", folder, dirs_exist_ok=True)
    script = ""
    for language, title, code in BLOCK.findall(PAGES[page]):
        if title and (folder / title).exists():
            assert (folder / title).read_text() == code
        elif title:
            (folder / title).write_text(code)
        elif language == "sh":
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "msykit"
                if arguments[0] == "app":
                    _try_the_app(folder, arguments[1:])
                else:
                    _python(folder, "-m", "msykit", *arguments)
        elif language != "r":  # which the test of exports runs
            assert language == "python"
            script += code
    _python(folder, "-c", script)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        list(pool.map(run_examples, WITH_EXAMPLES, [Path(scratch, x) for x in WITH_EXAMPLES]))
    print(f"The examples of {len(WITH_EXAMPLES)} pages run.")
