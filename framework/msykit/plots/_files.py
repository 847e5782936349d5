"""Figures as files."""

import io
import warnings

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

from msykit.plots._quick import Stamper

# Text stays text, so that it can be edited, and the same figure gives the same file.
_VECTOR = {"svg.fonttype": "none", "svg.hashsalt": "msykit", "pdf.fonttype": 42}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def to_png(figure: Figure) -> bytes:
    renderer = Stamper(int(figure.bbox.width), int(figure.bbox.height), figure.dpi)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.draw(renderer)
    png = io.BytesIO()
    pixels = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    pixels.save(png, "png", compress_level=1)
    return png.getvalue()


def figure_files(figure: Figure, png_name: str, also: str) -> dict[str, bytes]:
    """The PNG that a page shows and, beside it, any SVG or PDF."""
    files = {png_name: to_png(figure)}
    if also != "png":
        content = io.BytesIO()
        with rc_context(_VECTOR), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(content, format=also, metadata=_UNDATED[also])
        files[png_name.removesuffix("png") + also] = content.getvalue()
    return files
