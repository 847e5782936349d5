"""Messages name the command line's options. Here each becomes the control that does the same."""

import html
import re
from typing import NamedTuple

from msykit._app.forms import labels

# Places on the form that are not one control.
FILES, COLUMNS, STOCK, OPTIONS = "files", "columns", "stock", "options"


class Twin(NamedTuple):
    """The words for an option, where on the form its control is, and any column that it names."""

    words: str
    place: str
    header: str = ""


def _reading(label: str, name: str) -> Twin:
    return Twin(f"“{label}”", f"read.{name}")


def _question(label: str) -> Twin:
    return Twin(f"“{label}”", STOCK)


def _file(holding: str) -> Twin:
    return Twin(f"a file of {holding}", FILES)


def _more(what: str) -> Twin:
    return Twin(f"{what} under “More options”", OPTIONS)


_TWINS = {
    "sum": _reading(labels.SUM, "sum"),
    "only": _reading(labels.ONLY, "only"),
    "stock": _reading(labels.SELECT, "select"),
    "interpolate": _reading(labels.INTERPOLATE, "interpolate"),
    "decimal": _reading(labels.DECIMAL, "decimal"),
    "encoding": _reading(labels.ENCODING, "encoding"),
    "length-unit": _reading(labels.LENGTH_UNIT, "length-unit"),
    "length-labels": _reading(labels.LENGTH_LABELS, "length-labels"),
    "species": _question(labels.SPECIES),
    "resilience": _question(labels.RESILIENCE),
    "start": _question(labels.START),
    "end": _question(labels.STATE),
    "anchor": _question(labels.STATE),
    "anchor-year": _question(labels.STATE_YEAR),
    "previous-advice": _question(labels.PREVIOUS_ADVICE),
    "r": _question(labels.GROWTH_RATE),
    "index": _file("indices"),
    "lengths": _file("lengths"),
    "stocks": _file("facts on each stock"),
    "fishing": _file("fishing by each fleet"),
    "codes": _file("species codes"),
    "method": _more("the methods"),
    "headline": _more("the method that leads"),
    "rule": _more("the rule"),
    "prior": _more("the prior"),
    "set": _more("the setting"),
    "diagnostics": _more("the diagnostics"),
    "lookup": _more(f"“{labels.LOOKUP}”"),
}
_QUOTED = r""""[^"]*"|'[^']*'"""
# An option, with any KEY=VALUE after it. A full stop at its end belongs to the sentence.
_OPTION = re.compile(
    r"(?P<say>\b[Ss]ay )?(?<![\w-])--(?P<name>[a-z][a-z-]*)"
    rf"(?: (?P<key>{_QUOTED}|[^\s=]+)=(?P<value>{_QUOTED}|\.{{3}}|[^\s,;)]*[^\s,;:.)])| FILE\b"
    # These options are always followed by a name.
    r"|(?:(?<=--rule)|(?<=--prior)|(?<=--lookup)) (?P<choice>[\w-]+))?"
)
_BEFORE_ANOTHER = re.compile(rf"(=(?:{_QUOTED}|[\w.]*\w)) (?=--)")
_ONLY_FOR_A_SHELL = re.compile(r" \(interpolate = true\)| Give the file of yearly .*--lengths\.")
_IN_A_REPORT = re.compile(r'(?:[Ss]ay )?(?:<code class="option">--[a-z-]+</code>[^<]*)+')
_EDIT_THE_TRAITS = re.compile(r"edit the table that \S*msykit traits\S* writes")
_PLACEHOLDERS = ("HEADER", "VALUE", "NAME", "CM", "...")


def _twin(found: re.Match[str]) -> Twin | None:
    """The control for an option that `_OPTION` found, if the form has one."""
    name, key, value = found["name"], found["key"] or "", found["value"] or ""
    if name == "column":
        return _column_twin(key.rpartition(":")[2], value)
    if name == "trait":
        return _question(labels.role_in_words(key))
    twin = _TWINS.get(name)
    if twin is None:
        return None
    if choice := found["choice"]:
        return twin._replace(words=f"{twin.words} ({choice})")
    if not key or key in _PLACEHOLDERS:
        return twin
    if value in _PLACEHOLDERS:
        return twin._replace(words=f"{twin.words} ({key})")
    return twin._replace(words=f"{twin.words} ({key} = {value})")


def _column_twin(role: str, value: str) -> Twin:
    """The menu that does the same as `--column role=value`."""
    header = ""
    if value not in _PLACEHOLDERS:
        header = value.strip("'\"")
    words = "its column's menu"
    if header:
        words = f"the menu of '{header}'"
    if role not in ("", "ROLE"):
        words = f"“{labels.role_in_words(role)}” in {words}"
    return Twin(words, COLUMNS, header)


def in_plain_words(text: str) -> str:
    """A message with the words of the form in place of each option that it names."""

    def replaced(found: re.Match[str]) -> str:
        twin = _twin(found)
        if twin is None:
            return found[0]
        verb = {"say ": "use ", "Say ": "Use "}.get(found["say"], "")
        return verb + twin.words

    text = _ONLY_FOR_A_SHELL.sub("", text)
    return _OPTION.sub(replaced, _BEFORE_ANOTHER.sub(r"\1 and ", text))


def twins_named_in(text: str) -> list[Twin]:
    """The controls that a message names, in its order."""
    text = _ONLY_FOR_A_SHELL.sub("", text)
    twins = [_twin(found) for found in _OPTION.finditer(text)]
    return [twin for twin in twins if twin is not None]


def report_in_plain_words(page: str) -> str:
    """A report as the app shows it. The file itself keeps its options."""

    def replaced(found: re.Match[str]) -> str:
        text = html.unescape(re.sub(r"</?code[^>]*>", "", found[0]))
        return html.escape(in_plain_words(text))

    page = _EDIT_THE_TRAITS.sub("press “Change answers” and type over them", page)
    return _IN_A_REPORT.sub(replaced, page)
