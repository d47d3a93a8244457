"""Writes arrays as .npy, TIFF or images. The first two are filled through a memory map, and may exceed memory."""

import gc
import math
import os
import shutil
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._media.arrays import geotiff, image_files
from gpuext._media.arrays.array_file import Array, ArrayFile

Shape = tuple[int, ...]

_TIFF_SUFFIXES = (".tif", ".tiff")
_EXTRA_SAMPLES = {None: "unspecified", "straight": "unassalpha", "premultiplied": "assocalpha"}
_MASK_PAGE = 4  # NewSubfileType


def is_image(path: Path) -> bool:
    return path.suffix.lower() not in (".npy", *_TIFF_SUFFIXES)


def holds_palette(path: Path, palette: Array) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".npy":
        return len(palette) > 256  # those are classes, and no picture
    return palette.shape[1] == 3 if suffix in _TIFF_SUFFIXES else image_files.holds_palette(suffix, palette)


def losses(path: Path, shape: Shape, like: ArrayFile) -> Iterator[str]:
    """What `like` says of its values that this kind of file cannot."""
    suffix, remedy = path.suffix.lower(), f"which {path.name} cannot hold; a .tif can"
    if suffix in _TIFF_SUFFIXES:
        return
    if is_image(path):
        reduction = image_files.reduction_for(suffix, shape, like)
        if reduction.to_8_bits:
            yield f"has more than 8 bits, {remedy}"
        if reduction.without_alpha:
            yield f"has alpha, {remedy}"
        if like.colours and shape[2:] > (like.colours + bool(like.alpha),):
            yield f"has bands that are neither colour nor alpha, and {path.name} will show them as such; name a .tif"
    if geotiff.is_placed(like.tiff_tags):
        yield f"is georeferenced, {remedy}"
    if geotiff.has_scale_or_offset(like.tiff_tags):
        yield f"has a scale and offset, {remedy}"
    if like.nodata is not None and math.isfinite(like.nodata):
        yield f"says that {like.nodata:g} is missing, {remedy}"
    if np.ma.isMaskedArray(like.array):
        yield f"has a mask, {remedy}"


def _tiff_layout(shape: Shape, like: ArrayFile) -> dict[str, Any]:
    assert like.dimensions is not None
    channels = shape[-1] if len(shape) > like.dimensions else 1
    layout: dict[str, Any] = {"shape": shape if channels > 1 else shape[: like.dimensions]}
    if like.palette is not None:
        colours = np.zeros((3, 1 << 8 * like.array.itemsize), np.uint16)
        colours[:, : len(like.palette)] = like.palette.T * np.uint16(257)
        return layout | {"photometric": "palette", "colormap": colours}
    count = like.colours or (3 if channels in (3, 4) and channels - bool(like.alpha) > 2 else 1)
    extras = ["unspecified"] * (channels - count)
    extras[-1:] = [_EXTRA_SAMPLES[like.alpha]] if extras else []
    return layout | {
        "photometric": "rgb" if count == 3 else "minisblack",
        "planarconfig": "contig" if channels > 1 else None,
        "extrasamples": extras or None,
    }


def _mapped_tiff(path: Path, shape: Shape, like: ArrayFile) -> Array:
    import tifffile

    dtype = like.array.dtype.newbyteorder("=")
    profile = [(34675, 7, len(like.colour_profile), like.colour_profile, True)] if like.colour_profile else []
    mapped: Array = tifffile.memmap(
        path,
        dtype=np.uint8 if dtype.kind == "b" else dtype,
        metadata=None if like.dimensions == 2 else {},
        extratags=[*geotiff.extra_tags(like.tiff_tags, like.nodata), *profile],
        **_tiff_layout(shape, like),
    )
    return mapped.reshape(shape).view(dtype)


def _reserve(path: Path) -> None:
    """A full disk is then an error here, and not a crash when a mapped page is written."""
    if hasattr(os, "posix_fallocate"):
        with path.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, path.stat().st_size)


def _filled(values: Array, like: ArrayFile, fill: Callable[[Array], object]) -> Array | None:
    """Gives the mask, if `like` has one."""
    out = np.ma.MaskedArray(values, np.zeros(values.shape, bool)) if np.ma.isMaskedArray(like.array) else values
    fill(out)
    return np.ma.getmaskarray(out) if out is not values else None


def _fill_mapped(path: Path, shape: Shape, like: ArrayFile, fill: Callable[[Array], object]) -> Array | None:
    tiff = path.suffix.lower() in _TIFF_SUFFIXES
    mapped: Any = (
        _mapped_tiff(path, shape, like) if tiff else np.lib.format.open_memmap(path, "w+", like.array.dtype, shape)
    )
    _reserve(path)
    mask = _filled(mapped, like, fill)
    mapped.flush()
    return mask


def _forget_locals(error: BaseException | None) -> None:
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


def _write_mapped(path: Path, shape: Shape, like: ArrayFile, fill: Callable[[Array], object]) -> Array | None:
    """Windows can neither rename nor delete a file that is mapped, and a map lasts while anything refers to it."""
    if not path.is_file():
        raise InputError(f"{path} is not a regular file, which .npy and TIFF need")
    needed, free = math.prod(shape) * like.array.itemsize, shutil.disk_usage(path).free
    if needed > free:
        raise InputError(f"the result needs {needed / 1e9:.4g} GB, and the disk has {free / 1e9:.4g} GB free")
    try:
        return _fill_mapped(path, shape, like, fill)
    except BaseException as error:
        _forget_locals(error)
        raise
    finally:
        gc.collect()


def write_array(path: Path, shape: Shape, like: ArrayFile, fill: Callable[[Array], object]) -> None:
    """`fill` is given an array of `like`'s type, and must not keep it. A file that cannot hold it is refused first."""
    suffix = path.suffix.lower()
    if suffix == ".npy":
        _write_mapped(path, shape, like, fill)
    elif suffix in _TIFF_SUFFIXES:
        if like.dimensions == 1:
            raise InputError("TIFF cannot hold a 1D array; name a .npy file")
        if (mask := _write_mapped(path, shape, like, fill)) is not None:
            import tifffile

            valid = ~np.atleast_3d(mask).any(axis=2)
            tifffile.imwrite(path, valid, append=True, subfiletype=_MASK_PAGE, photometric="mask", metadata=None)
    else:
        reduction = image_files.reduction_for(suffix, shape, like)
        pixels = np.empty(shape, like.array.dtype.newbyteorder("="))
        _filled(pixels, like, fill)
        image_files.write_image(path, pixels, like, reduction)
