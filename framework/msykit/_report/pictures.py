"""Figures as a page holds them: vectors inside the page itself.

A page can then be sent on its own, and its script can turn any of them into a file.
"""

import re
from typing import Any, NamedTuple

from markupsafe import Markup

_PIXELS_A_POINT = 96 / 72
_SIZE = re.compile(r'width="([\d.]+)pt" height="([\d.]+)pt"')
_ESCAPES = str.maketrans({letter: f"%{ord(letter):02X}" for letter in "%#&'\"<>\t"} | {"\n": " "})


class Picture(NamedTuple):
    """A figure for a page. `source` is safe in an attribute, and `name` names its download."""

    name: str
    source: Markup
    width: int
    height: int


def picture_of(svg: str, name: str) -> Picture:
    svg = svg[svg.index("<svg") :]
    size = _SIZE.search(svg)
    assert size is not None
    width, height = (round(float(points) * _PIXELS_A_POINT) for points in size.groups())
    source = Markup("data:image/svg+xml;charset=utf-8," + svg.translate(_ESCAPES))
    return Picture(name, source, width, height)


def step_pictures(section: dict[str, Any]) -> dict[str, Picture]:
    """A step's figures by caption. The folders of the first releases have them only as files."""
    return {
        caption: picture_of(svg, section["figures"][caption].rpartition("/")[2][: -len(".png")])
        for caption, svg in section.get("vectors", {}).items()
    }
