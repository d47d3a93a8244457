"""Windows of a Dask array, as tasks that draw on no more chunks than they must."""

import bisect
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpuext._descriptions.arrays.resampling import Array

Runs = tuple[range, ...]
"""The samples that a window holds along one axis, in order."""


class Piece(NamedTuple):
    """Of one chunk, along one axis."""

    chunk: int
    part: slice


def ranges_of(sides: Sequence[int]) -> list[range]:
    """What each of an axis's chunks holds."""
    return list(itertools.starmap(range, itertools.pairwise(itertools.accumulate(sides, initial=0))))


@dataclass(frozen=True)
class _Cut:
    index: tuple[slice, ...]

    def __call__(self, chunk: Array) -> Array:
        return chunk[self.index].copy()  # a view would keep all of the chunk in memory


@dataclass(frozen=True)
class _Join:
    parts: list[list[slice]]
    """Along each axis, of each piece."""
    cut: list[bool]
    """Whether each piece comes by itself, and not in its chunk."""
    masked: bool

    def __call__(self, *chunks: Array) -> Array:
        indices = itertools.product(*self.parts)
        pieces = [chunk if cut else chunk[index] for chunk, cut, index in zip(chunks, self.cut, indices, strict=True)]
        if len(pieces) == 1:
            return np.ma.asarray(pieces[0]) if self.masked else pieces[0]
        places = [ranges_of([part.stop - part.start for part in parts]) for parts in self.parts]
        window = np.empty([along[-1].stop for along in places], pieces[0].dtype)
        if self.masked or any(map(np.ma.isMaskedArray, pieces)):
            window = np.ma.MaskedArray(window, False, fill_value=getattr(pieces[0], "fill_value", None))
        for piece, place in zip(pieces, itertools.product(*places), strict=True):
            window[tuple(slice(each.start, each.stop) for each in place)] = piece
        return window


class Chunked:
    """A Dask array's chunks, without its graph. `axes` are the axes of the source that its own stand for."""

    def __init__(self, array: Any, axes: Sequence[int]) -> None:
        self._name, self._axes, self._masked = array.name, axes, np.ma.isMaskedArray(array._meta)
        self._edges = [list(itertools.accumulate(sides, initial=0)) for sides in array.chunks]

    def _pieces(self, axis: int, runs: Runs) -> list[Piece]:
        edges = self._edges[axis]
        return [
            Piece(n, slice(max(run.start, edges[n]) - edges[n], min(run.stop, edges[n + 1]) - edges[n]))
            for run in runs
            for n in range(bisect.bisect(edges, run.start) - 1, bisect.bisect_left(edges, run.stop))
            if edges[n] < edges[n + 1]
        ]

    def window(self, runs: Mapping[int, Runs], cuts: dict[Any, Any] | None = None) -> tuple[Any, ...]:
        """A task, whose arguments are keys.

        A small part of a chunk gets a task of its own in `cuts`, so that a rim is all that crosses the network.
        """
        along = [self._pieces(axis, runs[source_axis]) for axis, source_axis in enumerate(self._axes)]
        keys, cut = [], []
        for pieces in itertools.product(*along):
            key: tuple[Any, ...] = (self._name, *(piece.chunk for piece in pieces))
            whole = math.prod(edges[n + 1] - edges[n] for edges, n in zip(self._edges, key[1:], strict=True))
            parts = tuple(piece.part for piece in pieces)
            cut.append(cuts is not None and 2 * math.prod(part.stop - part.start for part in parts) < whole)
            if cuts is not None and cut[-1]:
                bounds = (end for part in parts for end in (part.start, part.stop))
                cuts[cut_key := (f"gpuext-rim-{self._name}", *key[1:], *bounds)] = _Cut(parts), key
                key = cut_key
            keys.append(key)
        return _Join([[piece.part for piece in pieces] for pieces in along], cut, self._masked), *keys
