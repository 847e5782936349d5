"""Start the app on this machine, and open it in the browser."""

import logging
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import waitress

from msykit._app.guards import LOOPBACK, Guard
from msykit._app.site import build_site
from msykit._app.uploads import MOST_BYTES
from msykit._app.workplace import Workplace
from msykit._core.errors import InputError

# A browser asks for six things at once, and a second tab must not wait for those.
_THREADS = 12


def serve(folder: Path, plugins: Sequence[Path], port: int, opens_browser: bool) -> None:
    """Run until Ctrl-C."""
    listener = _listen(port)
    workplace = Workplace(folder, plugins)
    guard = Guard(build_site(workplace))
    # waitress warns whenever a request has to wait its turn.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        guard,
        sockets=[listener],
        threads=_THREADS,
        # Below this, the app itself refuses what is too large, and says what to do.
        max_request_body_size=2 * MOST_BYTES,
        # waitress would drop the connection, with no word, if the temporary folder were full.
        inbuf_overflow=2 * MOST_BYTES,
        outbuf_overflow=2 * MOST_BYTES,
    )
    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={guard.token}"
    print(
        f"msykit is running on this computer only. Open this address in your browser:\n\n"
        f"    {address}\n\n"
        f"Your studies are kept in {workplace.shelf.folder}\n"
        "Leave this window open while you work. To stop, press Ctrl-C.",
        flush=True,
    )
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        workplace.runs.close()


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(
            f"Cannot use port {port}. Another program may be using it. "
            "Leave out --port, and msykit will pick a free one."
        ) from None
