"""Draw a report's hundreds of figures at a third of the usual cost.

Most of matplotlib's time goes on building an artist for every tick, and on setting the same few
words again. A report's figures are saved and never edited, so they can do without both.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from msykit._core.series import Array

# Matplotlib's own sizes of a tick, in points.
_TICK, _TICK_WIDTH, _GAP = 3.5, 0.8, 3.5
_KEPT_TEXTS, _MARGIN = 1000, 3

axes_class: ContextVar[type[Axes]] = ContextVar("axes_class", default=Axes)


@contextmanager
def quick_axes() -> Iterator[None]:
    """The sheets made inside have axes whose ticks cannot be restyled."""
    token = axes_class.set(_Axes)
    try:
        yield
    finally:
        axes_class.reset(token)


class _Ruler(Axis):
    """An axis that draws what its locator and formatter give straight onto the renderer."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(axes, clear=False)
        self._font = FontProperties(family=rcParams["font.family"], size=rcParams["font.size"])

    def _leave_ticks_unbuilt(self, *args: Any, **kwargs: Any) -> None:
        pass

    grid = set_clip_path = set_tick_params = _leave_ticks_unbuilt

    def draw(self, renderer: RendererBase) -> None:
        low, high = sorted(self.get_view_interval())
        slack = 1e-9 * (high - low)
        ticks = self.get_majorticklocs()
        labels = zip(ticks, self.get_major_formatter().format_ticks(list(ticks)), strict=True)
        if shown := [(at, text) for at, text in labels if low - slack <= at <= high + slack]:
            self._draw_ticks(renderer, *zip(*shown, strict=True))
        self.label.draw(renderer)

    def _draw_ticks(self, renderer: Any, ticks: tuple[float, ...], labels: tuple[str, ...]) -> None:
        is_x, point = isinstance(self, XAxis), renderer.points_to_pixels(1.0)
        to_screen = self.axes.get_xaxis_transform() if is_x else self.axes.get_yaxis_transform()
        feet = to_screen.transform([(at, 0) if is_x else (0, at) for at in ticks])
        tips = feet - _TICK * point * np.array([not is_x, is_x])
        pen = renderer.new_gc()
        pen.set_linewidth(_TICK_WIDTH)
        marks = Path(np.c_[feet, tips].reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(feet))
        renderer.draw_path(pen, marks, IdentityTransform())
        _, tall, deep = renderer.get_text_width_height_descent("lp", self._font, False)
        for (x, y), text in zip(tips, labels, strict=True):
            wide = renderer.get_text_width_height_descent(text, self._font, False)[0]
            if is_x:
                x, y = x - wide / 2, y - _GAP * point - (tall - deep)
            else:
                x, y = x - _GAP * point - wide, y - (tall - deep) / 2
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            renderer.draw_text(pen, x, y, text, self._font, 0)
        pen.restore()


class _XRuler(_Ruler, XAxis):
    pass


class _YRuler(_Ruler, YAxis):
    pass


class _Axes(Axes):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A spine is otherwise put in its place by the first tick that is built.
        for side in ("left", "bottom"):
            self.spines[side].set_position(("outward", 0))

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _XRuler(self), _YRuler(self)
        for side, spine in self.spines.items():
            spine.register_axis(self.xaxis if side in ("top", "bottom") else self.yaxis)


class Stamper(RendererAgg):
    """A raster renderer that sets each text once, and stamps its picture from then on."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _extent(s, prop, ismath, self.dpi)

    def draw_text(  # type: ignore[override]
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, **options: Any
    ) -> None:
        if options.get("ismath") or angle not in (0, 90) or gc.get_alpha() != 1:
            return super().draw_text(gc, x, y, s, prop, angle, **options)
        picture, left, below = _picture(s, prop, angle, gc.get_rgb(), self.dpi)
        return self.draw_image(gc, round(x) - left, round(self.height - y) - below, picture)


@lru_cache(_KEPT_TEXTS)
def _extent(text: str, font: FontProperties, is_math: Any, dpi: float) -> tuple[float, ...]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, is_math)


@lru_cache(_KEPT_TEXTS)
def _picture(
    text: str, font: FontProperties, angle: float, colour: Any, dpi: float
) -> tuple[Array, int, int]:
    """A text's pixels from the bottom up, and how far they reach left of its start and below it."""
    wide, tall, deep = (int(size) + 1 for size in _extent(text, font, False, dpi))
    wide, tall, deep = wide + 2 * _MARGIN, tall + 2 * _MARGIN, deep + _MARGIN
    size, left, below = (
        ((tall, wide), tall - deep, _MARGIN) if angle else ((wide, tall), _MARGIN, deep)
    )
    paper = RendererAgg(*size, dpi)
    pen = paper.new_gc()
    pen.set_foreground(colour)
    paper.draw_text(pen, left, size[1] - below, text, font, angle)
    return np.array(paper.buffer_rgba())[::-1].copy(), left, below
