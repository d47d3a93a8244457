"""Tiles of the source, and windows of it, leave no seams in any warp."""

import pickle

import numpy as np
import pytest

import gpuext
from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.output import Output
from gpuext._descriptions.arrays.choices import BORDERS
from gpuext._descriptions.arrays.geometry import checked_maps, checked_rows, projection_of
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.warp_tiles import MAP_RIM
from gpuext._tiling import warping
from gpuext._tiling.reach import grown
from gpuext._tiling.tiles import boxes_in, slices_of
from gpuext._tiling.windows import remap_part, warp_part
from tests.api.arrays.reference import apart, maps_of


def random_warp(seed, sides, scales):
    """Volumes by matrix, and images by matrix and by maps, in turn."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    count = 3 if seed % 3 == 0 else 2
    shape, size = [pick(*sides) // (count - 1) for _ in range(count)], [pick(9, 14) for _ in range(count)]
    array = (rng.uniform(170, 235, shape) % 200).astype(np.float32)
    filters = ("nearest", "linear", "area", "area") if count == 3 else ("cubic", "cubic", "area", "anisotropic")
    options = {"filter": pick(*filters), "border": tuple(pick(*BORDERS) for _ in shape), "period": pick(None, 200)}
    options |= {"fill": 7, "nodata": pick(None, 250), "weights": pick(None, None, rng.uniform(0.2, 1, shape))}
    if options["nodata"]:
        array[rng.random(shape) < 0.04] = 250
    matrix = np.eye(count + 1)
    matrix[:-1, :-1] = pick(*scales) * (np.eye(count) + rng.normal(0, 0.2, (count, count)))
    matrix[:-1, -1], matrix[-1, :-1] = rng.uniform(-0.4, 1, count) * shape[::-1], rng.normal(0, 0.003, count)
    return array, matrix, size, maps_of(matrix, size) if seed % 3 == 2 else None, options


def whole(array, matrix, size, maps, options, ctx):
    if maps is None:
        return gpuext.warp(array, matrix, size, inverse=True, **options, ctx=ctx)
    return gpuext.remap(array, *maps, **options, ctx=ctx)


def by_windows(array, matrix, size, maps, options, ctx):
    """With the most samples that any box read."""
    result, most, source_size = np.empty(size[::-1], array.dtype), 0, array.shape[::-1]
    lookup, weights = Lookup(options["filter"], 16, options["border"]), options.get("weights")
    for box in boxes_in(tuple(map(range, size)), [5] * len(size)):
        if maps is None:
            projection = projection_of(checked_rows(matrix, len(size)), True, source_size, tuple(size))
            part = warp_part(projection, lookup, source_size, box)
        else:
            rim = grown(box, MAP_RIM, size)
            inside = tuple(range(a.start - b.start, a.stop - b.start) for a, b in zip(box, rim, strict=True))
            part = remap_part(checked_maps(*maps).part(slices_of(rim)[1:]), lookup, source_size, inside)
        part = pickle.loads(pickle.dumps(part))
        index, axes = np.ix_(*map(np.concatenate, part.window[::-1])), range(len(size))[::-1]
        meaning = options.get("period"), options.get("nodata"), None if weights is None else weights[index]
        output = Output(GivenArray(array[index], len(size), axes, *meaning, False), part.size, 7, 0.5, None)
        output.produce(lookup.filter, lambda *job, part=part: part.fill(ctx._owner.use(), *job))
        result[slices_of(box)[-len(size) :]], most = output.array, max(most, array[index].size)
    return result, most


def seeds(quick, count):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(count)]


@pytest.mark.parametrize("seed", seeds(6, 45))
def test_tiles_on_any_back_end_give_what_the_cpu_gives_whole(ctx, cpu_ctx, monkeypatch, seed):
    case = random_warp(seed, (23, 30), (0.7, 1.3, 2.6))
    expected = whole(*case, cpu_ctx)
    for limit in ("_SOURCE_TILE_SIDE", "_RESULT_TILE_SIDE"):
        monkeypatch.setattr(warping, limit, 11 if case[0].ndim == 2 else 33)
    assert apart(whole(*case, ctx), expected, case[-1]["period"] or 1000).max() < 0.02


def test_a_prepared_source_has_a_halo_for_every_border(ctx, cpu_ctx, rng, monkeypatch):
    array, matrix = rng.random((20, 23), np.float32), [[0.8, 0.1, -6.3], [-0.1, 0.7, -4.2]]
    options = {"inverse": True, "filter": "cubic", "border": ("repeat", "mirror")}
    expected = gpuext.warp(array, matrix, (45, 45), **options, ctx=cpu_ctx)
    monkeypatch.setattr(warping, "_SOURCE_TILE_SIDE", 11)
    with gpuext.PreparedSource(array, ctx=ctx) as source:
        np.testing.assert_allclose(source.warp(matrix, (45, 45), **options), expected, atol=2e-5)


@pytest.mark.parametrize("seed", seeds(12, 150))
def test_windows_give_what_the_whole_source_does(cpu_ctx, seed):
    case = random_warp(seed, (5, 128, 256, 255, 330), (0.7, 1.3, 2.6) if seed % 3 == 0 else (0.7, 1.3, 7, 13))
    assert apart(by_windows(*case, cpu_ctx)[0], whole(*case, cpu_ctx), case[-1]["period"] or 1000).max() < 1e-3


@pytest.mark.parametrize(
    ("side", "steps"), [(512, [[9.1, 2], [-2, 8.3]]), (509, [[9.1, 2], [-2, 8.3]]), (509, [[0, -7], [6, 0]])]
)
def test_windows_are_small_on_any_back_end(ctx, rng, side, steps):
    array, matrix = rng.random((side, side), np.float32), np.c_[steps, [60.5, 40]]
    case = array, matrix, (12, 9), None, {"filter": "area", "border": ("repeat", "constant"), "fill": 7}
    result, most = by_windows(*case, ctx)
    np.testing.assert_allclose(result, whole(*case, ctx), atol=2e-5)
    assert most < array.size / 4
