"""Maps from one layout's codes to another's, as exact fractions."""

from fractions import Fraction

from gpuext._descriptions.layout import Layout

Conversion = tuple[tuple[Fraction, ...], ...]
"""Four rows of five: each of R, G, B, A out, from R, G, B, A in and a constant. Cb, Y, Cr stand as R, G, B."""

# Kr and Kb: ITU-R BT.601 section 2.5.1, BT.709 item 3.2, BT.2020 table 4.
_LUMA_WEIGHTS = {
    "bt601": (Fraction("0.299"), Fraction("0.114")),
    "bt709": (Fraction("0.2126"), Fraction("0.0722")),
    "bt2020": (Fraction("0.2627"), Fraction("0.0593")),
}

_Row = tuple[Fraction | int, ...]
_ALPHA = (0, 0, 0, 1, 0)


def default_matrix(size: tuple[int, ...]) -> str:
    return "bt709" if size[0] >= 1280 or size[1] > 576 else "bt601"


def _conversion(*rows: _Row) -> Conversion:
    return tuple(tuple(map(Fraction, row)) for row in rows)


def _scaling(scales: _Row, offsets: _Row = (0, 0, 0, 0)) -> Conversion:
    return _conversion(*((*(scales[i] * (i == j) for j in range(4)), offsets[i]) for i in range(4)))


def chain(*steps: Conversion) -> Conversion:
    """The steps applied in order, as one."""
    # Not NumPy's product of object arrays, which turns a KeyboardInterrupt into a SystemError.
    total = steps[0]
    for step in steps[1:]:
        rows = (*total, (0, 0, 0, 0, 1))
        total = _conversion(
            *(tuple(sum(w * row[j] for w, row in zip(out, rows, strict=True) if w) for j in range(5)) for out in step)
        )
    return total


def _quantisation(layout: Layout, range: str | None) -> tuple[_Row, _Row]:
    """Code = scale * value + offset. With a range the channels are Cb, Y, Cr (ITU-T H.273, section 8.3)."""
    if range is None:
        return layout.full_scale, (0, 0, 0, 0)
    step = 1 << layout.bits[1] - 8
    if range == "full":
        return layout.full_scale, (128 * step, 0, 128 * step, 0)
    chroma = 224 * step * layout.has_chroma
    return (chroma, 219 * step, chroma, layout.full_scale[3]), (128 * step, 16 * step, 128 * step, 0)


def to_codes(layout: Layout, range: str | None = None) -> Conversion:
    return _scaling(*_quantisation(layout, range))


def from_codes(layout: Layout, range: str | None = None) -> Conversion:
    """A missing colour is 0 and a missing alpha 1 (GL 1.2.1, "Final Expansion to RGBA")."""
    scales, offsets = _quantisation(layout, range)
    inverse = tuple(Fraction(1, scale) if scale else 0 for scale in scales)
    shifts = (*(-offsets[i] * inverse[i] for i in (0, 1, 2)), 0 if scales[3] else 1)
    return _scaling(inverse, shifts)


def same_codes(source: Layout, depth: int) -> Conversion:
    """Codes pass unchanged. Chroma that the source lacks is neutral, and alpha opaque."""
    missing = (1 << depth - 1, 0, 1 << depth - 1, (1 << depth) - 1)
    held = tuple(int(bits > 0) for bits in source.bits)
    return _scaling(held, tuple(0 if has else code for has, code in zip(held, missing, strict=True)))


def rgb_to_ycbcr(matrix: str) -> Conversion:
    kr, kb = _LUMA_WEIGHTS[matrix]
    kg = 1 - kr - kb
    cb = tuple(weight / (2 - 2 * kb) for weight in (-kr, -kg, 1 - kb))
    cr = tuple(weight / (2 - 2 * kr) for weight in (1 - kr, -kg, -kb))
    return _conversion((*cb, 0, 0), (kr, kg, kb, 0, 0), (*cr, 0, 0), _ALPHA)


def ycbcr_to_rgb(matrix: str) -> Conversion:
    kr, kb = _LUMA_WEIGHTS[matrix]
    kg = 1 - kr - kb
    red, blue = 2 - 2 * kr, 2 - 2 * kb
    green = (-blue * kb / kg, 1, -red * kr / kg, 0, 0)
    return _conversion((0, 1, red, 0, 0), green, (blue, 1, 0, 0, 0), _ALPHA)


OPAQUE = _scaling((1, 1, 1, 0), (0, 0, 0, 1))

# ReadPixels takes luminance as R + G + B (GL 1.2.1, section 4.3.2).
SUM_TO_LUMINANCE = _conversion(*[(1, 1, 1, 0, 0)] * 3, _ALPHA)
