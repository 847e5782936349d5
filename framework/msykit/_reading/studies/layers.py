"""Layer a stock's settings, so that the later of two that give one prior takes effect."""

from collections.abc import Mapping, Sequence
from typing import Any

from msykit._core.outputs.prior import range_for

Layers = Sequence[Mapping[str, Any]]

_GIVE_R = ("resilience", "r")


def merged(layers: Layers) -> dict[str, Any]:
    """A later class or range of r replaces both of the earlier ones.

    Traits add up. So do each index's settings, key by key, and ranges of B/Bmsy, year by year.
    """
    info: dict[str, Any] = {}
    for layer in layers:
        if any(layer.get(name) is not None for name in _GIVE_R):
            info |= dict.fromkeys(_GIVE_R)
        added = {"traits": info.get("traits", {}) | layer.get("traits", {})}
        # An empty list is left to clear the earlier ranges.
        if layer.get("status"):
            by_year = {one[0]: one for one in (*info.get("status", ()), *layer["status"])}
            added["status"] = tuple(sorted(by_year.values()))
        if "index_settings" in layer:
            added["index_settings"] = by_index = dict(info.get("index_settings", {}))
            for name, settings in layer["index_settings"].items():
                by_index[name] = by_index.get(name, {}) | settings
        info |= {**layer, **added}
    return info


def displaced(layers: Layers, span: tuple[int, int]) -> dict[str, Any]:
    """The settings to change where two layers give the stock's state in the same year."""
    changes: dict[str, Any] = _displaced_with_anchor(layers, span)
    info = merged(layers) | changes
    years = (span[0], info.get("mid_year"), span[1], info.get("anchor_year"))
    for name, year in zip(("start", "mid", "end", "anchor"), years, strict=True):
        status = changes.get("status", info.get("status", ()))
        others = tuple(one for one in status if one[0] != year)
        if not info.get(name) or len(others) == len(status):
            continue
        range_layer, status_layer = _last_layer_with(name, layers), _last_status_in(year, layers)
        if range_layer > status_layer:
            changes["status"] = others
        elif status_layer > range_layer:
            changes |= {key: None for key in (name, f"{name}_year") if key in info}
    return changes


def _displaced_with_anchor(layers: Layers, span: tuple[int, int]) -> dict[str, None]:
    """The settings to clear when an anchor competes with the start, mid or end range.

    An anchor serves as one of those ranges. Of two in one place, the one in the earlier layer goes.
    """
    info = merged(layers)
    if not info.get("anchor"):
        return {}
    year = info["anchor_year"]
    if not span[0] <= year <= span[1]:
        return {}
    rival = range_for(year, span)
    if not info.get(rival):
        return {}
    anchor_layer = _last_layer_with("anchor", layers)
    rival_layer = _last_layer_with(rival, layers)
    if anchor_layer > rival_layer:
        if rival == "mid":
            return {"mid": None, "mid_year": None}
        return {rival: None}
    same_year = rival != "mid" or info["mid_year"] == year
    if rival_layer > anchor_layer and same_year:
        return {"anchor": None, "anchor_year": None}
    return {}


def _last_layer_with(setting: str, layers: Layers) -> int:
    return max(place for place, layer in enumerate(layers) if layer.get(setting))


def _last_status_in(year: int | None, layers: Layers) -> int:
    years = [[one[0] for one in layer.get("status", ())] for layer in layers]
    return max(place for place, own in enumerate(years) if year in own)
