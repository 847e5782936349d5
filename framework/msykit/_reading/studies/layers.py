"""Layer a stock's settings, so that the later of two that give one prior takes effect."""

from collections.abc import Mapping, Sequence
from typing import Any

Layers = Sequence[Mapping[str, Any]]

_GIVE_R = ("resilience", "r")


def merged(layers: Layers) -> dict[str, Any]:
    """A later class or range of r replaces both of the earlier ones. Traits add up."""
    info: dict[str, Any] = {}
    for layer in layers:
        if any(layer.get(name) is not None for name in _GIVE_R):
            info |= dict.fromkeys(_GIVE_R)
        info |= {**layer, "traits": info.get("traits", {}) | layer.get("traits", {})}
    return info


def displaced(layers: Layers, span: tuple[int, int]) -> dict[str, None]:
    """An anchor serves as the start, mid or end range. Of two in one place, the earlier goes."""
    info = merged(layers)
    if not info.get("anchor") or not span[0] <= (year := info["anchor_year"]) <= span[1]:
        return {}
    place = {span[0]: "start", span[1]: "end"}.get(year, "mid")
    if not info.get(place):
        return {}
    anchor, other = (
        max(n for n, x in enumerate(layers) if x.get(name)) for name in ("anchor", place)
    )
    if anchor > other:
        return {place: None} | ({"mid_year": None} if place == "mid" else {})
    same_year = place != "mid" or info["mid_year"] == year
    return {"anchor": None, "anchor_year": None} if other > anchor and same_year else {}
