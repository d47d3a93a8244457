"""resize, warp and remap: plain values, periods, gaps and weights."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import gpuext
from gpuext._conformance.case import Cases
from gpuext._conformance.trial import Trial

cases = Cases("arrays")

_NAN = math.nan
_GAP = -1
_BORDERS = ("edge", "constant", "repeat", "reflect", "mirror")

# A row, its options, and what it becomes. Doubled, linear taps are (3, 1) / 4 and cubic (-9, 111, 29, -3) / 128.
_WORKED: dict[tuple[str, str], tuple[NDArray[Any], dict[str, Any], list[float]]] = {
    ("plain", "linear"): (np.array([0, 100, 20], "f4"), {}, [0, 25, 75, 80, 40, 20]),
    ("plain", "halves_round_up"): (np.array([0, 1, 254, 255, 10, 30], "u1"), {}, [1, 255, 20]),
    ("plain", "cubic_is_clipped"): (np.array([0, 128], "u1"), {"filter": "cubic"}, [0, 26, 102, 137]),
    ("plain", "labels_keep_their_bits"): (np.array([2**24 + 1], "i4"), {"filter": "nearest"}, [2**24 + 1] * 2),
    ("period", "phase_filter"): (np.array([350, 10], "f4"), {"period": 360}, [350, 355, 5, 10]),
    ("period", "circular_mean"): (np.array([350, 30, 100, 200], "f4"), {"period": 360}, [10, 150]),
    ("period", "cubic"): (np.array([300, 68], "f4"), {"period": 360, "filter": "cubic"}, [291, 326, 42, 77]),
    ("gaps", "do_not_spread"): (np.array([8, _NAN, 16], "f4"), {}, [8, 8, _NAN, _NAN, 16, 16]),
    ("gaps", "no_mean_is_nodata"): (np.array([-1, 1, 0, 0, 0, 7], "i2"), {"nodata": 0}, [1, 0, 7]),
    ("gaps", "coverage"): (np.array([5, *[_NAN] * 7], "f4"), {"coverage": 0}, [5, _NAN]),
    ("weights", "mean"): (np.array([2, 10, 4, 8], "f4"), {"weights": [[3, 1, 0, 0]]}, [4, 6]),
    ("weights", "phase"): (np.array([0, 90], "f4"), {"period": 360, "weights": [[1, math.sqrt(3)]]}, [60]),
}


def _scaled(function: str, array: NDArray[Any], size: tuple[int, int], **options: Any) -> NDArray[Any]:
    """The same resize by any of the three functions."""
    if function == "resize":
        return gpuext.resize(array, size, **options)
    x, y = array.shape[1] / size[0], array.shape[0] / size[1]
    if function == "warp":
        return gpuext.warp(array, [[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]], size, inverse=True, **options)
    rows, columns = np.indices(size[::-1]) + 0.5
    return gpuext.remap(array, columns * x - 0.5, rows * y - 0.5, **options)


def _check_worked(function: str, key: tuple[str, str], trial: Trial) -> None:
    row, options, expected = _WORKED[key]
    actual = _scaled(function, row[None], (len(expected), 1), **options, border="edge", ctx=trial.ctx)
    trial.compare(f"{row.tolist()} with {options}", actual[0], expected, 2**-20 * 360 * (row.dtype.kind == "f"))


def _beside(actual: ArrayLike, expected: NDArray[Any], span: float) -> NDArray[np.float64]:
    """Moved by whole periods, to lie nearest to what is expected."""
    return np.asarray(actual + span * np.rint((expected - np.asarray(actual, np.float64)) / span))


@cases("period", quick=True)
def circular_mean_keeps_its_bound(trial: Trial) -> None:
    """(64 + taps) / 2²⁵ of the period, over the length of the mean vector."""
    turns = (np.arange(1024)[:, None] / 1024 + trial.rng.uniform(0, 0.4, (1024, 4))).astype(np.float32) % 1
    mean = np.exp(1j * math.tau * turns.astype(np.float64)).mean(axis=1, keepdims=True)
    expected, actual = np.angle(mean) / math.tau, gpuext.resize(turns, (1, 1024), period=1, ctx=trial.ctx)
    trial.compare("means of 4 angles", _beside(actual, expected, 1), expected, (64 + 4) * 2**-25 / np.abs(mean))


@cases("plain")
def large_resizes_by_simple_ratios(trial: Trial) -> None:
    """These have a shader of their own."""
    image = trial.rng.integers(0, 256, (240, 400, 3), np.uint8)
    halved = (image.reshape(120, 2, 200, 2, 3).sum((1, 3)) + 2) // 4
    trial.compare("halved", gpuext.resize(image, (200, 120), ctx=trial.ctx), halved, 0)
    padded = np.pad(image.astype(int), ((0, 0), (1, 1), (0, 0)), "edge")
    doubled = (3 * padded[:, 1:-1, None] + np.stack([padded[:, :-2], padded[:, 2:]], axis=2) + 2) // 4
    trial.compare("doubled along x", gpuext.resize(image, (800, 240), ctx=trial.ctx), doubled.reshape(240, 800, 3), 0)


@cases("plain")
def fixed_point_maps(trial: Trial) -> None:
    """A linear lookup in a ramp gives back its place."""
    rows, columns = np.indices((12, 12), np.float32)
    whole, parts = trial.rng.integers(0, 11, (5, 9, 2), np.int16), trial.rng.integers(0, 32, (5, 9, 2), np.uint16)
    ramps, fractions = np.dstack([columns, rows]), parts[..., 0] + 32 * parts[..., 1]
    actual = gpuext.remap(ramps, whole, fractions, filter="linear", ctx=trial.ctx)
    trial.compare("places", actual, whole + parts / 32, 1e-5)


@cases("period")
def turned_volume(trial: Trial) -> None:
    """The phase filter follows a wrapped ramp exactly."""
    slopes, matrix = np.array([70, -45, 110]), np.array([[0.6, -0.5, 0.1, 4], [0.5, 0.6, 0, 1], [-0.1, 0.2, 0.8, 2]])
    volume = (np.moveaxis(np.indices((10, 10, 10))[::-1], 0, -1) @ slopes % 360).astype(np.float32)
    expected = (np.moveaxis(np.indices((4, 5, 6))[::-1], 0, -1) @ matrix[:, :3].T + matrix[:, 3]) @ slopes
    actual = gpuext.warp(volume, matrix, (6, 5, 4), inverse=True, period=360, ctx=trial.ctx)
    trial.compare("phases", _beside(actual, expected, 360), expected, 0.001)


def _seeded_input(trial: Trial, kind: str, shape: tuple[int, ...], dtype: str) -> tuple[NDArray[Any], dict[str, Any]]:
    """Angles lie within a third of a turn, across the cut, so that every mean of them is well defined."""
    array = trial.rng.uniform(170, 235, shape)
    options: dict[str, Any] = {"fill": 180}
    if kind == "period":
        array, options["period"] = array % 200, 200
    elif kind == "gaps":
        array[trial.rng.random(shape) < 0.1] = options["nodata"] = _GAP
        options["coverage"] = 0.3
    elif kind == "weights":
        options["weights"] = trial.rng.uniform(0.5, 1, shape)
    return array.astype(dtype), options


def _check_seeded(function: str, kind: str, trial: Trial) -> None:
    types: list[tuple[str, tuple[int, ...]]] = [("u1", (3,))] if kind == "plain" else []
    types.append(("i2" if kind == "gaps" else "f4", ()))
    filters = ("area", "lanczos" if function == "resize" else "cubic", "anisotropic")
    for (dtype, channels), filter in itertools.product(types, filters):
        array, options = _seeded_input(trial, kind, (trial.choose(range(20, 40)), 37, *channels), dtype)
        size = (trial.choose((7, 23, 61)), trial.choose((9, 53)))
        options |= {"filter": filter, "border": trial.choose(_BORDERS)}
        actual, expected = (_scaled(function, array, size, **options, ctx=ctx) for ctx in (trial.ctx, trial.cpu))
        what = f"{array.dtype} of {array.shape} to {size} by {filter}, with border {options['border']}"
        # A warp's coordinates are float32, and its mips of bytes are rounded.
        within = {"f4": 0.001 if function == "resize" else 0.01, "i2": 1, "u1": 1 if function == "resize" else 2}[dtype]
        trial.compare(what, _beside(actual, expected, 200) if kind == "period" else actual, expected, within)


for function_name in ("resize", "warp", "remap"):
    for section, title in _WORKED:
        quick = function_name != "remap" and title in ("linear", "phase_filter", "do_not_spread", "mean")
        cases.add(section, f"{function_name}_{title}", _check_worked, function_name, (section, title), quick=quick)
    for section in ("plain", "period", "gaps", "weights"):
        cases.add(section, f"seeded_{function_name}", _check_seeded, function_name, section, against_cpu=True)
