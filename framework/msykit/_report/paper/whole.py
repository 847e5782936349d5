"""Put a paper together from its chapters."""

from collections.abc import Sequence
from typing import Any

from msykit._core.version import __version__
from msykit._core.wording import counted
from msykit._report.pages import render
from msykit._report.paper.chapters import Chapter
from msykit._report.paper.document import Document
from msykit._report.paper.setting import set_html
from msykit._storage.tables import Row


def paper_of(
    chapters: Sequence[tuple[str, Chapter]],
    leaders: Sequence[Row] = (),
    notes: Sequence[str] = (),
    readings: Sequence[dict[str, Any]] = (),
) -> bytes:
    """`chapters` are by title. A paper of several stocks opens with their `leaders` in a table."""
    title = chapters[0][0]
    if leaders:
        stocks = leaders[0]["stock"] if len(leaders) == 1 else counted(len(leaders), "stock")
        title = f"Status and advice for {stocks}"
    document = Document(title, f"Made with msykit {__version__}.")
    if len(leaders) > 1:
        set_html(document, render("paper_summary.html", leaders=leaders), {}, 1)
    for heading, chapter in chapters:
        if len(chapters) > 1:
            document.heading(heading, 1, on_new_page=len(leaders) > 1)
        set_html(document, chapter.html, chapter.images, 2 if len(chapters) > 1 else 1)
    set_html(document, render("paper_annex.html", notes=notes, readings=readings), {}, 1)
    return document.to_bytes()
