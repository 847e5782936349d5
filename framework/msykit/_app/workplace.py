"""What the pages share: the studies, their forms and their runs."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from flask import abort, current_app

from msykit._app.runs import Runs
from msykit._app.studies import DATA, Shelf, Study

if TYPE_CHECKING:
    from msykit._app.forms.draft import Draft
    from msykit._fitting.registry import Registry

_DRAFTS_KEPT = 4
_SECONDS_FOR_A_PAGE = 0.3


class Workplace:
    def __init__(self, folder: Path, plugins: Sequence[Path]) -> None:
        self.shelf = Shelf(folder)
        self.runs = Runs()
        self._plugins = tuple(path.resolve() for path in plugins)
        self._locks: dict[str, threading.RLock] = {}
        self._drafts = lru_cache(_DRAFTS_KEPT)(self._new_draft)
        self._loading = threading.Lock()
        # matplotlib's settings are shared by all threads.
        self.drawing = threading.Lock()

    def warm_up(self) -> None:
        """While the user reads a page, load what the next ones will need."""
        for work in (self.load_libraries, self.runs.stand_by):
            timer = threading.Timer(_SECONDS_FOR_A_PAGE, work)
            timer.daemon = True
            timer.start()

    def load_libraries(self) -> None:
        """The first page does not wait for NumPy and pandas. Only one thread may load them."""
        with self._loading:
            importlib.import_module("msykit._app.forms.stocks")

    def registry(self) -> Registry:
        self.load_libraries()
        from msykit._fitting.assess import registry_with

        return registry_with(self._plugins)

    def study(self, name: str) -> Study:
        study = self.shelf.find(name)
        if study is None:
            abort(404)
        return study

    def lock(self, name: str) -> threading.RLock:
        """Held while a study is read or changed, since two tabs may have it open."""
        return self._locks.setdefault(name, threading.RLock())

    def draft(self, study: Study) -> Draft:
        """The files are read again only when they or the answers have changed."""
        listing = sorted(path.name for path in (study.folder / DATA).glob("*"))
        return self._drafts(
            study.name, f"{study.fingerprint} {study.former} {study.replaced} {listing}"
        )

    def _new_draft(self, name: str, state: str) -> Draft:
        self.load_libraries()
        from msykit._app.forms.species import SpeciesDraft
        from msykit._app.forms.stocks import StocksDraft

        study = self.study(name)
        if study.task == "assess":
            return StocksDraft(study, self._plugins)
        return SpeciesDraft(study, self._plugins)


def workplace() -> Workplace:
    return current_app.extensions["msykit"]
