"""Every declared option, by the table of a pipeline that holds it."""

from msykit._core.options.declaring import Declared, Input, declared_in
from msykit._core.options.files import DataFiles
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


def declaration_of(option: Option) -> Declared:
    """A plugin's own option has none, so it is taken to be spelt alike everywhere."""
    name = option.name.replace("-", "_")
    found = [one for one in OPTIONS if one.name == name and not option.of]
    # `traits` is both a file and a mapping.
    found.sort(key=lambda one: bool(one.placeholders[0]) != bool(option.key))
    return found[0] if found else Declared(name, Input(""))
