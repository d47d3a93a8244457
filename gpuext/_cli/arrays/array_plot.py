"""Chooses what `--plot` shows of an input and its result, and brings that to the size of a panel."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

import gpuext
from gpuext._cli.arrays.array_input import Input
from gpuext._media.arrays.array_file import Array
from gpuext._media.arrays.plot import PANEL_SIDE, Panel, write_plot


def _panel(
    name: str, array: Array, given: Input, channel: int | None, period: tuple[float, float] | None, ctx: gpuext.Context
) -> Panel:
    """`channel` is None for a colour picture."""
    dimensions = given.file.dimensions or 2
    title = f"{name}: {' x '.join(map(str, array.shape[dimensions - 1 :: -1]))}"
    if channel is not None and array.ndim > dimensions:
        array, title = array[..., channel], f"{title}, channel {channel}"
    if dimensions == 3:
        array, title, dimensions = array[len(array) // 2], f"{title}, slice {len(array) // 2}", 2

    sides = array.shape[dimensions - 1 :: -1]
    size = [max(round(side * PANEL_SIDE / max(sides)), PANEL_SIDE // 16) for side in sides]
    filter = "area" if max(sides) > PANEL_SIDE else "nearest"  # an enlargement shows the samples as they are
    shown = np.empty((*size[::-1], *array.shape[dimensions:]), array.dtype).view(np.ma.MaskedArray)
    gpuext.resize(array, size, filter=filter, period=period, nodata=given.nodata, out=shown, ctx=ctx)
    values = np.ma.filled(shown.astype(np.float64), np.nan)
    return Panel(title, values if channel is not None else values / np.iinfo(array.dtype).max)


def plot_arrays(path: Path, arrays: Mapping[str, Array], given: Input, ctx: gpuext.Context) -> None:
    """Of several channels that are not colour, it shows the first cyclic one, or else the first."""
    periods = given.period if isinstance(given.period, list) else [given.period]
    channel, period = next(((n, period) for n, period in enumerate(periods) if period), (0, None))
    array, dimensions = given.file.array, given.file.dimensions or 2
    colour = period is None and dimensions > 1 and array.shape[dimensions:] in ((3,), (4,)) and array.dtype.kind == "u"
    panels = [_panel(name, array, given, None if colour else channel, period, ctx) for name, array in arrays.items()]
    write_plot(path, panels, period)
