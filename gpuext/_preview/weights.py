"""The picture's filter along one axis: zoom, mirroring, fields and chroma upsampling, as one set of weights."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.chroma_taps import Taps

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Band = tuple[Indices, Floats]
"""Each output's first input, and its weights as `[output, input from there, filter]`."""

BYTE_SUM = 248
"""What weights come to as bytes: the most that keeps eighths exact."""
_MOST_BYTE_TAPS = 16


class Axis(NamedTuple):
    """The screen pixels along one of the frame's stored axes, from the screen's top or left."""

    length: int
    start: int
    """How many of them lie between the picture's edge and the first."""
    scale: float
    """Screen pixels to a picture pixel."""
    mirrored: bool = False
    field: int | None = None
    """The parity of the rows to show."""


class Weights(NamedTuple):
    """Each output is a weighted sum of inputs. Both arrays are `[output, tap]`."""

    inputs: Indices
    weights: Floats

    def through(self, upsampling: Taps | None, side: int, samples: int) -> "Weights":
        """The same outputs, from the `samples` of chroma that are upsampled to the `side` inputs."""
        if upsampling is None:
            return self
        inputs, weights = upsampling.table(side, samples)
        shape = (len(self.inputs), -1)
        products = self.weights[..., None] * weights[self.inputs]
        return Weights(inputs[self.inputs].astype(np.intp).reshape(shape), products.reshape(shape))

    @property
    def reach(self) -> range:
        return range(self.inputs.min(), self.inputs.max() + 1)


def field_row(row: Indices, field: int) -> Indices:
    """A field's line stands for its own row and the one below, which keeps the two fields in their true places."""
    return np.maximum(row - (row ^ field) % 2, field)


def _taps_and_reach(scale: float) -> tuple[int, float]:
    """Weights fall in a straight line, to 0 at the reach."""
    if scale < 1:
        # A tent about as wide as two screen pixels. Under 3 taps, the finest detail would beat against the screen.
        taps = max(3, round(2 / scale))
        return taps, taps / 2
    if scale == round(scale):
        return 1, 1.0
    return 2, (1 + 1 / scale) / 2  # each of two pixels counts for as much of the screen pixel as it covers


def zoom_weights(axis: Axis, side: int) -> Weights:
    taps, reach = _taps_and_reach(axis.scale)
    centres = (axis.start + 0.5 + np.arange(axis.length)[:, None]) / axis.scale
    pixels = np.floor(centres + 0.5 - taps / 2).astype(np.intp) + np.arange(taps)
    weights = np.maximum(reach - np.abs(pixels + 0.5 - centres), 0)
    pixels = (side - 1 - pixels if axis.mirrored else pixels).clip(0, side - 1)
    if axis.field is not None:
        pixels = field_row(pixels, axis.field)
    return Weights(pixels, weights / weights.sum(axis=1, keepdims=True))


def banded(*filters: Weights) -> Band:
    """Of filters that have the same outputs."""
    inputs, weights = (np.hstack(parts) for parts in zip(*filters, strict=True))
    which = np.repeat(range(len(filters)), [each.inputs.shape[1] for each in filters])
    first = np.where(weights != 0, inputs, inputs.max(axis=1, keepdims=True)).min(axis=1)
    steps = np.where(weights != 0, inputs - first[:, None], 0)
    shape = (len(first), int(steps.max()) + 1, len(filters))
    places = (np.arange(shape[0])[:, None] * shape[1] + steps) * shape[2] + which
    return first, np.bincount(places.ravel(), weights.ravel(), np.prod(shape)).astype(float).reshape(shape)


def banded_pairs(luma: Weights, chroma: Weights) -> Band:
    """As `banded`, over pairs of pixels, with the even luma, the odd luma and the chroma as the filters."""
    halves = (Weights(luma.inputs // 2, luma.weights * (luma.inputs % 2 == odd)) for odd in (0, 1))
    return banded(*halves, chroma)


def _in_bytes(weights: Floats) -> Floats:
    """Rounds the running sum, so that the whole stays exact. A pair's two lumas are one filter."""
    rounded = np.empty_like(weights)
    for lanes in (slice(0, 2), slice(2, 3)) if weights.shape[2] == 3 else (slice(None),):
        running = np.rint(BYTE_SUM * weights[..., lanes].reshape(len(weights), -1).cumsum(axis=1))
        rounded[..., lanes] = np.diff(running, prepend=0).reshape(weights[..., lanes].shape)
    return rounded


def fits_bytes(band: Band, exactly: bool) -> bool:
    weights = band[1]
    if weights.shape[1] > _MOST_BYTE_TAPS or weights.min() < 0 or weights.sum(axis=1).max() > 1 + 1e-9:
        return False
    return not exactly or np.allclose(_in_bytes(weights), BYTE_SUM * weights)


def texels(bands: Iterable[Band], in_bytes: bool) -> NDArray[np.uint8 | np.float32]:
    """The texture of shaders/preview/weights.glsl: for each band, the first input and then the weights."""
    parts = []
    for first, weights in bands:
        parts.append(np.column_stack(divmod(first, 256)) / (1 if in_bytes else 255))
        parts.append((_in_bytes(weights) if in_bytes else weights).reshape(len(first), -1))
    lists = np.pad(lists := np.hstack(parts), ((0, 0), (0, -lists.shape[1] % 4)))
    return np.ascontiguousarray(lists.reshape(len(lists), -1, 4).swapaxes(0, 1), np.uint8 if in_bytes else np.float32)
