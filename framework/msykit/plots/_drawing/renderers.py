"""Renderers that measure and set each text only once. A report repeats the same few words."""

import warnings
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.font_manager import FontProperties

from msykit._core.inputs.series import Array
from msykit.plots._drawing.fonts import OURS, font_for

POINTS_AN_INCH = 72
_KEPT_TEXTS = 2000
# The room around the picture of a text, in pixels.
_MARGIN = 3
# Text for a vector file is measured at so many pixels a point, where hinting does not distort it.
_FINER = 4
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}


class Words(NamedTuple):
    """One line of text. `along` is the share of it that lies before its anchor."""

    text: str
    size: float
    along: float = 0
    colour: str = "#000000"
    weight: str = "normal"
    angle: float = 0


@lru_cache(_KEPT_TEXTS)
def _font(size: float, weight: str) -> FontProperties:
    return FontProperties(family=OURS, size=size, weight=weight)


def text_width(text: str, size: float) -> float:
    """In points."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return _extent(text, _font(size, "normal"), False, POINTS_AN_INCH * _FINER)[0] / _FINER


def set_words(renderer: Any, x: float, y: float, words: Words) -> None:
    """Draw words on any renderer, with their baseline's anchor at a place on the screen."""
    if isinstance(renderer, SvgRenderer):
        renderer.set_anchored(x, y, words)
        return
    font = font_for(words.text, _font(words.size, words.weight), is_drawn=True)
    pen = renderer.new_gc()
    before = words.along * renderer.get_text_width_height_descent(words.text, font, False)[0]
    if words.angle:
        y = y - before
    else:
        x = x - before
    if renderer.flipy():
        y = renderer.get_canvas_width_height()[1] - y
    pen.set_foreground(words.colour)
    renderer.draw_text(pen, x, y, words.text, font, words.angle)
    pen.restore()


class SvgRenderer(RendererSVG):
    """An SVG renderer that leaves out the groups of artists: half of a file's elements."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return tuple(size / _FINER for size in _extent(s, prop, ismath, POINTS_AN_INCH * _FINER))

    def open_group(self, s: str, gid: str | None = None) -> None:
        pass

    def close_group(self, s: str) -> None:
        pass

    def set_anchored(self, x: float, y: float, words: Words) -> None:
        """Write text for the viewer to align, since the viewer's font may be narrower than ours."""
        attributes = {
            "transform": f"translate({x:.2f} {self.height - y:.2f}) rotate({-words.angle:g})",
            "font-family": ", ".join([*rcParams["font.sans-serif"], "sans-serif"]),
            "font-size": f"{words.size:g}",
            "font-weight": words.weight,
            "text-anchor": _ANCHORS[words.along],
            "fill": words.colour,
        }
        self.writer.element("text", words.text, attrib=attributes)


class Stamper(RendererAgg):
    """A raster renderer that sets each text once, and stamps its picture from then on."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _extent(s, prop, ismath, self.dpi)

    def draw_text(  # type: ignore[override]
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, **options: Any
    ) -> None:
        prop = font_for(s, prop, is_drawn=True)
        if options.get("ismath") or angle not in (0, 90) or gc.get_alpha() != 1:
            return super().draw_text(gc, x, y, s, prop, angle, **options)
        picture, left, below = _picture(s, prop, angle, gc.get_rgb(), self.dpi)
        return self.draw_image(gc, round(x) - left, round(self.height - y) - below, picture)


@lru_cache(_KEPT_TEXTS)
def _extent(text: str, font: FontProperties, is_math: Any, dpi: float) -> tuple[float, ...]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font_for(text, font), is_math)


@lru_cache(_KEPT_TEXTS)
def _picture(
    text: str, font: FontProperties, angle: float, colour: Any, dpi: float
) -> tuple[Array, int, int]:
    """A text's pixels from the bottom up, and how far they reach left of its start and below it."""
    wide, tall, deep = (int(size) + 1 for size in _extent(text, font, False, dpi))
    wide, tall, deep = wide + 2 * _MARGIN, tall + 2 * _MARGIN, deep + _MARGIN
    if angle:
        size = tall, wide
        left, below = tall - deep, _MARGIN
    else:
        size = wide, tall
        left, below = _MARGIN, deep
    paper = RendererAgg(*size, dpi)
    pen = paper.new_gc()
    pen.set_foreground(colour)
    paper.draw_text(pen, left, size[1] - below, text, font, angle)
    return np.array(paper.buffer_rgba())[::-1].copy(), left, below
