"""The Flask application: its templates, its limits, and what it says when something goes wrong."""

import importlib.resources

import jinja2
from flask import Flask, Response, current_app, render_template
from werkzeug.exceptions import HTTPException

from msykit._app import result_pages, run_pages, study_pages, uploads
from msykit._app.forms.controls import key_of
from msykit._app.studies import TASKS
from msykit._app.workplace import Workplace
from msykit._core.errors import MsykitError
from msykit._core.version import __version__
from msykit._core.wording import counted
from msykit._storage.writing import full_temporary_folder, is_full

# The form of a long list has some fields for each species and trait.
_MOST_FIELDS = 50_000
_NOT_FOUND = (
    "There is no such page. The study may have been deleted, or it may not have been run yet."
)


def build_site(workplace: Workplace) -> Flask:
    """The application with all its pages. It must be served behind a `Guard`."""
    site = Flask(__name__, static_folder=None)
    site.extensions["msykit"] = workplace
    site.config.update(
        MAX_CONTENT_LENGTH=uploads.MOST_BYTES,
        MAX_FORM_MEMORY_SIZE=uploads.MOST_BYTES,
        MAX_FORM_PARTS=_MOST_FIELDS,
    )
    loaders = [jinja2.PackageLoader("msykit._app"), jinja2.PackageLoader("msykit._report")]
    site.jinja_options = {
        "loader": jinja2.ChoiceLoader(loaders),
        "autoescape": True,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    site.jinja_env.globals.update(
        version=__version__, tasks=TASKS, uploads=uploads, counted=counted, key_of=key_of
    )
    site.register_blueprint(study_pages.pages)
    site.register_blueprint(result_pages.pages)
    site.register_blueprint(run_pages.pages)
    site.add_url_rule("/app.css", view_func=styles)
    site.add_url_rule("/app.js", view_func=script)
    site.register_error_handler(Exception, _error_page)
    return site


def styles() -> Response:
    """The report's styles, and then the app's. It needs none of the report's colours by class."""
    return Response(render_template("app.css", colours={}, fills={}), mimetype="text/css")


def script() -> Response:
    text = importlib.resources.files("msykit._app").joinpath("templates/app.js").read_bytes()
    return Response(text, mimetype="text/javascript")


def _error_page(error: Exception) -> tuple[str, int]:
    """The page for any error, and its HTTP status."""
    if isinstance(error, HTTPException):
        status = error.code or 400
        text = {404: _NOT_FOUND, 413: uploads.TOO_LARGE}.get(status, error.description)
    elif isinstance(error, MsykitError):
        status, text = 400, str(error)
    elif is_full(error):
        # Our own files are written with their own errors. Uploads and archives wait in that folder.
        status, text = 507, str(full_temporary_folder())
    else:
        cause = f"{type(error).__name__}: {error}"
        current_app.logger.error(cause)
        status = 500
        text = f"This is a fault in msykit or a plugin. Your files are safe. The cause: {cause}"
    return render_template("error.html", text=text), status
