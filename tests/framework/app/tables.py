"""Small tables for the app's tests."""

import io

import openpyxl
import pandas as pd

import msykit
from msykit._app import starters
from msykit._app.forms.controls import key_of

YEARS = range(2001, 2021)
CATCHES = [300 + 40 * min(step, 22 - step) for step in range(20)]
RATES = [round(9 - 0.3 * step + 0.4 * (step % 3), 1) for step in range(20)]


def table(header, *columns, between=","):
    """Its first column is of years."""
    rows = zip(YEARS, *columns, strict=False)
    return "\n".join([header, *(between.join(map(str, row)) for row in rows)])


COD = table("year,catch,cpue", CATCHES, RATES)


def role(file, header, sheet=""):
    return key_of("role", file, sheet, header)


def ticked(group, name):
    return {key_of("option", group, "of", name, ""): "yes"}


def setting(group, name, key):
    return key_of("option", group, "of", name, key)


QUICK = ticked("methods", "calibrated")
LENGTHS = "year,length\n" + "\n".join(f"2020,{30 + fish % 37}" for fish in range(300))


def book(**sheets):
    """A workbook, with each sheet given as lines of text."""
    made, content = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, text in sheets.items():
        sheet = made.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    made.save(content)
    return content.getvalue()


def refusals(draft):
    return {place: message.text for place, message in draft.messages.refusals}


def warnings_at(draft, place):
    return " ".join(one.text for one in draft.messages.at(place) if one.level == "warning")


def only_stock(draft):
    assert draft.can_run, refusals(draft)
    (part,) = draft.stocks
    return part.stock


def screened(made):
    assert made.can_run, refusals(made)
    made.write()
    results = msykit.run(made.study.folder / "pipeline.toml", report=False, excel=False)
    assert results.faults == []
    return {path.stem: pd.read_csv(path) for path in results.out.glob("*.csv")}


def filled(name, rows):
    book, content = openpyxl.load_workbook(io.BytesIO(starters.template(name))), io.BytesIO()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(content)
    return {f"{name}.xlsx": content.getvalue()}
