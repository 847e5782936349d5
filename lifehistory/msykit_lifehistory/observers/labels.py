"""The columns that say where, when and by whom the fishing was done."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from msykit import InputError
from msykit.plugin import Array, column_key
from msykit_lifehistory.observers.effort_units import is_an_effort
from msykit_lifehistory.observers.headers import (
    KINDS,
    kind_of,
    marks_the_sample,
    quoted,
    states_a_unit,
    words_in,
)
from msykit_lifehistory.observers.sheet import Sheet
from msykit_lifehistory.wording import some_of

# In degrees.
CELL, WIDE_BAND = 5, 20
WIDE_BANDS, NARROW_BANDS = f"latitude ({WIDE_BAND}°)", f"latitude ({CELL}°)"
LONGITUDES = f"longitude ({WIDE_BAND}°)"
NOT_STATED = "(not stated)"
_DEGREES = re.compile(r"(\d+(?:[.,]\d+)?) ?°? ?([NSEW])", re.IGNORECASE)
_YES_OR_NO = {"y", "n", "yes", "no", "true", "false"}
_TOTALS = ("total", "totals", "all", "sum", "allfleets", "allareas", "grandtotal", "subtotal")


@dataclass
class Labels:
    """For the rows of the effort and then those of the records: each column's labels, by its name.

    The `shared` columns are in both tables. `kinds` says which hold fleets, areas or seasons.
    `latitude` and `longitude` are the south-west corners of cells, if both tables have positions.
    """

    columns: dict[str, pd.Categorical] = field(default_factory=dict)
    shared: list[str] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)
    latitude: Array | None = None
    longitude: Array | None = None

    def at(self, rows: Array) -> "Labels":
        """The labels of some of the rows."""
        columns = {name: one[rows].remove_unused_categories() for name, one in self.columns.items()}
        latitude, longitude = (
            None if degrees is None else degrees[rows]
            for degrees in (self.latitude, self.longitude)
        )
        return Labels(columns, self.shared, self.kinds, latitude, longitude)


def shared_headers(records: Sheet, effort: Sheet) -> dict[str, str]:
    """For each column of the effort that may be a stratum, its header in the records."""
    by_key = {column_key(header): header for header in records.unused}
    pairs = {header: by_key.get(column_key(header)) for header in effort.unused}
    for role in (*KINDS, "latitude", "longitude"):
        own, other = effort.header(role), records.header(role)
        if own and other:
            pairs[own] = other
    for own in [own for own, other in pairs.items() if other is None]:
        pairs[own] = _with_the_same_labels(records, effort, own, pairs.values())
    others = [effort.header("trip"), effort.header("set")]
    return {
        own: other
        for own, other in pairs.items()
        if other and own not in others and _may_be_a_stratum(own) and _may_be_a_stratum(other)
    }


def _may_be_a_stratum(header: str) -> bool:
    return not (is_an_effort(header) or marks_the_sample(header) or states_a_unit(header))


def _with_the_same_labels(
    records: Sheet, effort: Sheet, header: str, taken: Collection[str | None]
) -> str | None:
    """The records' column for one of the effort's, where their headers differ, as "flag_id" does.

    Most of its labels must be among the effort's. Numbers agree by chance, so they need more.
    """
    labels = set(map(_key, effort.table.texts(header)[1])) - {""}
    is_numeric = effort.table.holds_numbers(header)
    kind = set(words_in(header)).intersection(set().union(*KINDS.values()))
    for other in records.unused:
        if other in taken or (is_numeric and kind.isdisjoint(words_in(other))):
            continue
        own = set(map(_key, records.table.texts(other)[1])) - {""}
        if 2 * len(own & labels) > len(own) and not own <= _YES_OR_NO:
            return other
    return None


def labels_of(records: Sheet, effort: Sheet) -> Labels:
    """Take the columns that both tables have, and the effort's own fleets, areas and seasons."""
    labels = Labels()
    pairs = shared_headers(records, effort)
    latitude, longitude = effort.header("latitude"), effort.header("longitude")
    for header in effort.unused:
        named = [kind for kind in KINDS if header in effort.table.named(kind)]
        kind = next(iter(named), kind_of(header) or kind_of(pairs.get(header, "")))
        if header == latitude and header in pairs:
            labels.latitude = _corners(effort, header, records, pairs[header], "latitude")
            for name, width in ((WIDE_BANDS, WIDE_BAND), (NARROW_BANDS, CELL)):
                labels.columns[name] = _bands(labels.latitude, width, "SN")
                labels.shared.append(name)
                labels.kinds[name] = "area"
            continue
        if header == longitude and header in pairs and latitude in pairs:
            labels.longitude = _corners(effort, header, records, pairs[header], "longitude")
            continue
        if header in pairs and (kind or not _is_a_measurement(effort, header)):
            labels.columns[header] = _joined(effort, header, records, pairs[header])
            labels.shared.append(header)
            records.use(pairs[header], kind or "stratum")
            if column_key(header) != column_key(pairs[header]):
                records.table.reading.note(
                    f"'{pairs[header]}' was joined to the effort's '{header}'."
                )
        elif kind:
            own = effort.texts(header)
            unknown = pd.Categorical.from_codes(np.zeros(len(records), int), [""])
            labels.columns[header] = _as_one(own, unknown)
        else:
            continue
        _refuse_totals(effort, header)
        effort.use(header, kind or "stratum")
        # The user's own choice comes first.
        labels.kinds = {header: kind} | labels.kinds if named else labels.kinds | {header: kind}
    if labels.longitude is not None:
        labels.columns[LONGITUDES] = _bands(labels.longitude, WIDE_BAND, "WE")
        labels.shared.append(LONGITUDES)
        labels.kinds[LONGITUDES] = "area"
    _doubt_unjoined(records, effort, labels)
    return labels


def _doubt_unjoined(records: Sheet, effort: Sheet, labels: Labels) -> None:
    """Both tables may tell of areas or seasons, in ways that do not join."""
    for header, kind in labels.kinds.items():
        if header in labels.shared or kind not in ("area", "season"):
            continue
        others = [
            other
            for other in records.unused
            if (kind_of(other) == kind or (kind == "season" and "date" in words_in(other)))
            and len(records.texts(other).categories) > 1
        ]
        is_known = any(labels.kinds[one] == kind for one in labels.shared)
        if others and not is_known and len(effort.texts(header).categories) > 1:
            records.doubt(
                f"its '{others[0]}' could not be joined to the effort's '{header}', so every "
                f"{kind} was given the same rates. Give it a column '{header}', as the effort has.",
                f"its {kind}s could not be joined to those of the effort",
                f"the same {kind}s in both tables",
            )


def _is_a_measurement(sheet: Sheet, header: str) -> bool:
    """Dates and decimals would make a stratum of nearly every row."""
    texts = sheet.texts(header).categories
    is_decimal = [bool(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", text)) for text in texts]
    return column_key(header).endswith("date") or (sum(is_decimal) > 20)


def _key(text: str) -> str:
    """What two spellings of a label share, as "01" and "1.0" do."""
    if whole := re.fullmatch(r"0*(\d+)(\.0+)?", text):
        return whole[1]
    return " ".join(text.casefold().split())


def _as_one(first: pd.Categorical, second: pd.Categorical) -> pd.Categorical:
    """One column after the other, with each label as it is first spelt."""
    spellings: dict[str, str] = {}
    parts = []
    for column in (first, second):
        texts = [spellings.setdefault(_key(text), text or NOT_STATED) for text in column.categories]
        parts.append((texts, column.codes))
    places = {text: place for place, text in enumerate(dict.fromkeys(spellings.values()))}
    codes = [np.array([places[text] for text in texts])[own] for texts, own in parts]
    return pd.Categorical.from_codes(np.concatenate(codes), list(places))


def _joined(effort: Sheet, header: str, records: Sheet, other: str) -> pd.Categorical:
    own, observed = effort.texts(header), records.texts(other)
    if set(map(_key, own.categories)).isdisjoint(map(_key, observed.categories)):
        raise InputError(
            "The column '{header}' has {own} in {effort}, but {observed} in {records}. "
            "Use the same labels in both, or leave it out with {fix}.",
            code="labels-differ",
            header=header,
            own=some_of(quoted(own.categories)),
            observed=some_of(quoted(observed.categories)),
            records=records.place,
            effort=effort.place,
            fix=records.fix("unused", other),
        )
    return _as_one(own, observed)


def _refuse_totals(effort: Sheet, header: str) -> None:
    labels = effort.texts(header)
    totals = [text for text in labels.categories if column_key(text) in _TOTALS]
    if totals and len(labels.categories) > 1:
        fault = f"'{totals[0]}' seems to be the sum of other rows, which would count twice."
        effort.refuse(labels.isin(totals), header, f"{fault} Delete it, or give it another name.")


def _corners(effort: Sheet, header: str, records: Sheet, other: str, role: str) -> Array:
    """A cell's centre and its south-west corner both give that corner."""
    degrees = np.concatenate([_degrees(effort, header, role), _degrees(records, other, role)])
    if role == "longitude":
        degrees = (degrees + 180) % 360 - 180
    return np.floor(degrees / CELL) * CELL


def _degrees(sheet: Sheet, header: str, role: str) -> Array:
    """North and east are above 0. A position may be written as "35S". A missing one is NaN."""
    sheet.use(header, role)
    texts = sheet.texts(header)
    lettered = [_DEGREES.fullmatch(text) for text in texts.categories]
    if any(lettered):
        values = np.full(len(lettered), np.nan)
        for place, found in enumerate(lettered):
            if found:
                sign = -1 if found[2].upper() in "SW" else 1
                values[place] = sign * float(found[1].replace(",", "."))
        degrees = values[texts.codes]
        fault = "write every position in one way, as in 35S or as in -35."
        sheet.refuse(np.isnan(degrees) & (texts != ""), header, fault)
    else:
        degrees = sheet.table.numbers(header)[sheet.kept]
    limit = 90 if role == "latitude" else 360
    sheet.refuse(np.abs(degrees) > limit, header, f"this is not a {role}. Give it in degrees.")
    return degrees


def in_degrees(value: float, letters: str) -> str:
    """As "35°S". `letters` are those for below and above 0."""
    if value % 180 == 0:
        return f"{abs(value):g}°"
    return f"{abs(value):g}°{letters[int(value > 0)]}"


def _bands(degrees: Array, width: int, letters: str) -> pd.Categorical:
    codes, edges = pd.factorize(np.floor(degrees / width) * width, sort=True)
    names = [
        f"{in_degrees(edge, letters)} to {in_degrees(edge + width, letters)}" for edge in edges
    ]
    column = pd.Categorical.from_codes(codes % (len(names) + 1), [*names, NOT_STATED])
    return column.remove_unused_categories()
