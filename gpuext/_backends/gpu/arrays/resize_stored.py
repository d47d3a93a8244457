"""The host's side of shaders/passes/arrays/stored, which takes and gives arrays' bytes as they are."""

import functools
import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.cycles import cycle_layout
from gpuext._backends.gpu.arrays.values import flags
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import Defines, PassSource, Texel
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resampling import Array, Channels, Taps
from gpuext._descriptions.arrays.resize_taps import Stretch, taps_of

_TYPES = frozenset(map(np.dtype, ("u1", "i1", "u2", "i2", "f4")))
_MOST_TURNS = 4096
"""Of one invocation's loops. Longer ones leave a GPU too few invocations."""
_MOST_TAPS = 256
_MOST_SKIPPED = 8
"""Where only one sample in so many is used, it is quicker to pick those out before the upload."""
_LEAST_FOR_CYCLES = 1 << 18
"""Numbers in and out. With fewer, a program for the one ratio would not repay its compiling."""


class _Table(NamedTuple):
    held: slice
    """The samples that it indexes."""
    texels: Array
    turns: int
    even: bool
    """Whether its texels are spreads."""


class _Across(NamedTuple):
    """A pass, as far as the taps along x decide it."""

    name: str
    held: slice
    sent: Texel
    words: int
    """In a texel of the result."""
    fetches: int
    """Of one invocation, for each row. That counts the tables' too."""
    defines: Defines
    table: _Table | None = None


def _held(taps: Taps) -> slice | None:
    first, last = int(taps.indices.min()), int(taps.indices.max())
    return slice(first, last + 1) if first >= 0 and last - first < _MOST_SKIPPED * taps.indices.size else None


def _spreads(taps: Taps) -> Array | None:
    """For each output, a texel that is the shader's Spread. None unless they all can be."""
    first, last = taps.indices.min(axis=1), taps.indices.max(axis=1)
    more, outputs = last - first, np.arange(len(first))
    if first.max() >= 16384 or more.max() >= min(taps.indices.shape[1], 1024):
        return None
    weights = np.zeros((len(first), more.max() + 2))
    np.add.at(weights, (outputs[:, None], taps.indices - first[:, None]), taps.weights)
    inner = weights[:, 1:]
    if (np.abs(inner - inner[:, :1]) > 1e-12)[np.arange(1, weights.shape[1]) < more[:, None]].any():
        return None
    return np.stack([first + 16384 * more, weights[:, 0], weights[:, 1], weights[outputs, more]], axis=-1)


def _words_and_pixels(count: int, itemsize: int) -> tuple[int, int]:
    """Of a texel of the result. It holds four pixels if it can."""
    words = min(1 << (count * itemsize - 1).bit_length(), 4)
    numbers = 4 * words // itemsize
    return words, math.ceil((numbers + count - math.gcd(numbers, count)) / count)


@functools.lru_cache(maxsize=16)
def _column_table(stretch: Stretch, count: int, itemsize: int) -> _Table | None:
    taps, (words, pixels) = taps_of(*stretch), _words_and_pixels(count, itemsize)
    if (held := _held(taps)) is None or taps.indices.shape[1] > _MOST_TAPS:
        return None
    held = slice(held.start & ~3, held.stop)
    firsts = np.arange(0, len(taps.indices) * count, 4 * words // itemsize) // count
    outputs = np.minimum(firsts + np.arange(pixels)[:, None], len(taps.indices) - 1)
    columns, weights = taps.indices[outputs] - held.start, taps.weights[outputs]  # [pixel, texel, tap]
    starts = columns.min(axis=2)
    first_runs = starts.min(axis=0) // 4
    places = columns - 4 * first_runs[:, None]
    runs = int(places.max()) // 4 + 1
    if runs > min(_MOST_TURNS, pixels * (columns.shape[2] + _MOST_SKIPPED)):  # as across a border that repeats
        return None

    spreads = _spreads(Taps(taps.indices - held.start, taps.weights))
    if spreads is not None and (np.minimum(starts[0], starts[-1]) // 4 == first_runs).all():
        return _Table(held, spreads[outputs].astype(np.float32), runs, True)
    table, (pixel, texel, _) = np.zeros((1 + runs * pixels, len(firsts), 4)), np.indices(columns.shape, sparse=True)
    table[0, :, 0] = first_runs
    np.add.at(table, (1 + places // 4 * pixels + pixel, texel, places % 4), weights)
    return _Table(held, table.astype(np.float32), runs, False)


@functools.lru_cache(maxsize=16)
def _row_table(y: Stretch, z: Stretch) -> tuple[slice, _Table] | None:
    """With the slices that are held. They lie one under another, so their taps multiply with those along y."""
    rows, slices = taps_of(*y), taps_of(*z)
    held_rows, held_slices = _held(rows), _held(slices)
    if held_rows is None or held_slices is None or rows.indices.shape[1] * slices.indices.shape[1] > _MOST_TAPS:
        return None
    tops = (slices.indices - held_slices.start) * (held_rows.stop - held_rows.start)
    shape = (len(slices.indices) * len(rows.indices), -1)
    indices = (tops[:, None, :, None] + (rows.indices - held_rows.start)[:, None, :]).reshape(shape)
    weights = (slices.weights[:, None, :, None] * rows.weights[:, None, :]).reshape(shape)
    spreads = _spreads(Taps(indices, weights))
    table = np.stack([indices.T, weights.T], axis=-1) if spreads is None else spreads[None]
    return held_slices, _Table(held_rows, table.astype(np.float32, order="C"), indices.shape[1], spreads is not None)


def _by_cycles(array: Array, stretch: Stretch) -> _Across | None:
    layout = cycle_layout(stretch, array.shape[3], array.itemsize, array.strides[1])
    if layout is None:
        return None
    sent = Texel(layout.sent_words, "u4")
    return _Across("cycles", layout.held, sent, layout.words, layout.fetches + 1, layout.defines)


def _by_runs(array: Array, stretch: Stretch) -> _Across | None:
    count, itemsize = array.shape[3], array.itemsize
    if (table := _column_table(stretch, count, itemsize)) is None:
        return None
    words, pixels = _words_and_pixels(count, itemsize)
    runs = "2" if table.even and table.turns <= 2 else "run_count"
    defines = (("PIXELS", str(pixels)), ("RUNS", runs), *flags(EVEN_COLUMNS=table.even))
    fetches = max(table.turns, 2) * (count + 1 + pixels * (not table.even)) + pixels
    return _Across("runs", table.held, values.number_texel(array.dtype, 4), words, fetches, defines, table)


def _type_defines(channels: Channels, nodata: tuple[complex, ...]) -> Defines:
    return (
        *values.value_defines(channels, moments=False),
        ("CHANNELS", str(len(channels.indices))),
        *values.number_defines(channels.dtype, nodata),
        *flags(GAPS=channels.gaps),
    )


def _run(
    device: Device, source: Source, result: Result, window: Array, across: _Across, rows: _Table, gaps: bool
) -> bool:
    out, (depth, height, width, count) = result.values, window.shape
    channels = Channels(range(count), out.dtype, None, False, gaps, False, source.limits, source.detours[0])
    defines = _type_defines(channels, source.nodata) + across.defines + flags(EVEN_ROWS=rows.even)
    defines += (("WORDS", str(across.words)), ("ROWS", "2" if rows.even and rows.turns <= 2 else "row_count"))
    made = Texel(across.words, "u4")
    window_size = (math.ceil(width * count * out.itemsize / across.sent.size), depth * height)
    size = (math.ceil(out.shape[2] * count * out.itemsize / made.size), out.shape[0] * out.shape[1])
    tables = {"row_taps": rows} | ({"column_taps": across.table} if across.table else {})
    longest = max(*window_size, *size, *(max(table.texels.shape) for table in tables.values()))
    if math.prod(table.turns for table in tables.values()) > _MOST_TURNS or longest > device.max_size:
        return False

    uniforms = {
        "row_count": rows.turns,
        "run_count": across.table.turns if across.table else 0,
        "last_texel": window_size[0] - 1.0,
        "last_sample": width - 1,
        "missing_bits": values.bits_uniform([rule.missing for rule in result.rules], out.dtype),
        "least_valid": result.least_valid,
    }
    with device.session, ExitStack() as stack:
        textures = {name: values.uploaded(device, stack, table.texels) for name, table in tables.items()}
        textures["samples"] = stack.enter_context(device.scratch(window_size, across.sent))
        device.upload(textures["samples"], window_size, across.sent, values.rows_of(window))
        target = stack.enter_context(device.scratch(size, made))
        cost = across.fetches * max(rows.turns, 2) + 1
        device.run(PassSource(f"arrays/stored/{across.name}", defines, made), target, size, textures, uniforms, cost)
        work = out if values.has_rows(out) else np.empty(out.shape, out.dtype)
        device.download(target, size, made, values.rows_of(work))
    if work is not out:
        out[:] = work
    return True


def resize_stored(device: Device, source: Source, result: Result, stretches: Sequence[Stretch], gaps: bool) -> bool:
    """False, with nothing done, if the general passes are needed or are quicker."""
    array, out = source.values, result.values
    if array.dtype not in _TYPES or out.dtype != array.dtype or array.shape[3] > 4:
        return False
    if (slices_and_rows := _row_table(*stretches[1:])) is None:
        return False
    slices, rows = slices_and_rows
    array = array[slices, rows.held]
    across = _by_cycles(array, stretches[0]) if array.size + out.size >= _LEAST_FOR_CYCLES else None
    if (across := across or _by_runs(array, stretches[0])) is None:
        return False
    window = array[:, :, across.held]
    enlarges = stretches[0].kernel.kind == "linear" and out.size > 2 * window.size
    if across.table and enlarges and array.shape[3] == 1 and array.dtype.char in "Bf" and not source.nodata:
        return False  # resize.glsl sends these as they are too, and enlarges each row only once
    return _run(device, source, result, window, across, rows, gaps)
