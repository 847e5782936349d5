"""What a user knows about a stock besides its series."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from msykit._core.errors import suggest
from msykit._core.inputs.limits import MAX_PROJECTION_YEARS
from msykit._core.options.inputs import Input
from msykit._core.settings import Settings

# Ranges of r by class of resilience (Froese et al. 2017, Table 2).
RESILIENCE = {
    "very low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
# Ranges of B/k by description (Froese et al. 2020, Table 2).
DEPLETION = {
    "very small": (0.01, 0.2),
    "small": (0.15, 0.4),
    "about half": (0.35, 0.65),
    "more than half": (0.5, 0.85),
    "near unexploited": (0.75, 1.0),
    "close to unexploited": (0.75, 1.0),
}
HIGHEST_R = 4.0
# An unfished stock has this B/Bmsy if Bmsy is a fifth of k. A higher value is surely in percent.
_HIGHEST_STATUS = 5.0


def nearest_resilience(r: float) -> str:
    """The class of resilience whose geometric middle is nearest to r, in logs.

    Parameters
    ----------
    r : float
        The intrinsic rate of increase, per year.

    Returns
    -------
    str
        A key of `RESILIENCE`.
    """
    return min(RESILIENCE, key=lambda name: abs(math.log(r * r / math.prod(RESILIENCE[name]))))


def _one_of(value: Any, choices: Iterable[str], what: str) -> str:
    """The choice that a value means, whatever its case, spacing or punctuation."""
    letters = re.sub(r"[\s._-]", "", str(value).lower())
    for choice in choices:
        if letters == choice.replace(" ", ""):
            return choice
    raise ValueError(f"'{value}' is not a {what}. {suggest(str(value), choices)}")


def _ends(value: Any) -> tuple[float, float]:
    """The low and high ends of a range, which may be equal."""
    not_a_pair = f"a range needs two numbers, low and high, not {value!r}."
    # A text such as "12" would otherwise be read as the pair 1 and 2.
    if isinstance(value, str):
        raise ValueError(not_a_pair)
    try:
        low, high = map(float, value)
    except (TypeError, ValueError):
        raise ValueError(not_a_pair) from None
    if not (math.isfinite(low) and math.isfinite(high)):
        raise ValueError(f"a range needs two finite numbers, not {value!r}.")
    if low > high:
        raise ValueError(f"the range {low:g} to {high:g} is reversed. Put the lower end first.")
    return low, high


def _range(value: Any) -> tuple[float, float]:
    low, high = _ends(value)
    if low == high:
        raise ValueError(f"the range {low:g} to {high:g} has no width. Give two different ends.")
    return low, high


def _positive_range(value: Any) -> tuple[float, float]:
    low, high = _range(value)
    if low <= 0:
        raise ValueError(f"the range {low:g} to {high:g} must lie above 0.")
    return low, high


def _r_range(value: Any) -> tuple[float, float]:
    low, high = _positive_range(value)
    if high > HIGHEST_R:
        raise ValueError(
            f"{low:g} to {high:g} is too high for r. If it is in percent, divide it by 100."
        )
    return low, high


def _depletion_range(value: Any) -> tuple[float, float]:
    if isinstance(value, str):
        return DEPLETION[_one_of(value, DEPLETION, "class of depletion")]
    low, high = _range(value)
    if low < 0 or high > 1:
        raise ValueError(
            f"B/k lies between 0 and 1, not {low:g} to {high:g}. "
            "If it is in percent, divide it by 100."
        )
    return low, high


def _status(value: Any) -> list[tuple[int, float, float]]:
    """Ranges of B/Bmsy in order of year, from triples, one triple, or a mapping by year."""
    if value is None:
        return []
    if isinstance(value, Mapping):
        given = list(value.items())
    else:
        given = [(year, ends) for year, *ends in _triples(value)]
    by_year: dict[int, tuple[float, float]] = {}
    for when, ends in given:
        year = _year_of_status(when)
        if year in by_year:
            raise ValueError(f"the year {year} is given twice. Give one range for each year.")
        try:
            by_year[year] = _status_range(ends)
        except ValueError as error:
            raise ValueError(f"in {year}, {error}") from None
    return [(year, *by_year[year]) for year in sorted(by_year)]


def _triples(value: Any) -> list[list[Any]]:
    rows = list(value) if _is_a_list(value) else [value]
    if rows and not any(map(_is_a_list, rows)):
        rows = [rows]
    triples = [list(row) if _is_a_list(row) else [row] for row in rows]
    for triple in triples:
        if len(triple) != 3:
            raise ValueError(
                "give three numbers: a year, and then the low and high ends of B/Bmsy. "
                f"You gave '{' '.join(map(str, triple))[:60]}'."
            )
    return triples


def _is_a_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _year_of_status(value: Any) -> int:
    """R gives a year as a float, and TOML gives the key of a table as text."""
    if not re.fullmatch(r"\d{1,4}(\.0*)?", str(value)):
        raise ValueError(f"'{value}' is not a year. Give the year first, and then the range.")
    return int(float(value))


def _status_range(value: Any) -> tuple[float, float]:
    low, high = _range(value)
    if low < 0:
        raise ValueError(f"the range {low:g} to {high:g} starts below 0. B/Bmsy is never negative.")
    if high > _HIGHEST_STATUS:
        raise ValueError(
            f"{low:g} to {high:g} is too high for B/Bmsy, which is 1 at the level of MSY. "
            "If it is in percent, divide it by 100."
        )
    return low, high


def _word_among(what: str, *choices: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if value is None else _one_of(value, choices, what))


def _yes_or_no(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise ValueError(f"'{value}' is neither yes nor no. Give one of those.")
    return word in ("yes", "true", "1")


def _plain_number(value: Any) -> float | None:
    """Left to itself, pydantic would take `true` for 1."""
    if value is None:
        return None
    try:
        return float(str(value))
    except ValueError:
        raise ValueError(
            f"'{value}' is not a number. Write it with a decimal point, and with no unit."
        ) from None


def _time_of_year(value: Any) -> float | None:
    time = _plain_number(value)
    if time is not None and not 0 <= time < 1:
        raise ValueError(
            f"{time:g} is not a part of a year. Give a number from 0 to under 1. "
            "For example, 0.75 is the start of October."
        )
    return time


def _by_name_of_index(value: Any) -> dict[str, Any]:
    """An index may be called by a number, as the column of a data frame may."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise ValueError(
            f"give the name of each index with its settings, and not '{str(value)[:60]}'. "
            "A file of indices goes with the other files of data."
        )
    return {str(name): settings for name, settings in value.items()}


Resilience = Annotated[
    str, BeforeValidator(lambda value: _one_of(value, RESILIENCE, "class of resilience"))
]
IndexType = Annotated[
    str, BeforeValidator(lambda value: _one_of(value, ("cpue", "biomass", "none"), "type of index"))
]
RangeOfR = Annotated[tuple[float, float], BeforeValidator(_r_range)]
PositiveRange = Annotated[tuple[float, float], BeforeValidator(_positive_range)]
DepletionRange = Annotated[tuple[float, float], BeforeValidator(_depletion_range)]
Status = Annotated[tuple[tuple[int, float, float], ...], BeforeValidator(_status)]
Catches = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...],
    Field(max_length=MAX_PROJECTION_YEARS),
    # One number may be given in place of a list.
    BeforeValidator(lambda value: [value] if isinstance(value, Real) else value),
]


_SKIP = {"": "I do not know"}
_RESILIENCES = _SKIP | {
    name: f"{name.capitalize()} resilience (r of {low:g} to {high:g} a year)"
    for name, (low, high) in RESILIENCE.items()
}


def _states(*words: str) -> dict[str, str]:
    """A menu of the classes of depletion, from the words for each. The most depleted is last."""
    choices = dict(_SKIP)
    for name, text in zip(reversed(list(DEPLETION)[: len(words)]), words, strict=True):
        low, high = DEPLETION[name]
        choices[name] = f"{text} ({100 * low:.0f} to {high:.0%} of its unfished size)"
    return choices


class IndexSettings(Settings):
    """The settings of one index. One that is None is left to the stock's, or to the files.

    `time` is the part of the year that has passed when it is taken. `zeros` says whether a zero
    is a missing value, or a survey that found nothing.
    """

    type: Annotated[
        Literal["cpue", "biomass"] | None, _word_among("type of index", "cpue", "biomass")
    ] = Input(
        "A measure of the whole biomass fixes the size of the stock.",
        label="What it measures",
        choices={
            "": "As for the stock's other indices",
            "cpue": "Relative abundance, such as a catch rate",
            "biomass": "The whole stock's biomass, in the unit of the catch",
        },
    ).field()
    creep: Annotated[float | None, BeforeValidator(_plain_number)] = Input(
        "The percent by which its gear gets better each year. Give 0 for a survey that has not "
        "changed. If it is empty, a relative index takes the stock's effort creep.",
        label="Its effort creep",
    ).field(ge=-20, le=20)
    weight: Annotated[float, BeforeValidator(_plain_number)] = Input(
        "With 2, it counts twice as much as usual. With 0.5, it counts half as much.",
        label="Its weight",
        example="1",
    ).field(1.0, gt=0, le=100)
    time: Annotated[float | None, BeforeValidator(_time_of_year)] = Input(
        "The part of the year that has passed. For example, 0.75 is the start of October. "
        "Methods that work in whole years do not use it.",
        label="Its time of year",
    ).field()
    zeros: Annotated[
        Literal["missing", "real"] | None, _word_among("meaning of a zero", "missing", "real")
    ] = Input(
        "A survey that found nothing is a sign that the stock is small.",
        label="What its zeros mean",
        choices={
            "": "I do not know",
            "missing": "There is no value for that year",
            "real": "It was measured, and nothing was found",
        },
    ).field()
    use: Annotated[bool, BeforeValidator(_yes_or_no)] = Input(
        "No method and no rule uses an index that is left out.",
        label="Whether it is used",
        choices={"": "Use it", "no": "Leave it out"},
    ).field(True)

    @model_validator(mode="before")
    @classmethod
    def _with_known_keys(cls, given: Any) -> Any:
        """A key may be in any case."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise ValueError(
                "give the name of an index, and then its settings by their keys: "
                f"{', '.join(cls.model_fields)}."
            )
        settings = {}
        for key, value in given.items():
            if isinstance(value, Mapping):
                raise ValueError(
                    f"'{key}' cannot be a table. If the index's name has a dot, put it in quotes."
                )
            settings[_one_of(key, cls.model_fields, "setting of an index")] = value
        return settings


SettingsByIndex = Annotated[dict[str, IndexSettings], BeforeValidator(_by_name_of_index)]


class StockInfo(Settings):
    """One row of an ID file. A pipeline and the command line can override any of it."""

    species: str | None = Input(
        "Scientific name. It can give the prior for r.",
        "NAME",
        label="Which species is it?",
        hint="Give its scientific name. It tells msykit how fast the stock can grow, "
        "which affects the sustainable rate of fishing and the advised catch.",
        example="Genus species",
    ).field()
    description: str | None = None
    resilience: Resilience | None = Input(
        "Very low, low, medium or high.",
        "CLASS",
        label="How fast can it recover?",
        hint="FishBase lists this as resilience. "
        "If you answer, it sets how fast the stock can grow, in place of the name.",
        choices=_RESILIENCES,
    ).field()
    r: RangeOfR | None = Input(
        "Prior range of r.",
        label="Growth rate r",
        hint="Take r from a study of this stock, and give both ends of its range. "
        "It is then used in place of the species' name and the resilience.",
    ).field()
    k: PositiveRange | None = Input(
        "Prior range of k, the carrying capacity. The growth coefficient k is a trait."
    ).field()
    start: DepletionRange | None = Input(
        "Prior range of B/k in the first year.",
        label="Was it fished before your first year?",
        hint="It sets the size from which the stock starts, "
        "and so affects how depleted it is found to be today.",
        choices=_states(
            "No, or hardly at all",
            "Yes, lightly",
            "Yes, fully",
            "Yes, heavily",
            "Yes, and it had collapsed",
        ),
    ).field()
    mid: DepletionRange | None = Input("Prior range of B/k in a middle year.").field()
    mid_year: int | None = Input("That middle year.", "YEAR").field()
    end: DepletionRange | None = Input(
        "Prior range of B/k in the last year.",
        label="Its state, as a share of its unfished size",
        hint="You gave this answer in an earlier version of msykit, and it still counts. "
        "To remove it, choose “I do not know” and empty its year.",
        choices=_states(
            "Nearly untouched", "In good shape", "About half is left", "Depleted", "Collapsed"
        ),
    ).field()
    anchor: DepletionRange | None = Input("Prior range of B/k in a year of the index.").field()
    anchor_year: int | None = Input(
        "The year of the anchor.",
        "YEAR",
        label="In which year was that?",
        hint="The year of that state. Leave it empty for the last year of your data.",
    ).field()
    status: Status = Input(
        "Prior range of B/Bmsy in any year. Repeat it for more years.",
        "YEAR LOW HIGH",
        label="What do you know of its state?",
        hint="The numbers are B/Bmsy, which is 1 at the biomass that gives the maximum "
        "sustainable yield (MSY). Your answer strongly affects the verdict and the advice. "
        "Skip it if your files hold all the evidence, or that evidence would count twice.",
    ).field(())
    first_year: int | None = Input(
        "Earlier data are left out.", "YEAR", label="First year to use"
    ).field()
    last_year: int | None = Input(
        "Later data are left out.", "YEAR", label="Last year to use"
    ).field()
    q_years: Annotated[tuple[int, int], BeforeValidator(_ends)] | None = None
    effort_creep: float = Input(
        "The yearly rise in fishing efficiency, in %.",
        "PERCENT",
        label="Effort creep",
        hint="The percent by which the fleet gets better at catching each year. "
        "It is taken out of the index. A value below 0 means that the fleet gets worse.",
    ).field(0.0, ge=-20, le=20)
    index_type: IndexType | None = Input(
        "Kind of index: cpue, biomass or none.",
        "KIND",
        label="What does the index measure?",
        hint="A measure of the whole biomass fixes the size of the stock.",
        choices={
            "": "As the files say, or else relative abundance",
            "cpue": "Relative abundance, such as a catch rate",
            "biomass": "The whole stock's biomass, in the unit of the catch",
            "none": "Nothing reliable: do not use it",
        },
    ).field()
    index_settings: SettingsByIndex = Input(
        "A setting of one index: type (cpue or biomass), creep (% a year), weight, "
        "time (0 to under 1), zeros (missing or real) or use (yes or no). Repeat it for more.",
        "NAME.KEY=VALUE",
        "--set-index",
        label="Settings of each index",
    ).field({})
    interpolate: bool = Input(
        "Fill gaps in the catch.",
        label="Fill gaps in the catch",
        hint="A missing year gets a value between those of its neighbours.",
    ).field(False)
    previous_advice: float | None = Input(
        "The current advised catch, for rules that adjust it.",
        "CATCH",
        label="What catch was advised last time?",
        hint="Give it in the unit of your catch. "
        "ICES's rules adjust it. The usual rule uses it only with last year's run.",
    ).field(ge=0)
    interim_catch: Catches = Input(
        "The catch between your data and the advice. Give one value, or one for each year.",
        "CATCH",
        label="Catch between your data and the advice",
        hint="Give one value, or one for each year, with a semicolon between them.",
    ).field(())
    traits: dict[str, float | str] = Input(
        "A trait, such as linf=85. Lengths are in cm.", "NAME=VALUE", "--trait"
    ).field({})
