"""The lazy functions against the whole-array calls, and what they read."""

import pickle
import threading

import dask
import dask.array as da
import netCDF4
import numpy as np
import pytest

import gpuext
import gpuext.dask
from gpuext._backends.threads import thread_count
from gpuext._descriptions.errors import InputError
from gpuext.dask import _tasks
from tests.api.arrays.reference import apart
from tests.backends import ALL_BACKENDS

TURN = np.array([[0.5, -0.3, 14.2], [0.3, 0.5, -3.1]])
FLOOR = np.array([[1.1, 0.4, -3], [0.05, 1.9, 2], [0.001, 0.05, 1]])

MEANINGS = {
    "plain": {},
    "period": {"period": 1.0},
    "gaps": {"nodata": -9, "coverage": 0.3},
    "weights": {"period": 1.0, "weights": True},
    "masked": {},
}


def crossed(names, geometries, meanings=tuple(MEANINGS)):
    """Every geometry with every meaning on `cpu`. The others, which compile each pair, take one meaning for each."""
    cases = [
        (backend, meaning, *geometry)
        for backend in ALL_BACKENDS
        for n, geometry in enumerate(geometries)
        for meaning in (meanings if backend == "cpu" else [meanings[n % len(meanings)]])
    ]
    return pytest.mark.parametrize(("ctx", "meaning", *names), cases, indirect=["ctx"])


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def field(rng, meaning, shape=(45, 61)):
    """With its options for a whole array, and for a lazy one. Only some of its chunks have gaps."""
    ramps = sum(0.03 * (n + 1) * along for n, along in enumerate(np.indices(shape)))
    array, options = ((ramps + 0.1 * rng.random(shape)) % 1).astype(np.float32), dict(MEANINGS[meaning])
    gaps = (rng.random(shape) < 0.3) & (np.arange(shape[-1]) < 20)
    if meaning == "gaps":
        array[gaps], array[-1, -1] = -9, np.nan
    if meaning == "weights":
        options["weights"] = rng.random(shape) + np.arange(shape[-1])
    lazy = options | ({"weights": da.from_array(options["weights"], 17)} if meaning == "weights" else {})
    return np.ma.MaskedArray(array, gaps) if meaning == "masked" else array, options, lazy


def assert_same(lazy, whole, period=None, tolerance=2e-5):
    result = lazy.compute()
    assert (lazy.shape, lazy.dtype, type(lazy._meta)) == (whole.shape, whole.dtype, type(whole))
    assert (result.shape, result.dtype, type(result)) == (whole.shape, whole.dtype, type(whole))
    result, whole = (
        np.ma.filled(each.astype(complex if each.dtype.kind == "c" else float), np.nan) for each in (result, whole)
    )
    np.testing.assert_array_equal(np.isnan(result), np.isnan(whole))
    assert np.nanmax(apart(result, whole, period) if period else np.abs(result - whole)) <= tolerance


@crossed(
    ("size", "filter", "border"),
    [
        ((23, 17), "area", "edge"),
        ((130, 31), "area", ("repeat", "constant")),
        ((9, 20), "anisotropic", "repeat"),
        ((70, 19), "lanczos", ("reflect", "mirror")),
        ((7, 100), "nearest", "edge"),
    ],
)
def test_resize_has_no_seams(ctx, rng, size, filter, border, meaning):
    array, options, lazy = field(rng, meaning)
    common = {"filter": filter, "border": border, "ctx": ctx}
    result = gpuext.dask.resize(da.from_array(array, (19, 14)), size, **lazy, **common)
    assert result.npartitions > 6
    assert_same(result, gpuext.resize(array, size, **options, **common), options.get("period"))


@crossed(
    ("matrix", "filter", "border"),
    [
        (TURN, "area", "constant"),
        (FLOOR, "area", "repeat"),
        (FLOOR, "anisotropic", ("edge", "reflect")),
        (TURN * 3, "cubic", "mirror"),
        (TURN * 1.0137, "nearest", "constant"),  # no point is midway between samples
        ([[1, 0, 0.5], [0, 1, -7.5]], "nearest", "edge"),  # every point is
        ([[0.25, 0, -0.375], [0, 0.5, -0.25]], "area", "constant"),
    ],
)
def test_warp_has_no_seams(ctx, rng, matrix, filter, border, meaning):
    array, options, lazy = field(rng, meaning, (91, 123))
    common = {"filter": filter, "border": border, "ctx": ctx}
    result = gpuext.dask.warp(da.from_array(array, 20), matrix, (40, 30), chunks=(16, 12), **lazy, **common)
    assert result.chunks == ((12, 12, 6), (16, 16, 8))
    assert_same(result, gpuext.warp(array, matrix, (40, 30), **options, **common), options.get("period"), 2e-4)


@crossed(["maps"], [["numpy"], ["dask"], ["one dask array"]], ["plain", "gaps", "weights"])
def test_remap_has_no_seams(ctx, rng, maps, meaning):
    array, options, lazy = field(rng, meaning, (90, 61))
    north, east = np.mgrid[70:-70:33j, -70:70:35j]
    x, y = np.hypot(east, north) - 0.5, np.arctan2(east, north) % (2 * np.pi) * 45 / np.pi - 0.5
    x[:12, :12] = np.nan
    given = {
        "numpy": (x, y),
        "dask": (da.from_array(x, 11), da.from_array(y, 20)),
        "one dask array": (da.from_array(np.dstack([x, y]), (11, 20, 1)), None),
    }[maps]
    common = {"border": ("constant", "repeat"), "ctx": ctx}
    result = gpuext.dask.remap(da.from_array(array, 20), *given, **lazy, **common)
    assert result.npartitions > 1
    assert_same(result, gpuext.remap(array, x, y, **options, **common), options.get("period"), 2e-4)


def test_volumes(ctx, rng):
    array, options, lazy = field(rng, "weights", (19, 20, 21))
    chunked, matrix = da.from_array(array, 8), np.eye(4)[:3] * 0.7 + rng.normal(0, 0.1, (3, 4))
    assert_same(
        gpuext.dask.resize(chunked, (9, 30, 7), ctx=ctx, **lazy),
        gpuext.resize(array, (9, 30, 7), ctx=ctx, **options),
        1,
    )
    warped = gpuext.dask.warp(chunked, matrix, (12, 11, 10), chunks=6, ctx=ctx, **lazy)
    assert_same(warped, gpuext.warp(array, matrix, (12, 11, 10), ctx=ctx, **options), 1, 2e-4)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("c8", {"axes": (2, 1)}),
        ("?", {"axes": (1, 2)}),
        ("i8", {"axes": (-1, -2), "filter": "nearest"}),
        ("f4", {"axes": (2, 1), "period": [None, 100, 100]}),
        ("f4", {"axes": (2, 1), "alpha": True}),
        ("f4", {"axes": (2, 1), "weights": np.arange(20.0 * 24).reshape(20, 24)}),
        ("f8", {"axes": 1}),
    ],
)
def test_other_axes_are_carried_along(cpu_ctx, rng, dtype, options):
    array = (rng.random((4, 20, 24, 3)) * 100 - 50 * (dtype == "?")).clip(0).astype(dtype)
    result = gpuext.dask.resize(da.from_array(array, (3, 7, 9, 2)), scale=0.6, ctx=cpu_ctx, **options)
    assert result.chunks[0] == (3, 1)
    assert_same(result, gpuext.resize(array, scale=0.6, ctx=cpu_ctx, **options))


def test_opencvs_fixed_point_maps(cpu_ctx, rng):
    array, whole, fraction = (
        rng.random((20, 20)),
        rng.integers(0, 20, (9, 8, 2), "i2"),
        rng.integers(0, 1024, (9, 8), "u2"),
    )
    lazy = da.from_array(array, 8), da.from_array(whole, 4), da.from_array(fraction, 5)
    assert_same(gpuext.dask.remap(*lazy, ctx=cpu_ctx), gpuext.remap(array, whole, fraction, ctx=cpu_ctx))


def test_a_netcdf_variable_keeps_its_mask_and_its_scale(cpu_ctx, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", 2)
        variable = file.createVariable("a", "i2", ("n", "n"))
        variable.scale_factor = 0.5
        variable[:] = np.ma.MaskedArray([[10.5, 10.5], [10.5, 0]], [[0, 0], [0, 1]])
        assert gpuext.dask.resize(variable, (1, 1), ctx=cpu_ctx).compute().tolist() == [[10.5]]


class Watched:
    """Zeros, in chunks of 100 by 100, that note which of those are read."""

    dtype, ndim = np.dtype("f4"), 2

    def __init__(self, side):
        self.shape, self.read = (side, side), set()
        self.lazy = da.from_array(self, 100, name=False, meta=np.empty((0, 0), "f4"))

    def __getitem__(self, index):
        self.read |= {(y, x) for y in self._chunks(index[0]) for x in self._chunks(index[1])}
        return np.broadcast_to(np.float32(0), self.shape)[index]

    def _chunks(self, part):
        start, stop, _ = part.indices(self.shape[0])
        return range(start // 100, -(-stop // 100))


def shifted_maps(side):
    y, x = da.indices((side, side), chunks=100, dtype="f4")
    return x + 250, y + 50


CALLS = {
    "shrink": (lambda a, **k: gpuext.dask.resize(a, scale=0.25, **k), {(0, 0)}),
    "repeat": (
        lambda a, **k: gpuext.dask.resize(a, scale=2, border=("repeat", "edge"), **k),
        {(y, x) for y in (0, 1) for x in (0, 1, 9)},
    ),
    "warp": (
        lambda a, **k: gpuext.dask.warp(a, [[1, 0, -250], [0, 1, -50]], a.shape, **k),
        {(0, 2), (0, 3), (1, 2), (1, 3)},
    ),
    "warp over a seam": (
        lambda a, **k: gpuext.dask.warp(a, [[1, 0.01, 50], [0, 1, -50]], a.shape, border="repeat", **k),
        {(0, 9), (0, 0), (1, 9), (1, 0)},
    ),
    "remap": (
        lambda a, **k: gpuext.dask.remap(a, *dask.compute(*shifted_maps(300)), **k),
        {(0, 2), (0, 3), (1, 2), (1, 3)},
    ),
    "lazy maps": (lambda a, **k: gpuext.dask.remap(a, *shifted_maps(len(a)), **k), {(0, 2), (0, 3), (1, 2), (1, 3)}),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_chunk_reads_only_the_chunks_that_it_needs(cpu_ctx, call):
    source, weights, (make, needed) = Watched(1000), Watched(1000), CALLS[call]
    result = make(source.lazy, weights=weights.lazy, ctx=cpu_ctx)
    assert not source.read and not weights.read
    result.blocks[0, 0].compute()
    assert source.read == weights.read == needed


def test_lazy_maps_are_not_read_either():
    maps = Watched(300)
    gpuext.dask.remap(np.zeros((4, 4)), maps.lazy, maps.lazy)
    assert not maps.read


@pytest.mark.parametrize("call", ["shrink", "repeat", "warp", "warp over a seam", "lazy maps"])
def test_the_graph_grows_in_line_with_the_chunks(call):
    def bytes_a_chunk(side):
        result = CALLS[call][0](da.zeros((side, side), chunks=100, dtype="f4"))
        return len(pickle.dumps(dict(result.dask.layers[result.name]))) / (side / 100) ** 2

    assert bytes_a_chunk(2400) < 1.3 * bytes_a_chunk(1200)


def test_chunks_stay_of_a_size_that_fits_in_memory():
    source = da.zeros((4000, 4000), chunks=2000, dtype="f4")
    with dask.config.set({"array.chunk-size": "16MB"}):
        assert gpuext.dask.resize(source, scale=4).chunksize == (2000, 2000)
    source = da.zeros((64000, 64000), chunks=2000, dtype="f4")
    assert max(gpuext.dask.warp(source, TURN / 10, (4000, 4000)).chunksize) <= 250


def test_chunks_are_equal_as_zarr_needs():
    assert gpuext.dask.resize(da.ones(1000, chunks=100), 375).chunks == ((38,) * 9 + (33,),)


def test_the_same_call_has_the_same_name():
    source = da.ones((8, 8), chunks=4)
    names = [
        gpuext.dask.resize(source, (4, 4), **options).name for options in ({}, {}, {"period": 2}, {"border": "repeat"})
    ]
    assert names[0] == names[1] and len(set(names)) == 3


def test_each_thread_of_the_threaded_scheduler_takes_no_more(monkeypatch, rng):
    seen, produce = set(), _tasks.Output.produce

    def watched(*arguments):
        seen.add((threading.current_thread() is threading.main_thread(), thread_count()))
        produce(*arguments)

    array = rng.random((40, 40), np.float32)
    whole = gpuext.resize(array, (15, 15))
    monkeypatch.setattr(_tasks.Output, "produce", watched)
    result = gpuext.dask.resize(da.from_array(array, 10), (15, 15)).compute(scheduler="threads", num_workers=2)
    np.testing.assert_allclose(result, whole, atol=1e-5)
    assert seen == {(False, 1)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter": "best"}, "filter"),
        ({"period": -1}, "period"),
        ({"coverage": 2}, "coverage"),
        ({"fill": (1, 2)}, "fill"),
        ({"axes": (0, 0)}, "axes"),
        ({"scale": 2}, "both"),
        ({"weights": da.ones(3)}, "weights has shape"),
        ({"out": np.zeros((4, 4))}, "to_zarr"),
        ({"ctx": "cpu"}, "ctx is a str"),
        ({"chunks": 0}, "chunks is 0"),
        ({"chunks": (1, 2, 3)}, "chunks is"),
    ],
)
def test_bad_options_are_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        gpuext.dask.resize(da.ones((8, 8), chunks=4), (4, 4), **options)


def test_unknown_and_empty_chunks(cpu_ctx):
    row = da.arange(8.0, chunks=2)
    picked = row[(row < 2) | (row > 3)]
    with pytest.raises(InputError, match="compute_chunk_sizes"):
        gpuext.dask.resize(picked, 2)
    assert gpuext.dask.resize(picked.compute_chunk_sizes(), 2, ctx=cpu_ctx).compute() == pytest.approx([5 / 3, 6])
