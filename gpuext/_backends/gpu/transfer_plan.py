"""Turns a `Transfer` into the macros that specialise shaders/passes/transfer.glsl: one pass a target plane."""

import functools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from gpuext._backends.gpu.pass_source import PassSource, Texel
from gpuext._descriptions.layout import CHANNELS, Plane
from gpuext._descriptions.transfer import ChromaFilter, Transfer

_TEXELS = {
    1: Texel(1, "u1"),
    2: Texel(1, "u2"),
    4: Texel(1, "u4"),
    8: Texel(2, "u4"),
    12: Texel(3, "u4"),
    16: Texel(4, "u4"),
}


class PlanePass(NamedTuple):
    source: PassSource
    reads: dict[int, Texel]
    """The source planes that it needs, and the texel that it sees each as."""


class _Run(NamedTuple):
    """`length` bits of a pixel's channel, from bit `low` up, lie at `shift` in a word of a texel."""

    pixel: int
    channel: int
    low: int
    length: int
    texel: int
    word: int
    shift: int


def _source_texel(plane: Plane, block: int) -> Texel:
    return _TEXELS[math.gcd(plane.row_bytes(block), 16)]


def _block_pixels(sources: Iterable[Plane], target: Plane) -> int:
    """Enough pixels to fill a wide texel, since on a CPU the cost is in invocations and fetches."""
    sources = list(sources)
    block = math.lcm(2, target.group_pixels, *(plane.group_pixels for plane in sources))
    while (
        target.row_bytes(block) % 4
        or target.row_bytes(block) < 12
        # A row may not have more texels than pixels, or the widest frames would not fit a texture.
        or target.row_bytes(block) > block * _target_texel(target, block).size
        or any(plane.row_bytes(block) > block * _source_texel(plane, block).size for plane in sources)
    ):
        block *= 2
    return block


def _target_texel(plane: Plane, block: int) -> Texel:
    return next(_TEXELS[size] for size in (16, 12, 8, 4) if plane.row_bytes(block) % size == 0)


def _runs(plane: Plane, pixels: range, texel: Texel) -> Iterator[_Run]:
    """Where the elements of these pixels lie. Pixel 0 starts texel 0, and texels are little-endian."""
    word = plane.word
    for element in range(plane.elements(pixels.start), plane.elements(pixels.stop)):
        group, position = divmod(element, len(plane.order))
        letter = plane.order[position]
        pixel = group * plane.pixels + plane.order[:position].count(letter)
        index, field = divmod(element, len(word.fields))
        shift, bits = word.fields[field]

        pieces: list[list[int]] = []  # low, count, and the address of the lowest bit
        for bit in range(bits):
            byte, within = divmod(shift + bit, 8)
            address = 8 * (index * word.size + (word.size - 1 - byte if word.big_endian else byte)) + within
            if pieces and address == pieces[-1][2] + pieces[-1][1] and address % min(32, 8 * texel.size):
                pieces[-1][1] += 1
            else:
                pieces.append([bit, 1, address])
        for low, count, address in pieces:
            texel_index, within = divmod(address, 8 * texel.size)
            for channel in CHANNELS[letter]:
                yield _Run(pixel, channel, low, count, texel_index, *divmod(within, 32))


def _calls(rows: Iterable[object]) -> str:
    """The body of a macro that calls its argument, F, once for each row."""
    return " ".join(f"F({', '.join(map(str, row)) if isinstance(row, tuple) else row})" for row in rows)


def _vector(kind: str, values: Iterable[object]) -> str:
    return f"{kind}({', '.join(map(str, values))})"


def _wrapped(values: Iterable[Fraction | int]) -> str:
    return _vector("uvec4", (f"{int(value) % 2**32:#x}u" for value in values))


def _tap_steps(filter: ChromaFilter, odd: bool) -> list[tuple[int, float]]:
    """Each tap that meets a chroma sample, not a filled-in zero, with that sample's distance in pairs."""
    centre = (len(filter.taps) - 1) // 2
    reaches = ((odd + centre - index, tap) for index, tap in enumerate(filter.taps))
    return [(reach // 2, tap) for reach, tap in reaches if reach % 2 == 0 and tap]


def _filter_macros(transfer: Transfer) -> dict[str, object]:
    filter = transfer.filter
    macros: dict[str, object] = {
        "UPSAMPLES": transfer.upsamples,
        "DOWNSAMPLES": transfer.downsamples,
        "MODE": "GPUEXT_REPLICATE" if filter.taps else f"GPUEXT_{filter.mode.upper()}",
        "SITING": "GPUEXT_CENTER" if filter.centred else "GPUEXT_LEFT",
        "PRINTED": filter.printed,
    }
    if filter.taps:
        macros |= {"EVEN_TAPS(F)": _calls(_tap_steps(filter, False)), "ODD_TAPS(F)": _calls(_tap_steps(filter, True))}
    return macros


def _code_macros(transfer: Transfer) -> dict[str, object]:
    rows = transfer.conversion
    macros: dict[str, object] = {
        "WEIGHTS": _vector("mat4", (float(weight) for row in rows for weight in row[:4])),
        "OFFSETS": _vector("vec4", (float(row[4]) for row in rows)),
        "CLAMP_FLOATS": transfer.clamp_floats,
        "FITS_INT": transfer.source.word.kind != "float" and not transfer.filter.taps,
    }
    for side, layout in (("SOURCE", transfer.source), ("TARGET", transfer.target)):
        macros[f"{side}_KIND"] = layout.word.kind.upper()
        macros[f"{side}_BITS"] = _vector("ivec4", layout.bits)
        macros[f"{side}_FULL_SCALE"] = _vector("vec4", map(float, layout.full_scale))

    denominators = [math.lcm(*(value.denominator for value in row)) for row in rows]
    if transfer.exact and any(denominator.bit_count() > 1 for denominator in denominators):
        # In these units a code is 8 * denominator, so quarters of a source code and halves are whole.
        scaled = [[value * denominator for value in row] for row, denominator in zip(rows, denominators, strict=True)]
        macros |= {
            "TIE_WEIGHTS": _vector("uvec4[4]", (_wrapped(2 * weight for weight in row[:4]) for row in scaled)),
            "TIE_OFFSETS": _wrapped(8 * row[4] - 4 * d for row, d in zip(scaled, denominators, strict=True)),
            "TIE_STEPS": _wrapped(8 * denominator for denominator in denominators),
            "TIES_NEVER_OVERFLOW": max(denominators) < 2**26,
        }
    return macros


def _needed_planes(transfer: Transfer, target: Plane) -> dict[int, Plane]:
    written = {CHANNELS[letter][0] for letter in target.order}
    read = {index for channel in written for index in range(4) if transfer.conversion[channel][index]}
    planes = dict(enumerate(transfer.source.planes))
    needed = {
        index: plane for index, plane in planes.items() if any(read.intersection(CHANNELS[c]) for c in plane.order)
    }
    return needed or {0: planes[0]}


def _plan_plane(transfer: Transfer, target: Plane) -> PlanePass:
    planes = _needed_planes(transfer, target)
    block = _block_pixels(planes.values(), target)
    reads = {index: _source_texel(plane, block) for index, plane in planes.items()}
    writes = _target_texel(target, block)
    texels = target.row_bytes(block) // writes.size
    phases = texels if block % (2 * texels) == 0 and not target.straddles else 1
    pairs, parts = block // 2 // phases, texels // phases
    halo = {"average": 1, "cubic": 2, "taps": len(transfer.filter.taps) // 4 + 1}.get(transfer.filter.mode, 0)
    window = 2 * pairs + 4 * halo
    may_start_inside = any(plane.straddles for plane in planes.values())

    slots: dict[tuple[int, int], int] = {}
    source_runs = [
        (phase, *run._replace(pixel=run.pixel - start, texel=slots.setdefault((index, run.texel), len(slots))))
        for phase, start in enumerate(range(-2 * halo, block - 2 * halo, 2 * pairs))
        for index, plane in planes.items()
        for run in _runs(plane, range(start, start + window), reads[index])
    ]
    fetches = (
        (slot, f"plane{index}", planes[index].row_bytes(block) // reads[index].size, step)
        for (index, step), slot in slots.items()
    )
    target_runs = (
        run for run in _runs(target, range(2 * pairs), writes) if "L" not in target.order or run.channel in (0, 3)
    )

    macros = _filter_macros(transfer) | _code_macros(transfer)
    macros |= {
        "PAIRS": pairs,
        "PHASES": phases,
        "HALO": halo,
        "PARTS": parts,
        "TARGET_STRADDLES": target.straddles,
        "SOURCE_TEXEL_COUNT": len(slots),
        "SOURCE_TEXELS(F)": _calls(fetches),
        "SOURCE_RUNS(F)": _calls(source_runs),
        "TARGET_RUNS(F)": _calls(target_runs),
        "EACH_WINDOW_PIXEL(F)": _calls(range(window)),
        "EACH_BLOCK_PAIR(F)": _calls(range(pairs)),
        "EACH_PAIR_RIGHTWARDS(F)": _calls(range(1, pairs + halo)),
        "EACH_PAIR_LEFTWARDS(F)": _calls(reversed(range(-halo, pairs - 1 if may_start_inside else 0))),
        "EACH_PART(F)": _calls(range(parts)),
    }
    defines = tuple(
        (name, str(value).lower() if isinstance(value, bool) else str(value)) for name, value in macros.items()
    )
    return PlanePass(PassSource("transfer", defines, writes), reads)


@functools.lru_cache(maxsize=256)
def plan(transfer: Transfer) -> tuple[PlanePass, ...]:
    return tuple(_plan_plane(transfer, plane) for plane in transfer.target.planes)
