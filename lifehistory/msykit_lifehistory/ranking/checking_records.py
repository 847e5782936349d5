"""For `msykit check`: observers' records and their effort, with a row for each name in them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from msykit_lifehistory.observers.alone import read_alone
from msykit_lifehistory.observers.captures import Captures
from msykit_lifehistory.observers.estimates import Estimates
from msykit_lifehistory.ranking.settings import ScreeningSettings
from msykit_lifehistory.ranking.study import read_study
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.suggestions import Suggester
from msykit_lifehistory.wording import percent, span_of

Checked = tuple[list[Any], list[dict[str, Any]]]


def check_together(
    traits: Path | None, observed: Path, effort: Path, codes: Path | None, given: ScreeningSettings
) -> Checked:
    """Both tables as a screening reads them, with the coverage that they give."""
    study = read_study(traits, None, None, None, codes, observed, effort, given, seed=1)
    assert study.sighted
    programme = study.sighted.programme
    names = programme.captures.names
    estimates = Estimates(programme, np.zeros((1, len(names))), given.mean_years)
    reading = programme.readings[0]
    reading.warnings += [doubt.warning for doubt in estimates.doubts]
    coverage, period = percent(estimates.main.coverage), span_of(estimates.period)
    reading.note(f"observers saw {coverage} of the effort in {period}.")
    rows = []
    for row, places in zip(
        _rows(programme.captures, study.codes), study.sighted.places, strict=True
    ):
        if places and places[0] < study.sighted.listed:
            rows.append(row | {"suggestions": None, "in_your_list": "yes"})
        elif places:
            rows.append(row)
    return study.readings, rows


def check_alone(source: Path, part: str, codes: Path | None, **dialect: Any) -> Checked:
    code_list = Codes.read(codes)
    sheet, captures = read_alone(source, part, code_list, **dialect)
    if captures is None:
        years, counts = np.unique(sheet.years(), return_counts=True)
        rows = [
            {"year": str(year), "rows": float(count)}
            for year, count in zip(years, counts, strict=True)
        ]
        return sheet.table.readings, rows
    return sheet.table.readings, list(_rows(captures, code_list.with_language_of(captures.names)))


def _rows(captures: Captures, codes: Codes) -> Iterator[dict[str, Any]]:
    suggester = Suggester(codes)
    counts = {role: getattr(captures, role).sum(axis=0) for role in ("caught", "dead", "alive")}
    for place, name in enumerate(captures.names):
        match = codes.match(name)
        row = {"species": name, "matched_name": match.taxon.name if match.taxon else None}
        row |= {role: one[place] for role, one in counts.items() if role == "caught" or one.any()}
        if not match.is_firm:
            row["suggestions"] = "; ".join(match.suggestions or suggester.for_name(name))
        yield row
