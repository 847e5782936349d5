"""Options that several built-in commands share. `msykit.options` has those that plugins do too."""

from pathlib import Path
from typing import Annotated

from msykit._core.options import inputs
from msykit.options import _as_declared

Jobs = Annotated[int | None, _as_declared(inputs.JOBS, min=1)]
Scheduler = Annotated[str | None, _as_declared(inputs.SCHEDULER)]
PluginFiles = Annotated[list[Path] | None, _as_declared(inputs.PLUGINS, inputs.PLUGINS.flag)]
