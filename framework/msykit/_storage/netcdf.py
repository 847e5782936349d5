"""Saved assessments: netCDF-4 with a JSON record, and never a pickle."""

from __future__ import annotations

import hashlib
import io
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import FORMAT_VERSION, Assessment
from msykit._core.outputs.compatibility import released_quantities
from msykit._core.outputs.contents import data_of, draws_of
from msykit._core.outputs.labelled import Labelled, labelled
from msykit._core.outputs.prior import Prior
from msykit._core.outputs.quantity import Quantity
from msykit._core.outputs.verdict import Doubt
from msykit._storage import plain_json
from msykit._storage.plain_json import as_float
from msykit._storage.saved_remarks import restored, with_data
from msykit._storage.writing import write_whole

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_DRAWS_GROUP = "posterior"
_DIMENSIONS = "axes"
_PLAIN_FIELDS = ("method", "scenario", "settings", "seed", "versions", "statistics")
_REMARKS = ("warnings", "caveats", "notes")
# HDF5 does not notice damage to the numbers themselves, so a checksum follows the file's end,
# where other netCDF readers ignore it.
_SEAL = b"msykit-sha256:"
_SEAL_LENGTH = len(_SEAL) + hashlib.sha256().digest_size


def save(fit: Assessment, path: str | PathLike[str]) -> None:
    write_whole(Path(path), [to_bytes(fit)])


def to_bytes(fit: Assessment) -> bytes:
    """The content of an assessment's netCDF file, followed by its checksum."""
    record = {name: getattr(fit, name) for name in (*_PLAIN_FIELDS, *_REMARKS)} | {
        "stock": fit.stock._to_record(),
        "doubts": [doubt._asdict() for doubt in fit._doubts],
        "priors": {name: asdict(prior) for name, prior in fit.priors.items()},
        "quantities": {name: asdict(quantity) for name, quantity in fit.quantities.items()},
        "tables": {name: table.to_dict("list") for name, table in fit.tables.items()},
        # JSON has no NaN, so these say where null stands for it.
        "float_columns": {
            name: list(table.select_dtypes("float")) for name, table in fit.tables.items()
        },
    }
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", track_order=True) as file:
        _write_group(file, data_of(fit))
        file.attrs.update(format_version=FORMAT_VERSION, msykit=plain_json.dumps(with_data(record)))
        _write_group(file.create_group(_DRAWS_GROUP, track_order=True), draws_of(fit))
    content = buffer.getvalue()
    return content + _SEAL + hashlib.sha256(content).digest()


def load(path: str | PathLike[str]) -> Assessment:
    """Read an assessment that `Assessment.save` or a run wrote.

    It runs no code from the file, and it opens the files of every earlier release.

    Parameters
    ----------
    path : str or path
        The netCDF file. A run saves each as fits/SCENARIO/STOCK.METHOD.nc.

    Returns
    -------
    Assessment
        The result as it was saved, with its stock, draws and tables.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or has the format of a later release.
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return from_bytes(content, str(path))


def from_bytes(content: bytes, path: str) -> Assessment:
    """Read an assessment from the content of its file. `path` names the file in errors."""
    damaged = f"{path} is damaged, or is not a saved assessment. Fit the stock again."
    body, seal = content[:-_SEAL_LENGTH], content[-_SEAL_LENGTH:]
    if seal.startswith(_SEAL) and seal != _SEAL + hashlib.sha256(body).digest():
        raise InputError(damaged)
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            version = int(np.ravel(file.attrs["format_version"])[0])
            if version <= FORMAT_VERSION:
                return _assemble(_read_group(file), _read_group(file[_DRAWS_GROUP]))
    except Exception:
        raise InputError(damaged) from None
    raise InputError(
        f"{path} has format version {version}, "
        f"and this msykit reads up to version {FORMAT_VERSION}. Upgrade msykit to open it."
    )


def _write_group(group: h5py.Group, dataset: Labelled | xr.Dataset) -> None:
    """Write netCDF-4's layout directly: h5netcdf and xarray take longer than many fits do."""
    group.attrs.update(dataset.attrs)
    written = {}
    for name, variable in dataset.variables.items():
        values = variable.values
        if values.dtype.kind in "UO":
            values = values.astype(h5py.string_dtype())
        written[name] = group.create_dataset(name, data=values)
        if name in dataset.dims:
            written[name].make_scale(name)
    auxiliary = [str(name) for name in dataset.coords if name not in dataset.dims]
    for name, stored in written.items():
        if name in dataset.dims:
            continue
        dimensions = dataset[str(name)].dims
        stored.attrs[_DIMENSIONS] = " ".join(map(str, dimensions))
        axes = set(dimensions)
        beside = [other for other in auxiliary if axes >= set(dataset[other].dims)]
        if beside and name not in auxiliary:
            stored.attrs["coordinates"] = " ".join(beside)
        for axis, dimension in enumerate(dimensions):
            stored.dims[axis].attach_scale(written[dimension])


def _read_group(group: h5py.Group) -> Labelled:
    """Read back a dataset that `_write_group` wrote."""
    variables = {}
    for name, stored in group.items():
        if not isinstance(stored, h5py.Dataset):
            continue
        if h5py.check_string_dtype(stored.dtype):
            values = stored.asstr()[...].astype(str)
        else:
            values = stored[...]
        variables[name] = tuple(stored.attrs.get(_DIMENSIONS, name).split()), values
    attrs = {}
    for name, value in group.attrs.items():
        if isinstance(value, np.generic):
            value = value.item()
        attrs[name] = value
    coords = {}
    if "superchain" in variables:
        coords["superchain"] = variables["superchain"]
    return labelled(variables, coords, attrs)


def _assemble(data: Labelled, draws: Labelled) -> Assessment:
    """Build an assessment from its two datasets, and from the JSON record that `data` carries."""
    record = restored(json.loads(data.attrs.pop("msykit")))
    del data.attrs["format_version"]
    record["statistics"] = {name: as_float(value) for name, value in record["statistics"].items()}
    return Assessment(
        quantities=_quantities(record, data),
        _doubts=tuple(Doubt(**fields) for fields in record.get("doubts", ())),
        stock=Stock._from_record(record["stock"]),
        data=data,  # type: ignore[arg-type]
        draws=draws,  # type: ignore[arg-type]
        priors={name: Prior(**fields) for name, fields in record["priors"].items()},
        tables={name: _table(record, name) for name in record["tables"]},
        **{name: record[name] for name in _PLAIN_FIELDS},
        **{name: tuple(record[name]) for name in _REMARKS},  # type: ignore[arg-type]
    )


def _table(record: dict[str, Any], name: str) -> pd.DataFrame:
    import pandas as pd

    columns = record["tables"][name]
    floats = record.get("float_columns", {}).get(name, ())
    return pd.DataFrame(
        columns | {key: np.array(list(map(as_float, columns[key]))) for key in floats}
    )


def _quantities(record: dict[str, Any], data: Labelled) -> dict[str, Quantity]:
    """The quantities that a file describes. If it describes none, they follow from their names."""
    if "quantities" in record:
        return {name: Quantity(**fields) for name, fields in record["quantities"].items()}
    names = {axis: list(map(str, data[axis].values)) for axis in data.coords}
    held = {*names["parameter"], *names.get("quantity", ()), *record["priors"]}
    return released_quantities(held, names.get("index", ()))
