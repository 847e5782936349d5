"""Figures as files."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from msykit.plots._drawing.fonts import font_for
from msykit.plots._drawing.quick import file_style
from msykit.plots._drawing.renderers import POINTS_AN_INCH, Stamper, SvgRenderer

SCREEN_DPI, PRINT_DPI = 100, 300

# The kinds of font in a PDF. Journals ask for the first.
_TRUETYPE, _OUTLINES = 42, 3
_ANOTHER_FONT = re.compile(rb"/BaseFont /\w+\+(?!DejaVu)")

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_OUTLINE = re.compile(r' d="[^"]*"')
# Outlines need no more than a hundredth of a point.
_SURPLUS_DIGITS = re.compile(r"(?<=\.\d\d)\d+|\n")


@contextmanager
def _drawing(figure: Figure, dpi: float) -> Iterator[None]:
    own_dpi = figure.dpi
    figure.dpi = dpi
    try:
        with file_style(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield
    finally:
        figure.dpi = own_dpi


def to_png(figure: Figure, dpi: float) -> bytes:
    with _drawing(figure, dpi):
        renderer = Stamper(int(figure.bbox.width), int(figure.bbox.height), dpi)
        figure.draw(renderer)
    png = io.BytesIO()
    pixels = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    pixels.save(png, "png", compress_level=1, dpi=(dpi, dpi))
    return png.getvalue()


def to_svg(figure: Figure) -> str:
    text = io.StringIO()
    with _drawing(figure, POINTS_AN_INCH):
        renderer = SvgRenderer(*figure.bbox.size, text, image_dpi=PRINT_DPI, metadata=_NO_METADATA)
        figure.draw(renderer)
        renderer.finalize()
    return _OUTLINE.sub(lambda found: _SURPLUS_DIGITS.sub("", found[0]), text.getvalue())


def for_print(figure: Figure, file_format: str) -> bytes:
    """A figure as "svg", "pdf", or "png" at 300 dpi."""
    if file_format == "png":
        return to_png(figure, PRINT_DPI)
    if file_format == "svg":
        return to_svg(figure).encode()
    for text in figure.findobj(Text):
        font = font_for(text.get_text(), text.get_fontproperties(), is_drawn=True)
        text.set_fontproperties(font)
    pdf = _to_pdf(figure, _TRUETYPE)
    if _ANOTHER_FONT.search(pdf):
        # matplotlib would label an OpenType font as TrueType, which some readers refuse.
        pdf = _to_pdf(figure, _OUTLINES)
    return pdf


def _to_pdf(figure: Figure, font_type: int) -> bytes:
    content = io.BytesIO()
    with _drawing(figure, figure.dpi), rc_context({"pdf.fonttype": font_type}):
        figure.savefig(content, format="pdf", metadata={"CreationDate": None})
    return content.getvalue()
