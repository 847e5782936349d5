"""Set the HTML of the report's own templates into a Word document.

The pages and the paper thus share every sentence. What serves only a screen is left out.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import lxml.html

from msykit._report.paper.document import Document, Span, TableCell, printable

_HEADINGS = ("h2", "h3", "h4", "summary")
_ON_SCREEN = {"on-screen", "downloads", "printed"}
_WHITE_SPACE = re.compile(r"[ \t\r\n]+")


def set_html(document: Document, html: str, images: Mapping[str, bytes], level: int) -> None:
    """Add a part to the document. Its outermost sections get headings of that `level`."""
    root = lxml.html.fragment_fromstring(printable(html), create_parent="div")
    for element in list(root.iter()):
        if _ON_SCREEN & set(element.classes) or "hidden" in element.attrib:
            element.drop_tree()
    _Setter(document, images).add_children(root, level - 1)


def _pieces(element: Any, is_bold: bool = False, is_italic: bool = False) -> Iterator[Span]:
    is_bold, is_italic = is_bold or element.tag == "b", is_italic or element.tag == "i"
    yield Span(_WHITE_SPACE.sub(" ", element.text or ""), is_bold, is_italic)
    for child in element:
        if element.tag == "td" and child.tag in ("small", "div"):
            yield Span("\n")
        yield from _pieces(child, is_bold, is_italic)
        yield Span(_WHITE_SPACE.sub(" ", child.tail or ""), is_bold, is_italic)


def _spans(element: Any) -> list[Span]:
    """An element's text, with its spaces as a browser would show them."""
    spans: list[Span] = []
    for span in _pieces(element):
        if not spans or spans[-1].text[-1] in " \n":
            span = span._replace(text=span.text.lstrip(" ") if spans else span.text.lstrip())
        if span.text:
            spans.append(span)
    while spans and not spans[-1].text.strip():
        spans.pop()
    if spans:
        spans[-1] = spans[-1]._replace(text=spans[-1].text.rstrip())
    return spans


def _text(element: Any) -> str:
    return "".join(span.text for span in _spans(element))


class _Setter:
    def __init__(self, document: Document, images: Mapping[str, bytes]) -> None:
        self._document, self._images = document, images
        self._last_heading = ""

    def add_children(self, parent: Any, level: int) -> None:
        """`level` is that of the heading under which they stand."""
        for element in parent:
            self._add(element, level)

    def _add(self, element: Any, level: int) -> None:
        tag = element.tag
        if tag in _HEADINGS:
            self._heading(element, level + 1)
        elif tag in ("section", "details") and len(element) and element[0].tag in _HEADINGS:
            if len(element) > 1:
                self._heading(element[0], level + 1)
            for child in element[1:]:
                self._add(child, level + 1)
        elif tag in ("p", "li"):
            if spans := _spans(element):
                self._document.paragraph(spans, "List Bullet" if tag == "li" else "Normal")
        elif tag == "table":
            self._table(element)
        elif tag == "figure":
            self._figure(element)
        else:
            self.add_children(element, level)

    def _heading(self, element: Any, level: int) -> None:
        self._last_heading = _text(element)
        self._document.heading(self._last_heading, level)

    def _table(self, table: Any) -> None:
        """One with no caption and no label is named after its heading."""

        def cells(row: Any) -> list[TableCell]:
            return [
                TableCell(
                    _spans(cell),
                    "number" in cell.classes,
                    int(cell.get("colspan", 1)),
                    "likely" in cell.classes,
                )
                for cell in row
            ]

        header = next(map(cells, table.xpath("thead/tr")), [])
        rows = list(map(cells, table.xpath("tr | tbody/tr")))
        caption = next(map(_text, table.xpath("caption")), "") or table.get("aria-label")
        if rows:
            self._document.table(caption or self._last_heading, header, rows)

    def _figure(self, figure: Any) -> None:
        images = [(self._images[one.get("src")], one.get("alt")) for one in figure.iter("img")]
        if not images:
            return
        title = figure.get("aria-label") or images[0][1]
        words = [span for caption in figure.xpath("figcaption") for span in _spans(caption)]
        if not (words and words[0].text.startswith(title)):
            words.insert(0, Span(f"{title}. "))
        self._document.figure(images, words)
