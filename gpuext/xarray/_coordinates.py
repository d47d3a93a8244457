"""The coordinates of a resized grid, whose cells cover the same ground as the old."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from gpuext._descriptions.errors import InputError

Sizes = Mapping[Hashable, int]

_EVEN_WITHIN = 1e-3
"""Of a step, besides the rounding of the coordinate's type."""
_LONGITUDES = ("lon", "longitude", "degrees_east", "degree_east")
_MAP_AXES = (("x", "lon", "longitude"), ("y", "lat", "latitude"))
_LASTING_ENCODING = ("grid_mapping", "bounds", "calendar")


def like(old: xr.Variable, data: Any) -> xr.Variable:
    """With what still holds of the attributes. Packing, chunks and the range of values do not."""
    attributes = {name: value for name, value in old.attrs.items() if name != "actual_range"}
    encoding = {name: old.encoding[name] for name in _LASTING_ENCODING if name in old.encoding}
    return xr.Variable(old.dims, data, attributes, encoding)


def _centres(old: int, new: int) -> Any:
    """Of the new cells, counted in old ones from the first one's centre."""
    return (np.arange(new) + 0.5) * (old / new) - 0.5


def _moved(start: Any, span: Any, shares: Any) -> Any:
    """Numbers, NumPy's times, or cftime's."""
    if isinstance(span, np.timedelta64):
        near = np.abs(np.asarray(start).astype(f"{start.dtype.kind}8[s]").astype(np.int64)) < 4e9  # ns end in 2262
        span = span.astype("m8[ns]" if near and abs(span) < np.timedelta64(36500, "D") else "m8[us]")
    return start + span * shares


def _even_line(name: Hashable, values: Any) -> tuple[Any, Any]:
    """The first value, and the span to the last."""
    if len(values) < 2:
        raise InputError(f"the coordinate {name!r} has one value, which gives no spacing; drop it, or keep its size")
    ulp = np.finfo(values.dtype).eps * np.abs(values).max() if values.dtype.kind == "f" else 0
    values = values.astype(np.float64) if values.dtype.kind in "iuf" else values
    try:
        span = values[-1] - values[0]
        shares = np.asarray((values - values[0]) / span, np.float64) if span else np.zeros(len(values))
    except TypeError:
        raise InputError(f"the coordinate {name!r} holds labels, which have no centres; drop it to resize") from None
    slack = _EVEN_WITHIN / (len(values) - 1) + (2 * ulp / abs(span) if ulp and span else 0)
    if not (np.abs(shares - np.linspace(0, 1, len(values))) <= slack).all():
        steps = np.diff(values)
        steps = steps.astype("m8[us]").astype(object) if steps.dtype.kind == "m" else steps  # as days and hours
        raise InputError(
            f"the coordinate {name!r} is not evenly spaced: its steps run from {steps.min()} to {steps.max()}; "
            f"put the data on an even grid first with interp(), or drop_vars({name!r}) to resize by position"
        )
    return values[0], span


def _on_line(name: Hashable, old: xr.Variable, places: Any) -> Any:
    with np.errstate(invalid="ignore"):
        values = _moved(*_even_line(name, old.values), places / (old.size - 1))
    return values.astype(old.dtype) if old.dtype.kind == "f" else values


def index_coordinate(name: Hashable, old: xr.Variable, size: int) -> xr.Variable:
    if zone := getattr(old.to_index(), "tz", None):  # NumPy's times have none
        in_utc = xr.Variable(old.dims, old.to_index().tz_convert(None))
        return like(old, index_coordinate(name, in_utc, size).to_index().tz_localize("UTC").tz_convert(zone))
    return like(old, _on_line(name, old, _centres(old.size, size)))


def cell_bounds(old: xr.Variable, name: Hashable, coordinate: xr.Variable, size: int) -> xr.Variable:
    """CF's two bounds for each cell of a dimension's coordinate, in the order of the old ones."""
    edges = _on_line(name, coordinate, np.linspace(-0.5, coordinate.size - 0.5, size + 1))
    first, second = old.transpose(name, ...).values[0]
    bounds = np.stack([edges[:-1], edges[1:]])[:: 1 if (first < second) == (edges[0] < edges[1]) else -1]
    return like(old, bounds.T if old.dims[0] == name else bounds)


def interpolated(name: Hashable, old: xr.Variable, sizes: Sizes) -> xr.Variable:
    """At the new centres, carrying the outermost steps on to the rim. Labels take the nearest."""
    is_longitude = any(word in _LONGITUDES for word in (name, old.attrs.get("standard_name"), old.attrs.get("units")))
    new = old.to_base_variable()
    new = new.astype(np.float64) if new.dtype.kind in "iu" else new
    for dim in (dim for dim in sizes if dim in old.dims):
        count, centres = old.sizes[dim], _centres(old.sizes[dim], sizes[dim])
        if count < 2 or new.dtype.kind not in "fcmM":
            new = new.isel({dim: np.floor(centres + 0.5).astype(int)})
            continue
        below = np.clip(np.floor(centres), 0, count - 2).astype(int)
        start = new.isel({dim: below})
        step = new.isel({dim: below + 1}) - start
        step = (step + 180) % 360 - 180 if is_longitude else step
        new = start + step * xr.Variable(dim, centres - below)
    return like(old, (new.astype(old.dtype) if old.dtype.kind == "f" else new).transpose(*old.dims).data)


def with_geotransform(old: xr.Variable, steps: Mapping[Hashable, float]) -> xr.Variable:
    """A grid mapping, as GDAL and rioxarray write it, for cells that are `steps` times as long."""
    across, down = (next((steps[name] for name in names if name in steps), 1) for names in _MAP_AXES)
    new, numbers = old.copy(), np.array(old.attrs["GeoTransform"].split(), float)
    new.attrs["GeoTransform"] = " ".join(map(repr, (numbers * (1, across, down, 1, across, down)).tolist()))
    return new
