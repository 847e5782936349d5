"""A Word document with real headings, captions and tables, which its reader can edit."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Length, Mm, Pt, RGBColor
from docx.table import _Cell
from docx.text.paragraph import Paragraph
from PIL import Image

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(20)
_FONT, _HEADING_COLOUR, _HEADER_FILL = "Arial", RGBColor(0x00, 0x3F, 0x66), "E8EDF1"
_CELL, _SMALL_CELL = "Table Text", "Table Text Small"
_DEEPEST_HEADING = 4
# In twentieths of a point.
_CELL_MARGIN = "60"
# A table with more columns gets smaller type. One with no more rows is kept on one page.
_MANY_COLUMNS, _FEW_ROWS = 7, 16
# The width of a letter and of a cell's margins, as shares of the size of the type.
_LETTER, _PADDING, _LONGEST_LINE = 0.62, 1.1, 120
# XML cannot hold these, and a user's file may.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Span(NamedTuple):
    """Some text. It is never read as markup."""

    text: str
    is_bold: bool = False
    is_italic: bool = False


class TableCell(NamedTuple):
    spans: Sequence[Span]
    is_number: bool = False
    columns: int = 1
    is_marked: bool = False

    @property
    def text(self) -> str:
        return "".join(span.text for span in self.spans)


def printable(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _add_spans(paragraph: Paragraph, spans: Sequence[Span], is_bold: bool = False) -> None:
    for span in spans:
        run = paragraph.add_run(printable(span.text))
        if span.is_bold or is_bold:
            run.bold = True
        if span.is_italic:
            run.italic = True


def _add_field(paragraph: Paragraph, instruction: str, value: str) -> None:
    """A number that Word keeps up to date."""
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(value)._r)
    paragraph._p.append(field)


class Document:
    def __init__(self, title: str, footer: str) -> None:
        self._word = docx.Document()
        self._counts = {"Table": 0, "Figure": 0}
        section = self._word.sections[0]
        section.page_width, section.page_height = width, height = _A4
        section.left_margin = section.right_margin = _MARGIN
        section.top_margin = section.bottom_margin = _MARGIN
        self._width = width - 2 * _MARGIN
        # A figure must leave room for its caption.
        self._height = 0.8 * (height - 2 * _MARGIN)
        self._set_styles()
        about = self._word.core_properties
        about.title, about.author, about.comments = printable(title)[:255], "", ""
        about.last_modified_by = ""
        about.created = about.modified = datetime.now(UTC)
        foot = section.footer.paragraphs[0]
        foot.add_run(f"{footer} Page ")
        _add_field(foot, "PAGE", "1")
        self.paragraph([Span(title)], "Title")

    def _set_styles(self) -> None:
        styles: Any = self._word.styles
        styles["Normal"].font.name, styles["Normal"].font.size = _FONT, Pt(10)
        styles["Normal"].paragraph_format.space_after = Pt(6)
        styles["Normal"].paragraph_format.line_spacing = 1.05
        for name in ("Title", "Caption", *(f"Heading {n + 1}" for n in range(_DEEPEST_HEADING))):
            styles[name].font.color.rgb = _HEADING_COLOUR
            # With no font of its own, it takes that of the text.
            styles[name].element.rPr._remove_rFonts()
        styles["Caption"].font.bold = False
        styles["Caption"].paragraph_format.space_before = Pt(6)
        styles["Footer"].font.size = Pt(8)
        for name, size in ((_CELL, 9), (_SMALL_CELL, 8)):
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style, style.font.size = styles["Normal"], Pt(size)
            style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1)
        # Looking a style up by its name takes longer than writing a cell.
        self._ids = {style.name: style.style_id for style in styles}

    def heading(self, text: str, level: int, on_new_page: bool = False) -> None:
        paragraph = self.paragraph([Span(text)], f"Heading {min(level, _DEEPEST_HEADING)}")
        if on_new_page:
            paragraph.paragraph_format.page_break_before = True

    def paragraph(self, spans: Sequence[Span], style: str = "Normal") -> Paragraph:
        paragraph = self._word.add_paragraph()
        paragraph._p.style = self._ids[style]
        _add_spans(paragraph, spans)
        return paragraph

    def _caption(self, kind: str, spans: Sequence[Span]) -> Paragraph:
        self._counts[kind] += 1
        paragraph = self.paragraph([Span(f"{kind} ")], "Caption")
        _add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        _add_spans(paragraph, [Span(". "), *spans])
        return paragraph

    def figure(self, images: Sequence[tuple[bytes, str]], caption: Sequence[Span]) -> None:
        """PNGs with their words, at their own size if that fits. Several stand two to a line."""
        paragraph = self.paragraph([])
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = paragraph.paragraph_format.keep_together = True
        room = self._width if len(images) == 1 else 0.48 * self._width
        for png, words in images:
            with Image.open(io.BytesIO(png)) as image:
                width = Inches(image.width / image.info.get("dpi", (100,))[0])
                tallest = self._height * image.width / image.height
            picture = paragraph.add_run().add_picture(
                io.BytesIO(png), Length(int(min(width, room, tallest)))
            )
            picture._inline.docPr.set("descr", printable(words))
            # LibreOffice would otherwise add a margin, and two would not fit on a line.
            picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        self._caption("Figure", caption)

    def table(self, caption: str, header: list[TableCell], rows: list[list[TableCell]]) -> None:
        """Its header is repeated on each page. A row may be short, or have one wide cell."""
        lines = [header, *rows] if header else rows
        count = max(map(len, lines))
        self._caption(
            "Table", [Span(f"{caption.rstrip('.')}.")]
        ).paragraph_format.keep_with_next = True
        style, size = (_SMALL_CELL, Pt(8)) if count > _MANY_COLUMNS else (_CELL, Pt(9))
        table = self._word.add_table(0, count, "Table Grid")
        table.autofit = False
        margins = _element("tblCellMar")
        margins.extend(_element(side, w=_CELL_MARGIN, type="dxa") for side in ("left", "right"))
        table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
        for column, width in zip(table.columns, self._widths(lines, count, size), strict=True):
            column.width = Length(int(width))
        for place, line in enumerate(lines):
            row, is_header = table.add_row(), bool(header) and not place
            properties = row._tr.get_or_add_trPr()
            properties.append(_element("cantSplit"))
            if is_header:
                properties.append(_element("tblHeader"))
            cells = [_Cell(one, table) for one in row._tr.tc_lst]
            if len(line) == 1 and line[0].columns > 1 and count > 1:
                cells = [cells[0].merge(cells[-1])]
            stays = is_header or (len(lines) <= _FEW_ROWS and place < len(lines) - 1)
            padded = [*line, *[TableCell([])] * count]
            for cell, content in zip(cells, padded, strict=False):
                self._fill(cell, content, style, is_header, stays)
        self.paragraph([], _SMALL_CELL)

    def _fill(
        self, cell: _Cell, content: TableCell, style: str, is_header: bool, stays: bool
    ) -> None:
        paragraph = cell.paragraphs[0]
        paragraph._p.style = self._ids[style]
        _add_spans(paragraph, content.spans, is_header or content.is_marked)
        if content.is_number:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if stays:
            paragraph.paragraph_format.keep_with_next = True
        if is_header or content.is_marked:
            cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=_HEADER_FILL))

    def _widths(self, lines: list[list[TableCell]], count: int, size: int) -> list[float]:
        """Each column fits its longest word. What room is left goes to those with long lines."""
        words, whole = [1] * count, [1] * count
        for line in lines:
            for place, cell in enumerate(line):
                if cell.columns == 1:
                    words[place] = max([words[place], *map(len, cell.text.split())])
                    whole[place] = max([whole[place], *map(len, cell.text.splitlines())])
        least, most = (
            [size * (_PADDING + _LETTER * min(letters, _LONGEST_LINE)) for letters in lengths]
            for lengths in (words, whole)
        )
        if sum(most) <= self._width:
            return most
        if sum(least) >= self._width:
            return [width * self._width / sum(least) for width in least]
        share = (self._width - sum(least)) / (sum(most) - sum(least))
        return [low + share * (high - low) for low, high in zip(least, most, strict=True)]

    def to_bytes(self) -> bytes:
        content = io.BytesIO()
        self._word.save(content)
        return content.getvalue()
