import numpy as np

from gpuext import gl
from gpuext._conformance import worked_rows as rows
from gpuext._conformance.case import Cases
from gpuext._conformance.entry_points import DRAW_PIXELS, READ_PIXELS, Call, pack, pack_row, unpack, unpack_row
from gpuext._conformance.seeded_transfers import PLAIN_TYPES, Client, add_seeded
from gpuext._conformance.trial import Trial
from gpuext._descriptions.gl.formats import PIXEL_TYPES

cases = Cases("OML_subsample")

CY, CYA, TENS = gl.FORMAT_SUBSAMPLE_24_24_OML, gl.FORMAT_SUBSAMPLE_244_244_OML, gl.UNSIGNED_INT_10_10_10_2
FORMATS = {"24_24": (CY, 2), "244_244": (CYA, 3)}
TYPES = (*PLAIN_TYPES, TENS)


def _words(*fields: tuple[int, int, int, int]) -> bytes:
    """Table 3.11: bits 31 to 22, 21 to 12 and 11 to 2, then the two spare ones."""
    return np.array([a << 22 | b << 12 | c << 2 | spare for a, b, c, spare in fields], "<u4").tobytes()


def _check_words(trial: Trial, what: str, actual: object, *fields: tuple[int, int, int, int]) -> None:
    trial.compare(what, np.asarray(actual).view("<u4"), np.frombuffer(_words(*fields), "<u4"))


@cases("tokens", quick=True)
def values(trial: Trial) -> None:
    rows.check_tokens(trial, FORMAT_SUBSAMPLE_24_24_OML=0x8982, FORMAT_SUBSAMPLE_244_244_OML=0x8983)


@cases("3.6.4", quick=True)
def figure_3_9_replicates_24_24(trial: Trial) -> None:
    rows.check_unpacked(trial, CY, {}, rows.CLIENT_24_24, rows.REPLICATED)


@cases("3.6.4")
def figure_3_9_replicates_244_244(trial: Trial) -> None:
    rows.check_unpacked(trial, CYA, {}, rows.CLIENT_244_244, rows.REPLICATED)


@cases("4.3.2", quick=True)
def figure_4_3_decimates_24_24(trial: Trial) -> None:
    rows.check_packed(trial, CY, {}, rows.DECIMATED)


@cases("4.3.2")
def figure_4_3_decimates_244_244(trial: Trial) -> None:
    rows.check_packed(trial, CYA, {}, rows.DECIMATED)


# 341, 682 and 1023 are one, two and three thirds, as are 85, 170 and 255.


@cases("3.6.4", quick=True)
def table_3_11_ten_bit_24_24_rows_start_on_a_new_word(trial: Trial) -> None:
    data = _words((341, 0, 682, 3), (1023, 99, 99, 3), (1023, 682, 0, 0), (341, 99, 99, 0))
    actual = unpack(trial.ctx, Call(DRAW_PIXELS, CY, TENS), (2, 2, 1), data)[0]
    trial.compare("2x2", actual, [[(85, 0, 170, 255), (85, 255, 170, 255)], [(255, 170, 0, 255), (255, 85, 0, 255)]])


@cases("3.6.4", quick=True)
def table_3_11_ten_bit_skip_starts_inside_a_word(trial: Trial) -> None:
    data = _words((9, 9, 9, 0), (9, 341, 0, 0), (682, 1023, 9, 0))
    actual = unpack_row(trial.ctx, Call(DRAW_PIXELS, CY, TENS, {gl.UNPACK_SKIP_PIXELS: 2}), 2, data)
    trial.compare("after 2 skipped", actual, [(85, 0, 170, 255), (85, 255, 170, 255)])


@cases("3.6.4")
def table_3_11_ten_bit_244_244_is_a_word_a_pixel(trial: Trial) -> None:
    pixels, fields = [(85, 0, 170, 255), (85, 255, 170, 85)], [(341, 0, 1023, 0), (682, 1023, 341, 0)]
    trial.compare("unpacked", unpack_row(trial.ctx, Call(DRAW_PIXELS, CYA, TENS), 2, _words(*fields)), pixels)
    _check_words(trial, "packed", pack_row(trial.ctx, Call(READ_PIXELS, CYA, TENS), pixels), *fields)


@cases("4.3.2", quick=True)
def table_3_11_packing_keeps_other_fields_and_zeroes_spare_bits(trial: Trial) -> None:
    memory = np.frombuffer(_words(*[(7, 8, 9, 3)] * 4), np.uint8).copy()
    call = Call(READ_PIXELS, CY, TENS, {gl.PACK_SKIP_PIXELS: 2})
    pack_row(trial.ctx, call, [(85, 0, 170, 1), (2, 255, 3, 4)], memory)
    _check_words(trial, "after 2 skipped", memory, (7, 8, 9, 3), (7, 341, 0, 0), (682, 1023, 9, 0), (7, 8, 9, 3))


@cases("4.3.2")
def ten_bit_rows_are_aligned_after_rounding_up_to_words(trial: Trial) -> None:
    pixels = np.full((1, 2, 4, 4), 255, np.uint8)  # 8 fields a row: 3 words, aligned to 4
    memory = pack(trial.ctx, Call(READ_PIXELS, CY, TENS, {gl.PACK_ALIGNMENT: 8}), pixels)
    _check_words(trial, "4x2", memory, *[*[(1023, 1023, 1023, 0)] * 2, (1023, 1023, 0, 0), (0, 0, 0, 0)] * 2)


@cases("errors", quick=True)
def odd_width_skip_or_row_length(trial: Trial) -> None:
    for format in (CY, CYA):
        rows.check_refused(trial, gl.INVALID_OPERATION, format, gl.UNSIGNED_BYTE, width=3)
        rows.check_refused(trial, gl.INVALID_OPERATION, format, gl.UNSIGNED_BYTE, SKIP_PIXELS=1)
        rows.check_refused(trial, gl.INVALID_OPERATION, format, gl.UNSIGNED_BYTE, ROW_LENGTH=5)


@cases("errors")
def packed_types_other_than_10_10_10_2(trial: Trial) -> None:
    for type in PIXEL_TYPES.keys() - TYPES:
        for format in (CY, CYA):
            rows.check_refused(trial, gl.INVALID_OPERATION, format, type)


@cases("errors")
def buffer_one_byte_short(trial: Trial) -> None:
    for format, type, needed in ((CY, gl.UNSIGNED_BYTE, 4), (CYA, gl.SHORT, 12), (CY, TENS, 8)):
        rows.check_refused(trial, gl.INVALID_OPERATION, format, type, room=needed - 1)


for name, (token, components) in FORMATS.items():
    for client_type in TYPES:
        for direction in ("UNPACK", "PACK"):
            add_seeded(cases, direction, name, Client(token, client_type, components, subsampled=True))
