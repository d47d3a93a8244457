"""Turns a `Transfer` into the macros that specialise shaders/passes/transfer.glsl: one pass a target plane."""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gpuext._backends.gpu import transfer_macros
from gpuext._backends.gpu.pass_source import PassSource, Texel
from gpuext._backends.gpu.transfer_macros import Macros, calls
from gpuext._descriptions.layout import CHANNELS, Plane
from gpuext._descriptions.transfer import Transfer

_TEXELS = {1: Texel(1, "u1"), 2: Texel(1, "u2"), 4: Texel(1, "u4"), 8: Texel(2, "u4"), 16: Texel(4, "u4")}
_WORD, _WIDE = _TEXELS[4], _TEXELS[16]
_RESIDENT_UNIT = 4  # RGBA8's, and a multiple of every deeper image's
IMAGE_TEXELS = {1: Texel(4, "f1"), 2: Texel(4, "nu2"), 4: Texel(4, "f4")}


class PlanePass(NamedTuple):
    source: PassSource
    reads: dict[int, Texel]
    """The source planes that it needs, and the texel that it sees each as."""
    fetches: int
    """By one invocation."""


class _Run(NamedTuple):
    """`length` bits of a pixel's channel, from bit `low` up, lie at `shift` in a word of a texel."""

    pixel: int
    channel: int
    low: int
    length: int
    texel: int
    word: int
    shift: int


def _block_texel(plane: Plane, block: int) -> Texel:
    return _TEXELS[math.gcd(plane.row_bytes(block), 16)]


def _unit_pixels(target: Plane) -> int:
    """Whole pairs and whole words that about fill a wide texel: on a CPU the cost is in invocations and fetches."""
    unit = math.lcm(2, target.group_pixels)
    while target.row_bytes(unit) % 4 or target.row_bytes(unit) < 12:
        unit *= 2
    return unit


def _block_pixels(sources: Iterable[Plane], unit: int) -> int:
    """Whole units that are whole texels in every source plane."""
    sources = list(sources)
    block = math.lcm(unit, *(plane.group_pixels for plane in sources))
    # A row may not have more texels than pixels, or the widest frames would not fit a texture.
    while any(plane.row_bytes(block) > block * _block_texel(plane, block).size for plane in sources):
        block *= 2
    return block


def resident_texel(plane: Plane) -> Texel:
    """What a plane of a frame that stays on the device is kept as."""
    return _block_texel(plane, _block_pixels([plane], _RESIDENT_UNIT))


def _resident_reads(planes: dict[int, Plane]) -> tuple[int, dict[int, Texel]]:
    block = math.lcm(*(_block_pixels([plane], _RESIDENT_UNIT) for plane in planes.values()))
    return block, {index: resident_texel(plane) for index, plane in planes.items()}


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


def _needed_planes(transfer: Transfer, target: Plane) -> dict[int, Plane]:
    written = {CHANNELS[letter][0] for letter in target.order}
    read = {index for channel in written for index in range(4) if transfer.conversion[channel][index]}
    planes = dict(enumerate(transfer.source.planes))
    needed = {
        index: plane for index, plane in planes.items() if any(read.intersection(CHANNELS[c]) for c in plane.order)
    }
    return needed or {0: planes[0]}


def _window_macros(
    transfer: Transfer, target: Plane, unit: int, pairs: int, block: int, reads: dict[int, Texel]
) -> Macros:
    """All but the writing, for an invocation that converts `pairs` pairs from the start of a unit."""
    planes = {index: transfer.source.planes[index] for index in reads}
    halo = transfer_macros.halo(transfer)
    window = 2 * pairs + 4 * halo
    tapped = {index for index, plane in planes.items() if transfer.vertical and plane.rows != target.rows}
    may_start_inside = any(plane.straddles for plane in (*planes.values(), target))

    slots: dict[tuple[int, int], int] = {}
    source_runs = [
        (phase, *run._replace(pixel=run.pixel - start, texel=slots.setdefault((index, run.texel), len(slots))))
        for phase, start in enumerate(range(-2 * halo, block - 2 * halo, unit))
        for index, plane in planes.items()
        for run in _runs(plane, range(start, start + window), reads[index])
    ]
    per_block = {index: plane.row_bytes(block) // reads[index].size for index, plane in planes.items()}
    fetches = (
        (slot, f"plane{index}", per_block[index], step, "tapped_row" if index in tapped else "own_row")
        for (index, step), slot in slots.items()
    )
    return {
        **transfer_macros.column_macros(transfer),
        **transfer_macros.row_macros(transfer, transfer.vertical if tapped else None),
        **transfer_macros.code_macros(transfer),
        "UNIT_PAIRS": unit // 2,
        "PAIRS": pairs,
        "PHASES": block // unit,
        "HALO": halo,
        "SOURCE_TEXEL_COUNT": len(slots),
        "SOURCE_TEXELS(F)": calls(fetches),
        "SOURCE_RUNS(F)": calls(source_runs),
        "EACH_WINDOW_PIXEL(F)": calls(range(window)),
        "EACH_PAIR_RIGHTWARDS(F)": calls(range(1, pairs + halo)),
        "EACH_PAIR_LEFTWARDS(F)": calls(reversed(range(-halo, pairs - 1 if may_start_inside else 0))),
    }


def _pass(name: str, transfer: Transfer, macros: Macros, reads: dict[int, Texel], writes: Texel) -> PlanePass:
    defines = tuple(
        (name, str(value).lower() if isinstance(value, bool) else str(value)) for name, value in macros.items()
    )
    rows = len(transfer.vertical.weights[0]) if transfer.vertical else 1
    return PlanePass(PassSource(name, defines, writes), reads, rows * int(str(macros["SOURCE_TEXEL_COUNT"])))


def _plan_plane(transfer: Transfer, target: Plane, resident: bool = False) -> PlanePass:
    planes, unit = _needed_planes(transfer, target), _unit_pixels(target)
    block = _block_pixels(planes.values(), unit)
    reads = {index: _block_texel(plane, block) for index, plane in planes.items()}
    if resident:
        block, reads = _resident_reads(planes)
    unit_words = target.row_bytes(unit) // 4
    starts = range(0, unit_words, math.gcd(4, unit_words))  # where in a unit a texel of four words can begin
    units = -(-(starts[-1] + 4) // unit_words)
    pairs = units * unit // 2
    target_runs = (
        (run.pixel, run.channel, run.low, run.length, run.texel, run.shift)
        for run in _runs(target, range(2 * pairs), _WORD)
        if "L" not in target.order or run.channel in (0, 3)
    )
    macros = _window_macros(transfer, target, unit, pairs, block, reads) | {
        "UNIT_WORDS": unit_words,
        "TARGET_STRADDLES": target.straddles,
        "TARGET_RUNS(F)": calls(target_runs),
        "EACH_PAIR(F)": calls(range(pairs)),
        "EACH_WORD(F)": calls(range(units * unit_words)),
        "EACH_START(F)": calls(starts),
    }
    return _pass("transfer", transfer, macros, reads, _WIDE)


@functools.lru_cache(maxsize=256)
def plan(transfer: Transfer) -> tuple[PlanePass, ...]:
    return tuple(_plan_plane(transfer, plane) for plane in transfer.target.planes)


@functools.lru_cache(maxsize=256)
def resident_plan(transfer: Transfer) -> PlanePass:
    """From a resident frame to the bytes of an image with four whole words a pixel."""
    return _plan_plane(transfer, transfer.target.planes[0], resident=True)


@functools.lru_cache(maxsize=256)
def image_plan(transfer: Transfer) -> PlanePass:
    """The same, drawn as colours by shaders/passes/video_image.glsl."""
    (target,) = transfer.target.planes
    block, reads = _resident_reads(_needed_planes(transfer, target))
    macros = _window_macros(transfer, target, 2, 1, block, reads) | {
        "CHANNEL_ORDER": "".join("rgba"[CHANNELS[letter][0]] for letter in target.order),
        "STORED_FULL_SCALE": float(target.word.full_scale(8 * target.word.size)),
    }
    return _pass("video_image", transfer, macros, reads, IMAGE_TEXELS[target.word.size])
