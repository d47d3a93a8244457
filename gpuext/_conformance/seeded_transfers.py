"""Transfers of seeded data, sizes and pixel-store state, compared with the CPU path."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext import gl
from gpuext._conformance.case import Cases
from gpuext._conformance.entry_points import PACKING, UNPACKING, Call, Entry, Pixels, pack, unpack
from gpuext._conformance.trial import Doubles, Trial
from gpuext._descriptions.errors import token_name
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS, PIXEL_TYPES
from gpuext._descriptions.layout import Bytes

PLAIN_TYPES = (gl.UNSIGNED_BYTE, gl.BYTE, gl.UNSIGNED_SHORT, gl.SHORT, gl.UNSIGNED_INT, gl.INT, gl.FLOAT)
FLOAT_PRECISION = 2.0**-21
"""Of full scale: a few float32 roundings of values up to 2, or of a 32-bit code."""

_SAME_DEPTH = {gl.UNSIGNED_BYTE: gl.RGBA8, gl.UNSIGNED_SHORT: gl.RGBA16, gl.FLOAT: gl.RGBA32F}
_STORAGES = sorted({stored.token for stored in INTERNAL_FORMATS.values()})
_THREE_TENS = ((22, 10), (12, 10), (2, 10))


class Client(NamedTuple):
    """Client memory as a case states it, apart from the descriptions that the back ends share."""

    format: int
    type: int
    components: int
    """In memory, for each pixel."""
    subsampled: bool = False
    state: Mapping[int, int] = {}

    @property
    def fields(self) -> tuple[tuple[int, int], ...]:
        tens = self.subsampled and self.type == gl.UNSIGNED_INT_10_10_10_2
        return _THREE_TENS if tens else PIXEL_TYPES[self.type].fields


def random_values(trial: Trial, shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Floats reach past [0, 1]. An eighth of the integers are the least or the greatest."""
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return trial.rng.uniform(-0.5, 1.5, shape).astype(dtype)
    ends = np.iinfo(dtype).min, np.iinfo(dtype).max
    values = trial.rng.integers(*ends, shape, endpoint=True)
    return np.where(trial.rng.random(shape) < 1 / 8, trial.rng.choice(ends, shape), values).astype(dtype)


def random_pixels(trial: Trial, size: tuple[int, ...], storage: int) -> Pixels:
    stored = INTERNAL_FORMATS[storage]
    return random_values(trial, (*size[::-1], stored.held_channels), stored.word.dtype)


class _Rectangle:
    """A seeded size and pixel-store state, and which fields of which words that selects (GL 1.2.1, section 3.6.4)."""

    def __init__(self, trial: Trial, client: Client, entry: Entry, swapped: bool, width: int) -> None:
        step, word = 1 + client.subsampled, PIXEL_TYPES[client.type]
        height, depth = (trial.choose([1, 2, 3, 5]) if entry.dimensions > axis else 1 for axis in (1, 2))
        if entry.dimensions > 1 and trial.rng.random() < 0.05:
            height = 0
        self.size = (width, height, depth)
        self.store = store = {
            "SWAP_BYTES": int(swapped),
            "ALIGNMENT": trial.choose([1, 2, 4, 8]),
            "ROW_LENGTH": trial.choose([0, width + step * trial.choose(range(8))]),
            "SKIP_PIXELS": step * trial.choose(range(6)),
            "SKIP_ROWS": trial.choose(range(3)),
            "IMAGE_HEIGHT": trial.choose([0, height + trial.choose(range(3))]),
            "SKIP_IMAGES": trial.choose(range(3)),
        }
        per_word = len(client.fields)
        row_bytes = -(-(store["ROW_LENGTH"] or width) * client.components // per_word) * word.size
        row_words = -(-row_bytes // store["ALIGNMENT"]) * store["ALIGNMENT"] // word.size
        z, y, element = np.indices((depth, height, width * client.components))
        image_rows = (z + store["SKIP_IMAGES"]) * (store["IMAGE_HEIGHT"] or height) * (entry.dimensions == 3)
        rows = image_rows + y + store["SKIP_ROWS"]
        fields = (rows * row_words * per_word + store["SKIP_PIXELS"] * client.components + element).ravel()

        words = int(fields.max(initial=-1)) // per_word + 1 + trial.choose([0, 5])  # often not a byte to spare
        self.inside = np.isin(np.arange(words * per_word), fields).reshape(words, per_word)
        self.memory = random_values(trial, (words,), word.dtype.newbyteorder(">" if swapped else "<"))

    def state(self, direction: str) -> dict[int, int]:
        return {getattr(gl, f"{direction}_{name}"): value for name, value in self.store.items()}


def _tolerance(client: Client, storage: int, direction: str) -> float:
    """In codes of the result."""
    word, stored = PIXEL_TYPES[client.type], INTERNAL_FORMATS[storage].word
    result = word if direction == "PACK" else stored
    if result.kind == "float":
        sums = direction == "PACK" and (
            gl.RESAMPLE_AVERAGE_OML in client.state.values() or client.format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA)
        )
        return 0 if word == stored and not sums else FLOAT_PRECISION
    if result.fields[0][1] == 32:
        return FLOAT_PRECISION * 2**32
    return 0 if word == stored else 1


def _fields(client: Client, words: NDArray[Any]) -> Doubles:
    """`[word, field]`; the two spare bits of a 10-bit word are a fourth."""
    if len(client.fields) == 1:
        return words.astype(np.float64)[:, None]
    fields = (*client.fields, (0, 2)) if client.fields is _THREE_TENS else client.fields
    return np.stack([words >> shift & (1 << bits) - 1 for shift, bits in fields], axis=-1).astype(np.float64)


def _check_unpacking(trial: Trial, client: Client, call: Call, rectangle: _Rectangle) -> None:
    actual, expected = (unpack(ctx, call, rectangle.size, rectangle.memory) for ctx in (trial.ctx, trial.cpu))
    trial.compare(f"{call} of {rectangle.size}", actual, expected, _tolerance(client, call.storage, "UNPACK"))


def _check_packing(trial: Trial, client: Client, call: Call, rectangle: _Rectangle) -> None:
    pixels, before, inside = random_pixels(trial, rectangle.size, call.storage), rectangle.memory, rectangle.inside
    packed: list[Bytes] = [pack(ctx, call, pixels, before.copy().view(np.uint8)) for ctx in (trial.ctx, trial.cpu)]
    actual, reference = (_fields(client, memory.view(before.dtype)) for memory in packed)
    untouched = _fields(client, before)
    if client.fields is _THREE_TENS:
        untouched[inside.any(axis=1), 3] = 0
        inside = np.pad(inside, ((0, 0), (0, 1)))
    what, tolerance = f"{call} of {rectangle.size}, word by word", _tolerance(client, call.storage, "PACK")
    trial.compare(what, actual, np.where(inside, reference, untouched), inside * tolerance)


def _check_transfers(client: Client, direction: str, trial: Trial) -> None:
    """Storage and byte order are drawn once, since each choice compiles a program."""
    entries, check = (PACKING * 2, _check_packing) if direction == "PACK" else (UNPACKING, _check_unpacking)
    step = 1 + client.subsampled
    storages = [trial.choose(_STORAGES)]
    if client.subsampled and client.type in _SAME_DEPTH:
        storages.append(_SAME_DEPTH[client.type])
    for storage in storages:
        swapped = trial.choose([False, True])
        widths = [0, step, *(step * trial.rng.integers(1, 20, len(entries))).tolist()]
        for width, entry in zip(widths, [trial.choose(entries), trial.choose(entries), *entries], strict=True):
            rectangle = _Rectangle(trial, client, entry, swapped, width)
            level = trial.choose(range(4)) if "Tex" in entry.name else 0
            state = {**client.state, **rectangle.state(direction)}
            check(trial, client, Call(entry, client.format, client.type, state, storage, level), rectangle)


def add_seeded(cases: Cases, direction: str, title: str, client: Client) -> None:
    section = "4.3.2" if direction == "PACK" else "3.6.4"
    title = f"seeded_{direction.lower()}_{title}_{token_name(client.type)}"
    cases.add(section, title, _check_transfers, client, direction, against_cpu=True)
