import numpy as np

from gpuext import gl
from gpuext._conformance import worked_rows as rows
from gpuext._conformance.case import Cases
from gpuext._conformance.cases.oml_subsample import CY, CYA, FORMATS, TYPES
from gpuext._conformance.entry_points import (
    DRAW_PIXELS,
    READ_PIXELS,
    Call,
    download,
    pack,
    pack_row,
    unpack,
    unpack_row,
)
from gpuext._conformance.seeded_transfers import Client, add_seeded
from gpuext._conformance.trial import Trial

cases = Cases("OML_resample")

_ZERO_FILL = {gl.UNPACK_RESAMPLE_OML: gl.RESAMPLE_ZERO_FILL_OML}
_AVERAGE_UP = {gl.UNPACK_RESAMPLE_OML: gl.RESAMPLE_AVERAGE_OML}
_AVERAGE_DOWN = {gl.PACK_RESAMPLE_OML: gl.RESAMPLE_AVERAGE_OML}


def _averaged_up(trial: Trial) -> rows.Row:
    """(10 + 21) / 2, (50 + 101) / 2 and (21 + 200) / 2 are halves, and go up. As printed, the last Cb is a Cr."""
    return [(10, 1, 50), (16, 2, 76), (21, 3, 101), (111, 4, 54), (200, 5, 7), (7 if trial.printed else 200, 6, 7)]


def _averaged_down(trial: Trial) -> rows.Row:
    """Cb is 50/4, 182/4 and 590/4. Cr is 300/4, 107/4 and 267/4; as printed, 150/4, 94/4 and 290/4."""
    cr = (38, 24, 73) if trial.printed else (75, 27, 67)
    return [(13, 1), (cr[0], 2), (46, 3), (cr[1], 4), (148, 5), (cr[2], 6)]


@cases("tokens", quick=True)
def values(trial: Trial) -> None:
    rows.check_tokens(
        trial,
        PACK_RESAMPLE_OML=0x8984,
        UNPACK_RESAMPLE_OML=0x8985,
        RESAMPLE_REPLICATE_OML=0x8986,
        RESAMPLE_ZERO_FILL_OML=0x8987,
        RESAMPLE_AVERAGE_OML=0x8988,
        RESAMPLE_DECIMATE_OML=0x8989,
    )


@cases("3.6.1", quick=True)
def table_3_1_initial_and_legal_values(trial: Trial) -> None:
    rows.check_store_parameter(trial, gl.UNPACK_RESAMPLE_OML, [0x8986, 0x8987, 0x8988], [0x8989, 0x8433, 0])
    rows.check_store_parameter(trial, gl.PACK_RESAMPLE_OML, [0x8989, 0x8988], [0x8986, 0x8987, 0x8430, -1])


@cases("3.6.4")
def figure_3_10_zero_fill(trial: Trial) -> None:
    rows.check_unpacked(trial, CY, _ZERO_FILL, rows.CLIENT_24_24, rows.ZERO_FILLED)
    rows.check_unpacked(trial, CYA, _ZERO_FILL, rows.CLIENT_244_244, rows.ZERO_FILLED)


@cases("3.6.4", quick=True)
def figure_3_11_averages_24_24(trial: Trial) -> None:
    rows.check_unpacked(trial, CY, _AVERAGE_UP, rows.CLIENT_24_24, _averaged_up(trial))


@cases("3.6.4")
def figure_3_11_averages_244_244(trial: Trial) -> None:
    rows.check_unpacked(trial, CYA, _AVERAGE_UP, rows.CLIENT_244_244, _averaged_up(trial))


@cases("4.3.2", quick=True)
def figure_4_4_averages_24_24(trial: Trial) -> None:
    rows.check_packed(trial, CY, _AVERAGE_DOWN, _averaged_down(trial))


@cases("4.3.2")
def figure_4_4_averages_244_244(trial: Trial) -> None:
    rows.check_packed(trial, CYA, _AVERAGE_DOWN, _averaged_down(trial))


@cases("3.6.4", quick=True)
def the_rectangle_ends_the_filter_whatever_follows_in_memory(trial: Trial) -> None:
    state = _AVERAGE_UP | {gl.UNPACK_SKIP_PIXELS: 2, gl.UNPACK_ROW_LENGTH: 6}
    actual = unpack_row(trial.ctx, Call(DRAW_PIXELS, CY, gl.UNSIGNED_BYTE, state), 2, bytes(rows.CLIENT_24_24))
    trial.compare("the middle pair", actual, [(21, 3, 101, 255), (101 if trial.printed else 21, 4, 101, 255)])


@cases("3.6.4", quick=True)
def a_draw_is_filtered_first_and_clipped_after(trial: Trial) -> None:
    with trial.ctx.framebuffer((3, 1)) as framebuffer, trial.ctx.pixel_state(_AVERAGE_UP):
        framebuffer.draw_pixels((6, 2), CY, gl.UNSIGNED_BYTE, bytes(12) + bytes(rows.CLIENT_24_24), at=(-1, -1))
        trial.compare("pixels 1 to 3", download(framebuffer, gl.RGBA8)[0, 0, :, :3], _averaged_up(trial)[1:4])


@cases("3.6.4")
def one_rounding_follows_a_change_of_depth(trial: Trial) -> None:
    call = Call(DRAW_PIXELS, CY, gl.UNSIGNED_BYTE, _AVERAGE_UP, gl.RGBA16)
    actual = unpack_row(trial.ctx, call, 6, bytes(rows.CLIENT_24_24))
    trial.compare("15.5 and 75.5 times 257", actual[1], [3983.5, 514, 19403.5, 65535], within=0.5)


@cases("4.3.2")
def sixteen_bit_sums_do_not_overflow(trial: Trial) -> None:
    call = Call(READ_PIXELS, CY, gl.UNSIGNED_SHORT, _AVERAGE_DOWN, gl.RGBA16)
    actual = pack_row(trial.ctx, call, [(65535, 1, 65534, 0), (65533, 65535, 65532, 0)]).view("<u2")
    trial.compare("3/4 and 1/4", actual, [65535, 1, 65534, 65535])


@cases("4.3.2")
def floats_are_not_clamped(trial: Trial) -> None:
    call = Call(READ_PIXELS, CY, gl.FLOAT, _AVERAGE_DOWN, gl.RGBA32F)
    actual = pack_row(trial.ctx, call, [(-4, 7.5, 8, 0), (2, -0.25, 16, 0)]).view("<f4")
    trial.compare("3/4 and 1/4", actual, [-2.5, 7.5, 10, -0.25])


@cases("4.3.2", against_cpu=True, quick=True, pictured=True)
def zone_plate_down_and_up_again(trial: Trial) -> None:
    y, x = np.mgrid[-48:48, -64:64]
    angle = (x * x + y * y) / 60
    plate = np.dstack([np.cos(angle), x / 128, np.sin(angle), np.ones_like(angle)])
    pixels = np.round(127.5 + 127.5 * plate).astype(np.uint8)[None]
    down, up = (
        Call(READ_PIXELS, CY, gl.UNSIGNED_BYTE, _AVERAGE_DOWN),
        Call(DRAW_PIXELS, CY, gl.UNSIGNED_BYTE, _AVERAGE_UP),
    )
    actual, expected = (unpack(ctx, up, (128, 96, 1), pack(ctx, down, pixels)) for ctx in (trial.ctx, trial.cpu))
    trial.compare("averaged down to 24_24 and up again", actual, expected)


for name, (token, components) in FORMATS.items():
    for client_type in TYPES:
        for direction, mode, state in (
            ("UNPACK", "zero_fill", _ZERO_FILL),
            ("UNPACK", "average", _AVERAGE_UP),
            ("PACK", "average", _AVERAGE_DOWN),
        ):
            add_seeded(cases, direction, f"{mode}_{name}", Client(token, client_type, components, True, state))
