"""Chooses the stages of a warp for each group of channels, and runs them."""

import functools
import itertools
import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpuext._backends.native.arrays.jobs import (
    Terms,
    arrays_of,
    is_packed,
    meanings_of,
    over_rows,
    packed_job,
    terms_of,
)
from gpuext._backends.native.arrays.warp.cubic import cubic
from gpuext._backends.native.arrays.warp.finish import finish
from gpuext._backends.native.arrays.warp.footprints import footprints
from gpuext._backends.native.arrays.warp.lookups import many_lookups, one_lookup
from gpuext._backends.native.arrays.warp.phase import phase
from gpuext._backends.native.arrays.warp.places import Placing, place_by_maps, place_by_matrix
from gpuext._backends.native.arrays.warp.pyramid import Pyramid, reach_of
from gpuext._backends.native.arrays.warp.stages import (
    SCRATCH_BYTES,
    SPOILT,
    TILE_HEIGHT,
    TILE_WIDTH,
    Side,
    Stages,
    warp_tiles,
)
from gpuext._backends.native.arrays.warp.texels import Texels, is_vast
from gpuext._backends.native.memory import address_of, address_of_bytes, packed, scratch
from gpuext._descriptions.arrays.geometry import Geometry, Projection
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import reported, reporting_to
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.warp_tiles import simplified

_MOST_CHANNELS = 4
_LOOKUP_COST = 1.5
"""Rough nanoseconds, and as much again for every three channels."""
_USUAL_LOOKUPS = 4
_LEVEL, _CALL = struct.Struct("2q4d"), struct.Struct("2qdq")


class _Group(NamedTuple):
    channels: range
    texels: Texels


class _Mapping(NamedTuple):
    """A geometry as the kernels get it."""

    kind: bool | tuple[str, ...]
    """Whether a matrix is affine, or the types of maps."""
    record: bytes
    lookup: Lookup
    lookups: float


def _mapping_of(geometry: Geometry, lookup: Lookup) -> _Mapping:
    lookups = 1.0 if lookup.filter in ("nearest", "linear") else _USUAL_LOOKUPS
    if not isinstance(geometry, Projection):
        numbers = [number for part in geometry.arrays for number in (address_of(part), 0, *part.strides, 0)]
        dtypes = tuple(part.dtype.str.replace("b", "u") for part in geometry.arrays)
        return _Mapping(dtypes, struct.pack(f"{len(numbers)}q", *numbers), lookup, lookups)
    if affine := geometry.affine:
        sides = [math.hypot(*side) for side in geometry.matrix[:, :-1].T.tolist()]
        lookup = simplified(lookup, max(sides))
        if lookup.filter in ("area", "linear"):
            lookups = (
                1
                if lookup.filter == "linear"
                else min(math.prod(map(math.ceil, sides)) + 1, 4096 if len(sides) == 3 else 32)
            )
    return _Mapping(affine, geometry.matrix.tobytes(), lookup, lookups)


@functools.lru_cache(maxsize=256)
def _groups(terms: Terms, channels: range, dimensions: int, layout: str, vast: bool, hopeful: bool) -> list[_Group]:
    def groups() -> Iterator[_Group]:
        weighted = bool(terms.reading.weights)
        forms = itertools.groupby(
            channels, lambda n: terms.form(n, weighted, hopeful and not (weighted and terms.periods[n] is None))
        )
        for form, run in forms:
            members, step = list(run), _MOST_CHANNELS if form.plain else 1
            for first in members[::step]:
                group = range(first, min(first + step, members[-1] + 1))
                ours = "runs" if len(group) < len(terms.periods) and layout == "packed" else layout
                yield _Group(
                    group,
                    Texels(
                        form,
                        terms.reading,
                        dimensions,
                        len(group) * form.plain,
                        ours if form.plain else "strided",
                        vast,
                    ),
                )

    return list(groups())


def _side(size: int, border: str) -> Side:
    if border in ("edge", "constant"):
        return Side(size, border == "constant")
    lap = {"repeat": size, "reflect": 2 * size, "mirror": max(2 * (size - 1), 1e-3)}[border]
    return Side(size, False, lap, math.inf if border == "repeat" else lap, 0 if border == "mirror" else 0.5)


@functools.lru_cache(maxsize=256)
def _stages(
    terms: Terms,
    group: _Group,
    kind: bool | tuple[str, ...],
    lookup: Lookup,
    source_size: tuple[int, ...],
    size: tuple[int, ...],
) -> tuple[bytes, int]:
    """With the kernel that takes many lookups in the source."""
    texels, form, filter = group.texels, group.texels.form, lookup.filter
    spreads, area, sharp = filter not in ("nearest", "linear"), filter in ("area", "cubic"), filter == "cubic"
    placing = Placing(form.work, filter == "nearest", spreads, spreads and not area)
    settles, unwraps = form.cyclic or form.weighted, form.cyclic and not form.weighted
    stages = Stages(
        (place_by_matrix(placing, len(size), kind) if isinstance(kind, bool) else place_by_maps(placing, kind)).address,
        footprints(form.work, len(size), area, form.cyclic and not area).address if spreads else 0,
        cubic(texels).address if sharp else 0,
        phase(texels, sharp).address if settles else 0,
        0 if unwraps or placing.always else one_lookup(texels, filter == "nearest").address,
        finish(form, terms.writing(group.channels.start), texels.channels, sharp, settles).address,
        size[0],
        size[1],
        1 if filter == "trilinear" else lookup.anisotropy,
        *[*map(_side, source_size, lookup.border), Side(source_size[2])][:3],
    )
    return packed(stages), many_lookups(texels).address if spreads else 0


class Warper:
    """With `keep`, the source's mip levels serve many warps."""

    def __init__(self, source: Source, keep: bool) -> None:
        self._source, self._keep = source, keep
        self._pyramids: dict[_Group, Pyramid] = {}
        self._has_gaps: set[range] = set()
        self._vast = any(map(is_vast, (source.values, *source.masks, *source.weights)))

    def release(self) -> None:
        self._pyramids.clear()

    def _levels(self, job: bytes, kernel: int, pyramid: Pyramid | None, result: Result, kept: list[bytes]) -> bytes:
        records = [_LEVEL.pack(kernel, address_of_bytes(job), 0, *self._source.size)]
        for number, level in pyramid.levels.items() if pyramid else ():
            if pyramid and number:
                kept.append(packed_job(0, level, 0, result, 0))
                records += [bytes(_LEVEL.size)] * (number + 1 - len(records))
                records[number] = _LEVEL.pack(
                    many_lookups(pyramid.texels).address, address_of_bytes(kept[-1]), number, *level.size
                )
        return b"".join(records).ljust(18 * _LEVEL.size, b"\0")

    def _warp_group(self, terms: Terms, group: _Group, result: Result, geometry: Geometry, mapping: _Mapping) -> bool:
        """Returns whether every value was finite, or was allowed not to be."""
        source, first, run = self._source, group.channels.start, warp_tiles().run
        stages, kernel = _stages(terms, group, mapping.kind, mapping.lookup, source.size, geometry.size)
        meanings, (depth, height, width, _) = meanings_of(terms, group.channels), result.values.shape
        job = packed_job(meanings[0], source, first, result, first)
        done = np.zeros(depth * -(-height // TILE_HEIGHT) * -(-width // TILE_WIDTH), np.uint8)
        cost = (
            depth
            * height
            * width
            * mapping.lookups
            * _LOOKUP_COST
            * (1 + (group.texels.channels or 9) / 3)
            * (len(geometry.size) - 1)
        )
        last_level = max(source.size[:2]).bit_length() - 1
        pyramid, statuses, kept = self._pyramids.get(group), set[int](), list[bytes]()

        def work(start: int, stop: int) -> None:
            if SPOILT not in statuses and (status := run(call, job, scratch(SCRATCH_BYTES), start, stop)):
                statuses.add(status)

        while True:
            levels = self._levels(job, kernel, pyramid, result, kept)
            call = (
                _CALL.pack(address_of_bytes(stages), address_of_bytes(levels), last_level, address_of(done))
                + mapping.record
            )
            mips = [level.values for number, level in pyramid.levels.items() if number] if pyramid else []
            over_rows(work, len(done), cost, arrays_of(source, result) + mips, statuses)
            if SPOILT in statuses or not statuses:
                return not statuses
            wanted = [number for number in range(1, last_level + 1) if any(status >> number & 1 for status in statuses)]
            statuses.clear()
            pyramid = pyramid or Pyramid(source, terms, group.channels, group.texels)
            if self._keep:
                self._pyramids[group] = pyramid
            windowed = pyramid.large and not self._keep
            reach = reach_of(geometry, mapping.lookup.border, source.size) if windowed else None
            with reporting_to(lambda _: None):  # progress is counted in the result's tiles
                if not pyramid.make(wanted, reach):
                    return False

    def warp_into(self, result: Result, geometry: Geometry, lookup: Lookup) -> None:
        values, terms, mapping = self._source.values, terms_of(self._source, result), _mapping_of(geometry, lookup)
        layout = "packed" if is_packed(values) else "runs" if values.strides[3] == values.itemsize else "strided"
        groups = _groups(terms, range(values.shape[3]), len(geometry.size), layout, self._vast, True)
        for group in groups if len(groups) == 1 else reported(groups):
            if group.channels in self._has_gaps or not self._warp_group(terms, group, result, geometry, mapping):
                self._has_gaps.add(group.channels)
                self._pyramids.pop(group, None)
                for with_gaps in _groups(terms, group.channels, len(geometry.size), layout, self._vast, False):
                    self._warp_group(terms, with_gaps, result, geometry, mapping)
