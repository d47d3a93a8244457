"""A whole resize or warp, as a back end gets it: views of the caller's arrays, and what their values mean.

Arrays are `[z, y, x, channel]`, with any strides and byte order. Those of a source and a result never overlap.
"""

from dataclasses import dataclass
from typing import NamedTuple

from gpuext._descriptions.arrays.resampling import Array, Detour, Period


@dataclass(eq=False, slots=True)
class Source:
    """A sample is missing if it is not finite, is masked, equals a nodata value, or has a weight that is not finite.

    Under `nearest`, values are the uint8 or uint16 parts of the samples' bits, and nothing else here applies.
    """

    values: Array
    """Integers or floats of any width."""
    dimensions: int
    """How many of x, y and z are resampled. The others count separate lines or images."""
    periods: tuple[Period | None, ...]
    """For each channel."""
    limits: tuple[float, float]
    """What results are clipped to."""
    detours: tuple[tuple[Detour, ...], ...]
    """For each channel."""
    nodata: tuple[complex, ...] = ()
    """Python's numbers, each held exactly by the type of the values. Only those of a pair are complex."""
    masks: tuple[Array, ...] = ()
    """Each has one channel, or as many as the values. So has each array of weights."""
    weights: tuple[Array, ...] = ()
    """A sample weighs the product of these and `weight_scale`, or LEAST_WEIGHT if that is more."""
    weight_scale: float = 1.0
    """A power of two, which changes no digit."""
    weights_have_gaps: bool = False
    paired: bool = False
    """Whether the two channels are the parts of one complex number, and so are missing together."""

    @property
    def size(self) -> tuple[int, ...]:
        """Along x, y and z."""
        return self.values.shape[2::-1]


class Rule(NamedTuple):
    """What one channel of a result holds where it is no mean of samples."""

    fill: float
    """Where most of what is not valid is outside."""
    fill_weight: float
    """What is outside counts as valid samples of `fill` with this weight. With 0 it does not count."""
    fill_masked: bool
    missing: float
    """Elsewhere."""


class Result(NamedTuple):
    values: Array
    """Of the source's type."""
    mask: Array | None
    """Of the same shape. Every entry is to be written."""
    rules: tuple[Rule, ...]
    least_valid: float
    """The share of a footprint that must be valid to give a value."""
