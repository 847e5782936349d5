"""The front page: every stock's verdict and advice."""

from collections import Counter
from typing import Any

from msykit._combining import yearly
from msykit._core.options.run import FigureFormat
from msykit._report.pages import render
from msykit._report.sections.rule_tests import tests_in_words
from msykit._storage import layout
from msykit._storage.headline import leading_row
from msykit._storage.tables import NAMES, Row, by_stock, has_catch_scenarios, has_result


def placed_rows(rows: list[Row]) -> list[Row]:
    """The rows that have a point on the front page's Kobe plot."""
    return [
        row
        for row in rows
        if row["scenario"] == "base" and row.get("headline") and "quadrant" in row
    ]


def kobe_map(
    placed: list[Row], figures: FigureFormat | None
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The Kobe plot of all stocks, with where each one's link lies on it; and its files."""
    from msykit._report.gallery import Gallery
    from msykit.plots._panels.kobe import Placed, places_of
    from msykit.plots._sheets import kobe_of_places

    stocks = [
        Placed(row["stock"], row["b_bmsy"], row["f_fmsy"], _rests_on_index(row)) for row in placed
    ]
    figure = kobe_of_places(stocks)
    gallery = Gallery(figures)
    path = layout.KOBE.removesuffix(".png")
    gallery.keep(figure, path)
    picture = gallery.show(figure, path)
    to_shares = figure.axes[0].transData + figure.transFigure.inverted()
    places = to_shares.transform(places_of(stocks)).tolist()
    links = [
        (round(across * picture.width, 1), round((1 - up) * picture.height, 1), row["stock"])
        for (across, up), row in zip(places, placed, strict=True)
    ]
    return {"picture": picture, "links": links}, gallery.files


def _rests_on_index(row: Row) -> bool:
    return row.get("_from_index", "status_from" not in row)


def front_page(record: layout.Record, kobe: dict[str, Any] | None, faults: list[str]) -> bytes:
    """The run's index.html. `kobe` is the plot from `kobe_map`, if there is one."""
    leaders = [leading_row(group) for group in by_stock(record.rows)]
    results = list(filter(has_result, record.rows))
    tested = []
    for leader in leaders:
        if tests := tests_in_words(leader):
            tested.append((leader, tests))
    return render(
        "index.html",
        groups=_by_stock_with_headline_first(record.rows),
        statuses=Counter(row["status"] for row in record.rows),
        verdicts=Counter(row.get("verdict") for row in leaders if row["scenario"] == "base"),
        only_lengths=bool(results) and all(row.get("_may_lead") for row in results),
        kobe=kobe,
        tested=tested,
        several_scenarios=any(row["scenario"] != "base" for row in record.rows),
        record=record,
        notes=[*faults, *record.notes],
        tables=_tables_written(record.rows),
    ).encode()


def _tables_written(rows: list[Row]) -> list[str]:
    """The names of the CSV files that a run with these rows has written."""
    if not rows:
        return []
    written = {"summary", "timeseries"}
    for row in rows:
        written.update(row.get("_tables", ()))
        if "_advice" in row:
            written |= {"advice", "advice_steps"}
        if has_catch_scenarios(row):
            written.add("catch_scenarios")
        if "_rule_tests" in row:
            written.add("rule_tests")
        if "_history" in row:
            written.update(yearly.TABLES)
    return [name for name in NAMES if name in written]


def _by_stock_with_headline_first(rows: list[Row]) -> list[list[Row]]:
    """Each stock's rows. Skipped methods are left out, unless the stock has no other."""
    stocks: dict[str, list[Row]] = {}
    for group in by_stock(rows):
        shown = [row for row in group if row["status"] != "skipped"] or group
        stocks.setdefault(group[0]["stock"], []).extend(
            sorted(shown, key=lambda row: not row.get("headline"))
        )
    return list(stocks.values())
