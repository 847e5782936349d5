"""Saved assessments: netCDF-4 with a JSON record, and never a pickle."""

import hashlib
import io
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from msykit._core import labelled
from msykit._core.assessment import FORMAT_VERSION, Assessment
from msykit._core.compatibility import released_quantities
from msykit._core.errors import InputError
from msykit._core.prior import Prior
from msykit._core.quantity import Quantity
from msykit._core.stock import Stock
from msykit._storage import plain_json
from msykit._storage.plain_json import as_float
from msykit._storage.writing import write_whole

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
    record = {name: getattr(fit, name) for name in (*_PLAIN_FIELDS, *_REMARKS)} | {
        "stock": fit.stock._to_record(),
        "priors": {name: asdict(prior) for name, prior in fit.priors.items()},
        "quantities": {name: asdict(one) for name, one in fit.quantities.items()},
        "tables": {name: table.to_dict("list") for name, table in fit.tables.items()},
        # JSON has no NaN, so these say where null stands for it.
        "float_columns": {
            name: list(table.select_dtypes("float")) for name, table in fit.tables.items()
        },
    }
    data = fit.data.assign_attrs(format_version=FORMAT_VERSION, msykit=plain_json.dumps(record))
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", track_order=True) as file:
        _write_group(file, data)
        _write_group(file.create_group(_DRAWS_GROUP, track_order=True), fit.draws)
    content = buffer.getvalue()
    return content + _SEAL + hashlib.sha256(content).digest()


def load(path: str | PathLike[str]) -> Assessment:
    """Read an assessment that `Assessment.save` or a run wrote."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return from_bytes(content, str(path))


def from_bytes(content: bytes, path: str) -> Assessment:
    """`path` is what an error calls it."""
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
        f"{path} has format version {version}, and this msykit reads up to version "
        f"{FORMAT_VERSION}. Upgrade msykit to open it."
    )


def _write_group(group: h5py.Group, dataset: xr.Dataset) -> None:
    """Write netCDF-4's layout directly: h5netcdf and xarray take longer than many fits do."""
    group.attrs.update(dataset.attrs)
    written, auxiliary = {}, [name for name in dataset.coords if name not in dataset.dims]
    for name, variable in dataset.variables.items():
        values = variable.values
        if values.dtype.kind in "UO":
            values = values.astype(h5py.string_dtype())
        written[name] = group.create_dataset(name, data=values)
        if name in dataset.dims:
            written[name].make_scale(name)
    for name in (name for name in written if name not in dataset.dims):
        written[name].attrs[_DIMENSIONS] = " ".join(map(str, dataset.variables[name].dims))
        axes = set(dataset.variables[name].dims)
        beside = [str(x) for x in auxiliary if axes.issuperset(dataset.variables[x].dims)]
        if beside and name not in auxiliary:
            written[name].attrs["coordinates"] = " ".join(beside)
        for axis, dimension in enumerate(dataset.variables[name].dims):
            written[name].dims[axis].attach_scale(written[dimension])


def _read_group(group: h5py.Group) -> xr.Dataset:
    variables = {}
    for name, stored in group.items():
        if isinstance(stored, h5py.Dataset):
            is_text = h5py.check_string_dtype(stored.dtype)
            values = stored.asstr()[...].astype(str) if is_text else stored[...]
            variables[name] = tuple(stored.attrs.get(_DIMENSIONS, name).split()), values
    attrs = {k: v.item() if isinstance(v, np.generic) else v for k, v in group.attrs.items()}
    found = labelled.dataset(variables, {}, attrs)
    return found.set_coords("superchain") if "superchain" in found else found


def _assemble(data: xr.Dataset, draws: xr.Dataset) -> Assessment:
    record = json.loads(data.attrs.pop("msykit"))
    del data.attrs["format_version"]
    record["statistics"] = {name: as_float(x) for name, x in record["statistics"].items()}
    return Assessment(
        quantities=_quantities(record, data),
        stock=Stock._from_record(record["stock"]),
        data=data,
        draws=draws,
        priors={name: Prior(**fields) for name, fields in record["priors"].items()},
        tables={name: _table(record, name) for name in record["tables"]},
        **{name: record[name] for name in _PLAIN_FIELDS},
        **{name: tuple(record[name]) for name in _REMARKS},  # type: ignore[arg-type]
    )


def _table(record: dict[str, Any], name: str) -> pd.DataFrame:
    columns, floats = record["tables"][name], record.get("float_columns", {}).get(name, ())
    return pd.DataFrame(
        columns | {key: np.array(list(map(as_float, columns[key]))) for key in floats}
    )


def _quantities(record: dict[str, Any], data: xr.Dataset) -> dict[str, Quantity]:
    if "quantities" in record:
        return {name: Quantity(**fields) for name, fields in record["quantities"].items()}
    names = {axis: list(map(str, labels)) for axis, labels in data.indexes.items()}
    held = {*names["parameter"], *names.get("quantity", ()), *record["priors"]}
    return released_quantities(held, names.get("index", ()))
