"""Match the names in settings to each stock's indices. Stocks of one study may differ in those."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from msykit._core.errors import InputError, suggest
from msykit._core.remarks import Option, Remark
from msykit._reading.studies.dossier import Dossier

_MOST_LISTED = 8


def names_by_header(dossier: Dossier) -> dict[str, str]:
    """The names of a stock's indices. An only one is called "index", whatever its header."""
    if "index" in dossier.indices and len(dossier.indices) == 1:
        return {dossier.indices["index"].columns[0].name: "index"}
    if not dossier.indices and (from_effort := dossier.index_named("index")):
        return {from_effort: from_effort}
    return {name: name for name in dossier.indices}


def unknown_index(names: Iterable[str], dossiers: Collection[Dossier]) -> str:
    """The refusal of the first name that none of these stocks has an index for, if there is one."""
    for name in names:
        if any(dossier.index_named(name) for dossier in dossiers):
            continue
        known = dict.fromkeys(own for dossier in dossiers for own in names_by_header(dossier))
        hint = suggest(name, known, listed=len(known) <= _MOST_LISTED)
        return Remark(
            "There are settings for the index '{index}', but {lack}. {hint}",
            code="settings-of-unknown-index",
            fix=Option("index_settings"),
            index=name,
            lack="the stock has no such index" if len(dossiers) == 1 else "no stock has it",
            hint=hint or ("Check its name." if known else "No index was read from the files."),
        )
    return ""


def for_own_indices(
    layer: Mapping[str, Any], dossier: Dossier, others: Collection[Dossier]
) -> dict[str, Any]:
    """A layer of settings under the names of a stock's indices, without those that are others'."""
    if "index_settings" not in layer:
        return dict(layer)
    by_index: dict[str, dict[str, Any]] = {}
    for name, settings in layer["index_settings"].items():
        own = dossier.index_named(name)
        if own or not any(other.index_named(name) for other in others):
            earlier = by_index.setdefault(own or name, {})
            if twice := earlier.keys() & settings.keys():
                raise InputError(
                    f"'{name}' is another name for an index whose {min(twice)} is set already. "
                    "Set it once."
                )
            earlier.update(settings)
    return {**layer, "index_settings": by_index}
