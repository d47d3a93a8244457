"""The input of `gpuext resize` and `gpuext warp`: a file and options, as the array functions' arguments."""

import argparse
import math
import tempfile
import warnings
from typing import Any, NamedTuple

import numpy as np

from gpuext._cli.shared.options import UsageError
from gpuext._descriptions.arrays.large import forget_pages
from gpuext._descriptions.errors import InputError
from gpuext._media.arrays.array_file import Array, ArrayFile
from gpuext._media.arrays.reading import read_array
from gpuext._media.arrays.writing import holds_palette, is_image

_SAMPLES_AT_ONCE = 1 << 22


class Input(NamedTuple):
    file: ArrayFile
    axes: tuple[int, ...]
    """Those that are resampled, x first."""
    axes_known: bool
    """Whether the file or the user said so."""
    period: Any
    nodata: list[float]
    weights: Array | None
    alpha: bool
    fill: list[float] | None


def _temporary(like: Array, arguments: argparse.Namespace) -> Array:
    """For the real part of a complex array. A large one lies in a nameless file beside the output."""
    if like.size <= _SAMPLES_AT_ONCE:
        return np.empty(like.shape, like.real.dtype.name)
    with tempfile.TemporaryFile(dir=arguments.output.resolve().parent) as file:
        return np.memmap(file, like.real.dtype.name, "w+", shape=like.shape)


def _phase_and_amplitude(given: Input, arguments: argparse.Namespace) -> Input:
    array, weights = given.file.array, given.weights
    if weights is not None and weights.shape != array.shape:
        if weights.shape != tuple(array.shape[axis] for axis in sorted(given.axes)):
            raise InputError(f"{arguments.weights} has shape {weights.shape}, and {arguments.input} has {array.shape}")
        carried = tuple(axis for axis in range(array.ndim) if axis not in given.axes)
        weights = np.broadcast_to(np.expand_dims(np.ma.filled(weights, 0), carried), array.shape)
    phase, amplitude = _temporary(array, arguments), _temporary(array, arguments)
    step = max(_SAMPLES_AT_ONCE * len(array) // max(array.size, 1), 1)
    for rows in (slice(start, start + step) for start in range(0, len(array), step)):
        part = array[rows]
        missing = np.isin(part, np.array(given.nodata, array.dtype)) | np.ma.getmask(part)
        phase[rows] = np.where(missing, np.nan, np.angle(part))
        amplitude[rows] = np.abs(part) if weights is None else np.abs(part) * weights[rows]
        for mapped in (array, phase, amplitude):
            forget_pages(mapped)
    file = given.file._replace(array=phase, nodata=None)
    return given._replace(file=file, period=(-math.pi, math.pi), nodata=[], weights=amplitude)


def _axes_of(file: ArrayFile, arguments: argparse.Namespace, dimensions: int | None) -> tuple[int, ...]:
    shape = file.array.shape
    if arguments.axes:
        axes = tuple(axis % len(shape) for axis in arguments.axes if -len(shape) <= axis < len(shape))
        if len(set(axes)) != len(arguments.axes):
            raise InputError(f"{arguments.input} has shape {shape}; --axes takes different axes of those, from 0")
        if file.dimensions in axes and len(axes) > 1:
            warnings.warn(
                f"{arguments.input} is read with its bands last, as {shape}, so --axes resamples across them",
                stacklevel=1,
            )
        return axes
    dimensions = dimensions or file.dimensions or min(max(len(shape), 1), 2)
    if file.dimensions not in (None, dimensions) or len(shape) - dimensions not in (0, 1) or dimensions > 3:
        kind = f"is {file.dimensions}D, with" if file.dimensions else "has"
        remedy = "; --axes names those to resample, x first" * (len(shape) > min(dimensions, 3))
        raise InputError(f"{arguments.input} {kind} shape {shape}, which does not suit work in {dimensions}D{remedy}")
    return tuple(reversed(range(dimensions)))


def _with_channels_last(given: Input) -> Input:
    """From `[channel, y, x]`."""
    file, weights = given.file, given.weights
    return given._replace(
        file=file._replace(array=file.array.transpose(1, 2, 0), dimensions=2),
        axes=tuple(axis - 1 for axis in given.axes),
        weights=weights.transpose(1, 2, 0) if weights is not None and weights.ndim == 3 else weights,
    )


def _keeps_palette(file: ArrayFile, arguments: argparse.Namespace) -> bool:
    if file.palette is None or arguments.filter != "nearest" or not holds_palette(arguments.output, file.palette):
        return False
    return arguments.fill is None or (len(arguments.fill) == 1 and not arguments.fill[0] >= len(file.palette))


def _clear_index(palette: Array | None) -> list[float] | None:
    return None if palette is None else [int(index) for index in np.flatnonzero(palette[:, 3:] == 0)[:1]] or None


def read_input(arguments: argparse.Namespace, dimensions: int | None) -> Input:
    """Without `dimensions`, the work has as many as the file says, or else two."""
    file = read_array(arguments.input)
    file = file if _keeps_palette(file, arguments) else file.looked_up()
    array, axes = file.array, _axes_of(file, arguments, dimensions)
    if arguments.complex and array.dtype.kind != "c":
        raise UsageError(f"--complex is for complex input, and {arguments.input} holds {array.dtype.name}")
    if arguments.period and array.dtype.kind == "c":
        raise UsageError("--period cannot go with complex input, whose phase is from -pi to pi")

    nodata = arguments.nodata or ([] if file.nodata is None else [file.nodata])
    periods = arguments.period or [None]
    alpha = (file.alpha == "straight" and not any(periods)) if arguments.alpha is None else arguments.alpha
    given = Input(
        file._replace(
            dimensions=file.dimensions or array.ndim - (array.ndim - 1 not in axes),
            nodata=nodata[0] if nodata else None,
            alpha="straight" if alpha else file.alpha,
            colours=None if alpha and not file.alpha else file.colours,
        ),
        axes,
        axes_known=bool(arguments.axes or file.dimensions),
        period=periods if len(periods) > 1 else periods[0],
        nodata=nodata,
        weights=None if arguments.weights is None else read_array(arguments.weights).array,
        alpha=alpha and file.palette is None,
        fill=arguments.fill or _clear_index(file.palette),
    )
    if array.ndim == 3 and not file.dimensions and set(axes) == {1, 2} and is_image(arguments.output):
        given = _with_channels_last(given)
    return _phase_and_amplitude(given, arguments) if array.dtype.kind == "c" and not arguments.complex else given
