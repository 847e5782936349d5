"""Make xarray datasets from NumPy arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex


def dataset(
    variables: Mapping[str, Any], coords: Mapping[str, Any], attrs: Mapping[str, Any] | None = None
) -> xr.Dataset:
    """As `xr.Dataset`, for pairs of dimensions and values, or the bare labels of a dimension.

    Left to check the values itself, xarray imports dask if that is installed, which takes longer
    than ten fits.
    """
    arrays, labels, indexes = dict[Any, Any](), dict[Any, Any](), dict[Any, xr.Index]()
    for name, given in {**variables, **coords}.items():
        dims, values = given if isinstance(given, tuple) else (name, given)
        values = np.asarray(values)
        if dims in (name, (name,)):
            kind = object if values.dtype.kind == "U" else None
            indexes[name] = PandasIndex(pd.Index(values, kind), name, coord_dtype=values.dtype)
            labels |= indexes[name].create_variables()
        else:
            (labels if name in coords else arrays)[name] = xr.Variable(dims, values, fastpath=True)
    return xr.Dataset(arrays, xr.Coordinates(labels, indexes), attrs)
