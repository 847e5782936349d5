"""Draw a report's hundreds of figures at a third of the usual cost.

Most of matplotlib's time goes on building an artist for every tick and word, so that it can be
edited later. A report's figures are saved and never edited, so they can do without.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform, Transform

from msykit.plots._drawing.renderers import Words, set_words

# Matplotlib's own sizes of a tick, in points.
_TICK, _TICK_WIDTH, _GAP = 3.5, 0.8, 3.5
# How far a line of text reaches above and below its baseline, as shares of its size.
_ASCENT, _DESCENT = 0.76, 0.21
_ALONG = {"left": 0, "center": 0.5, "right": 1}
_FOR_FILES = {
    # A vector figure names both fonts, and its reader takes the first that it has.
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    # Text stays text, so that it can be edited, and the same figure gives the same bytes.
    "svg.fonttype": "none",
    "svg.hashsalt": "msykit",
}
_STYLE = _FOR_FILES | {
    "font.family": "sans-serif",
    "font.size": 8.5,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
}
# `_Axes` overrides or calls these, and any release of matplotlib may drop them.
_PRIVATE_METHODS = ("_init_axis", "_gen_axes_spines", "_request_autoscale_view")

axes_class: ContextVar[type[Axes]] = ContextVar("axes_class", default=Axes)


def _settings(values: Any) -> AbstractContextManager[None]:
    """Apply matplotlib's settings, except inside `quick_axes`, which has applied them already."""
    if axes_class.get() is _Axes:
        return nullcontext()
    return rc_context(values)


def our_style() -> AbstractContextManager[None]:
    """matplotlib's settings for making our figures."""
    return _settings(_STYLE)


def file_style() -> AbstractContextManager[None]:
    """Its settings for saving any figure, a plugin's included."""
    return _settings(_FOR_FILES)


@contextmanager
def quick_axes() -> Iterator[None]:
    """The sheets made inside have axes whose ticks and words cannot be restyled.

    If matplotlib lacks a private method that those axes need, the sheets have its ordinary axes.
    """
    if not all(hasattr(Axes, name) for name in _PRIVATE_METHODS):
        yield
        return
    with our_style():
        token = axes_class.set(_Axes)
        try:
            yield
        finally:
            axes_class.reset(token)


class _Ruler(Axis):
    """An axis that draws what its locator and formatter give straight onto the renderer."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(axes, clear=False)
        self._size = rcParams["font.size"]

    def _leave_ticks_unbuilt(self, *args: Any, **kwargs: Any) -> None:
        pass

    grid = set_clip_path = set_tick_params = _leave_ticks_unbuilt

    def draw(self, renderer: RendererBase) -> None:
        low, high = sorted(self.get_view_interval())
        slack = 1e-9 * (high - low)
        ticks = self.get_majorticklocs()
        labels = zip(ticks, self.get_major_formatter().format_ticks(list(ticks)), strict=True)
        shown = {at: text for at, text in labels if low - slack <= at <= high + slack}
        self._draw_ticks(renderer, shown)
        if text := self.label.get_text():
            self._draw_label(renderer, text)

    def _draw_label(self, renderer: Any, text: str) -> None:
        x, y = self.label.get_transform().transform(self.label.get_position())
        size = renderer.points_to_pixels(self._size)
        if isinstance(self, XAxis):
            set_words(renderer, x, y - _ASCENT * size, Words(text, self._size, 0.5))
        else:
            set_words(renderer, x - _DESCENT * size, y, Words(text, self._size, 0.5, angle=90))

    def _draw_ticks(self, renderer: Any, ticks: dict[float, str]) -> None:
        """Draw the axis line and its ticks as one path, and then the ticks' labels."""
        is_x = isinstance(self, XAxis)
        point = renderer.points_to_pixels(1.0)
        if is_x:
            to_screen = self.axes.get_xaxis_transform()
            along, inward = (1, 0), (0, 1)
        else:
            to_screen = self.axes.get_yaxis_transform()
            along, inward = (0, 1), (1, 0)
        feet = to_screen.transform(np.outer(list(ticks), along))
        tips = feet - _TICK * point * np.array(inward)
        pen = renderer.new_gc()
        pen.set_linewidth(_TICK_WIDTH)
        line = self.axes.transAxes.transform([(0, 0), along])
        ends = np.concatenate([line, np.hstack([feet, tips]).reshape(-1, 2)])
        marks = Path(ends, [Path.MOVETO, Path.LINETO] * (len(ends) // 2))
        renderer.draw_path(pen, marks, IdentityTransform())
        pen.restore()
        gap, ascent = _GAP * point, _ASCENT * self._size * point
        for (x, y), text in zip(tips, ticks.values(), strict=True):
            if is_x:
                set_words(renderer, x, y - gap - ascent, Words(text, self._size, 0.5))
            else:
                set_words(renderer, x - gap, y - ascent / 2, Words(text, self._size, 1))


class _XRuler(_Ruler, XAxis):
    pass


class _YRuler(_Ruler, YAxis):
    pass


class _Axes(Axes):
    """Its `plot` and `text` take only the arguments that our panels use."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._words: list[tuple[Transform, tuple[float, float], float, Words]] = []
        self.set_frame_on(False)

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _XRuler(self), _YRuler(self)

    def _gen_axes_spines(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        """Each ruler draws its own line."""
        return {}

    def get_xaxis_transform(self, which: str = "grid") -> Transform:
        return super().get_xaxis_transform("grid")

    def get_yaxis_transform(self, which: str = "grid") -> Transform:
        return super().get_yaxis_transform("grid")

    def plot(self, x: Any, y: Any, dots: str = "", **style: Any) -> None:  # type: ignore[override]
        if dots:
            style |= {"marker": dots, "linestyle": "none"}
        self.add_line(Line2D(np.atleast_1d(x), np.atleast_1d(y), **style))
        self._request_autoscale_view()  # type: ignore[attr-defined]

    def text(  # type: ignore[override]
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float,
        transform: Transform | None = None,
        color: str = "#000000",
        weight: str = "normal",
        ha: str = "left",
        va: str = "baseline",
    ) -> None:
        """Keep a text for `draw` to set, without building an artist for it."""
        lowered = 0.0
        if va == "center":
            lowered = (_ASCENT - _DESCENT) / 2 * size
        words = Words(text, size, _ALONG[ha], color, weight)
        if text:
            self._words.append((transform or self.transData, (x, y), lowered, words))

    def draw(self, renderer: RendererBase) -> None:
        super().draw(renderer)
        for transform, place, lowered, words in self._words:
            x, y = transform.transform(place)
            set_words(renderer, x, y - renderer.points_to_pixels(lowered), words)
