"""Resizes the variables of a Dataset along named dimensions."""

import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

import gpuext
from gpuext._descriptions.errors import InputError
from gpuext.xarray import _coordinates
from gpuext.xarray._coordinates import Sizes

_NODATA_ATTRIBUTES = ("_FillValue", "missing_value")  # xarray leaves them there only if it has not masked them


def _check_sizes(dataset: xr.Dataset, sizes: Sizes) -> None:
    if not 1 <= len(sizes) <= 3:
        raise InputError("resize takes the new sizes of one to three dimensions, as in resize(lon=720, lat=360)")
    for dim, size in sizes.items():
        if dim not in dataset.sizes:
            raise InputError(f"{dim!r} is neither an option nor one of the dimensions {tuple(dataset.sizes)}")
        if not isinstance(size, numbers.Integral) or isinstance(size, bool) or size < 1:
            raise InputError(f"{dim} is {size!r}; it takes a whole number from 1")


def _borders(border: Any, sizes: Sizes) -> dict[Hashable, str]:
    if isinstance(border, Mapping) and border.keys() <= sizes.keys():
        return {dim: border.get(dim, "edge") for dim in sizes}
    modes = [border] * len(sizes) if isinstance(border, str) else border
    if not isinstance(modes, tuple | list) or len(modes) != len(sizes):
        raise InputError(f"border is {border!r}; give one word, or a dict with keys from {tuple(sizes)}")
    return dict(zip(sizes, modes, strict=True))


def _weights_for(name: Hashable, dataset: xr.Dataset, weights: Any, dims: list[Hashable]) -> Any:
    """As an array of the resampled axes alone, or of all the variable's."""
    variable = dataset.variables[name]
    if isinstance(weights, str):
        if weights not in dataset.variables:
            raise InputError(f"weights is {weights!r}, which is not one of the variables {tuple(dataset.variables)}")
        return None if weights == name else _weights_for(name, dataset, dataset[weights], dims)
    if not isinstance(weights, xr.DataArray):
        return weights
    if extra := set(weights.dims) - set(variable.dims):
        raise InputError(f"weights has the dimension {extra.pop()!r}, which the data has not")
    try:
        xr.align(dataset[name], weights, join="exact", copy=False)
    except ValueError:
        raise InputError("weights has other coordinates or sizes than the data") from None
    kept = dims if set(weights.dims) <= set(dims) else variable.dims
    return weights.variable.set_dims({dim: size for dim, size in variable.sizes.items() if dim in kept}).data


def _resized(name: Hashable, dataset: xr.Dataset, sizes: Sizes, options: dict[str, Any]) -> xr.Variable:
    old = dataset.variables[name]
    if old.dtype.kind not in "biufc":
        return _coordinates.interpolated(name, old, sizes)
    dims = [dim for dim in reversed(old.dims) if dim in sizes]
    options["border"] = tuple(options["border"][dim] for dim in dims)
    options["weights"] = _weights_for(name, dataset, options.get("weights"), dims)
    if options.get("nodata") is None:
        codes = [code for key in _NODATA_ATTRIBUTES for code in np.ravel(old.attrs.get(key, ())).tolist()]
        options["nodata"] = [code for code in codes if code == code] or None
    resize: Any = gpuext.resize
    if old.chunks is not None or hasattr(options["weights"], "dask"):
        from gpuext.dask import resize
    size, axes = tuple(sizes[dim] for dim in dims), tuple(map(old.get_axis_num, dims))
    return _coordinates.like(old, resize(old.data, size, axes=axes, **options))


def _bounds_in(dataset: xr.Dataset, sizes: Sizes) -> dict[Hashable, Hashable]:
    """The dimensions that variables are the bounds of, by those variables' names."""
    coordinates = {dim: dataset.variables[dim] for dim in sizes if dim in dataset.variables}
    names = {each.attrs.get("bounds", each.encoding.get("bounds")): dim for dim, each in coordinates.items()}
    return {
        name: dim
        for name, dim in names.items()
        if name in dataset.variables and dataset[name].size == 2 * dataset.sizes[dim]
    }


def resized_dataset(dataset: xr.Dataset, sizes: Sizes, border: Any, options: Mapping[str, Any]) -> xr.Dataset:
    _check_sizes(dataset, sizes)
    for option, value in options.items():
        if isinstance(value, Mapping) and (unknown := value.keys() - dataset.data_vars.keys()):
            raise InputError(f"{option} names {unknown.pop()!r}, which is not one of {tuple(dataset.data_vars)}")
    borders, changed = _borders(border, sizes), {dim: n for dim, n in sizes.items() if n != dataset.sizes[dim]}
    bounds, variables = _bounds_in(dataset, changed), dict[Hashable, xr.Variable]()

    for dim in changed.keys() & dataset.variables.keys():  # first, so that an uneven one is refused before any work
        variables[dim] = _coordinates.index_coordinate(dim, dataset.variables[dim], changed[dim])
    for name, old in dataset.variables.items():
        if "GeoTransform" in old.attrs and not old.dims:
            steps = {dim: dataset.sizes[dim] / size for dim, size in changed.items()}
            variables[name] = _coordinates.with_geotransform(old, steps)
        elif name in bounds:
            dim = bounds[name]
            variables[name] = _coordinates.cell_bounds(old, dim, dataset.variables[dim], changed[dim])
        elif name in dataset.coords and name not in variables and changed.keys() & old.dims:
            variables[name] = _coordinates.interpolated(name, old, changed)
        elif name in dataset.data_vars and sizes.keys() & old.dims:
            own = {key: value for key, value in options.items() if not isinstance(value, Mapping)}
            own |= {key: value[name] for key, value in options.items() if key not in own and name in value}
            try:
                variables[name] = _resized(name, dataset, sizes, own | {"border": borders})
            except InputError as error:
                raise InputError(f"{name}: {error}" if len(dataset.data_vars) > 1 else str(error)) from None

    kept = dataset.drop_vars(list(variables))
    coordinates = {name: new for name, new in variables.items() if name in dataset.coords}
    result = kept.assign_coords(coordinates).assign(
        {name: variables[name] for name in variables.keys() - coordinates.keys()}
    )
    return result[[*dataset.data_vars, *dataset.coords]]
