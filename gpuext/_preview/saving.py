"""Saves a frame as a PNG, under a name that replaces nothing."""

import itertools
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from gpuext._media.orientation import upright
from gpuext._media.output_file import written_aside
from gpuext._media.stills.encoding import png_bytes
from gpuext._media.video.source import Description
from gpuext._preview.view import Turn


def upright_png(description: Description, rgba: NDArray[Any]) -> bytes:
    """From a frame as it is stored."""
    aspect = 1 / description.aspect if Turn.of(description.orientation).transposed else description.aspect
    return png_bytes(upright(rgba[..., : 4 if description.format.has_alpha else 3], description.orientation), aspect)


def write_png(path: Path, png: bytes, overwrite: bool) -> Path:
    with written_aside(path, overwrite) as aside:
        aside.write_bytes(png)
    return path


def write_new_png(stem: str, png: bytes) -> Path:
    """To STEM.png, or STEM-2.png and so on: the first that is free, or already holds these very bytes."""
    path = Path(f"{stem}.png")
    for number in itertools.count(2):
        if not (path.exists() or path.is_symlink()):
            break
        if path.is_file() and path.stat().st_size == len(png) and path.read_bytes() == png:
            return path
        path = Path(f"{stem}-{number}.png")
    return write_png(path, png, overwrite=False)
