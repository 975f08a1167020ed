"""Writes and reads `posterior.nc`, which is netCDF-4: HDF5 in which each dimension is a *scale*.

xarray does the same through h5netcdf, but takes a tenth of a second for each small file, and that is
as long as most fits sample. The tests hold both directions to xarray's.
"""

import io
import threading
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
import xarray as xr

# By these words netCDF knows a dimension that has no labels.
_UNLABELLED = "This is a netCDF dimension but not a netCDF variable."
_HDF5 = threading.Lock()


def _write_variable(
    group: h5py.Group, name: str, variable: "xr.Variable[Any, Any]"
) -> h5py.Dataset:
    values = variable.to_numpy()
    if values.dtype == object:
        values = np.array(values.tolist())
    if values.dtype.kind == "U":
        return group.create_dataset(name, data=values.astype(object), dtype=h5py.string_dtype())
    if values.dtype.kind == "b":
        written = group.create_dataset(name, data=values.astype(np.int8))
        written.attrs["dtype"] = "bool"
        return written
    return group.create_dataset(name, data=values)


def _write_group(group: h5py.Group, dataset: xr.Dataset) -> None:
    group.attrs.update(dataset.attrs)
    scales = {}
    for dimension, size in dataset.sizes.items():
        if (name := str(dimension)) in dataset.variables:
            scales[name] = _write_variable(group, name, dataset.variables[name])
            scales[name].make_scale(name)
        else:
            scales[name] = group.create_dataset(name, (size,), np.float32)
            scales[name].make_scale(f"{_UNLABELLED}{size:10}")
    others = {str(name): set(c.dims) for name, c in dataset.coords.items() if name not in scales}
    for name, variable in ((str(n), v) for n, v in dataset.variables.items() if n not in scales):
        written = _write_variable(group, name, variable)
        for axis, dimension in enumerate(variable.dims):
            written.dims[axis].attach_scale(scales[str(dimension)])
        labels = [other for other, along in others.items() if along <= set(variable.dims)]
        if labels and name not in others:
            written.attrs["coordinates"] = " ".join(labels)


def write(groups: Mapping[str, xr.Dataset]) -> bytes:
    """The file's content. It is made in memory, so that a full disk is no error inside HDF5."""
    content = io.BytesIO()
    with _HDF5, h5py.File(content, "w", track_order=True) as file:
        for name, dataset in groups.items():
            _write_group(file.create_group(name, track_order=True), dataset)
    return content.getvalue()


def _text(attribute: Any) -> str:
    if isinstance(attribute, h5py.Empty):
        return ""
    return attribute.decode() if isinstance(attribute, bytes) else str(attribute)


def _read_variable(stored: h5py.Dataset) -> "xr.Variable[Any, Any]":
    scales = [stored] if stored.is_scale else [axis[0] for axis in stored.dims]
    dimensions = [scale.name.rpartition("/")[2] for scale in scales]
    if h5py.check_string_dtype(stored.dtype):
        return xr.Variable(dimensions, np.asarray(stored.asstr()[()]).astype(str))
    is_flag = _text(stored.attrs.get("dtype")) == "bool"
    return xr.Variable(dimensions, stored[()].astype(bool) if is_flag else stored[()])


def read(content: bytes, group: str) -> xr.Dataset:
    """One group of a file that `write` made, or xarray."""
    with _HDF5, h5py.File(io.BytesIO(content)) as file:
        variables, coordinates = {}, set()
        for name, stored in file[group].items():
            if not _text(stored.attrs.get("NAME")).startswith(_UNLABELLED):
                variables[name] = _read_variable(stored)
                coordinates.update(_text(stored.attrs.get("coordinates", "")).split())
        attributes = {name: _text(value) for name, value in file[group].attrs.items()}
    return xr.Dataset(variables, attrs=attributes).set_coords(coordinates)
