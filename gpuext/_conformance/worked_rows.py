"""The six pixels on which the specifications' equations are worked out, and checks of every entry point on them."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpuext import gl
from gpuext._conformance.entry_points import PACKING, UNPACKING, Call, pack, pack_row, unpack, unpack_row
from gpuext._conformance.trial import Trial

Row = Sequence[Sequence[int]]

# fmt: off
CLIENT_24_24 = [10, 1, 50, 2,   21, 3, 101, 4,   200, 5, 7, 6]
CLIENT_244_244 = [10, 1, 201, 50, 2, 202,   21, 3, 203, 101, 4, 204,   200, 5, 205, 7, 6, 206]
REPLICATED = [(10, 1, 50), (10, 2, 50), (21, 3, 101), (21, 4, 101), (200, 5, 7), (200, 6, 7)]
ZERO_FILLED = [(10, 1, 50), (0, 2, 0), (21, 3, 101), (0, 4, 0), (200, 5, 7), (0, 6, 0)]

STORED = [(10, 1, 100, 201), (20, 2, 0, 202), (41, 3, 50, 203), (80, 4, 7, 204), (255, 5, 30, 205), (0, 6, 200, 206)]
DECIMATED = [(10, 1), (100, 2), (41, 3), (50, 4), (255, 5), (30, 6)]
# fmt: on
_ALPHA = [201, 202, 203, 204, 205, 206]


def check_unpacked(trial: Trial, format: int, state: Mapping[int, int], client: Sequence[int], rgb: Row) -> None:
    alpha = _ALPHA if format == gl.FORMAT_SUBSAMPLE_244_244_OML else [255] * 6
    for entry in UNPACKING:
        call = Call(entry, format, gl.UNSIGNED_BYTE, state, level=2 * ("Tex" in entry.name))
        trial.compare(str(call), unpack_row(trial.ctx, call, 6, bytes(client)), np.column_stack([rgb, alpha]))


def check_packed(trial: Trial, format: int, state: Mapping[int, int], client: Row) -> None:
    """`client` is without alpha."""
    expected = np.column_stack([client, _ALPHA]) if format == gl.FORMAT_SUBSAMPLE_244_244_OML else client
    for entry in PACKING:
        call = Call(entry, format, gl.UNSIGNED_BYTE, state, level=2 * ("Tex" in entry.name))
        trial.compare(str(call), pack_row(trial.ctx, call, STORED).reshape(6, -1), expected)


def check_refused(
    trial: Trial, code: int, format: int, type: int, width: int = 2, room: int = 256, **store: int
) -> None:
    """By every entry point. `store` names pixel-store state without its PACK_ or UNPACK_."""
    for direction, entries in (("UNPACK", UNPACKING), ("PACK", PACKING)):
        state = {getattr(gl, f"{direction}_{name}"): value for name, value in store.items()}
        for entry in entries:
            call, memory = Call(entry, format, type, state), np.full(room, 9, np.uint8)
            if direction == "UNPACK":
                trial.refuses(code, str(call), unpack, trial.ctx, call, (width, 1, 1), memory)
            else:
                trial.refuses(code, str(call), pack, trial.ctx, call, np.zeros((1, 1, width, 4), np.uint8), memory)
                trial.compare(f"memory after a refused {call}", memory, np.full(room, 9))


def check_store_parameter(trial: Trial, pname: int, legal: Sequence[int], illegal: Sequence[int]) -> None:
    """The first legal value is the initial one."""
    ctx = trial.ctx
    trial.compare(f"the initial value of {pname:#06x}", ctx.get(pname), legal[0])
    with ctx.pixel_state():
        for value in legal:
            ctx.pixel_store(pname, value)
            trial.compare(f"{pname:#06x} once set", ctx.get(pname), value)
        for value in illegal:
            trial.refuses(gl.INVALID_VALUE, f"setting {pname:#06x} to {value:#x}", ctx.pixel_store, pname, value)
            trial.compare(f"{pname:#06x} after a refusal", ctx.get(pname), legal[-1])


def check_tokens(trial: Trial, **values: int) -> None:
    for name, value in values.items():
        trial.compare(name, getattr(gl, name), value)
