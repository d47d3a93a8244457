"""The picture's two passes, which decode and scale at once: the host's side of down.glsl and across.glsl."""

from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpuext._preview.decoding import Decoding
from gpuext._preview.light import Light
from gpuext._preview.passes import Passes, Scratch
from gpuext._preview.planes import BYTES, Planes, block_pixels
from gpuext._preview.stored import component_names
from gpuext._preview.weights import BYTE_SUM, Band, Weights, banded, banded_pairs, fits_bytes, texels

_VERTEX = "picture.vert"
_MOST_UNROLLED = 16


class Look(NamedTuple):
    decoding: Decoding
    component: str | None = None
    """One of `component_names`, or None for colour."""
    marks: bool = False
    """Whether codes outside the limited range are painted over."""
    light: Light = Light()
    hurried: bool = False
    """Whether the sums between the passes may be bytes, which a software driver reads twice as fast as floats."""


def _conversion(planes: Planes, look: Look) -> dict[str, Any]:
    """From channels that count 0 to 1 over all codes."""
    format = planes.format
    if look.component is None:
        rows = np.array(look.decoding.transfer(format, "rgba").conversion, float)
        rows[:, :4] *= (1 << format.depth) - 1
    else:
        rows = np.zeros((4, 5))
        rows[:3, component_names(format)[look.component]] = rows[3, 4] = 1
    return {"to_colour": tuple(rows[:, :4].T.flat), "colour_offset": tuple(rows[:, 4])}


def _to_place(across: tuple[float, float], up: tuple[float, float], origin: tuple[float, float]) -> tuple[float, ...]:
    return (*across, 0, *up, 0, *origin, 1)


def _each_of(taps: int) -> str:
    """Written out, since Mesa leaves a loop with a long body rolled, and it then takes twice the time."""
    if taps > _MOST_UNROLLED:
        return f"for (int tap = 0; tap < {taps}; ++tap) {{ F(tap) }}"
    return " ".join(f"F({tap})" for tap in range(taps))


class Resampler:
    """`prepare` it whenever anything changes but the frame's codes; then `load` each frame, and draw it any times."""

    def __init__(self, passes: Passes) -> None:
        self._passes = passes
        self._row_weights, self._column_weights, self._sums, self._flat = (Scratch(passes.gl) for _ in range(4))

    def prepare(self, planes: Planes, look: Look, columns: Weights, rows: Weights, flattens: bool) -> None:
        layout, (width, height) = planes.format.layout, planes.size
        transfer = look.decoding.transfer(planes.format, "rgba")
        row_bands = [banded(rows)]
        if transfer.vertical:
            row_bands.append(banded(rows.through(transfer.vertical, height, -(-height // 2))))
        if block_pixels(layout) == 1:
            first, weights = banded(columns)
        elif layout.has_chroma:
            first, weights = banded_pairs(columns, columns.through(transfer.horizontal, width, -(-width // 2)))
        else:
            first, weights = banded_pairs(columns, Weights(columns.inputs // 2, 0 * columns.weights))
        self._blocks = range(first.min(), min(first.max() + weights.shape[1], -(-width // block_pixels(layout))))
        column_band = (first - self._blocks.start, weights)
        self._size = (len(columns.inputs), len(rows.inputs))
        self._first_pixel = (columns.reach.start, rows.reach.start)
        self._conversion = _conversion(planes, look)

        premultiplies = planes.format.has_alpha and look.component is None and not flattens
        shrinks = all(len(each.inputs) < len(each.reach) for each in (columns, rows))
        lossless = planes.format.depth == 8 and all(band[1].shape[1] == 1 for band in row_bands)
        self._in_bytes = (
            (lossless or (look.hurried and shrinks and look.light.transfer == "sdr"))
            and not premultiplies
            and all(fits_bytes(band, exactly=not (look.hurried and shrinks)) for band in (*row_bands, column_band))
        )
        self._write(self._row_weights, row_bands)
        self._write(self._column_weights, [column_band])
        shared = {
            **planes.macros,
            "PREMULTIPLIES": premultiplies,
            "WEIGHT_SUM": BYTE_SUM / 255 if self._in_bytes else 1.0,
            # Deeper Y'CbCr is 8-bit codes shifted up, so neutral chroma stays a whole byte.
            "SUM_SCALE": float(255 << planes.format.depth - 8 if layout.is_ycbcr else layout.full_scale[1]),
        }
        taps = [band[1].shape[1] for band in row_bands]
        own: dict[str, object] = {"TAPS": taps[0], "CHROMA_TAPS": sum(taps[1:])}
        own |= {"EACH_TAP(F)": _each_of(taps[0]), "EACH_CHROMA_TAP(F)": _each_of(sum(taps[1:]))}
        self._down = self._passes.get(_VERTEX, "down.glsl", shared | own)
        light = look.light if look.component is None else Light()
        own = {
            "EACH_TAP(F)": _each_of(weights.shape[1]),
            "FLATTENS": int(flattens),
            "MARKS": look.marks,
            **light.macros,
        }
        self._across = self._passes.get(_VERTEX, "across.glsl", shared | own)

    def load(self, planes: Planes) -> None:
        size = (len(self._blocks), self._size[1])
        to_place = _to_place((size[0], 0), (0, size[1]), (self._blocks.start, 0))
        target = self._sums.target(size, 4, "f1" if self._in_bytes else "f4")
        self._down.run(target, to_place=to_place, weights=self._row_weights.texture, **planes.samplers)

    def draw(self, target: moderngl.Framebuffer, transposed: bool, checker_side: int) -> None:
        """Fills the viewport, from its top left."""
        columns, rows = self._size
        if transposed:
            to_place = _to_place((0, rows), (-columns, 0), (columns, 0))
        else:
            to_place = _to_place((columns, 0), (0, -rows), (0, rows))
        self._run_across(target, to_place=to_place, checker_side=checker_side)

    def flatten(self, planes: Planes) -> moderngl.Texture:
        """The part that was prepared at 1:1, as a plane of RGBA bytes."""
        to_place = _to_place((self._size[0], 0), (0, self._size[1]), (0, 0))
        target = self._flat.target(self._size, *BYTES, exact=True)
        self._run_across(target, to_place=to_place, first_pixel=self._first_pixel, **planes.samplers)
        return self._flat.texture

    def _run_across(self, target: moderngl.Framebuffer, **uniforms: Any) -> None:
        textures: dict[str, Any] = {"weights": self._column_weights.texture, "sums": self._sums.texture}
        self._across.run(target, **textures, **self._conversion, **uniforms)

    def _write(self, scratch: Scratch, bands: list[Band]) -> None:
        table = texels(bands, self._in_bytes)
        size = (table.shape[1], table.shape[0])
        scratch.reserve(size, 4, "f1" if self._in_bytes else "f4").write(table, viewport=(0, 0, *size))
