"""Chooses what `--plot` shows of an input and its result, and brings that to the size of a panel."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import gpuext
from gpuext._cli.arrays.array_input import Input
from gpuext._media.arrays.array_file import Array
from gpuext._media.arrays.plot import PANEL_SIDE, Limits, Panel, write_plot


def _shown_part(array: Array, axes: Sequence[int], channel: int | None) -> tuple[Array, str]:
    """`[[y,] x[, colour]]`, and words for it. Of every other axis but the channels it takes the middle."""
    words = [" x ".join(str(array.shape[axis]) for axis in axes)]
    carried = [axis for axis in range(array.ndim) if axis not in axes]
    array = array.transpose(*carried[:-1], *reversed(axes), *carried[-1:])
    if carried and channel is not None:
        array = array[..., channel]
        words.append(f"channel {channel}")
    for _ in range(len(carried[:-1]) + (len(axes) == 3)):
        words.append(f"slice {len(array) // 2}")
        array = array[len(array) // 2]
    return array, ", ".join(words)


def _panel(
    name: str, array: Array, given: Input, channel: int | None, period: Limits | None, ctx: gpuext.Context | None
) -> Panel:
    """`channel` is None for a colour picture."""
    array, words = _shown_part(array, given.axes, channel)
    nodata, alpha = given.nodata, given.alpha and channel is None
    if given.file.palette is not None:
        array, nodata = given.file._replace(array=array).looked_up().array, []
        alpha = array.shape[-1] == 4
    dimensions = min(len(given.axes), 2)
    sides, axes = array.shape[dimensions - 1 :: -1], range(dimensions)[::-1]
    size = [max(round(side * PANEL_SIDE / max(sides)), PANEL_SIDE // 16) for side in sides]
    filter = "area" if max(sides) > PANEL_SIDE else "nearest"  # an enlargement shows the samples as they are
    shown = np.empty((*size[::-1], *array.shape[dimensions:]), array.dtype).view(np.ma.MaskedArray)
    gpuext.resize(
        array, size, axes=tuple(axes), filter=filter, period=period, nodata=nodata, alpha=alpha, out=shown, ctx=ctx
    )
    values = np.ma.filled(shown.astype(np.result_type(array.dtype, np.float64)), np.nan)
    if values.ndim == 3:
        values = values[..., [0, 0, 0, 1] if values.shape[2] == 2 else slice(None)] / np.iinfo(array.dtype).max
    return Panel(f"{name}: {words}", values)


def plot_arrays(path: Path, arrays: Sequence[tuple[str, Array]], given: Input, ctx: gpuext.Context | None) -> None:
    """Of several channels that are not colour, it shows the first cyclic one, or else the first."""
    periods = given.period if isinstance(given.period, list) else [given.period]
    channel, period = next(((n, period) for n, period in enumerate(periods) if period), (0, None))
    file = given.file
    channels = [side for axis, side in enumerate(file.array.shape) if axis not in given.axes][-1:]
    known = [file.colours + bool(file.alpha)] if file.colours else [3, 4]
    colour = (
        not period and len(given.axes) > 1 and file.array.dtype.kind == "u" and any(1 < n in known for n in channels)
    )
    panels = [_panel(name, array, given, None if colour else channel, period, ctx) for name, array in arrays]
    write_plot(path, panels, (-math.pi, math.pi) if file.array.dtype.kind == "c" else period)
