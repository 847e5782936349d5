"""Every declared option, by the table of a pipeline that holds it."""

from collections.abc import Sequence

from msykit._core.inputs.info import StockInfo
from msykit._core.options.declaring import Declared, declared_in
from msykit._core.options.files import DataFiles
from msykit._core.options.inputs import Input
from msykit._core.options.run import Execution, Layer, Outlook, Output, RunOptions
from msykit._core.remarks import Option
from msykit._core.settings import Settings

_TABLES: dict[str, type[Settings]] = {
    "data": DataFiles,
    "settings": Layer,
    "": RunOptions,
    "projection": Outlook,
    "output": Output,
    "execution": Execution,
}
OPTIONS = [one for table, model in _TABLES.items() for one in declared_in(model, table)]
# Those that can change a result, and of them those that bear on what is read.
OF_A_STUDY = [one for one in OPTIONS if one.table not in ("output", "execution")]
OF_READING = [
    one for one in OPTIONS if one.table == "data" or one.name in (*StockInfo.model_fields, "select")
]


def declaration_of(option: Option) -> Declared:
    """A plugin's own option has none, so it is taken to be spelt alike everywhere."""
    name = option.name.replace("-", "_")
    found = [one for one in OPTIONS if one.name == name and not option.of]
    # `traits` is both a file and a mapping.
    found.sort(key=lambda one: bool(one.placeholders[0]) != bool(option.key))
    return found[0] if found else Declared(name, Input(""))


def option_at(keys: Sequence[str | int]) -> Option | None:
    """The option at a place in a pipeline, such as ("settings", "r", 0)."""
    if keys and keys[0] == "index":
        # A fault in the whole of an index's table has no key.
        name, key = [*keys[1:], "NAME", "KEY"][0], [*keys[2:], "KEY"][0]
        return Option("index_settings", key=f"{name}.{key}")
    for one in OPTIONS:
        own = (one.table, one.name) if one.table else (one.name,)
        if tuple(keys[: len(own)]) == own:
            return Option(one.name, key=one.placeholders[0])
    return None
