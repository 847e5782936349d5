"""An option as its field declares it: its name, its flag, and the kind of value that it takes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from msykit._core.errors import InputError
from msykit._core.options.inputs import Input
from msykit._core.settings import reason_for

Kind = Literal["box", "range", "rows", "several", "one"]


@dataclass(frozen=True)
class Declared:
    """A field with its `Input`. `table` is the one that holds it in a pipeline file, if any."""

    name: str
    input: Input
    table: str = ""
    info: FieldInfo = field(default_factory=FieldInfo, compare=False)

    def put(self, keys: dict[str, Any], value: Any) -> None:
        """Give it a value among the keys of a pipeline."""
        table = keys.setdefault(self.table, {}) if self.table else keys
        table[self.name] = value

    def check(self, value: Any) -> None:
        """Refuse a value that its field would, for a front end that takes one at a time."""
        checked: Any = Annotated[self.info.annotation, self.info]
        try:
            TypeAdapter(checked).validate_python(value)
        except ValidationError as error:
            why = reason_for(error.errors()[0])
            raise InputError(why[:1].upper() + why[1:]) from None

    @property
    def flag(self) -> str:
        return self.input.flag or f"--{self.name.replace('_', '-')}"

    @property
    def placeholders(self) -> tuple[str, str]:
        """What stands for any key, and for the value, as "ROLE" and "HEADER" do."""
        key, _, value = self.input.metavar.rpartition("=")
        return key, value or "VALUE"

    def keys_in(self, key: str) -> list[str]:
        """The keys that lead to an entry. In "NAME.KEY", only the name may hold dots."""
        if "." in self.placeholders[0]:
            return key.rsplit(".", 1)
        return [key] if key else []

    def row(self, values: Any = None) -> list[str]:
        """The words for one of its rows, or else what stands for them."""
        if isinstance(values, list | tuple):
            return list(map(str, values))
        return self.input.metavar.split()

    @cached_property
    def _type(self) -> Any:
        return _plain(self.info.annotation)

    @property
    def kind(self) -> Kind:
        """Whether it is yes or no, two ends, rows of numbers, several values, or one."""
        origin, members = get_origin(self._type), get_args(self._type)
        if self._type is bool:
            return "box"
        if origin is tuple and members[-1] is not Ellipsis:
            return "range"
        if origin is tuple and get_origin(members[0]) is tuple:
            return "rows"
        return "several" if origin in (tuple, dict) else "one"

    @property
    def value_type(self) -> type:
        """That of each value, as a user types it. An entry of a mapping is typed as text."""
        if self.input.metavar == "FILE":
            return Path
        one = self._type
        if get_origin(one) is tuple:
            one = _plain(get_args(one)[0])
        return one if one in (bool, int, float, Path) else str


def _plain(annotation: Any) -> Any:
    """A type without its checks. Of several that are allowed, it is the first."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _plain(next(one for one in get_args(annotation) if one is not NoneType))
    return annotation


def declared_in(model: type[BaseModel], table: str = "") -> Iterator[Declared]:
    for name, info in model.model_fields.items():
        for mark in info.metadata:
            if isinstance(mark, Input):
                yield Declared(name, mark, table, info)
