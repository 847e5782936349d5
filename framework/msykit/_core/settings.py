"""Validated, immutable settings, whose errors name their place."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Self, cast, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from msykit._core.errors import InputError, suggest

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Checked
else:

    class _Checked(type(BaseModel)):
        """Makes a constructor raise the same `InputError` as a file with that fault would."""

        def __call__(cls, /, **values):
            return cls._parse(values, cls.__name__)


class Settings(BaseModel, metaclass=_Checked):
    """A frozen pydantic model that refuses unknown keys, and raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def _parse(cls, values: Mapping[str, Any], place: str) -> Self:
        """Validate, and report every fault in one `InputError`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = [f"{place}: {_explain(cls, fault)}" for fault in error.errors()]
            raise InputError("\n".join(dict.fromkeys(faults))) from None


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
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    return f"{key} = {fault['input']!r}: {fault['msg']}."


def _model_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel]:
    for part in path:
        if field := model.model_fields.get(str(part)):
            model = next(_models_in(field.annotation), model)
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def as_list(value: Any) -> list[Any]:
    """A setting that may be given as one item or as several."""
    if isinstance(value, list | tuple):
        return list(value)
    return [value]
