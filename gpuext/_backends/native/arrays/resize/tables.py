"""Lays out the taps of an axis as the nodes read them."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.native.arrays.resize.read import Run
from gpuext._backends.native.vectors import LANES
from gpuext._descriptions.arrays.resampling import Array, Taps
from gpuext._descriptions.arrays.resize_taps import Axis, Kernel, taps_of

_LONGEST_SKIP = 64
"""Unused columns are read, rather than skipped, up to so many in a row."""

Indices = NDArray[np.int64]


class Part(NamedTuple):
    """Some outputs along an axis."""

    axis: Axis
    kernel: Kernel
    outputs: range
    sizes: bool = False
    """Whether it has the sizes of the weights in their place."""


class Survey(NamedTuple):
    taps: Taps
    copies: bool
    outside: bool
    inputs: int
    """Roughly how many samples it reads."""


class Columns(NamedTuple):
    """What a row holds of the source."""

    runs: tuple[Run, ...]
    width: int
    places: Indices
    """Of each tap, in the row."""


@functools.lru_cache(maxsize=128)
def survey(part: Part) -> Survey:
    indices, weights = taps_of(*part[:3])
    least, most = int(indices.min()), int(indices.max())
    copies = indices.shape[1] == 1 and np.array_equal(indices[:, 0], np.arange(part.outputs.start, part.outputs.stop))
    taps = Taps(indices, np.abs(weights) if part.sizes else weights)
    return Survey(taps, copies, least < 0, min(most - least + 1, indices.size))


def _close_together(part: Part) -> tuple[Indices, Indices, Indices]:
    """Columns numbered on past the ends, so that each output's lie together; with its first and last."""
    size, found = part.axis.size, survey(part)
    columns = np.ascontiguousarray(found.taps.indices.T)
    if found.outside:
        columns = np.where(
            (columns < 0) & (columns == size - 1).any(axis=0) & ~(columns == 0).any(axis=0), size, columns
        )
    first, last = columns.min(axis=0), columns.max(axis=0)
    if not found.outside and (last - first).max() > size // 2:
        turned = np.where(columns < size // 2, columns + size, columns)
        columns = np.where(np.ptp(turned, axis=0) < last - first, turned, columns)
        first, last = columns.min(axis=0), columns.max(axis=0)
    return columns.T, first, last


@functools.lru_cache(maxsize=128)
def columns_of(part: Part) -> Columns:
    columns, first, last = _close_together(part)
    order, size = np.argsort(first, kind="stable"), part.axis.size
    first, last = first[order], np.maximum.accumulate(last[order])
    breaks = np.flatnonzero(first[1:] > last[:-1] + _LONGEST_SKIP)
    starts, stops = first[np.append(0, breaks + 1)], last[np.append(breaks, -1)] + 1
    runs = []
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        cuts = [start, *(end for end in (0, size) if start < end < stop), stop]
        for low, high in itertools.pairwise(cuts):
            runs.append(Run(low if 0 <= low < size else -1 if survey(part).outside else low - size, high - low))
    shifts = np.cumsum(stops - starts) - stops
    places = columns + (shifts[np.searchsorted(starts, columns[:, :1], side="right") - 1] if len(breaks) else shifts[0])
    return Columns(tuple(runs), int((stops - starts).sum()), places)


def _in_blocks(table: Array, dtype: str, taps_a_step: int = 1) -> Array:
    """From `[output, tap]` to `[block, step, output, tap]`."""
    outputs, taps = table.shape
    padded = np.zeros((outputs + -outputs % LANES, taps + -taps % taps_a_step), dtype)
    padded[:outputs, :taps] = table
    return np.ascontiguousarray(padded.reshape(len(padded) // LANES, LANES, -1, taps_a_step).swapaxes(1, 2))


@functools.lru_cache(maxsize=128)
def windows_of(part: Part, work: str, taps_a_step: int) -> tuple[Array, Array]:
    """Each window's first column, and its weights."""
    places, weights = columns_of(part).places, survey(part).taps.weights
    starts = np.ascontiguousarray(places.T).min(axis=0)[:, None]
    width = int((places - starts).max()) + 1
    cells = places - starts + np.arange(0, len(places) * width, width)[:, None]
    merged = np.bincount(cells.ravel(), weights.ravel(), len(places) * width).reshape(-1, width)
    return _in_blocks(starts, "u4"), _in_blocks(merged, work, taps_a_step)


@functools.lru_cache(maxsize=32)
def ordered_taps_of(part: Part, work: str) -> tuple[Array, Array, bool]:
    """Their places and weights, and whether those of each block lie within one vector from its first."""
    places = columns_of(part).places
    past = places - places[::LANES, :1].repeat(LANES, axis=0)[: len(places)]
    near = bool(past.min() >= 0 and past.max() < LANES)
    return _in_blocks(places, "i4"), _in_blocks(survey(part).taps.weights, work), near
