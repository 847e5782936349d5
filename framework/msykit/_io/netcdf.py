"""Saved assessments: netCDF-4 with a JSON record, and never a pickle."""

import hashlib
import io
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr

from msykit._assessment import FORMAT_VERSION, Assessment
from msykit._errors import InputError
from msykit._io.writing import write_whole
from msykit._prior import Prior
from msykit._stock import Stock

_DRAWS_GROUP = "posterior"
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
        "tables": {name: table.to_dict("list") for name, table in fit.tables.items()},
    }
    data = fit.data.assign_attrs(format_version=FORMAT_VERSION, msykit=json.dumps(record))
    buffer = io.BytesIO()
    xr.DataTree.from_dict({"/": data, _DRAWS_GROUP: fit.draws}).to_netcdf(buffer, engine="h5netcdf")
    content = buffer.getvalue()
    return content + _SEAL + hashlib.sha256(content).digest()


def load(path: str | PathLike[str]) -> Assessment:
    """Read an assessment that `Assessment.save` or a run wrote."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    damaged = f"{path} is damaged, or is not a saved assessment. Fit the stock again."
    body, seal = content[:-_SEAL_LENGTH], content[-_SEAL_LENGTH:]
    if seal.startswith(_SEAL) and seal != _SEAL + hashlib.sha256(body).digest():
        raise InputError(damaged)
    try:
        with h5netcdf.File(io.BytesIO(content), "r", decode_vlen_strings=True) as file:
            version = int(file.attrs["format_version"])
            if version <= FORMAT_VERSION:
                return _assemble(_dataset(file), _dataset(file[_DRAWS_GROUP]))
    except Exception:
        raise InputError(damaged) from None
    raise InputError(
        f"{path} has format version {version}, and this msykit reads up to version "
        f"{FORMAT_VERSION}. Upgrade msykit to open it."
    )


def _dataset(group: Any) -> xr.Dataset:
    """A group as it was written. It needs none of the decoding that makes xarray's reader slow."""
    variables = {}
    for name, variable in group.variables.items():
        values = variable[...]
        variables[name] = (
            variable.dimensions,
            values.astype(str) if values.dtype == object else values,
        )
    attrs = {k: v.item() if isinstance(v, np.generic) else v for k, v in group.attrs.items()}
    dataset = xr.Dataset(variables, attrs=attrs)
    return dataset.set_coords("superchain") if "superchain" in dataset else dataset


def _assemble(data: xr.Dataset, draws: xr.Dataset) -> Assessment:
    record = json.loads(data.attrs.pop("msykit"))
    del data.attrs["format_version"]
    if "b_k" in draws:
        draws = draws.assign_coords(year=data["year"])
    return Assessment(
        stock=Stock._from_record(record["stock"]),
        data=data,
        draws=draws,
        priors={name: Prior(**fields) for name, fields in record["priors"].items()},
        tables={name: pd.DataFrame(columns) for name, columns in record["tables"].items()},
        **{name: record[name] for name in _PLAIN_FIELDS},
        **{name: tuple(record[name]) for name in _REMARKS},  # type: ignore[arg-type]
    )
