"""Any two finished runs side by side, with no refit."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from msykit._combining import differences
from msykit._combining.changes import settings_between
from msykit._combining.differences import Setting
from msykit._combining.runs import FinishedRun, StockRun
from msykit._core.errors import InputError
from msykit._core.wording import amount, chance, counted, number
from msykit._fitting.registry import Registry
from msykit._report.sections.changes import revision_rows, revisions_in_words

_RESULTS = (
    "Data to",
    "Method",
    "Verdict",
    "Chance overfished",
    "B/Bmsy",
    "Advice in force before it",
    "Advised catch",
    "For the year",
    "Rule",
)
_ABSENT = "not listed"


class StockInBoth(NamedTuple):
    """Its `results` are empty if only one of the runs has it."""

    name: str
    words: str
    results: Sequence[tuple[str, str, str]] = ()
    has_status: bool = False
    settings: Sequence[Setting] = ()
    revisions: Sequence[list[str]] = ()


class StepInBoth(NamedTuple):
    title: str
    words: str
    rows: list[list[str]]


def stocks_in_both(old: FinishedRun, new: FinishedRun, registry: Registry) -> Iterator[StockInBoth]:
    """Each stock's base scenario."""
    matched = set()
    for name in new.names:
        before, now = old.find("base", name, len(new.names)), new.find("base", name, 0)
        if before is None or now is None:
            yield StockInBoth(name, "Only the later run has this stock.")
            continue
        matched.add(before.name)
        yield _side_by_side(before, now, registry)
    for name in old.names:
        if name not in matched:
            yield StockInBoth(name, "Only the earlier run has this stock.")


def _side_by_side(old: StockRun, new: StockRun, registry: Registry) -> StockInBoth:
    words, revisions = "The past data of the two runs cannot be compared.", []
    if old.stock and new.stock:
        with suppress(InputError):
            past = differences.with_old_settings(new.stock, old.stock, old_years=True)
            revisions = differences.revisions(old.stock, past)
            words = revisions_in_words(revisions)
    settings = settings_between(old, new, registry)
    return StockInBoth(
        new.name,
        words if settings else f"{words} No setting differs.",
        list(zip(_RESULTS, _cells(old), _cells(new), strict=True)),
        has_status=all(one.result["b_bmsy"] is not None and one.data for one in (old, new)),
        settings=settings,
        revisions=revision_rows(revisions),
    )


def _cells(run: StockRun) -> list[str]:
    result = run.result
    return [
        str(result["data_year"] or ""),
        result["method"] or "no result",
        result["verdict"] or "",
        chance(result["p_overfished"]),
        number(result["b_bmsy"]),
        amount(run.started_from["catch"]) or "none",
        amount(result["advice"], run.stock.catch_unit if run.stock else "") or "none",
        str(result["year"] or ""),
        result["rule"] or "",
    ]


def steps_in_both(
    old: Sequence[dict[str, Any]], new: Sequence[dict[str, Any]]
) -> Iterator[StepInBoth]:
    """For each step that both runs have, the cells of its table that differ."""
    earlier = {step["title"]: step for step in old}
    for step in new:
        if step["title"] not in earlier:
            yield StepInBoth(step["title"], "Only the later run has this.", [])
            continue
        before, now = _by_name(earlier[step["title"]]), _by_name(step)
        rows = []
        for name in now | before:
            if name not in before or name not in now:
                rows.append(
                    [name, "", *("listed" if name in one else _ABSENT for one in (before, now))]
                )
                continue
            for heading in now[name] | before[name]:
                cells = [one[name].get(heading, "") for one in (before, now)]
                if cells[0] != cells[1]:
                    rows.append([name, heading, *cells])
        changed = len({name for name, *_ in rows})
        words = f"The table differs in {counted(changed, 'row')} of {len(now | before)}."
        yield StepInBoth(step["title"], words if rows else "Its table is the same in both.", rows)


def _by_name(step: dict[str, Any]) -> dict[str, dict[str, str]]:
    """The cells of a step's main table, by the first cell of their row and by their heading."""
    if listing := step.get("listing"):
        headings = [column["heading"] for column in listing["columns"]]
        rows = [[text for text, _ in cells] for cells in listing["cells"]]
    else:
        headings = step.get("columns", [])
        rows = [
            [number(one) if isinstance(one, float) else str(one or "") for one in row]
            for row in step.get("rows", ())
        ]
    found: dict[str, dict[str, str]] = {}
    for place, (name, *cells) in enumerate(rows, 1):
        found[f"{name} (row {place})" if name in found else name] = dict(
            zip(headings[1:], cells, strict=True)
        )
    return found
