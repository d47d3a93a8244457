from gpuext import gl
from gpuext._conformance import worked_rows as rows
from gpuext._conformance.case import Cases
from gpuext._conformance.seeded_transfers import PLAIN_TYPES, Client, add_seeded
from gpuext._conformance.trial import Trial

cases = Cases("SGIX_resample")

_CY, _YC = gl.PIXEL_SUBSAMPLE_2424_SGIX, gl.PIXEL_SUBSAMPLE_4242_SGIX
_UP, _DOWN = gl.UNPACK_SUBSAMPLE_RATE_SGIX, gl.PACK_SUBSAMPLE_RATE_SGIX
_ZERO_FILL = {gl.UNPACK_RESAMPLE_SGIX: gl.RESAMPLE_ZERO_FILL_SGIX}
_CLIENT_4242 = [1, 10, 2, 50, 3, 21, 4, 101, 5, 200, 6, 7]


@cases("tokens", quick=True)
def values_are_not_the_retired_ones(trial: Trial) -> None:
    rows.check_tokens(
        trial,
        PACK_RESAMPLE_SGIX=0x842E,
        UNPACK_RESAMPLE_SGIX=0x842F,
        RESAMPLE_DECIMATE_SGIX=0x8430,
        RESAMPLE_REPLICATE_SGIX=0x8433,
        RESAMPLE_ZERO_FILL_SGIX=0x8434,
    )
    for retired in (0x842C, 0x842D):
        trial.refuses(gl.INVALID_ENUM, f"pname {retired:#x}", trial.ctx.pixel_store, retired, 0x8430)


@cases("3.6.1", quick=True)
def table_3_1_initial_and_legal_values(trial: Trial) -> None:
    rows.check_store_parameter(trial, gl.UNPACK_RESAMPLE_SGIX, [0x8433, 0x8434], [0x8430, 0x842E, 0x8988])
    rows.check_store_parameter(trial, gl.PACK_RESAMPLE_SGIX, [0x8430], [0x8433, 0x8434, 0x8989])
    for rate in (0x85A0, 0x85A1):
        rows.check_store_parameter(trial, rate, [0x85A2, 0x85A3, 0x85A4], [0x85A5, 0])


@cases("3.6.3")
def replicates_and_alpha_is_one(trial: Trial) -> None:
    for format in (gl.RGB, gl.RGBA):
        rows.check_unpacked(trial, format, {_UP: _CY}, rows.CLIENT_24_24, rows.REPLICATED)
        rows.check_unpacked(trial, format, {_UP: _YC}, _CLIENT_4242, rows.REPLICATED)


@cases("3.6.3")
def figure_zero_fill_2424(trial: Trial) -> None:
    rows.check_unpacked(trial, gl.RGB, _ZERO_FILL | {_UP: _CY}, rows.CLIENT_24_24, rows.ZERO_FILLED)


@cases("3.6.3", quick=True)
def figure_zero_fill_4242(trial: Trial) -> None:
    rows.check_unpacked(trial, gl.RGB, _ZERO_FILL | {_UP: _YC}, _CLIENT_4242, rows.ZERO_FILLED)


@cases("4.3.2")
def decimates_and_drops_alpha(trial: Trial) -> None:
    for format in (gl.RGB, gl.RGBA):
        rows.check_packed(trial, format, {_DOWN: _CY}, rows.DECIMATED)
        rows.check_packed(trial, format, {_DOWN: _YC}, [pixel[::-1] for pixel in rows.DECIMATED])


@cases("3.6.1", quick=True)
def state_is_separate_from_oml(trial: Trial) -> None:
    averages = dict.fromkeys((gl.UNPACK_RESAMPLE_OML, gl.PACK_RESAMPLE_OML), gl.RESAMPLE_AVERAGE_OML)
    rows.check_unpacked(trial, gl.RGB, averages | {_UP: _CY}, rows.CLIENT_24_24, rows.REPLICATED)
    rows.check_packed(trial, gl.RGB, averages | {_DOWN: _CY}, rows.DECIMATED)
    oml = gl.FORMAT_SUBSAMPLE_24_24_OML
    rows.check_unpacked(trial, oml, _ZERO_FILL | {_UP: _YC}, rows.CLIENT_24_24, rows.REPLICATED)


@cases("errors")
def odd_width_skip_or_row_length(trial: Trial) -> None:
    for rate in (_CY, _YC):
        for odd in ({"width": 3}, {"SKIP_PIXELS": 1}, {"ROW_LENGTH": 5}):
            rows.check_refused(trial, gl.INVALID_OPERATION, gl.RGB, gl.UNSIGNED_BYTE, SUBSAMPLE_RATE_SGIX=rate, **odd)


@cases("errors", quick=True)
def too_few_components_or_a_packed_type(trial: Trial) -> None:
    for format, type in (
        (gl.RED, gl.UNSIGNED_BYTE),
        (gl.LUMINANCE_ALPHA, gl.UNSIGNED_BYTE),
        (gl.RGB, gl.UNSIGNED_SHORT_5_6_5),
        (gl.RGBA, gl.UNSIGNED_INT_10_10_10_2),
    ):
        rows.check_refused(trial, gl.INVALID_OPERATION, format, type, SUBSAMPLE_RATE_SGIX=_CY)


for name, rate in (("2424", _CY), ("4242", _YC)):
    for index, client_type in enumerate(PLAIN_TYPES):
        client_format = (gl.RGB, gl.RGBA, gl.BGR, gl.BGRA)[index % 4]
        for direction, mode, state in (
            ("UNPACK", "replicate", {_UP: rate}),
            ("UNPACK", "zero_fill", _ZERO_FILL | {_UP: rate}),
            ("PACK", "decimate", {_DOWN: rate}),
        ):
            add_seeded(cases, direction, f"{mode}_{name}", Client(client_format, client_type, 2, True, state))
