"""Tiles leave no seams and bound memory, and the back ends agree."""

import subprocess
import sys

import numpy as np
import pytest

import gpuext
from gpuext._backends.cpu.arrays.warp import warp_tile
from gpuext._descriptions.arrays.large import reporting_to
from gpuext._tiling import resizing, warping
from tests.api.arrays.reference import FILTERS, apart, block_sums, maps_of
from tests.backends import SHADER_BACKENDS

SMALL_LIMIT = 40


@pytest.fixture
def small_ctx(ctx, monkeypatch):
    """Stands in for a driver whose textures are tiny, and which refuses larger ones."""
    backend = ctx._owner.use()
    monkeypatch.setattr(resizing, "_TAPS_AT_ONCE", 2 * SMALL_LIMIT)
    for limited in (backend, getattr(backend, "device", backend)):
        monkeypatch.setattr(limited, "max_size", SMALL_LIMIT)
    return ctx


@pytest.fixture(scope="module")
def whole_ctx():
    with gpuext.Context("cpu") as ctx:
        yield ctx


def random_case(seed):
    """A function and its arguments. Angles are within a third of a turn, so that their mean is well defined."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    function = (gpuext.resize, gpuext.warp, gpuext.remap)[seed % 3]
    dimensions = pick(1, 2, 3) if function is gpuext.resize else 2
    shape, size = ([pick(*sides) for _ in range(dimensions)] for sides in ((5, 33, 64), (3, 21, 50)))
    array = ((rng.uniform(170, 235, (*shape, *pick((), (3,))))) % 200).astype(pick("u1", "f4", "f4"))
    borders = tuple(pick("edge", "constant", "repeat") for _ in shape)
    options = {"filter": FILTERS[1 + seed % 4], "border": borders, "fill": 7, "period": pick(None, 200)}
    if pick(False, True):
        array[rng.random(array.shape) < 0.2] = options["nodata"] = 250
    options["weights"] = pick(None, None, rng.random(shape))
    if function is gpuext.resize:
        return function, (array, size), options
    tilt = np.eye(3) + rng.normal(size=(3, 3)) * [[0.3, 0.3, 2], [0.3, 0.3, 2], [0.003, 0.003, 0]]
    matrix = np.diag([shape[1] / size[0], shape[0] / size[1], 1]) @ tilt
    if function is gpuext.warp:
        return function, (array, matrix, size), options | {"inverse": True}
    return function, (array, *maps_of(matrix, size)), options


@pytest.mark.parametrize("seed", range(24))
def test_tiles_on_any_back_end_give_what_the_cpu_gives_whole(small_ctx, whole_ctx, seed):
    function, arguments, options = random_case(seed)
    result, expected = (function(*arguments, **options, ctx=ctx) for ctx in (small_ctx, whole_ctx))
    errors = apart(result, expected, 200 if options["period"] else 1000)
    assert errors.max() <= (1 if result.dtype == np.uint8 else 0.02)


def test_a_prepared_source_may_be_many_tiles(small_ctx, whole_ctx, rng):
    array, matrix = rng.random((70, 90), np.float32), [[0.13, 0.02, 1], [0, 0.4, -3]]
    with gpuext.PreparedSource(array, ctx=small_ctx) as source:
        np.testing.assert_allclose(
            source.warp(matrix, (12, 45)), gpuext.warp(array, matrix, (12, 45), ctx=whole_ctx), atol=1e-5
        )


def test_far_past_an_edge_a_tile_still_has_all_of_a_coarse_texel(small_ctx, whole_ctx, rng):
    array, matrix = rng.random((9, 90), np.float32), [[37.5, 0, -9000], [0, 20.5, 0]]
    tiled, whole = (
        gpuext.warp(array, matrix, (3, 3), inverse=True, border="edge", ctx=c) for c in (small_ctx, whole_ctx)
    )
    np.testing.assert_allclose(tiled, whole, atol=1e-5)


def test_a_large_warp_is_cut_so_that_each_pixel_visits_few_tiles(cpu_ctx, rng, monkeypatch):
    array, matrix, visits = rng.random((600, 600)), [[0.9, 0.1, 0], [-0.1, 0.9, 30]], []
    expected = gpuext.warp(array, matrix, (500, 500), filter="linear", ctx=cpu_ctx)

    def counted(*arguments):
        *first, tiles, out = arguments
        warp_tile(*first, (visits.append(out.size) or tile for tile in tiles), out)

    monkeypatch.setattr(warping, "_SOURCE_TILE_SIDE", 100)
    monkeypatch.setattr(cpu_ctx._owner.use(), "warp", counted)
    np.testing.assert_allclose(
        gpuext.warp(array, matrix, (500, 500), filter="linear", ctx=cpu_ctx), expected, atol=1e-9
    )
    assert 1 <= sum(visits) / expected.size < 2


def test_past_the_drivers_real_limit(ctx, rng):
    array = rng.random((2, 40000), np.float32)
    np.testing.assert_allclose(gpuext.resize(array, (20000, 1), ctx=ctx), block_sums(array, (2, 2)) / 4, rtol=1e-5)
    np.testing.assert_array_equal(gpuext.warp(array, [[0, 1, 0], [1, 0, 0]], (2, 40000), ctx=ctx), array.T)


@pytest.mark.parametrize("ctx", [*SHADER_BACKENDS, "cpu"], indirect=True)  # native has no tiles
def test_progress_moves_within_one_tile_of_the_result(small_ctx):
    heard = []
    with reporting_to(heard.append):
        gpuext.warp(np.zeros((60, 60), np.float32), np.diag([0.3, 0.3, 1]), (18, 18), ctx=small_ctx)
    assert len(heard) > 8 and np.diff(heard).min() > -1e-9 and heard[-1] == pytest.approx(1)


def test_a_copy_on_write_map_keeps_its_edits(cpu_ctx, tmp_path):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.float32, (4200, 4200))
    array = np.load(tmp_path / "a.npy", mmap_mode="c")
    array[:] = 3
    assert (gpuext.resize(array, (2, 2), filter="linear", ctx=cpu_ctx) == 3).all() and array.min() == 3


LARGE_SHRINK = """
import re, numpy as np, gpuext
array = np.lib.format.open_memmap("large.npy", "w+", np.float32, (20000, 20000))  # sparse, so it takes no disk
array[4088:4104] = np.arange(20000)
result = gpuext.resize(array, (2500, 2500), ctx=gpuext.Context("fragment"))
assert (result[511:513] == np.arange(3.5, 20000, 8)).all() and np.count_nonzero(result) == 5000
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.slow
def test_a_memory_map_of_400_million_floats_shrinks_in_under_a_gigabyte(tmp_path, environment):
    command = [sys.executable, "-c", LARGE_SHRINK]
    kilobytes = int(subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True).stdout)
    assert kilobytes * 1024 < 1e9
