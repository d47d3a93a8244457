"""Reads arrays from .npy, TIFF or images, through memory maps where the file allows."""

import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._media.arrays import geotiff
from gpuext._media.arrays.array_file import Array, ArrayFile
from gpuext._media.orientation import upright
from gpuext._media.stills.reading import check_pixels, decoding, open_still
from gpuext._media.stills.still import Still, StillFile

_NIFTI = "NIfTI", "load it with nibabel, as the recipe in docs/arrays.md does"
_NETCDF = "netCDF", "open it with xarray, as the recipe in docs/dask.md does"
_HDF5 = "HDF5", "load it with h5py or xarray, as the recipe in docs/array-commands.md does"
_LEFT_TO_OTHERS = {
    ".nii": _NIFTI, ".nii.gz": _NIFTI, ".nc": _NETCDF, ".nc4": _NETCDF, ".cdf": _NETCDF,
    ".h5": _HDF5, ".hdf5": _HDF5, ".he5": _HDF5,
    ".zarr": ("Zarr", "open it with Dask or xarray, as the recipe in docs/dask.md does"),
}  # fmt: skip


def refuse_foreign(path: Path, verb: str) -> None:
    for suffix, (format, remedy) in _LEFT_TO_OTHERS.items():
        if path.name.lower().endswith(suffix):
            raise InputError(f"{path} is {format}, which the commands do not {verb}; {remedy}")


def _read_npy(path: Path) -> ArrayFile:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if not isinstance(array, np.ndarray):
        array.close()
        raise ValueError("it is an archive of arrays; save one with numpy.save")
    return ArrayFile(array)


def _described(file: StillFile, still: Still, samples: Array, dimensions: int) -> ArrayFile:
    plane = dimensions - 2, dimensions - 1
    if file.orientation != 1:
        samples = np.moveaxis(upright(np.moveaxis(samples, plane, (0, 1)), file.orientation), (0, 1), plane)
    return ArrayFile(samples, dimensions, None, file.profile, still.colours, still.alpha, still.palette)


def _read_tiff(file: Any) -> tuple[ArrayFile, int]:
    still, dimensions = file.read_series()
    samples, mask = still.samples, file.read_mask() if dimensions == 2 else None
    if mask is not None:
        samples = np.ma.MaskedArray(samples, np.broadcast_to(mask.T, samples.T.shape).T)
    described = _described(file, still, samples, dimensions)
    try:
        described = described._replace(nodata=geotiff.nodata_in(file.page.tags, samples.dtype))
    except ValueError as error:
        file.notes += (str(error),)
    return described._replace(tiff_tags=geotiff.tags_in(file.page.tags)), file.unread_pages


def _read_still(path: Path) -> ArrayFile:
    with closing(open_still(path)) as file:
        if file.kind == "tiff":
            described, unread = _read_tiff(file)
        else:
            check_pixels(path, file)
            still, unread = file.read(0), file.count - 1
            described = _described(file, still, still.samples, 2)
    left = f"{unread} more {'page' if file.kind == 'tiff' else 'frame'}{'s are' if unread > 1 else ' is'} left behind"
    beside = [
        f"{name} is not read; gdal_translate puts what it says into a GeoTIFF" for name in geotiff.sidecars_of(path)
    ]
    for note in (*file.notes, *([left] if unread else []), *beside):
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return described


def read_array(path: Path) -> ArrayFile:
    """The right way up."""
    refuse_foreign(path, "read")
    with decoding(path):
        return _read_npy(path) if path.suffix.lower() in (".npy", ".npz") else _read_still(path)
