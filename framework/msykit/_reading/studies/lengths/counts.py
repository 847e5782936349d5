"""Tests of whether a table's numbers can be counts of fish, and its lengths can be lengths."""

import re
from contextlib import suppress

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.series import Array
from msykit._core.remarks import Option, Remark, placed
from msykit._reading.cells.grid import as_text
from msykit._reading.studies.lengths.layout import LengthLayout, Shape
from msykit._reading.tables import values
from msykit._reading.tables.headers import Header
from msykit._reading.tables.parts import totals
from msykit._reading.tables.roles.fitness import UNFIT
from msykit._reading.tables.units import tonnes

_MOST_ROWS, _FEWEST_CLASSES = 500, 8
_WEIGHTS = re.compile(
    r"(?i)[(\[](in )?(g|kg|t|mt|ton(ne)?s|toneladas)[)\]]|\b(in|en|em) (g|kg|ton(ne)?s|toneladas)\b"
    r"|(weights?|biomass|pesos?|poids) (at|by|por|par)\b"
)
# A fish's weight grows as about the cube of its length.
_POWERS_OF_WEIGHT = (2.3, 3.7)


def drop_sums(layout: LengthLayout) -> None:
    """Leave out a last row, and any columns of counts, that arithmetic shows to be totals."""
    table = layout.table
    places = [layout.place_of.get("numbers", -1), *layout.more_numbers]
    if layout.shape in (Shape.CLASSES_BY_YEAR, Shape.YEARS_BY_CLASS):
        places = list(layout.across)
    if -1 in places or not 3 < len(table.rows) <= _MOST_ROWS:
        return
    cells = np.zeros((len(places), len(table.rows)))
    for column, place in enumerate(places):
        for row, (number, own) in enumerate(table.rows):
            with suppress(InputError):
                cells[column, row] = table.number(number, own[place], place) or 0

    number, last = table.rows[-1]
    label = as_text(last[layout.place_of.get("length", layout.place_of.get("year", places[0]))])
    is_a_sum = np.allclose(cells[:, -1], cells[:, :-1].sum(axis=1), rtol=0.002)
    if is_a_sum and not any(map(str.isdigit, label)):
        table.reading.note(f"{table.row_name(number)} is the sum of the others, and was left out.")
        table.rows = table.rows[:-1]
    if len(places) > 2 and totals.is_their_sum(cells[-1], list(cells[:-1])):
        name = table.names[places[-1]]
        if layout.more_numbers:
            table.reading.warn(
                f"'{name}' is the sum of the others, so each fish was counted twice."
            )
        else:
            del layout.across[places[-1]]


def check(layout: LengthLayout, years: Array, lengths: Array, numbers: Array | None) -> None:
    """Refuse a guess that its values belie. A column that the user named gets a warning."""
    for role, why in (
        ("length", _why_no_lengths(layout, years, lengths)),
        ("numbers", _why_no_counts(layout, years, lengths, numbers)),
    ):
        if not why:
            continue
        table, place = layout.table, layout.place_of.get(role)
        text = Remark(why, code=UNFIT)
        if table.named_by_user([role]):
            table.reading.warn(text)
        elif place is None:
            raise InputError(placed(table.place, text))
        else:
            fix = Option("columns", table.names[place], role)
            confirm = Remark(" If it is right after all, say so with {fix}.", fix=fix)
            raise InputError(placed(table.place, text + confirm))


def _why_no_lengths(layout: LengthLayout, years: Array, lengths: Array) -> str:
    known = lengths[~np.isnan(lengths)]
    if layout.shape is Shape.FISH_BY_YEAR and len(known) and np.mean(known == 0) > 0.05:
        return (
            "its cells have many zeros, so they seem to be counts of fish, and not their lengths. "
            "Put a column 'length' before them, with each class."
        )
    is_constant = len(known) > _FEWEST_CLASSES and not np.ptp(known)
    if (is_constant and layout.table.is_trial) or (len(known) > 1 and (lengths == years).all()):
        return "its lengths are a code or the years. Check which column has the lengths."
    return ""


def _why_no_counts(
    layout: LengthLayout, years: Array, lengths: Array, numbers: Array | None
) -> str:
    table, place = layout.table, layout.place_of.get("numbers")
    if numbers is None:
        return (
            "its numbers are all 1." if table.is_trial and table.named_by_user(["numbers"]) else ""
        )
    advice = "The methods need the number of fish in each class. Give those instead."
    says_weights = bool(_WEIGHTS.search(table.title))
    if place is not None:
        header = Header.parse(table.headers[place], table.units_below.get(place, ""))
        has_a_weight = tonnes(header.unit) or any(map(tonnes, header.words))
        says_weights |= bool(has_a_weight or {"weight", "wgt", "peso", "poids"} & {*header.words})
    # Counts that are raised to the catch have decimals too, but weights are seldom whole.
    if says_weights and (place is not None or (numbers % 1 > 0).any()):
        return f"its title or header says that its cells are weights. {advice}"

    rows = (numbers > 0) & (lengths > 0)
    if len(set(lengths[rows][:_MOST_ROWS].tolist())) < _FEWEST_CLASSES:
        return ""
    x, y = np.log(lengths[rows]), np.log(numbers[rows])
    low, high = _POWERS_OF_WEIGHT
    if y.std() and np.corrcoef(x, y)[0, 1] > 0.97 and low < np.polyfit(x, y, 1)[0] < high:
        return f"its cells rise with the cube of the length, as the weight of a fish does. {advice}"
    latest = rows & (years == np.nanmax(years[rows], initial=0))
    steps = np.diff(numbers[latest][np.argsort(lengths[latest], kind="stable")])
    has_many_classes = len(set(lengths[latest].tolist())) > _FEWEST_CLASSES
    if has_many_classes and (steps >= 0).all() and numbers[latest].max() > len(steps):
        # A sample may also have been cut off before its peak.
        text = f"its numbers never fall with length, so they may be totals. {advice}"
        table.reading.warn(Remark(text, code=UNFIT))
    why = values.why_no_series(numbers, years, np.zeros(len(numbers), dtype=int))
    if why == values.YEARS or (why and table.is_trial):
        return f"its numbers do not seem to be counts of fish, since {why}. {advice}"
    return ""
