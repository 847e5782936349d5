"""Arrays with named dimensions, which become an xarray Dataset only when one is asked for.

Importing xarray and pandas takes longer than several fits, and a run's tables need neither.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from msykit._core.errors import FitError
from msykit._core.inputs.series import Array

if TYPE_CHECKING:
    import xarray as xr


class Variable(NamedTuple):
    dims: tuple[str, ...]
    values: Array


@dataclass(eq=False)
class Labelled:
    """The content of a Dataset. Its members have the names and meanings that xarray gives them."""

    variables: dict[str, Variable]
    coords: list[str]
    attrs: dict[str, Any]

    @property
    def dims(self) -> set[str]:
        return set().union(*(variable.dims for variable in self.variables.values()))

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __getitem__(self, name: str) -> Variable:
        return self.variables[name]

    def to_xarray(self) -> xr.Dataset:
        """The same arrays as a Dataset.

        Left to check the values itself, xarray imports dask if that is installed, which takes
        longer than ten fits.
        """
        import xarray as xr

        arrays: dict[Any, Any] = {}
        labels: dict[Any, Any] = {}
        indexes: dict[Any, xr.Index] = {}
        for name, (dims, values) in self.variables.items():
            if dims == (name,):
                indexes[name] = _index(name, values)
                labels |= indexes[name].create_variables()
            elif name in self.coords:
                labels[name] = xr.Variable(dims, values, fastpath=True)
            else:
                arrays[name] = xr.Variable(dims, values, fastpath=True)
        return xr.Dataset(arrays, xr.Coordinates(labels, indexes), self.attrs)


def _index(name: str, values: Array) -> xr.Index:
    import pandas as pd
    from xarray.indexes import PandasIndex

    dtype = None
    if values.dtype.kind == "U":
        dtype = object
    return PandasIndex(pd.Index(values, dtype), name, coord_dtype=values.dtype)


def labelled(
    variables: Mapping[str, Any], coords: Mapping[str, Any], attrs: Mapping[str, Any] | None = None
) -> Labelled:
    """As `xr.Dataset`, for pairs of dimensions and values, or the bare labels of a dimension."""
    arrays, labels = {}, {}
    for name, given in {**variables, **coords}.items():
        if isinstance(given, tuple):
            dims, values = given
        else:
            dims, values = name, given
        if isinstance(dims, str):
            dims = (dims,)
        if name in coords or dims == (name,):
            labels[name] = Variable(dims, np.asarray(values))
        else:
            arrays[name] = Variable(dims, np.asarray(values))
    _check_shapes(labels | arrays)
    return Labelled(arrays | labels, list(labels), dict(attrs or {}))


def _check_shapes(variables: Mapping[str, Variable]) -> None:
    """Refuse arrays that disagree on the length of a dimension, as xarray would later."""
    sizes: dict[str, int] = {}
    for name, (dims, values) in variables.items():
        for dimension, size in zip(dims, values.shape, strict=False):
            sizes.setdefault(dimension, size)
        if values.shape != tuple(sizes.get(dimension) for dimension in dims):
            raise FitError(
                f"The method gave '{name}' in the shape {values.shape}. "
                f"It must have one axis for each of: {', '.join(dims)}. "
                "Each must be as long as it is in the method's other results."
            )


class DatasetField:
    """A field that may be set to `Labelled` arrays, and is always read as an xarray Dataset."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        fields = vars(instance)
        if isinstance(fields[self._name], Labelled):
            fields[self._name] = fields[self._name].to_xarray()
        return fields[self._name]

    def __set__(self, instance: object, value: Labelled | xr.Dataset) -> None:
        vars(instance)[self._name] = value
