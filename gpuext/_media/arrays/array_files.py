"""Reads and writes arrays as .npy, TIFF or images, through memory maps where the file allows."""

import math
import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.errors import InputError
from gpuext._media import image_files

Array = NDArray[Any]

_TIFF_SUFFIXES = (".tif", ".tiff")
_GDAL_NODATA = 42113
_GEOTIFF_KEYS = 34735


class ArrayFile(NamedTuple):
    array: Array
    dimensions: int | None = None
    """The axes that are not channels, if the file says."""
    nodata: float | None = None
    colour_profile: bytes | None = None


def _read_npy(path: Path) -> ArrayFile:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if not isinstance(array, np.ndarray):
        raise ValueError("it is an archive of arrays; save one with numpy.save")
    return ArrayFile(array)


def _tiff_samples(path: Path, series: Any) -> Array:
    import tifffile

    if series.dataoffset is not None:
        return tifffile.memmap(path, mode="r")
    try:
        return np.asarray(series.asarray())
    except (ValueError, ImportError):
        # By itself tifffile lacks LZW and JPEG. Pillow has them, but only for some kinds of sample.
        array = image_files.stored_pixels(path)
        whole = array.shape == series.shape and np.can_cast(series.dtype, array.dtype)
        if not whole or (series.dtype.kind != "u" and series.keyframe.parent.byteorder == ">"):
            raise ValueError("its compression needs `pip install imagecodecs`") from None
        return array.astype(series.dtype)


def _read_tiff(path: Path) -> ArrayFile:
    import tifffile

    with tifffile.TiffFile(path) as tiff:
        series = tiff.series[0]
        page = series.keyframe
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.bitspersample <= 8:
            return _read_image(path)
        array, axes = _tiff_samples(path, series), series.axes
        nodata = page.tags.valueof(_GDAL_NODATA)
        if _GEOTIFF_KEYS in page.tags:
            warnings.warn(f"{path} is georeferenced, and the result will not be", stacklevel=2)
    channels = next((axes.index(name) for name in "SC" if name in axes), None)
    if channels is not None:
        array = np.moveaxis(array, channels, -1)
    return ArrayFile(array, array.ndim - (channels is not None), None if nodata is None else float(nodata))


def _read_image(path: Path) -> ArrayFile:
    array, profile = image_files.read_image(path)
    return ArrayFile(array, 2, colour_profile=profile)


def read_array(path: Path) -> ArrayFile:
    suffix = path.suffix.lower()
    read = _read_npy if suffix == ".npy" else _read_tiff if suffix in _TIFF_SUFFIXES else _read_image
    path.open("rb").close()  # a file that cannot be opened is reported as the system words it
    try:
        return read(path)
    except MemoryError:
        raise
    except Exception as error:  # decoders raise all kinds of error for a damaged file
        raise InputError(f"{path} cannot be read: {error}") from None


def _reserve(path: Path) -> None:
    """A full disk is then an error here, and not a crash when a mapped page is written."""
    if hasattr(os, "posix_fallocate"):
        with path.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, path.stat().st_size)


def _mapped_tiff(path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], like: ArrayFile) -> Array:
    import tifffile

    assert like.dimensions is not None
    if like.dimensions == 1:
        raise InputError("TIFF cannot hold a 1D array; name a .npy file")
    channels = shape[-1] if len(shape) > like.dimensions else 1
    stored = shape if channels > 1 else shape[: like.dimensions]
    return tifffile.memmap(
        path,
        shape=stored,
        dtype=dtype.newbyteorder("="),
        photometric="rgb" if channels in (3, 4) else "minisblack",
        planarconfig="contig" if channels > 1 else None,
        extratags=[] if like.nodata is None else [(_GDAL_NODATA, "s", 0, f"{like.nodata:.17g}", True)],
    ).reshape(shape)


@contextmanager
def new_array_file(path: Path, shape: tuple[int, ...], like: ArrayFile) -> Iterator[Array]:
    """Yields an array of `like`'s type to fill. A kind of file that cannot hold it is refused before that."""
    suffix, dtype = path.suffix.lower(), like.array.dtype
    if suffix != ".npy" and suffix not in _TIFF_SUFFIXES:
        if like.dimensions != 2:
            raise InputError(f"an image cannot hold a {like.dimensions}D array; name a .npy file, and see --plot")
        image_files.check_image(suffix, shape, dtype)
        pixels = np.empty(shape, dtype.newbyteorder("="))
        yield pixels
        image_files.write_image(path, pixels, like.colour_profile)
        return
    if not path.is_file():
        raise InputError(f"{path} is not a regular file, which .npy and TIFF need")
    needed, free = math.prod(shape) * dtype.itemsize, shutil.disk_usage(path).free
    if needed > free:
        raise InputError(f"the result needs {needed / 1e9:.4g} GB, and the disk has {free / 1e9:.4g} GB free")
    mapped: Any = (
        np.lib.format.open_memmap(path, "w+", dtype, shape)
        if suffix == ".npy"
        else _mapped_tiff(path, shape, dtype, like)
    )
    _reserve(path)
    yield mapped
    mapped.flush()
