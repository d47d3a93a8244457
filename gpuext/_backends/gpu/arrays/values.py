"""The host's side of shaders/passes/arrays/values.glsl and numbers.glsl."""

import functools
import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import Defines, Texel
from gpuext._descriptions.arrays.resampling import Array, Channels, Fill, Period, Samples
from gpuext._descriptions.layout import Bytes

SUMS = Texel(4, "f4")


def flags(**switches: object) -> Defines:
    return tuple((name, "") for name, on in switches.items() if on)


def _period_constants(period: Period) -> str:
    low, high = (float(np.float32(end)) for end in period)
    span = float(np.float32(high - low))
    per_span = np.float32(1 / span)
    if float(per_span) * span > 1:
        per_span = np.nextafter(per_span, np.float32(0))
    return f"vec4({low:.9e}, {high:.9e}, {span:.9e}, {per_span:.9e})"


def sample_defines(channels: Channels) -> Defines:
    period = (("PERIOD", _period_constants(channels.period)),) if channels.period else ()
    return period + flags(WEIGHTED=channels.weighted)


def _limits(channels: Channels) -> str:
    """Rounded towards each other."""
    most = float(np.finfo(np.float32).max)
    low, high = (float(np.float32(min(max(end, -most), most))) for end in channels.limits)
    high = high if high <= channels.limits[1] else float(np.nextafter(np.float32(high), np.float32(0)))
    return f"vec2({low:.9e}, {high:.9e})"


@functools.lru_cache(maxsize=64)
def value_defines(channels: Channels, moments: bool) -> Defines:
    whole = channels.dtype.kind != "f"
    defines = sample_defines(channels) + flags(MOMENTS=moments, BYTES=channels.as_bytes)
    defines += flags(WHOLE=whole, NARROW=whole and channels.dtype.itemsize <= 2)
    held = (detour for detour in channels.detours if abs(detour.code) <= float(np.finfo(np.float32).max))
    detours = ", ".join(f"vec4({', '.join(f'{number:.9e}' for number in detour)})" for detour in held)
    return (*defines, ("LIMITS", _limits(channels)), *([("DETOURS", detours)] if detours else []))


def number_defines(dtype: np.dtype[Any], nodata: Sequence[complex] = ()) -> Defines:
    codes = ", ".join(f"{code.real:.9e}" for code in nodata if math.isfinite(code.real))
    return (
        ("BITS", str(8 * dtype.itemsize)),
        *flags(SIGNED=dtype.kind == "i"),
        *([("NODATA", codes)] if codes else []),
    )


def number_texel(dtype: np.dtype[Any], components: int) -> Texel:
    return Texel(components, "f4" if dtype.kind == "f" else f"u{dtype.itemsize}")


def bits_uniform(numbers: Sequence[float], dtype: np.dtype[Any]) -> tuple[int, ...]:
    """A uvec4 of the numbers as they lie in memory."""
    return (*np.array(numbers, dtype).view(f"u{dtype.itemsize}").tolist(), 0, 0, 0)[:4]


def fill_uniforms(fill: Fill) -> dict[str, Any]:
    padded = (*(value if fill.blends else 0.0 for value in fill.values), 0.0, 0.0, 0.0)
    return {"fill": padded[:4], "fill_weight": fill.weight, "least_valid": fill.least_valid}


def layout_of(array: Array, packed: bool = False) -> tuple[tuple[int, int], Texel]:
    """The texture for `[..., x, channel]`. A packed one has four neighbours of one channel in a texel."""
    *outer, width, count = array.shape
    texel = Texel(4 if packed else count, "f1" if array.dtype == np.uint8 else "f4")
    return (-(-width // 4) if packed else width, math.prod(outer)), texel


def has_rows(array: Array) -> bool:
    """Whether `rows_of` gives a view of this `[z, y, x, channel]`."""
    return (array[0, 0] if len(array) == 1 else array).flags.c_contiguous


def rows_of(array: Array) -> Bytes:
    """`[..., x, channel]` as rows of bytes: a view if each row is packed and they are evenly spaced."""
    rows = array.reshape(-1, array.shape[-2] * array.shape[-1])
    packed = rows.shape[1] == 1 or rows.strides[1] == rows.itemsize
    return (rows if packed else np.ascontiguousarray(rows)).view(np.uint8)


def uploaded(device: Device, stack: ExitStack, array: Array, packed: bool = False) -> moderngl.Texture:
    """A scratch texture that holds the array until the stack closes."""
    size, texel = layout_of(array, packed)
    texture = stack.enter_context(device.scratch(size, texel))
    device.upload(texture, size, texel, rows_of(array))
    return texture


def sample_textures(
    device: Device, stack: ExitStack, samples: Samples, packed: bool = False
) -> dict[str, moderngl.Texture]:
    arrays = {"samples": samples.values, "sample_weights": samples.weights}
    return {name: uploaded(device, stack, array, packed) for name, array in arrays.items() if array is not None}


class RunningSums:
    """Passes over the parts of a source, each adding to the sums of those before it."""

    def __init__(self, device: Device, stack: ExitStack, size: tuple[int, int]) -> None:
        self._device, self._stack, self._size = device, stack, size
        self._pair: list[moderngl.Texture] = []

    def earlier(self) -> dict[str, moderngl.Texture]:
        return {"earlier_sums": self._pair[0]} if self._pair else {}

    def next_target(self) -> moderngl.Texture:
        if len(self._pair) < 2:
            self._pair.append(self._stack.enter_context(self._device.scratch(self._size, SUMS)))
        self._pair.reverse()
        return self._pair[0]
