"""Serve only this user's own browser.

The token is the first part of every path. A cookie would not do, since a browser sends it to
whatever else listens on this machine, on any port.
"""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect
from werkzeug.wrappers import Request, Response

LOOPBACK = "127.0.0.1"

_PRIVATE = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# The app's pages run only its own script, and can send nothing to any other site.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
# A report holds its own script, so it is shut off from the app as if it were another site.
REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src 'self' data: blob:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)
_NO_TOKEN = (
    "This address lacks the app's key. Use the whole address that msykit printed in its window. "
    "The key is new each time that the app starts."
)


class Guard:
    """Passes a request on to the app only if its host, its origin and its token are right."""

    def __init__(self, app: WSGIApplication) -> None:
        self._app, self.token = app, secrets.token_hex(24)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        response = self._answer(Request(environ, shallow=True))
        response.headers.update(_PRIVATE)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response(environ, start_response)

    def _answer(self, request: Request) -> Response:
        if not _is_for_this_machine(request):
            return _refusal(f"The app answers only at {LOOPBACK}. Use the address that it printed.")
        if request.method not in ("GET", "HEAD") and _is_from_another_site(request):
            return _refusal("The app takes no request from another site.")
        if request.path == "/" and self._is_token(request.args.get("token", "")):
            return redirect(f"/{self.token}/", 303)
        first, _, rest = request.environ["PATH_INFO"].lstrip("/").partition("/")
        if not self._is_token(first):
            return _refusal(_NO_TOKEN)
        inner = request.environ | {"SCRIPT_NAME": f"/{first}", "PATH_INFO": f"/{rest}"}
        return Response.from_app(self._app, inner)

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())


def _is_for_this_machine(request: Request) -> bool:
    """Another site can point its own name at this machine, but the browser then sends that name."""
    port = request.environ["SERVER_PORT"]
    return request.headers.get("Host") in (f"{LOOPBACK}:{port}", f"localhost:{port}")


def _is_from_another_site(request: Request) -> bool:
    """A browser sends at least one of these headers with every post."""
    own = f"http://{request.headers['Host']}"
    if request.headers.get("Origin", own) != own:
        return True
    return request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")


def _refusal(text: str) -> Response:
    return Response(text, 403, mimetype="text/plain")
