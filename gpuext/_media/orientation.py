"""How a stored picture is turned and mirrored to be shown, by the numbers 1 to 8 of TIFF and Exif."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

WORDS = {
    1: "upright",
    2: "mirrored left to right",
    3: "turned by 180 degrees",
    4: "mirrored top to bottom",
    5: "mirrored about the diagonal from the top left",
    6: "turned clockwise by 90 degrees",
    7: "mirrored about the diagonal from the top right",
    8: "turned anticlockwise by 90 degrees",
}
"""What is done to the stored picture to show it."""

# (a, b, c, d) of ISO/IEC 14496-12's matrix: the stored (x, y) is shown at (a x + c y, b x + d y), with y downward.
_MATRICES = {
    1: (1, 0, 0, 1), 2: (-1, 0, 0, 1), 3: (-1, 0, 0, -1), 4: (1, 0, 0, -1),
    5: (0, 1, 1, 0), 6: (0, 1, -1, 0), 7: (0, -1, -1, 0), 8: (0, -1, 1, 0),
}  # fmt: skip


def upright(image: NDArray[Any], orientation: int) -> NDArray[Any]:
    """A view of a `[y, x, ...]` image, as it is to be shown."""
    a, b, c, d = _MATRICES[orientation]
    return image[::d, ::a] if a else image.swapaxes(0, 1)[::b, ::c]


def from_display_matrix(matrix: Sequence[int]) -> int | None:
    """From FFmpeg's nine numbers. None if they turn the picture by other than right angles."""
    turn = [matrix[index] for index in (0, 1, 3, 4)]
    slight = max(map(abs, turn)) / 100
    signs = tuple((value > slight) - (value < -slight) for value in turn)
    return next((number for number, known in _MATRICES.items() if known == signs), None)


def display_matrix(orientation: int) -> list[int]:
    """FFmpeg's nine numbers: 16.16 fixed point, but for the last column's 2.30."""
    a, b, c, d = (value << 16 for value in _MATRICES[orientation])
    return [a, b, 0, c, d, 0, 0, 0, 1 << 30]
