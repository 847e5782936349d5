"""What a stock takes from its yearly effort, past advice and CV of the catch."""

from collections.abc import Mapping

from msykit._core.errors import InputError
from msykit._core.inputs.periods import Periods
from msykit._core.inputs.stock import FROM_EFFORT, HIGHEST_CATCH_CV, Index
from msykit._core.remarks import Option, Remark, placed
from msykit._core.wording import exact_amount
from msykit._reading.studies.yearly import details
from msykit._reading.studies.yearly.entries import Parsed
from msykit._reading.studies.yearly.series import Series
from msykit._reading.tables.units import tonnes

Values = Mapping[int, float | None]

# Advice that is this many times above or below the recent catch may be in another unit.
_FAR = 20


def _sound(series: Series, first: int | None, last: int | None, remarks: Parsed) -> Parsed:
    """The series, or nothing if it has a fault. That stops the stock if the user asked for it."""
    parsed, column = series.parse(first, last), series.columns[0]
    if parsed.faults and column.by_user:
        raise InputError(parsed.faults[0].message)
    if parsed.faults:
        text = "'{column}' was not used. {fault}"
        code, fault = f"faulty-{series.role}", parsed.faults[0].message
        remarks.notes.append(Remark(text, code, column=column.name, fault=fault))
        return Parsed()
    remarks.warnings += parsed.warnings
    return parsed


def _known(parsed: Parsed) -> dict[int, float]:
    return {year: value for year, value in parsed.values.items() if value is not None}


def effort_of(series: Series, catch: Values, last: int | None, remarks: Parsed) -> Periods:
    """The effort from the first catch on. A fault after the last catch costs only those years."""
    if series.parse(max(catch) + 1, last).faults:
        last = max(catch)
    parsed = _sound(series, min(catch), last, remarks)
    yearly = _known(parsed)
    return details.periods_of(series, parsed, remarks) or Periods(
        list(yearly), list(yearly.values())
    )


def index_from_effort(
    effort: Series, periods: Periods, catch: Values, remarks: Parsed
) -> list[Index]:
    """The catch divided by the effort, for a stock that has no other index."""
    given = dict(zip(periods.years.tolist(), periods._yearly_totals().tolist(), strict=True))
    caught = {year: value for year, value in catch.items() if value is not None}
    rates = {year: caught[year] / one for year, one in given.items() if one and year in caught}
    if not any(rates.values()):
        return []
    remarks.notes.append(
        Remark(
            "There is no index, so the catch divided by '{effort}' was used as one. "
            "That needs the effort of the whole catch. If the fleet has become more efficient, "
            "use {fix}. For no index, use {none}.",
            code="index-from-effort",
            fix=Option("effort_creep"),
            effort=effort.columns[0].name,
            none=Option("index_type", "none"),
        )
    )
    return [Index(FROM_EFFORT, rates)]


def cv_of_catch(series: Series, catch: Values, remarks: Parsed) -> dict[int, float] | None:
    given = _known(_sound(series, min(catch, default=None), max(catch, default=None), remarks))
    if max(given.values(), default=0) <= HIGHEST_CATCH_CV:
        return given or None
    year = max(given, key=given.__getitem__)
    text = (
        f"{given[year]:g} in {year} is not a plausible CV, so the column was not used. "
        "A value of 0.2 means 20%. If it is in percent, put (%) in the header."
    )
    remarks.warnings.append(placed(series.place.at(column=series.columns[0].name), text))
    return None


def advice_in_force(series: Series, catch: Values, unit: str, remarks: Parsed) -> float | None:
    """The column's value for the year after the last catch, or else for one of the two before.

    Advice may stand for two years. Any for a later year is not yet in force.
    """
    last = max((year for year, value in catch.items() if value is not None), default=0)
    column, parsed = series.columns[0], series.parse(last - 1, last + 1)
    given = {year: value for year, value in parsed.values.items() if value is not None}
    year = max(given, default=0)
    # Earlier cells may hold words, such as "No advice".
    if faults := [fault for fault in parsed.faults if fault.year is None or fault.year >= year]:
        text = "The previous advice could not be read. {fault} Write 0 for advice of no catch."
        remarks.warnings.append(Remark(text, fault=faults[-1].message))
        return None
    if not given:
        remarks.notes.append(
            f"'{column.name}' has no recent value, so it gives no previous advice."
        )
        return None

    own, of_catch = tonnes(column.header.unit), tonnes(unit)
    advice = given[year] * (own / of_catch if own and of_catch else 1)
    text = f"The previous advice is {exact_amount(advice, unit)}, from '{column.name}' in {year}."
    recent = catch[last] or 0
    if recent and advice and not recent / _FAR < advice < recent * _FAR:
        remarks.warnings.append(
            f"{text} That is far from the catch. Check that they have one unit."
        )
    else:
        remarks.notes.append(text)
    return advice
