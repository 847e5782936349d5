"""Where things lie in a results folder, and the record from which its report is made."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msykit._storage.writing import file_stem

# The producer of a pipeline's files. That of a step's command is the step's name.
RUN = "run"
PRIVATE = ".msykit"
LOCK = f"{PRIVATE}/lock"
# Where a run's files wait until it is whole.
WAITING = f"{PRIVATE}/new"
FITS = "fits"
RECORD = "run.json"
INDEX = "index.html"
KOBE = "figures/kobe.png"
UNFINISHED = "UNFINISHED.txt"
RESOLVED = "pipeline.resolved.toml"
# What a run took from the one before it, so that it can be repeated without that folder.
PREVIOUS = "previous-run.json"
PAPER = "paper.docx"
WORKBOOK = "results.xlsx"
FORMAT_VERSION = 3


class Slot(NamedTuple):
    """One row of the summary."""

    scenario: str
    stock: str
    method: str

    def file(self, folder: str, suffix: str) -> str:
        return f"{folder}/{file_stem(self.scenario)}/{file_stem(self.stock)}.{self.method}{suffix}"


@dataclass(frozen=True)
class Record:
    """All that a report needs besides the saved fits."""

    rows: list[dict[str, Any]]
    steps: list[dict[str, Any]]
    notes: list[str]
    format_version: int = FORMAT_VERSION
    # How the files were read, and what they gave for each stock.
    readings: list[dict[str, Any]] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)


def slot_of(row: dict[str, Any]) -> Slot:
    return Slot(row["scenario"], row["stock"], file_stem(row["method"]))


def page_of(scenario: str, stock: str) -> str:
    return f"stocks/{file_stem(scenario)}/{file_stem(stock)}.html"


def files_for(slots: Iterable[Slot]) -> Iterator[str]:
    yield from (INDEX, KOBE)
    for slot in slots:
        yield from (page_of(slot.scenario, slot.stock), slot.file("figures", ".png"))
