"""Names in scripts that our own font lacks."""

import os
import subprocess
import sys

import pytest
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font

import msykit
from msykit.plots._drawing.files import for_print
from tests.helpers import write_csv


def some_font_has(letter):
    return any(FT2Font(path).get_char_index(ord(letter)) for path in findSystemFonts())


def catches(path, name):
    return write_csv(
        path, [["stock", "year", "catch"], *([name, 2000 + n, 50 + n] for n in range(20))]
    )


def test_japanese_names_are_drawn_with_the_computers_fonts():
    if not some_font_has("鯖"):
        pytest.skip("no font with Japanese letters is installed")
    fit = msykit.assess(msykit.simulate("鯖").stock, "calibrated")
    other = msykit.assess(msykit.simulate("鱈").stock, "calibrated")
    # As boxes, the two names would look the same.
    assert fit.estimates == other.estimates
    assert len({for_print(msykit.plots.catch(x), "png") for x in (fit, other)}) == 2
    assert b"LastResort" not in for_print(msykit.plots.catch(fit), "pdf")


@pytest.mark.parametrize(("name", "is_warned_of"), [("cod \U00010fe0", True), ("Треска é", False)])
def test_letters_that_no_font_has_are_a_warning(tmp_path, name, is_warned_of):
    if some_font_has("\U00010fe0"):
        pytest.skip("a font of Elymaic is installed")
    data = {"catch": catches(tmp_path / "c.csv", name)}
    results = msykit.run(msykit.Pipeline(data=data, methods="calibrated"), out=tmp_path / "out")
    assert ("boxes in the PNG" in " ".join(results.notes)) == is_warned_of


def test_piped_output_keeps_every_name_whatever_the_code_page(tmp_path):
    env = {key: text for key, text in os.environ.items() if key != "PYTHONIOENCODING"}
    env |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "msykit", "check", catches(tmp_path / "c.csv", "マサバ")]
    assert "マサバ" in subprocess.run(command, capture_output=True, env=env).stdout.decode()
