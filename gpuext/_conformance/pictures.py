"""A comparison as three pictures: expected, actual, and where they differ."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from gpuext._conformance.trial import Comparison, Doubles

_LONGEST_ROW = 64  # a longer single row is folded
_SAME, _WITHIN_TOLERANCE, _WRONG = (24, 24, 24), (90, 130, 190), (255, 60, 50)


def _png(pixels: NDArray[np.generic]) -> bytes:
    """From `[..., x, 3]`; slices lie one under another."""
    rows = pixels.reshape(-1, *pixels.shape[-2:]).astype(np.uint8)
    if len(rows) == 1 and rows.shape[1] > _LONGEST_ROW:
        rows = np.pad(rows[0], ((0, -rows.shape[1] % _LONGEST_ROW), (0, 0))).reshape(-1, _LONGEST_ROW, 3)
    file = io.BytesIO()
    Image.fromarray(rows).save(file, "PNG")
    return file.getvalue()


def _colours(values: Doubles, low: float, high: float) -> Doubles:
    channels = {1: [0, 0, 0], 2: [0, 1, 0]}.get(values.shape[-1], [0, 1, 2])
    return np.asarray(
        np.clip((np.nan_to_num(values[..., channels], posinf=high, neginf=low) - low) / (high - low), 0, 1)
    )


def pictures(comparison: Comparison) -> dict[str, bytes]:
    """PNG files by caption. The first two share one scale."""
    finite = np.concatenate([side[np.isfinite(side)] for side in (comparison.expected, comparison.actual)])
    low, high = finite.min(initial=0), finite.max(initial=1)
    kinds = np.where(comparison.bad_pixels, 2, comparison.difference.any(axis=-1))
    return {
        "expected": _png(np.round(255 * _colours(comparison.expected, low, high))),
        "actual": _png(np.round(255 * _colours(comparison.actual, low, high))),
        "difference": _png(np.array([_SAME, _WITHIN_TOLERANCE, _WRONG])[kinds]),
    }
