"""decode, encode and repack, which put the extensions' filters between named layouts and colour matrices."""

from typing import Any

import numpy as np

import gpuext
from gpuext import gl
from gpuext._conformance.case import Cases
from gpuext._conformance.seeded_transfers import random_values
from gpuext._conformance.trial import Trial
from gpuext._descriptions.video.choices import DOWNSAMPLE_MODES, MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._descriptions.video.formats import VIDEO_FORMATS, VideoFormat

cases = Cases("video")

# Y, Cb, Cr of pure red, green and blue in 8-bit limited range: 16 + 219 Y', and 128 + 224 C.
_PRIMARIES = {
    "bt601": [(81, 90, 240), (145, 54, 34), (41, 240, 110)],
    "bt709": [(63, 102, 240), (173, 42, 26), (32, 240, 118)],
    "bt2020": [(74, 97, 240), (164, 47, 25), (29, 240, 119)],
}


@cases("colour", quick=True)
def bt709_red(trial: Trial) -> None:
    actual = gpuext.decode(bytes([102, 63, 240, 63]), "uyvy", (2, 1), matrix="bt709", ctx=trial.ctx)
    trial.compare("the first pixel of 63, 102, 240", actual[0, 0], [255, 1, 0])


@cases("colour")
def primaries(trial: Trial) -> None:
    image = np.repeat(255 * np.eye(3, dtype=np.uint8)[:, None], 2, axis=1)
    for matrix, codes in _PRIMARIES.items():
        actual = gpuext.encode(image, "uyvy", matrix=matrix, ctx=trial.ctx).reshape(3, 4)
        trial.compare(matrix, actual, [(cb, y, cr, y) for y, cb, cr in codes])


@cases("chroma")
def siting_and_cubic(trial: Trial) -> None:
    """Left cubic is (-1, 9, 9, -1) / 16; centred, (-9, 111, 29, -3) / 128 and its mirror image."""
    frame = bytes([100, 0, 0, 0, 200, 0, 0, 0])
    for upsample, siting, expected in (
        ("average", "center", [100, 125, 175, 200]),
        ("cubic", "left", [100, 150, 200, 206]),
        ("cubic", "center", [93, 120, 180, 207]),
        ([0.25, 1, 0.75], "left", [100, 125, 200, 200]),
    ):
        options: dict[str, Any] = {"upsample": upsample, "siting": siting}
        actual = gpuext.decode(frame, "uyvy", (4, 1), channels="ycbcr", **options, ctx=trial.ctx)
        trial.compare(f"Cb 100, 200 with {options}", actual[0, :, 1], expected)


def _chroma_column(trial: Trial, rows: list[int], **options: Any) -> Any:
    """Cb down an nv12 frame two pixels wide that has these rows of it."""
    frame = bytes(4 * len(rows)) + bytes(code for cb in rows for code in (cb, 128))
    return gpuext.decode(frame, "nv12", (2, 2 * len(rows)), channels="ycbcr", **options, ctx=trial.ctx)[:, 0, 1]


@cases("chroma", quick=True)
def rows_of_420(trial: Trial) -> None:
    """Chroma row k lies at row 2k when sited top-left, and else at 2k + 1/2."""
    for siting, expected in (("topleft", [40, 48, 56, 64, 72, 72]), ("left", [40, 44, 52, 60, 68, 72])):
        trial.compare(
            f"Cb rows 40, 56, 72 sited {siting}", _chroma_column(trial, [40, 56, 72], siting=siting), expected
        )


@cases("chroma")
def fields_of_420(trial: Trial) -> None:
    """ITU-T H.262, section 6.1.1.8: in its field, chroma lies 1/4 of the way from row to row on top, and 3/4 below."""
    actual = _chroma_column(trial, [0, 100, 80, 180], interlaced=True)
    trial.compare("the top field, from Cb rows 0, 80", actual[0::2], [0, 30, 70, 80])
    trial.compare("the bottom field, from Cb rows 100, 180", actual[1::2], [100, 110, 150, 180])


@cases("chroma")
def rows_merged_for_420(trial: Trial) -> None:
    frame = bytes(code for cb in (0, 16, 64, 160) for code in (cb, 0, 128, 0))
    options: dict[str, Any]
    for options, expected in (
        ({"siting": "left"}, [8, 112]),  # 1/2, 1/2
        ({"siting": "topleft"}, [4, 76]),  # 1/4, 1/2, 1/4
        ({"interlaced": True}, [16, 124]),  # 3/4, 1/4 of rows 0 and 2; 1/4, 3/4 of rows 1 and 3
        ({"downsample": "decimate"}, [0, 64]),
    ):
        actual = gpuext.repack(frame, "uyvy", (2, 4), "yuv420p", **options, ctx=trial.ctx)
        trial.compare(f"Cb rows 0, 16, 64, 160 with {options}", actual[8:10], expected)


@cases("chroma")
def odd_sides(trial: Trial) -> None:
    """The last column and row repeat, to complete their pairs."""
    image = np.zeros((3, 3, 3), np.uint8)
    image[..., 1] = [[0, 16, 64], [32, 48, 96], [128, 144, 192]]
    actual = gpuext.encode(image, "yuv420p", channels="ycbcr", siting="center", ctx=trial.ctx)
    trial.compare("Cb of 3x3 pixels", actual[9:13], [24, 80, 136, 192])


@cases("chroma", against_cpu=True)
def sums_longer_than_float32(trial: Trial) -> None:
    """Interlaced cubic weights have 17 bits, and these codes 16."""
    frame = random_values(trial, (128 * 96 * 3,), np.uint8)
    options: dict[str, Any] = {"channels": "ycbcr", "upsample": "cubic", "siting": "center", "interlaced": True}
    actual, expected = (gpuext.decode(frame, "p016", (128, 96), **options, ctx=ctx) for ctx in (trial.ctx, trial.cpu))
    trial.compare("p016", actual, expected)


@cases("colour", quick=True)
def nan_counts_as_zero(trial: Trial) -> None:
    """In its own channel only. A driver that takes no number for NaN would spoil the whole pixel."""
    for bits in (0x7FC00000, 0xFFC00000, 0x7F800001):
        image = np.array([[[bits, 0x3F800000, 0]] * 2], np.uint32).view(np.float32)
        actual = gpuext.encode(image, "uyvy", matrix="bt709", ctx=trial.ctx)
        trial.compare(f"green with {bits:#x} for red", actual, [42, 173, 26, 173])


def _random_size(trial: Trial, widths: range, *formats: VideoFormat) -> tuple[int, int]:
    width = trial.choose(widths)
    return width + width % 2 * any(format.layout.needs_even_width for format in formats), trial.choose(range(1, 12))


def _random_options(trial: Trial) -> dict[str, Any]:
    choices = {"matrix": MATRICES[1:], "range": RANGES, "siting": SITINGS, "interlaced": (False, True)}
    return {name: trial.choose(values) for name, values in choices.items()}


def _check_seeded_format(format: VideoFormat, trial: Trial) -> None:
    def check(function: Any, *arguments: Any, within: int = 0, word: Any = None, **options: Any) -> None:
        results = (function(*arguments, **options, **shared, ctx=ctx) for ctx in (trial.ctx, trial.cpu))
        actual, expected = (result.view(word or result.dtype) for result in results)
        trial.compare(f"{function.__name__} of {size} with {options | shared}", actual, expected, within)

    def accuracy_of(target: VideoFormat) -> dict[str, Any]:
        return {} if target.layout.is_ycbcr else {"within": 1, "word": target.layout.word.dtype}

    shared = _random_options(trial)
    channels, dtype = trial.choose(["rgb", "rgba", "bgr", "bgra"]), trial.choose([np.uint8, np.uint16])
    upsample, downsample, other = map(trial.choose, (UPSAMPLE_MODES, DOWNSAMPLE_MODES, VIDEO_FORMATS.values()))
    for widths in (range(1, 3), range(3, 24), range(48, 160)):
        size = _random_size(trial, widths, format, other)
        frame = (random_values(trial, (format.frame_bytes(size),), np.uint8), format.name, size)
        image = random_values(trial, (*size[::-1], len(channels)), dtype)
        check(gpuext.decode, *frame, channels="ycbcra", upsample=upsample)
        check(gpuext.decode, *frame, channels=channels, dtype=dtype, upsample=upsample, within=1)
        check(gpuext.encode, image, format.name, channels=channels, downsample=downsample)
        check(gpuext.repack, *frame, to=other.name, upsample=upsample, downsample=downsample, **accuracy_of(other))


def _check_resident_frame(format: VideoFormat, trial: Trial) -> None:
    size, options = _random_size(trial, range(20, 60), format), _random_options(trial)
    data = random_values(trial, (format.frame_bytes(size),), np.uint8)
    frame = trial.cleanup.enter_context(trial.ctx.video_frame(format.name, size))
    picture = trial.cleanup.enter_context(trial.ctx.framebuffer(size))
    frame.write(data)
    frame.decode(picture, **options)
    drawn = picture.read_pixels(size, gl.RGBA, gl.UNSIGNED_BYTE).reshape(*size[::-1], 4)
    expected = gpuext.decode(data, format.name, size, channels="rgba", **options, ctx=trial.cpu)
    trial.compare(f"decode of {size} with {options}", drawn, expected, within=1)
    frame.encode(picture, **options)
    captured = gpuext.encode(drawn, format.name, channels="rgba", **options, ctx=trial.cpu)
    trial.compare(f"encode of {size} with {options}", frame.read(), captured)


for name, video_format in VIDEO_FORMATS.items():
    cases.add("layouts", f"seeded_{name}", _check_seeded_format, video_format, against_cpu=True)
for name in ("uyvy", "v210", "nv12", "yuva420p10"):
    cases.add("frames", f"seeded_{name}", _check_resident_frame, VIDEO_FORMATS[name], against_cpu=True)
