"""The macros that give shaders/passes/transfer.glsl its arithmetic: chroma filters, conversion and rounding."""

import math
from collections.abc import Iterable
from fractions import Fraction

from gpuext._descriptions.chroma_taps import Taps
from gpuext._descriptions.layout import Layout
from gpuext._descriptions.transfer import Transfer

Macros = dict[str, object]

_MOST_UNROLLED_ROWS = 4  # cubic's


def calls(rows: Iterable[object]) -> str:
    """The body of a macro that calls its argument, F, once for each row."""
    return " ".join(f"F({', '.join(map(str, row)) if isinstance(row, tuple) else row})" for row in rows)


def _vector(kind: str, values: Iterable[object]) -> str:
    return f"{kind}({', '.join(str(value).lower() if isinstance(value, bool) else str(value) for value in values)})"


def _unsigned(value: float | Fraction) -> str:
    return f"{int(value) % 2**32:#x}u"


def _wrapped(values: Iterable[Fraction | int]) -> str:
    return _vector("uvec4", map(_unsigned, values))


def halo(transfer: Transfer) -> int:
    """How many pairs the filter reaches to either side."""
    taps = transfer.horizontal
    if taps is None:
        return 0
    reach = max(-min(taps.first), max(taps.first) + len(taps.weights[0]) - 1)
    return reach if taps.upsamples else min(reach, 1)


def _steps(taps: Taps, odd: int) -> list[tuple[int, float]]:
    return [(step, weight) for step, weight in enumerate(taps.weights[odd], taps.first[odd]) if weight]


def _outgrows_float32(transfer: Transfer, layout: Layout) -> bool:
    """Whether filtered codes of this depth, with the bit that overshoot takes, need more than 24 bits."""
    return transfer.exact and transfer.scale << max(layout.bits) + 1 > 1 << 24


def column_macros(transfer: Transfer) -> Macros:
    filter, taps = transfer.filter, transfer.horizontal
    macros: Macros = {
        "UPSAMPLES": transfer.upsamples,
        "DOWNSAMPLES": transfer.downsamples,
        "MODE": "GPUEXT_REPLICATE" if filter.taps else f"GPUEXT_{filter.mode.upper()}",
        "SITING": "GPUEXT_CENTER" if filter.centred else "GPUEXT_LEFT",
        "PRINTED": filter.printed,
        "ODD_WIDTHS": not transfer.target.needs_even_width,
    }
    for odd, name in enumerate(("EVEN", "ODD")):
        if taps and filter.taps:
            macros[f"{name}_TAPS(F)"] = calls(_steps(taps, odd))
        if _outgrows_float32(transfer, transfer.source):
            whole = [(step, weight * taps.scale) for step, weight in _steps(taps, odd)] if taps else [(0, 1)]
            macros[f"WHOLE_{name}_TAPS(F)"] = calls((step, _unsigned(weight)) for step, weight in whole)
    return macros


def row_macros(transfer: Transfer, taps: Taps | None) -> Macros:
    """`taps` are the transfer's vertical ones, if this pass uses them. Vectors have a place for each phase."""
    macros: Macros = {"RESAMPLES_ROWS": transfer.vertical is not None}
    if taps is None:
        return macros | {"ROW_TAPS(F)": calls([(0, "vec4(1.0)")])}
    rounds = 4 // len(taps.first)
    weights = [_vector("vec4", tap * rounds) for tap in zip(*taps.weights, strict=True)]
    # A caller's many taps would take the compiler tens of seconds if they were written out.
    loop = f"for (int i = 0; i < {len(weights)}; ++i) F(i, {_vector('vec4[]', weights)}[i])"
    return macros | {
        "ROW_TAPS(F)": calls(enumerate(weights)) if len(weights) <= _MOST_UNROLLED_ROWS else loop,
        "FIRST_ROWS": _vector("ivec4", taps.first * rounds),
        "ROW_SCALE": float(taps.scale),
        "ROWS_UPSAMPLE": taps.upsamples,
        "FIELDS": taps.fields,
    }


def code_macros(transfer: Transfer) -> Macros:
    rows, scale = transfer.conversion, transfer.scale
    macros: Macros = {
        "WEIGHTS": _vector("mat4", (float(weight) for row in rows for weight in row[:4])),
        "OFFSETS": _vector("vec4", (float(row[4]) for row in rows)),
        "CLAMP_FLOATS": transfer.clamp_floats,
        "FITS_INT": transfer.source.word.kind != "float" and not transfer.filter.taps,
        "FILTER_SCALE": scale,
    }
    for side, layout in (("SOURCE", transfer.source), ("TARGET", transfer.target)):
        macros[f"{side}_KIND"] = layout.word.kind.upper()
        macros[f"{side}_BITS"] = _vector("ivec4", layout.bits)
        macros[f"{side}_FULL_SCALE"] = _vector("vec4", map(float, layout.full_scale))

    denominators = [math.lcm(*(value.denominator for value in row)) for row in rows]
    too_long = _outgrows_float32(transfer, transfer.source) or _outgrows_float32(transfer, transfer.target)
    if too_long or (transfer.exact and any(denominator.bit_count() > 1 for denominator in denominators)):
        # In these units a code is 2 * scale * denominator, so filtered source codes and halves are whole.
        scaled = [[value * denominator for value in row] for row, denominator in zip(rows, denominators, strict=True)]
        macros |= {
            "TIE_WEIGHTS": _vector("uvec4[4]", (_wrapped(2 * weight for weight in row[:4]) for row in scaled)),
            "TIE_OFFSETS": _wrapped(scale * (2 * row[4] - d) for row, d in zip(scaled, denominators, strict=True)),
            "TIE_STEPS": _wrapped(2 * scale * denominator for denominator in denominators),
            "TIES_NEVER_OVERFLOW": scale * max(denominators) < 2**28,
        }
    return macros
