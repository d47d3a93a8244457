"""decode, encode and repack, which put the extensions' filters between named layouts and colour matrices."""

from typing import Any

import numpy as np

import gpuext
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


def _check_seeded_format(format: VideoFormat, trial: Trial) -> None:
    def check(function: Any, *arguments: Any, within: int = 0, **options: Any) -> None:
        actual, expected = (function(*arguments, **options, ctx=ctx) for ctx in (trial.ctx, trial.cpu))
        trial.compare(f"{function.__name__} of {size} with {options}", actual, expected, within)

    shared = {"matrix": trial.choose(MATRICES[1:]), "range": trial.choose(RANGES), "siting": trial.choose(SITINGS)}
    channels, dtype = trial.choose(["rgb", "rgba", "bgr", "bgra"]), trial.choose([np.uint8, np.uint16])
    upsample, downsample, other = map(trial.choose, (UPSAMPLE_MODES, DOWNSAMPLE_MODES, VIDEO_FORMATS))
    for width in (2, 2 * trial.choose(range(2, 12)), 2 * trial.choose(range(24, 80))):
        size = (width, trial.choose(range(1, 6)))
        frame = (random_values(trial, (format.frame_bytes(size),), np.uint8), format.name, size)
        image = random_values(trial, (*size[::-1], len(channels)), dtype)
        check(gpuext.decode, *frame, channels="ycbcra", upsample=upsample, siting=shared["siting"])
        check(gpuext.decode, *frame, channels=channels, dtype=dtype, upsample=upsample, **shared, within=1)
        check(gpuext.encode, image, format.name, channels=channels, downsample=downsample, **shared)
        check(gpuext.repack, *frame, to=other, range=shared["range"])


for name, video_format in VIDEO_FORMATS.items():
    cases.add("layouts", f"seeded_{name}", _check_seeded_format, video_format, against_cpu=True)
