"""Callers' buffers, seen as bytes without copying."""

from typing import Any

import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes


def flat_bytes(data: Any, argument: str, writable: bool = False) -> Bytes:
    """Any buffer's bytes in C order. One that is to be read is copied if it is not contiguous."""
    try:
        array = np.asarray(data if isinstance(data, np.ndarray) else memoryview(data))
    except (TypeError, ValueError):
        raise InputError(
            f"{argument} is a {type(data).__name__}; it takes a buffer, such as bytes or an array"
        ) from None
    if array.dtype.hasobject:
        raise InputError(f"{argument} holds Python objects, not pixels")
    if writable and not (array.flags.writeable and array.flags.c_contiguous):
        raise InputError(f"{argument} must be writable and contiguous")
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def strided(memory: Bytes, offset: int, shape: tuple[int, ...], strides: tuple[int, ...]) -> Bytes:
    """Rows of consecutive bytes. NumPy checks that they lie inside the memory."""
    return np.ndarray(shape, np.uint8, memory, offset, (*strides, 1))
