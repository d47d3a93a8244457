"""Importing this module gives xarray's DataArray and Dataset the accessor `.gpuext`."""

from collections.abc import Hashable, Mapping
from typing import Any, Generic, TypeVar

try:
    import xarray as xr
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("gpuext.xarray needs xarray: `pip install xarray`", name=error.name) from error

from gpuext._api.context import Context
from gpuext._descriptions.errors import InputError
from gpuext.xarray._resizing import resized_dataset

__all__ = ["Accessor"]

_Data = TypeVar("_Data", xr.DataArray, xr.Dataset)


class Accessor(Generic[_Data]):
    """What `.gpuext` is on a DataArray or a Dataset."""

    def __init__(self, data: _Data) -> None:
        self._data: _Data = data

    def resize(
        self,
        sizes: Mapping[Hashable, int] | None = None,
        /,
        *,
        filter: Any = "area",
        anisotropy: Any = 16,
        period: Any = None,
        nodata: Any = None,
        weights: Any = None,
        alpha: Any = False,
        coverage: Any = 0.5,
        border: Any = "edge",
        fill: Any = None,
        ctx: Context | None = None,
        **dimensions: int,
    ) -> _Data:
        """The data on a grid of new sizes over the same ground, as in `resize(lon=720, lat=360, period=360)`.

        Name one to three `dimensions`, or give `sizes` as a dict. Their coordinates must be evenly spaced, and become
        the new cells' centres. Other dimensions are carried along, and data that is held by Dask stays lazy.

        `filter`, `anisotropy`, `period`, `nodata`, `weights`, `alpha`, `coverage` and `fill` are those of
        `gpuext.resize`, and each may be a dict by the names of variables. `weights` is a DataArray or a variable's
        name. `nodata` is by default the attributes _FillValue and missing_value. `border` is one word, or a dict by
        dimension. `ctx` chooses the back end.
        """
        if not isinstance(sizes, Mapping | None):
            raise InputError("resize takes sizes by dimension, as in resize(lon=720, lat=360)")
        data, sizes = self._data, dict([*(sizes or {}).items(), *dimensions.items()])
        options = {
            "filter": filter, "anisotropy": anisotropy, "period": period, "nodata": nodata, "weights": weights,
            "alpha": alpha, "coverage": coverage, "fill": fill, "ctx": ctx,
        }  # fmt: skip
        if isinstance(data, xr.Dataset):
            return resized_dataset(data, sizes, border, options)
        name = "<the data>" if data.name is None or data.name in data.coords else data.name
        return resized_dataset(data.to_dataset(name=name), sizes, border, options)[name].rename(data.name)


xr.register_dataarray_accessor("gpuext")(Accessor)
xr.register_dataset_accessor("gpuext")(Accessor)
