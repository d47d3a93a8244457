"""The ordinary formats, types and pixel-store state of GL 1.2.1, on which the extensions stand."""

import numpy as np

from gpuext import gl
from gpuext._conformance import worked_rows as rows
from gpuext._conformance.case import Cases
from gpuext._conformance.entry_points import (
    DRAW_PIXELS,
    PACKING,
    READ_PIXELS,
    UNPACKING,
    Call,
    download,
    pack,
    pack_row,
    unpack,
    unpack_row,
)
from gpuext._conformance.seeded_transfers import FLOAT_PRECISION, PLAIN_TYPES, Client, add_seeded
from gpuext._conformance.trial import Trial
from gpuext._descriptions.errors import token_name
from gpuext._descriptions.gl.formats import PIXEL_TYPES

cases = Cases("GL_pixels")

# What each format makes of the bytes 1, 2, 3, 4 (table 3.6, and "Final Expansion to RGBA"), and how many it takes.
_FORMATS = {
    gl.RED: ((1, 0, 0, 255), 1),
    gl.GREEN: ((0, 1, 0, 255), 1),
    gl.BLUE: ((0, 0, 1, 255), 1),
    gl.ALPHA: ((0, 0, 0, 1), 1),
    gl.LUMINANCE: ((1, 1, 1, 255), 1),
    gl.LUMINANCE_ALPHA: ((1, 1, 1, 2), 2),
    gl.RGB: ((1, 2, 3, 255), 3),
    gl.BGR: ((3, 2, 1, 255), 3),
    gl.RGBA: ((1, 2, 3, 4), 4),
    gl.BGRA: ((3, 2, 1, 4), 4),
}


@cases("3.6.1", quick=True)
def table_3_1_initial_and_legal_values(trial: Trial) -> None:
    for direction in ("PACK", "UNPACK"):
        rows.check_store_parameter(trial, getattr(gl, f"{direction}_ALIGNMENT"), [4, 1, 2, 8], [0, 3, 16])
        rows.check_store_parameter(trial, getattr(gl, f"{direction}_SWAP_BYTES"), [0, 1], [])
        for name in ("ROW_LENGTH", "SKIP_PIXELS", "SKIP_ROWS", "IMAGE_HEIGHT", "SKIP_IMAGES"):
            rows.check_store_parameter(trial, getattr(gl, f"{direction}_{name}"), [0, 7], [-1, 2**31])


@cases("3.6.4")
def table_3_6_formats(trial: Trial) -> None:
    for format, (pixel, _) in _FORMATS.items():
        call = Call(DRAW_PIXELS, format, gl.UNSIGNED_BYTE)
        trial.compare(str(call), unpack_row(trial.ctx, call, 1, bytes([1, 2, 3, 4])), [pixel])


@cases("3.6.4", quick=True)
def figure_3_8_selects_a_subimage(trial: Trial) -> None:
    """Rows of 3 pixels are 12 bytes, aligned to 16, and images are 3 rows: the first pixel is at 48 + 16 + 4."""
    store = {"ROW_LENGTH": 3, "ALIGNMENT": 8, "SKIP_PIXELS": 1, "SKIP_ROWS": 1, "IMAGE_HEIGHT": 3, "SKIP_IMAGES": 1}
    up, down = ({getattr(gl, f"{way}_{name}"): n for name, n in store.items()} for way in ("UNPACK", "PACK"))
    offsets = np.array([[68, 84], [116, 132]])[..., None, None] + np.arange(8).reshape(2, 4)
    pixels = unpack(trial.ctx, Call(UNPACKING[3], gl.RGBA, gl.UNSIGNED_BYTE, up), (2, 2, 2), bytes(range(140)))
    trial.compare("each byte is its own offset", pixels, offsets)
    memory = pack(trial.ctx, Call(PACKING[3], gl.RGBA, gl.UNSIGNED_BYTE, down), pixels, np.full(140, 255, np.uint8))
    trial.compare("packed again", memory, np.where(np.isin(np.arange(140), offsets), np.arange(140), 255))


@cases("3.6.4")
def table_3_7_swaps_bytes(trial: Trial) -> None:
    call = Call(DRAW_PIXELS, gl.RED, gl.UNSIGNED_SHORT, {gl.UNPACK_SWAP_BYTES: 1}, gl.R16)
    trial.compare("unpacked", unpack_row(trial.ctx, call, 1, b"\x12\x34"), [[0x1234]])
    call = Call(READ_PIXELS, gl.RED, gl.FLOAT, {gl.PACK_SWAP_BYTES: 1}, gl.R32F)
    trial.compare("packed", pack_row(trial.ctx, call, [[-1.5]]), [0xBF, 0xC0, 0, 0])


@cases("3.6.4")
def signed_types_convert_as_in_gl_4_2(trial: Trial) -> None:
    for type, dtype in ((gl.BYTE, "i1"), (gl.SHORT, "<i2"), (gl.INT, "<i4")):
        top = np.iinfo(dtype).max
        call = Call(DRAW_PIXELS, gl.RED, type, storage=gl.R32F)
        actual = unpack_row(trial.ctx, call, 4, np.array([-top - 1, -top, 0, top], dtype))
        trial.compare(str(call), actual[:, 0], [-1, -1, 0, 1], FLOAT_PRECISION)
        call = Call(READ_PIXELS, gl.RED, type, storage=gl.R32F)
        trial.compare(str(call), pack_row(trial.ctx, call, [[-2], [0], [1], [2]]).view(dtype), [-top, 0, top, top])


@cases("3.6.4")
def floats_are_clamped_only_for_integer_storage(trial: Trial) -> None:
    values = np.array([-3, 0.25, 7, np.inf, -np.inf, np.nan], "<f4")
    for storage, expected in ((gl.R8, [0, 64, 255, 255, 0, 0]), (gl.R32F, values)):
        call = Call(DRAW_PIXELS, gl.RED, gl.FLOAT, storage=storage)
        trial.compare(str(call), unpack_row(trial.ctx, call, 6, values)[:, 0], expected)


@cases("4.3.2")
def luminance_is_a_sum_when_read_and_red_when_got(trial: Trial) -> None:
    for entry, expected in ((READ_PIXELS, [60, 255]), (PACKING[2], [10, 200])):
        call = Call(entry, gl.LUMINANCE, gl.UNSIGNED_BYTE)
        trial.compare(str(call), pack_row(trial.ctx, call, [(10, 20, 30, 40), (200, 100, 0, 0)]), expected)


@cases("4.3.2", quick=True)
def pixels_outside_the_framebuffer_read_as_zero(trial: Trial) -> None:
    with trial.ctx.framebuffer((1, 1)) as framebuffer:
        framebuffer.draw_pixels((1, 1), gl.RGBA, gl.UNSIGNED_BYTE, bytes([1, 2, 3, 4]))
        actual = framebuffer.read_pixels((3, 1), gl.RGBA, gl.UNSIGNED_BYTE, at=(-1, 0))
        trial.compare("three from -1", actual, [0, 0, 0, 0, 1, 2, 3, 4, 0, 0, 0, 0])


@cases("errors", quick=True)
def unknown_tokens(trial: Trial) -> None:
    rows.check_refused(trial, gl.INVALID_ENUM, gl.UNSIGNED_BYTE, gl.UNSIGNED_BYTE)
    rows.check_refused(trial, gl.INVALID_ENUM, gl.RGB, gl.RGB)
    trial.refuses(gl.INVALID_ENUM, "PixelStore", trial.ctx.pixel_store, gl.TEXTURE_WRAP_S, 1)
    trial.refuses(gl.INVALID_ENUM, "Get", trial.ctx.get, gl.RGB)
    trial.refuses(gl.INVALID_ENUM, "target", trial.ctx.texture, gl.RGB)


@cases("errors")
def table_3_8_packed_types_match_their_formats(trial: Trial) -> None:
    rows.check_refused(trial, gl.INVALID_OPERATION, gl.RGBA, gl.UNSIGNED_SHORT_5_6_5)
    rows.check_refused(trial, gl.INVALID_OPERATION, gl.BGR, gl.UNSIGNED_SHORT_5_6_5)
    rows.check_refused(trial, gl.INVALID_OPERATION, gl.RGB, gl.UNSIGNED_INT_10_10_10_2)


@cases("errors", quick=True)
def a_refused_call_changes_nothing(trial: Trial) -> None:
    plain, data = (gl.RGBA, gl.UNSIGNED_BYTE), bytes(range(8))
    with trial.ctx.texture() as texture:
        trial.refuses(gl.INVALID_OPERATION, "no image yet", texture.sub_image, (1, 1), *plain, data, at=(0, 0))
        texture.image((2, 1), *plain, data)
        trial.refuses(gl.INVALID_OPERATION, "short data", texture.image, (2, 2), *plain, data)
        trial.refuses(gl.INVALID_VALUE, "negative size", texture.image, (-2, 1), *plain, data)
        trial.refuses(gl.INVALID_VALUE, "too wide", texture.image, (2**20, 1), *plain, None)
        trial.refuses(gl.INVALID_VALUE, "negative level", texture.image, (2, 1), *plain, data, level=-1)
        trial.refuses(gl.INVALID_VALUE, "past the edge", texture.sub_image, (2, 1), *plain, data, at=(1, 0))
        trial.compare("the image", download(texture, gl.RGBA8).ravel(), range(8))


for direction in ("UNPACK", "PACK"):
    for index, (token, (_, components)) in enumerate(_FORMATS.items()):
        # Each format meets three types, and each type at least four formats.
        for client_type in (PLAIN_TYPES * 5)[3 * index :][:3]:
            add_seeded(cases, direction, token_name(token), Client(token, client_type, components))
    for index, (client_type, word) in enumerate(PIXEL_TYPES.items()):
        if (components := len(word.fields)) > 1:
            token = gl.RGB if components == 3 else (gl.RGBA, gl.BGRA)[index % 2]
            add_seeded(cases, direction, token_name(token), Client(token, client_type, components))
