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

_SAMPLES_AT_ONCE = 1 << 22


class Input(NamedTuple):
    file: ArrayFile
    period: Any
    nodata: list[float]
    weights: Array | None


def _temporary(like: Array, arguments: argparse.Namespace) -> Array:
    """For the real part of a complex array. A large one lies in a nameless file beside the output."""
    if like.size <= _SAMPLES_AT_ONCE:
        return np.empty(like.shape, like.real.dtype.name)
    with tempfile.TemporaryFile(dir=arguments.output.resolve().parent) as file:
        return np.memmap(file, like.real.dtype.name, "w+", shape=like.shape)


def _phase_and_amplitude(given: Input, arguments: argparse.Namespace) -> Input:
    if arguments.period:
        raise UsageError("--period cannot go with complex input, whose phase is from -pi to pi")
    array, weights = given.file.array, given.weights
    if weights is not None and weights.shape not in (array.shape, array.shape[: given.file.dimensions]):
        raise InputError(f"{arguments.weights} has shape {weights.shape}, and {arguments.input} has {array.shape}")
    phase, amplitude = _temporary(array, arguments), _temporary(array, arguments)
    step = max(_SAMPLES_AT_ONCE * len(array) // max(array.size, 1), 1)
    for rows in (slice(start, start + step) for start in range(0, len(array), step)):
        part = array[rows]
        phase[rows] = np.where(np.isin(part, np.array(given.nodata, array.dtype)), np.nan, np.angle(part))
        amplitude[rows] = np.abs(part) if weights is None else (np.abs(part).T * weights[rows].T).T
        for mapped in (array, phase, amplitude):
            forget_pages(mapped)
    return Input(given.file._replace(array=phase, nodata=None), (-math.pi, math.pi), [], amplitude)


def _in_a_supported_type(array: Array, name: object) -> Array:
    wider = {"bool": "uint8", "float16": "float32", **dict.fromkeys(("int32", "uint32", "int64", "uint64"), "float64")}
    if array.dtype.name not in wider:
        return array
    warnings.warn(f"{name} holds {array.dtype.name}, so the result is {wider[array.dtype.name]}", stacklevel=2)
    return array.astype(wider[array.dtype.name])


def read_input(arguments: argparse.Namespace, dimensions: int) -> Input:
    file = read_array(arguments.input).looked_up()
    shape = file.array.shape
    if file.dimensions not in (None, dimensions) or len(shape) - dimensions not in (0, 1):
        kind = f"is {file.dimensions}D, with" if file.dimensions else "has"
        raise InputError(f"{arguments.input} {kind} shape {shape}, which does not suit work in {dimensions}D")
    nodata = arguments.nodata or ([] if file.nodata is None else [file.nodata])
    array = _in_a_supported_type(file.array, arguments.input)
    file = file._replace(array=array, dimensions=dimensions, nodata=nodata[0] if nodata else None)

    weights = None if arguments.weights is None else read_array(arguments.weights).array
    periods = arguments.period or [None]
    given = Input(file, periods if len(periods) > 1 else periods[0], nodata, weights)
    return _phase_and_amplitude(given, arguments) if array.dtype.kind == "c" else given
