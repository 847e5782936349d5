"""Validated, immutable settings, whose errors name their place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Self, cast, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from msykit._core.errors import InputError, suggest
from msykit._core.remarks import Option, Remark, placed, sentences

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Checked
else:

    class _Checked(type(BaseModel)):
        """Makes a constructor raise the same `InputError` as a file with that fault would."""

        def __call__(cls, /, **values):
            return cls._parse(values, cls.__name__)


Naming = Callable[[Sequence[str | int]], Option | None]


class Settings(BaseModel, metaclass=_Checked):
    """A frozen pydantic model that refuses unknown keys, and raises `InputError`.

    A subclass declares each setting as a field with a type, such as `rate: float = 0.7`. Its
    constructor takes those settings as keywords.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def _parse(cls, values: Mapping[str, Any], place: str, naming: Naming | None = None) -> Self:
        """Validate, and report every fault in one `InputError`.

        Where the user gave options and not keys, `naming` finds the option for a key.
        """
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = []
            for fault in error.errors():
                if naming and (option := naming(fault["loc"])):
                    why = reason_for(fault)
                    faults.append(Remark("{fix}: {why}", code="bad-value", fix=option, why=why))
                else:
                    faults.append(placed(place, _explain(cls, fault)))
            raise InputError(sentences(dict.fromkeys(faults), "\n")) from None


def whole(value: Any, what: str) -> int:
    """A whole number, which R gives as a float."""
    if not isinstance(value, Real) or not float(value).is_integer():
        raise InputError(f"`{what}` must be a whole number, not {value!r}.")
    return int(cast(float, value))


def _explain(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        *parents, unknown = fault["loc"]
        valid = _model_at(model, parents).model_fields
        return f"unknown key '{key}'. {suggest(str(unknown), valid) or 'It has no settings.'}"
    if fault["type"] == "missing":
        return f"'{key}' is required."
    if fault["type"] == "value_error":
        return sentences([key, reason_for(fault)], ": ")
    return f"{key} = {fault['input']!r}: {fault['msg']}."


def reason_for(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    return f"{fault['input']!r} cannot be used. {fault['msg']}."


def _model_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel]:
    for part in path:
        if field := model.model_fields.get(str(part)):
            model = next(filter(_is_a_model, kinds_in(field.annotation)), model)
    return model


def _is_a_model(kind: Any) -> bool:
    return isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel)


def kinds_in(annotation: Any) -> Iterator[Any]:
    """An annotation, and all those inside it."""
    yield annotation
    for inner in get_args(annotation):
        yield from kinds_in(inner)


def names_a_file(field: FieldInfo) -> bool:
    return any(hasattr(kind, "__fspath__") for kind in kinds_in(field.annotation))


def as_list(value: Any) -> list[Any]:
    """A setting that may be given as one item or as several."""
    if isinstance(value, list | tuple):
        return list(value)
    return [value]
