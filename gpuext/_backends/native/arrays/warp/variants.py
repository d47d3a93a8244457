"""Groups a warp's channels, and chooses the kernel of each stage."""

import functools
import itertools
import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

from gpuext._backends.native.arrays.jobs import (
    Terms,
)
from gpuext._backends.native.arrays.warp.cubic import cubic
from gpuext._backends.native.arrays.warp.finish import finish
from gpuext._backends.native.arrays.warp.footprints import footprints
from gpuext._backends.native.arrays.warp.lookups import many_lookups, one_lookup
from gpuext._backends.native.arrays.warp.phase import phase
from gpuext._backends.native.arrays.warp.places import Placing, place_by_maps, place_by_matrix
from gpuext._backends.native.arrays.warp.stages import (
    Side,
    Stages,
)
from gpuext._backends.native.arrays.warp.texels import Texels
from gpuext._backends.native.memory import address_of, packed
from gpuext._descriptions.arrays.geometry import Geometry, Projection
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.warp_tiles import simplified

_MOST_CHANNELS = 4
_USUAL_LOOKUPS = 4


class Group(NamedTuple):
    channels: range
    texels: Texels


class Mapping(NamedTuple):
    """A geometry as the kernels get it."""

    kind: bool | tuple[str, ...]
    """Whether a matrix is affine, or the types of maps."""
    record: bytes
    lookup: Lookup
    lookups: float
    """For each pixel, roughly."""


def mapping_of(geometry: Geometry, lookup: Lookup) -> Mapping:
    lookups = 1.0 if lookup.filter in ("nearest", "linear") else _USUAL_LOOKUPS
    if not isinstance(geometry, Projection):
        numbers = [number for part in geometry.arrays for number in (address_of(part), 0, *part.strides, 0)]
        dtypes = tuple(part.dtype.str.replace("b", "u") for part in geometry.arrays)
        return Mapping(dtypes, struct.pack(f"{len(numbers)}q", *numbers), lookup, lookups)
    if affine := geometry.affine:
        sides = [math.hypot(*side) for side in geometry.matrix[:, :-1].T.tolist()]
        lookup = simplified(lookup, max(sides))
        if lookup.filter == "linear":
            lookups = 1
        elif lookup.filter == "area":
            lookups = min(math.prod(map(math.ceil, sides)) + 1, 4096 if len(sides) == 3 else 32)
    elif len(geometry.size) == 3:
        lookups **= 3
    return Mapping(affine, geometry.matrix.tobytes(), lookup, lookups)


@functools.lru_cache(maxsize=256)
def groups_of(terms: Terms, channels: range, dimensions: int, layout: str, vast: bool, hopeful: bool) -> list[Group]:
    def groups() -> Iterator[Group]:
        weighted = bool(terms.reading.weights)
        forms = itertools.groupby(
            channels, lambda n: terms.form(n, weighted, hopeful and not (weighted and terms.periods[n] is None))
        )
        for form, run in forms:
            members, step = list(run), _MOST_CHANNELS if form.plain else 1
            for first in members[::step]:
                group = range(first, min(first + step, members[-1] + 1))
                ours = "runs" if len(group) < len(terms.periods) and layout == "packed" else layout
                count, ours = (len(group), ours) if form.plain else (0, "strided")
                yield Group(group, Texels(form, terms.reading, dimensions, count, ours, vast))

    return list(groups())


def _side(size: int, border: str) -> Side:
    if border in ("edge", "constant"):
        return Side(size, border == "constant")
    lap = {"repeat": size, "reflect": 2 * size, "mirror": max(2 * (size - 1), 1e-3)}[border]
    return Side(size, False, lap, math.inf if border == "repeat" else lap, 0 if border == "mirror" else 0.5)


@functools.lru_cache(maxsize=256)
def stages_for(
    terms: Terms,
    group: Group,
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
