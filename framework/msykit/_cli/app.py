"""`msykit app`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from msykit._cli.options import PluginFiles


def app(
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="The port. 0 picks a free one.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where studies are kept.")] = Path(
        "~/msykit-studies"
    ),
    plugin: PluginFiles = None,
) -> None:
    """Assess stocks and screen species in your browser. Nothing leaves this computer."""
    from msykit._app.server import serve
    from msykit._fitting.plugins import PluginFile

    for path in plugin or ():
        PluginFile.read(path)
    serve(out, plugin or (), port, opens_browser=not no_browser)
