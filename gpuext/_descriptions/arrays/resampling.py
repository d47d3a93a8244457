"""The terms of resize, warp and remap, and their tiles. Arrays are `[z, y, x, channel]`, and sizes start with x."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# The two infinities mark what is not a value, in samples and in results.
MISSING = math.inf
OUTSIDE = -math.inf

TIE_SLACK = 1 / 4096
"""A value this near to a half, or a share this near to half of the weight, counts as reaching it."""
LEAST_WEIGHT = 1e-20
"""Weights are raised to this, so where all are zero the mean is the unweighted one."""
TAINT = 1e30
"""What a gap adds to the sum of `abs(tap) * weight` under a sharp kernel."""
MOST_GAIN = 8
"""Where that sum is over this many times the sum of `tap * weight`, the sharp kernel gives way to `area`."""
SHRINK_SLACK = 1 / 64
"""A footprint this much longer than a whole number of samples is noise in the coordinates."""
FAR = 2.0**24
"""Coordinates are clamped to this."""


class Period(NamedTuple):
    low: float
    high: float

    @property
    def span(self) -> float:
        return self.high - self.low


class Detour(NamedTuple):
    """A valid result that rounds to `code`, a nodata value, becomes the nearest value that is none."""

    code: float
    turn: float
    """That is `below` if the unrounded result less the code, the short way round any period, is under this."""
    below: float
    above: float


@dataclass(frozen=True)
class Channels:
    """Neighbouring channels that are filtered together: up to four plain ones, or any other alone."""

    indices: range
    dtype: np.dtype[Any]
    period: Period | None
    weighted: bool
    gaps: bool
    as_bytes: bool
    """Whether samples and results travel as uint8. Otherwise they are the back end's floats."""
    limits: tuple[float, float]
    detours: tuple[Detour, ...]

    @property
    def plain(self) -> bool:
        return not (self.period or self.weighted or self.gaps)

    def singly(self) -> "list[Channels]":
        return [replace(self, indices=range(n, n + 1)) for n in self.indices]


class Samples(NamedTuple):
    values: Array
    weights: Array | None
    """From 0 to 1."""
    nodata: tuple[complex, ...] = ()
    """For a back end that `takes_stored` values: these are missing, and so is whatever is not finite."""


class Fill(NamedTuple):
    values: tuple[float, ...]
    weight: float
    """What is outside counts as samples of these values, with this weight. With 0 it does not count."""
    least_valid: float
    """The share of a footprint that must be valid to give a value."""
    missing: tuple[float, ...] | None = None
    """For a back end that `takes_stored` values: these replace MISSING in results, and `values` OUTSIDE."""

    @property
    def blends(self) -> bool:
        return self.weight > 0


class Taps(NamedTuple):
    """Along one axis, the samples that each output sums, as `[output, tap]`. Their weights add up to 1."""

    indices: NDArray[np.int64]
    weights: NDArray[np.float64]

    def changes_nothing(self, size: int) -> bool:
        return bool((self.weights[:, 0] == 1).all()) and np.array_equal(self.indices[:, 0], np.arange(size))


class Block(NamedTuple):
    """Samples, and the taps into them along x, y and z. The blocks of a tile add up to its result."""

    samples: Samples
    taps: tuple[Taps, ...]
    unwraps: tuple[bool, ...]
    """As in a Term. A block that unwraps along every axis is the only one."""
    last: bool


class Lookup(NamedTuple):
    filter: str
    anisotropy: int
    border: tuple[str, ...]


def halving_weights(size: int, index: NDArray[np.int64]) -> NDArray[np.float64]:
    """The shares of texels 2i, 2i + 1 and 2i + 2 in texel i of the next level, along a new last axis."""
    half = size // 2
    if size % 2 and half:
        return np.stack([(half - index) / size, np.full(index.shape, half / size), (index + 1) / size], axis=-1)
    return np.broadcast_to([0.5, 0.5, 0.0] if half else [1.0, 0.0, 0.0], (*index.shape, 3))
