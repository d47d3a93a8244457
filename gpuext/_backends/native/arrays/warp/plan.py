"""Runs the stages of a warp for each group of channels, and makes the mip levels that they ask for."""

import struct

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
from gpuext._backends.native.arrays.warp.lookups import many_lookups
from gpuext._backends.native.arrays.warp.pyramid import Pyramid, reach_of
from gpuext._backends.native.arrays.warp.stages import (
    SCRATCH_BYTES,
    SPOILT,
    TILE_HEIGHT,
    TILE_WIDTH,
    warp_tiles,
)
from gpuext._backends.native.arrays.warp.texels import is_vast
from gpuext._backends.native.arrays.warp.variants import Group, Mapping, groups_of, mapping_of, stages_for
from gpuext._backends.native.memory import address_of, address_of_bytes, scratch
from gpuext._descriptions.arrays.geometry import Geometry
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import reported, reporting_to
from gpuext._descriptions.arrays.resampling import Lookup

_LOOKUP_COST = 1.5
"""Rough nanoseconds, and as much again for every three channels."""
_LEVEL, _CALL = struct.Struct("2q4d"), struct.Struct("2qdq")
"""The records `Level` and `Call`, which `packed` would take too long over."""


class Warper:
    """With `keep`, the source's mip levels serve many warps."""

    def __init__(self, source: Source, keep: bool) -> None:
        self._source, self._keep = source, keep
        self._pyramids: dict[Group, Pyramid] = {}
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

    def _warp_group(self, terms: Terms, group: Group, result: Result, geometry: Geometry, mapping: Mapping) -> bool:
        """Returns whether every value was finite, or was allowed not to be."""
        source, first, run = self._source, group.channels.start, warp_tiles().run
        stages, kernel = stages_for(terms, group, mapping.kind, mapping.lookup, source.size, geometry.size)
        meanings, (depth, height, width, _) = meanings_of(terms, group.channels), result.values.shape
        job = packed_job(meanings[0], source, first, result, first)
        done = np.zeros(depth * -(-height // TILE_HEIGHT) * -(-width // TILE_WIDTH), np.uint8)
        lookup_cost = _LOOKUP_COST * (1 + (group.texels.channels or 9) / 3) * (len(geometry.size) - 1)
        cost = depth * height * width * mapping.lookups * lookup_cost
        last_level = max(source.size[:2]).bit_length() - 1
        pyramid, statuses, kept = self._pyramids.get(group), set[int](), list[bytes]()

        def work(start: int, stop: int) -> None:
            if SPOILT not in statuses and (status := run(call, job, scratch(SCRATCH_BYTES), start, stop)):
                statuses.add(status)

        while True:
            levels = self._levels(job, kernel, pyramid, result, kept)
            call = _CALL.pack(address_of_bytes(stages), address_of_bytes(levels), last_level, address_of(done))
            call += mapping.record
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
        values, terms, mapping = self._source.values, terms_of(self._source, result), mapping_of(geometry, lookup)
        layout = "packed" if is_packed(values) else "runs" if values.strides[3] == values.itemsize else "strided"
        groups = groups_of(terms, range(values.shape[3]), len(geometry.size), layout, self._vast, True)
        for group in groups if len(groups) == 1 else reported(groups):
            if group.channels in self._has_gaps or not self._warp_group(terms, group, result, geometry, mapping):
                self._has_gaps.add(group.channels)
                self._pyramids.pop(group, None)
                for with_gaps in groups_of(terms, group.channels, len(geometry.size), layout, self._vast, False):
                    self._warp_group(terms, with_gaps, result, geometry, mapping)
