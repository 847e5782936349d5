"""The front page: every stock's verdict and advice."""

from collections import Counter
from typing import Any

from msykit._report.pages import render
from msykit._report.rule_tests import tests_in_words
from msykit._storage import layout
from msykit._storage.headline import leading_row
from msykit._storage.tables import NAMES, Row, by_stock, has_result


def placed_rows(rows: list[Row]) -> list[Row]:
    """The rows that have a point on the front page's Kobe plot."""
    return [x for x in rows if x["scenario"] == "base" and x.get("headline") and "quadrant" in x]


def kobe_map(
    placed: list[Row], figures: layout.FigureFormat | None
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The Kobe plot of all stocks, with where each one's link lies on it; and its files."""
    from msykit._report.gallery import Gallery
    from msykit.plots._kobe import Placed, places_of
    from msykit.plots._sheets import kobe_of_places

    stocks = [Placed(x["stock"], x["b_bmsy"], x["f_fmsy"], _rests_on_index(x)) for x in placed]
    figure, gallery, path = kobe_of_places(stocks), Gallery(figures), layout.KOBE[: -len(".png")]
    gallery.keep(figure, path)
    picture = gallery.show(figure, path)
    to_shares = figure.axes[0].transData + figure.transFigure.inverted()
    links = [
        (round(across * picture.width, 1), round((1 - up) * picture.height, 1), row["stock"])
        for (across, up), row in zip(
            to_shares.transform(places_of(stocks)).tolist(), placed, strict=True
        )
    ]
    return {"picture": picture, "links": links}, gallery.files


def _rests_on_index(row: Row) -> bool:
    return row.get("_from_index", "status_from" not in row)


def front_page(record: layout.Record, kobe: dict[str, Any] | None, faults: list[str]) -> bytes:
    written = {name for row in record.rows for name in row.get("_tables", ())}
    written |= {"summary", "timeseries"}
    if any("_advice" in row for row in record.rows):
        written |= {"advice", "advice_steps"}
    if any("_rule_tests" in row for row in record.rows):
        written.add("rule_tests")
    leaders = [leading_row(group) for group in by_stock(record.rows)]
    results = list(filter(has_result, record.rows))
    return render(
        "index.html",
        groups=_by_stock_with_headline_first(record.rows),
        statuses=Counter(row["status"] for row in record.rows),
        verdicts=Counter(row.get("verdict") for row in leaders if row["scenario"] == "base"),
        only_lengths=bool(results) and all(row.get("_may_lead") for row in results),
        kobe=kobe,
        tested=[(row, tests) for row in leaders if (tests := tests_in_words(row))],
        several_scenarios=any(row["scenario"] != "base" for row in record.rows),
        record=record,
        notes=[*faults, *record.notes],
        tables=[name for name in NAMES if record.rows and name in written],
    ).encode()


def _by_stock_with_headline_first(rows: list[Row]) -> list[list[Row]]:
    """A skipped method is worth a row only where it leaves the stock with no other."""
    stocks: dict[str, list[Row]] = {}
    for group in by_stock(rows):
        shown = [row for row in group if row["status"] != "skipped"] or group
        stocks.setdefault(group[0]["stock"], []).extend(
            sorted(shown, key=lambda row: not row.get("headline"))
        )
    return list(stocks.values())
