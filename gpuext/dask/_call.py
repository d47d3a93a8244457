"""A lazy call's array and options, checked without reading any data; and the graph of its result."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.utils import parse_bytes

from gpuext._api.arrays.given import GivenArray, checked_array
from gpuext._api.arrays.output import Output
from gpuext._api.context import Context
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.options import Numbers, Periods
from gpuext._descriptions.errors import InputError
from gpuext.dask._late_windows import LateWindows
from gpuext.dask._tasks import Held, Job, LateChunkTask, Part
from gpuext.dask._windows import Chunked, Runs, ranges_of

Box = tuple[range, ...]
"""Of the result, x first."""
Sides = Sequence[int]
"""Along each resampled axis, x first."""
Chunks = Sequence[Sequence[int]]


def _chunked(argument: str, value: Any) -> Any:
    if hasattr(value, "set_auto_mask"):  # a netCDF variable unpacks what it reads, and is not safe for threads
        return da.from_array(value, asarray=False, name=False, lock=True, meta=value[(slice(0, 1),) * value.ndim])
    if not (hasattr(value, "shape") and isinstance(getattr(value, "dtype", None), np.dtype)):
        value = checked_array(value) if argument == "array" else options.real_array(argument, value)
    return da.from_array(value, asarray=False, name=False)


def lazy_array(argument: str, value: Any) -> Any:
    """Anything that has a shape and slices, such as a Zarr array, stays unread."""
    value = value.data if type(value).__module__.startswith("xarray") else value
    value = value if isinstance(value, da.Array) else _chunked(argument, value)
    if any(map(math.isnan, value.shape)):
        raise InputError(f"{argument} has chunks of unknown size; call its compute_chunk_sizes() first")
    return value


def stand_in(array: Any) -> Any:
    """Has the array's shape and type, and takes no memory."""
    zeros = np.broadcast_to(np.zeros((), array.dtype), array.shape)
    return np.ma.asarray(zeros) if np.ma.isMaskedArray(array._meta) else zeros


class LazyCall:
    def __init__(
        self,
        array: Any,
        dimensions: int,
        axes: int | Sequence[int] | None,
        filter: str,
        period: Periods,
        nodata: Numbers | None,
        weights: Any,
        alpha: bool,
        coverage: float,
        fill: Numbers | None,
        out: None,
        ctx: Context | None,
    ) -> None:
        if out is not None:
            raise InputError("out cannot go with a lazy result; call its store() or to_zarr()")
        if not isinstance(ctx, Context | None):
            raise InputError(f"ctx is a {type(ctx).__name__}; it takes a gpuext.Context, whose back end workers use")
        given = GivenArray(stand_in(array), dimensions, axes, period, nodata, None, alpha)
        self.axes, self.size = given.arrangement.resampled, given.size
        self.cyclic = list({each is not None for each in given.meaning.periods})
        self._meta = Output(given, (1,) * dimensions, fill, coverage, None).array[(slice(0),) * array.ndim].copy()
        self._job = Job(self.axes, filter, period, nodata, alpha, coverage, fill, ctx.backend if ctx else None)

        channel = given.arrangement.channel
        if channel is not None and (alpha or isinstance(period, list) or np.size(fill) > 1):  # type: ignore[arg-type]
            array = array.rechunk({channel: -1})
        self.array, self._sources, self._chunked = array, [array], [Chunked(array, range(array.ndim))]
        if weights is not None:
            self._take_weights(lazy_array("weights", weights), given.arrangement.axes_of_weights())

    def _take_weights(self, weights: Any, kinds: Sequence[Sequence[int]]) -> None:
        options.real_array("weights", stand_in(weights))
        forms = {tuple(self.array.shape[axis] for axis in sorted(kind)): sorted(kind) for kind in kinds}
        if weights.shape not in forms:
            raise InputError(f"weights has shape {weights.shape}; this array takes {' or '.join(map(str, forms))}")
        self._sources.append(weights)
        self._chunked.append(Chunked(weights, forms[weights.shape]))

    @property
    def chunk_sides(self) -> Sides:
        """Of the source's largest chunk."""
        return [self.array.chunksize[axis] for axis in self.axes]

    def _no_larger_than_liked(self, sides: Sides) -> Sides:
        """Than Dask's own choice of chunk, or the source's."""
        source, sides = math.prod(self.array.chunksize), list(sides)
        liked = max(parse_bytes(dask.config.get("array.chunk-size")) // self.array.itemsize, source)
        while math.prod(sides) * source > liked * math.prod(self.chunk_sides):
            sides[sides.index(max(sides))] = -(-max(sides) // 2)
        return sides

    def _result_chunks(self, size: Sides, usual: Sides, asked: Any) -> Chunks:
        """Along every axis. Unless others are asked for they are equal but for the last, which Zarr needs."""
        sides = self._no_larger_than_liked(usual) if asked is None else asked
        try:
            one_each = tuple(sides) if isinstance(sides, tuple | list) else (sides,) * len(size)
            resampled = da.core.normalize_chunks(one_each, tuple(size), dtype=self.array.dtype)
        except (TypeError, ValueError, ZeroDivisionError):
            resampled = [[0]]
        if not all(isinstance(side, int) and side > 0 for along in resampled for side in along):
            raise InputError(f"chunks is {asked!r}; it takes a chunk's side, or one for each axis of size")
        chosen = dict(zip(self.axes, resampled, strict=True))
        return [chosen.get(axis, tuple(filter(None, along))) for axis, along in enumerate(self.array.chunks)]

    def _places(self, chunks: Chunks) -> Iterator[tuple[tuple[int, ...], Box, dict[int, Runs]]]:
        """Each chunk's index, its box, and what it holds of the axes that are carried along."""
        for place in itertools.product(*(list(enumerate(ranges_of(sides))) for sides in chunks)):
            carried: dict[int, Runs] = {n: (held,) for n, (_, held) in enumerate(place) if n not in self.axes}
            yield tuple(number for number, _ in place), tuple(place[axis][1] for axis in self.axes), carried

    def _result(self, name: str, tasks: dict[Any, Any], chunks: Chunks, dependencies: Sequence[Any]) -> da.Array:
        graph = HighLevelGraph.from_collections(name, tasks, dependencies)
        return da.Array(graph, name, tuple(chunks), meta=self._meta)

    def result(
        self, geometry: tuple[Any, ...], size: Sides, usual: Sides, asked: Any, part_of: Callable[[Box], Part]
    ) -> da.Array:
        """`geometry` is the function's name, and all else that the result depends on."""
        chunks, parts, tasks = self._result_chunks(size, usual, asked), dict[Box, Part](), dict[Any, Any]()
        name = self._name(geometry, chunks)
        for index, box, carried in self._places(chunks):
            part = parts[box] = parts.get(box) or part_of(box)
            held: tuple[Any, ...] = (Held(part),)
            if geometry[0] == "remap":  # it holds points of the maps, which the layers of a stack share
                key = self._part_key(name, index)
                tasks[key], held = held, key
            runs = carried | dict(zip(self.axes, part.window, strict=True))
            tasks[(name, *index)] = self._job.compute, held, *[each.window(runs, tasks) for each in self._chunked]
        return self._result(name, tasks, chunks, self._sources)

    def late_result(
        self, geometry: tuple[Any, ...], maps: Sequence[Any], asked: Any, later: Callable[[Box], tuple[Box, Any]]
    ) -> da.Array:
        """`later` gives a box's window of the lazy maps, and what makes its part from those."""
        chunks = self._result_chunks(maps[0].shape[1::-1], maps[0].chunksize[1::-1], asked)
        name, chunked = self._name((*geometry, *maps), chunks), [Chunked(each, range(each.ndim)) for each in maps]
        sources = f"gpuext-sources-{name}"
        tasks: dict[Any, Any] = {sources: LateWindows(self._sources, self._chunked)}
        for index, box, carried in self._places(chunks):
            if (key := self._part_key(name, index)) not in tasks:
                (columns, rows), make = later(box)
                tasks[key] = (
                    make,
                    *[each.window({0: (rows,), 1: (columns,), 2: (range(2),)}, tasks) for each in chunked],
                )
            tasks[(name, *index)] = LateChunkTask(self._job, carried), key, sources
        return self._result(name, tasks, chunks, maps)

    def _part_key(self, name: str, index: Sequence[int]) -> tuple[Any, ...]:
        return f"gpuext-part-{name}", *(index[axis] for axis in self.axes)

    def _name(self, geometry: tuple[Any, ...], chunks: Chunks) -> str:
        return f"gpuext-{geometry[0]}-{tokenize(self._sources, vars(self._job), geometry, chunks)}"
