"""The client-memory half of a GL-style transfer: checks, and rows at their strides."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpuext import gl
from gpuext._api.memory import flat_bytes, strided
from gpuext._descriptions.errors import GLError, whole_numbers
from gpuext._descriptions.gl.formats import ClientRectangle, Size
from gpuext._descriptions.layout import Bytes


def checked_position(at: Any, dimensions: int) -> Size:
    values = whole_numbers(at)
    if values is None or len(values) != dimensions or any(abs(value) >= 2**31 for value in values):
        raise GLError(gl.INVALID_VALUE, f"at is {at!r}; it takes {dimensions} whole number(s) of 32 bits")
    x, y, z = (*values, 0, 0)[:3]
    return x, y, z


def checked_size(size: Any, dimensions: int, limit: int, least: int = 0) -> Size:
    values = whole_numbers(size)
    if values is None or len(values) != dimensions or not all(least <= value <= limit for value in values):
        raise GLError(
            gl.INVALID_VALUE, f"size is {size!r}; it takes {dimensions} whole number(s) from {least} to {limit}"
        )
    width, height, depth = (*values, 1, 1)[:3]
    return width, height, depth


def _checked_memory(rectangle: ClientRectangle, data: Any, argument: str, writable: bool) -> Bytes:
    memory = flat_bytes(data, argument, writable)
    if len(memory) < rectangle.end:
        raise GLError(
            gl.INVALID_OPERATION,
            f"{argument} has {len(memory)} bytes, and this size, format, type and pixel-store state "
            f"need {rectangle.end} (rows are {rectangle.row_stride} bytes apart)",
        )
    return memory


def _slices(rectangle: ClientRectangle, memory: Bytes) -> Bytes:
    _, height, depth = rectangle.size
    strides = (rectangle.image_stride, rectangle.row_stride)
    return strided(memory, rectangle.offset, (depth, height, rectangle.row_bytes), strides)


def source_rows(rectangle: ClientRectangle, data: Any) -> Bytes:
    memory = _checked_memory(rectangle, data, "data", writable=False)
    return memory[:0] if rectangle.empty else _slices(rectangle, memory).reshape(-1, rectangle.row_bytes)


def _foreign_bits(rectangle: ClientRectangle) -> Bytes:
    """A row's mask of what packing must keep: the fields of pixels outside the rectangle, and words with no others."""
    (plane,), span = rectangle.layout.planes, rectangle.span
    word = plane.word
    elements = np.arange(rectangle.row_bytes // word.size * len(word.fields)).reshape(-1, len(word.fields))
    foreign = (elements < plane.elements(span.lead)) | (elements >= plane.elements(span.lead + span.width))
    masks = foreign @ np.array([(1 << bits) - 1 << shift for shift, bits in word.fields], np.int64)
    masks[foreign.all(axis=1)] = -1
    return np.asarray(masks.astype(word.dtype).view(np.uint8))


def pack_into(rectangle: ClientRectangle, out: Any, fill: Callable[[Bytes], None]) -> Bytes:
    """Has `fill` write the rectangle's rows, and leaves every other bit of client memory as it was."""
    memory = (
        np.zeros(_padded_length(rectangle), np.uint8) if out is None else _checked_memory(rectangle, out, "out", True)
    )
    if rectangle.empty:
        return memory
    slices = _slices(rectangle, memory)
    straddles = rectangle.layout.planes[0].straddles
    overlaps = (
        rectangle.row_stride < rectangle.row_bytes or rectangle.image_stride < slices.shape[1] * rectangle.row_stride
    )
    if len(slices) == 1 and not (straddles or overlaps):
        fill(slices[0])
        return memory

    packed = np.empty(slices.shape, np.uint8)
    fill(packed.reshape(-1, rectangle.row_bytes))
    keep = _foreign_bits(rectangle) if straddles else np.uint8(0)
    # Where a short ROW_LENGTH or IMAGE_HEIGHT makes rows overlap, the later one wins.
    for part in np.ndindex(slices.shape[:2]) if overlaps else [()]:
        slices[part] = slices[part] & keep | packed[part]
    return memory


def _padded_length(rectangle: ClientRectangle) -> int:
    """Up to the end of the last row's stride, so that the result reshapes into rows."""
    length = rectangle.end + (-rectangle.end % rectangle.row_stride if rectangle.end else 0)
    if length >= 1 << 34:
        raise GLError(gl.OUT_OF_MEMORY, f"the pixel-store state asks for {length} bytes of client memory")
    return length
