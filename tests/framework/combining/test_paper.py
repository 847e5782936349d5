"""The working paper, as Word and LibreOffice read it."""

import io
import shutil
import subprocess
import zipfile

import docx
import pandas as pd
import pytest
from PIL import Image

import msykit
from tests.framework.combining.conftest import series
from tests.helpers import words_on

PAPER = {"output": {"paper": True}}
SECTIONS = [
    *("Summary", "Data", "Methods and priors", "Results", "Diagnostics"),
    *("Advice", "Cautions", "References"),
]


def of_style(document, style):
    return [text_of(one._p) for one in document.paragraphs if one.style.name == style]


def text_of(element):
    return "".join(element.xpath(".//w:t/text()"))


def check_form(path):
    """Every table and figure has its number, and every picture has 300 dpi or more on paper."""
    document = docx.Document(path)
    captions = [text.partition(".")[0] for text in of_style(document, "Caption")]
    tables = [text for text in captions if text.startswith("Table")]
    assert tables == [f"Table {n + 1}" for n in range(len(document.tables))]
    figures = [one for one in document.paragraphs if one._p.xpath(".//w:drawing")]
    assert [text for text in captions if text not in tables] == [
        f"Figure {n + 1}" for n in range(len(figures))
    ]
    assert figures
    for shape in document.inline_shapes:
        part = document.part.related_parts[
            shape._inline.graphic.graphicData.pic.blipFill.blip.embed
        ]
        assert Image.open(io.BytesIO(part.blob)).width / shape.width.inches > 299
    words = " ".join(map(text_of, document.element.xpath(".//w:p")))
    assert not {"nan", "inf", "None", "Download:"} & set(words.split())
    return document, words


def test_a_stocks_paper_has_its_sections_its_history_and_every_caution(assess):
    first = assess("2020", series(2020))
    table = series(2021, catch={2019: 470.0}, survey={2020: 0})
    methods = {"methods": ["calibrated", "catch-msy"], "projection": {"years": 3}}
    later = assess("2021", table, first, **methods, **PAPER)
    document, words = check_form(later / "paper.docx")
    assert of_style(document, "Heading 1")[:8] == SECTIONS
    for text in ("below last year's advice", "History of the advice", "Catch 2019 460 470 +2.2%"):
        assert text in words
    assert "Froese, Demirel" in words and "Kobe II strategy matrix" in words
    cautions = words[words.rindex(" Cautions ") : words.rindex(" References ")]
    for path in later.glob("fits/base/*.nc"):
        fit = msykit.load(path)
        assert [text for text in (*fit.warnings, *fit.caveats) if text not in cautions] == []
    assert "The index is zero in 2020" in cautions


HOSTILE = "<b>Ling</b> & {{ 7*7 }} <w:p/> <img src=x>"


def test_a_users_text_stays_text(assess):
    table = series(2020).assign(stock=HOSTILE).rename(columns={"survey": "survey <i>A</i>"})
    out = assess("odd", table, settings={"description": "Bell\x07 </p><h2>x"}, **PAPER)
    document, words = check_form(out / "paper.docx")
    assert of_style(document, "Title") == [f"Status and advice for {HOSTILE}"]
    assert "Bell\ufffd </p><h2>x" in words and "survey <i>A</i>" in words
    relations = zipfile.ZipFile(out / "paper.docx").read("word/_rels/document.xml.rels")
    assert b"External" not in relations


def test_several_stocks_share_a_paper_that_can_be_made_later(assess, cli):
    tables = [
        series(2020).assign(stock="north"),
        series(2020, catch={2010: -1}).assign(stock="bad"),
    ]
    out = assess("two", pd.concat(tables), rules=["rb"], scenario={"slow": {"resilience": "low"}})
    assert "paper.docx" in cli("report", out, "--paper", "--jobs", 1)
    document, words = check_form(out / "paper.docx")
    assert of_style(document, "Heading 1")[:3] == ["Summary", "north", "bad"]
    assert of_style(document, "Heading 2")[:8] == SECTIONS
    assert "Status in each scenario" in words and "calibrated gave no result" in words
    assert "Overfished:" in words


def test_a_screening_has_a_paper_that_libreoffice_reads(cli, tmp_path):
    (tmp_path / "names.csv").write_text(
        "species\nPrionace glauca\nThunnus albacares\nNo such fish\n"
    )
    cli("screen", "names.csv", "--paper", "--out", "out")
    document, words = check_form(tmp_path / "out/paper.docx")
    assert of_style(document, "Heading 1") == [
        *("Summary", "Data", "Methods", "Results", "Diagnostics", "Cautions", "References")
    ]
    page = words_on(tmp_path / "out/screening.html")
    for text in of_style(document, "List Bullet"):
        assert " ".join(text.split()) in page
    assert "No such fish" in words[words.rindex(" Cautions ") :]
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "txt:Text", "out/paper.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Prionace glauca" in (tmp_path / "paper.txt").read_text("utf-8")
