"""Makes the mip levels of some channels of a source, when they are first wanted."""

import math
import shutil
import tempfile
from collections.abc import Sequence

import numpy as np

from gpuext._backends.native.arrays.elements import OUR_ORDER
from gpuext._backends.native.arrays.jobs import Terms, arrays_of, forget_arrays, meanings_of, over_rows, packed_job
from gpuext._backends.native.arrays.resize.chain import Chain, Recipe, chain_of
from gpuext._backends.native.arrays.resize.nodes import make_rows
from gpuext._backends.native.arrays.resize.plan import boxes_in
from gpuext._backends.native.arrays.values import Form, Reading, Writing
from gpuext._backends.native.arrays.warp.texels import Texels
from gpuext._backends.native.memory import scratch
from gpuext._descriptions.arrays.geometry import Geometry, Projection
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import slabs_of
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.arrays.resize_taps import Axis, Kernel, Term
from gpuext._descriptions.errors import InputError

_MOST_BYTES_IN_MEMORY = 64 << 20
"""Past this, only the levels that are wanted are made, only where they are wanted, and in files if need be."""

Reach = Sequence[tuple[float, float]]
"""The least and the greatest place of any lookup, along x and y."""
_ANYWHERE = [(-math.inf, math.inf)] * 2


def reach_of(geometry: Geometry, border: Sequence[str], size: Sequence[int]) -> Reach:
    if isinstance(geometry, Projection):
        corners = np.array([(x, y, 1) for x in (-1, geometry.size[0]) for y in (-1, geometry.size[1])])
        *points, w = geometry.matrix @ corners.T
        spans = [(float(min(p / w)), float(max(p / w))) for p in points] if w.min() > 1e-9 else _ANYWHERE
    else:
        spans = []
        for points in (geometry.x, geometry.y):
            ends = [
                float(end)
                for slab in slabs_of(points)
                if (kept := slab[np.isfinite(slab)]).size
                for end in (kept.min(), kept.max())
            ]
            spans.append((min(ends, default=0), max(ends, default=0) + 1))
        rim = sum(high - low for low, high in spans) / 2  # no footprint is longer than the maps are wide
        spans = [(low - rim, high + rim) for low, high in spans]
    folds = (
        mode not in ("edge", "constant") and (low < 0 or high > side - 1)
        for mode, side, (low, high) in zip(border, size, spans, strict=False)
    )
    return [_ANYWHERE[0] if folded else span for span, folded in zip(spans, folds, strict=True)]


def _allocated(shape: tuple[int, ...], dtype: str, used: int) -> Array:
    if math.prod(shape) * int(dtype[2]) <= _MOST_BYTES_IN_MEMORY:
        return np.empty(shape, dtype)
    if shutil.disk_usage(tempfile.gettempdir()).free < used:
        raise InputError(
            f"a mip level of {used >> 20} MiB does not fit in {tempfile.gettempdir()}; set TMPDIR, or resize first"
        )
    with tempfile.TemporaryFile() as file:
        return np.memmap(file, dtype, "w+", shape=shape)


class Pyramid:
    """A plain source's levels are of its own type. Any other's channels are its moments."""

    def __init__(self, source: Source, terms: Terms, channels: range, texels: Texels) -> None:
        self._terms, self._channels, self._texels = terms, channels, texels
        self.levels = {0: source}
        self.count = max(source.size[:2]).bit_length()
        dtype = OUR_ORDER + (terms.reading.dtype[1:] if texels.channels else texels.form.work)
        self.large = math.prod(source.size) // 4 * texels.planes * int(dtype[2]) > _MOST_BYTES_IN_MEMORY
        reading = Reading(np.dtype(dtype).str)
        self.texels = Texels(Form(texels.form.work), reading, 2, texels.planes, "packed", vast=self.large)
        """Of every level but the first."""

    def size(self, level: int) -> tuple[int, ...]:
        return tuple(max(side >> level, 1) for side in self.levels[0].size[:2])

    def _make(self, level: int, parent: int, reach: Reach) -> bool:
        source, (width, height), texels = self.levels[parent], self.size(level), self.texels if parent else self._texels
        box = []
        for (low, high), side, whole in zip(reach, (width, height), self.size(0), strict=True):
            first, last = (
                int(min(max(place * side / whole + rim, 0), side - 1)) for place, rim in ((low, -2), (high, 3))
            )
            box.append(range(first, last + 1))
        depth, dtype, planes = len(source.values), self.texels.reading.dtype, self.texels.channels
        used = depth * len(box[0]) * len(box[1]) * planes * int(dtype[2])
        result = Result(_allocated((depth, height, width, planes), dtype, used), None, (), 0)
        axes = tuple(
            Axis(old, new, old / new, 0.0, "edge") for old, new in zip(source.size, (width, height, depth), strict=True)
        )
        # Halving is a box filter; so are several at once, where every side between them is even.
        kernels = (
            Kernel("box")
            if level - parent == 1 or axis.scale == 1 << level - parent
            else Kernel("linear", level - parent)
            for axis in axes[:2]
        )
        term, writing = Term(1.0, (*kernels, Kernel("nearest")), (False,) * 3), Writing(dtype, level=True)
        terms = self._terms if self._texels.channels else self._terms._replace(limits=(-math.inf, math.inf))
        meanings, run, spoilt = meanings_of(terms, self._channels), make_rows().run, list[int]()
        job = packed_job(meanings[0], source, 0 if parent else self._channels.start, result, 0)
        for part in boxes_in((*box, range(depth)), axes, planes):
            packed = (texels.layout == "packed", True)
            chain = chain_of(
                Recipe(texels.form, texels.reading, writing, texels.channels, packed, axes, part, (term,), ())
            )

            def work(start: int, stop: int, chain: Chain = chain) -> None:
                if spoilt or run(chain.box, job, scratch(chain.scratch_bytes), start, stop) < stop:
                    spoilt.append(start)

            over_rows(work, len(part[1]) * len(part[2]), chain.cost, arrays_of(source, result), spoilt)
            forget_arrays(arrays_of(source, result))
        if not spoilt:
            self.levels[level] = Source(result.values, 2, (), terms.limits, ())
        return not spoilt

    def make(self, wanted: Sequence[int], reach: Reach | None) -> bool:
        """Returns whether every value was finite, or was allowed not to be."""
        if self.large:
            return all(self._make(level, 0, reach or _ANYWHERE) for level in wanted)
        # Skipping a level halves the number of roundings that a coarse one has been through.
        return all(
            self._make(level, level - 1 - (level > 2), _ANYWHERE) for level in range(len(self.levels), max(wanted) + 1)
        )
