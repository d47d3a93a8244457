"""The one-pass resize, which takes an array's bytes as they are, against the reference."""

import numpy as np
import pytest

import gpuext
from gpuext._backends.gpu.arrays import resize_stored
from gpuext._descriptions.arrays.choices import BORDERS
from gpuext._tiling.source import SourceTiles


def assert_agrees(result, exact, nodata=None):
    """Integers are within half a code, and four of float32's roundings, unless they had to avoid nodata."""
    if result.dtype.kind == "f":
        np.testing.assert_allclose(result, exact, atol=1e-5)
        return
    errors = np.abs(result - np.clip(exact, np.iinfo(result.dtype).min, np.iinfo(result.dtype).max))
    beside_nodata = False if nodata is None else np.abs(exact - nodata) < 0.6
    assert (errors <= np.where(beside_nodata, 1.001, 0.5 + 2**-12 + 256**result.itemsize * 2**-22)).all()
    np.testing.assert_array_equal(result == nodata, exact == nodata)


def random_array(rng, shape, dtype):
    if dtype == "f4":
        return rng.normal(size=shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)


@pytest.mark.parametrize(
    ("dtype", "channels", "size", "options"),
    [
        ("u1", 3, (19, 11), {}),
        ("u1", 3, (75, 50), {"filter": "linear"}),
        ("u1", 3, (5, 3), {}),
        ("u1", 4, (50, 9), {"filter": "lanczos"}),
        ("i1", 2, (11, 40), {"filter": "cubic", "border": "mirror"}),
        ("u2", 3, (20, 20), {}),
        ("i2", 1, (13, 7), {"nodata": -9}),
        ("f4", 1, (25, 15), {}),
        ("f4", 3, (60, 7), {"coverage": 0.9}),
    ],
)
def test_everyday_resizes_make_no_pass_over_the_array(
    shader_ctx, cpu_ctx, rng, monkeypatch, dtype, channels, size, options
):
    array = random_array(rng, (23, 37, channels), dtype)
    if dtype == "f4" or "nodata" in options:
        array[rng.random(array.shape) < 0.3] = options.get("nodata", np.nan)
    expected = gpuext.resize(array.astype(float), size, **options, ctx=cpu_ctx)
    monkeypatch.delattr(SourceTiles, "read")
    if dtype == "f4":
        monkeypatch.delattr(SourceTiles, "has_gaps")
    assert_agrees(gpuext.resize(array, size, **options, ctx=shader_ctx), expected, options.get("nodata"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_any_type_size_and_stride(shader_ctx, cpu_ctx, seed):
    rng = np.random.default_rng(seed)
    dimensions, dtype = rng.choice([1, 2, 2, 3]), ("u1", "i1", "u2", "i2", "f4")[seed % 5]
    shape, size = (rng.choice([1, 2, 7, 16, 33], dimensions).tolist() for _ in range(2))
    array = random_array(rng, (2, *shape, 1 + seed % 4), dtype)[..., :: rng.choice([1, 1, -1]), :]
    options = {"filter": rng.choice(["area", "linear", "cubic", "nearest"]), "border": rng.choice(BORDERS)}
    options["axes"] = tuple(range(dimensions, 0, -1))
    if seed % 3 == 0:
        array[rng.random(array.shape) < 0.3] = options["nodata"] = 5
    expected = gpuext.resize(array.astype(float), size, **options, ctx=cpu_ctx)
    assert_agrees(gpuext.resize(array, size, **options, ctx=shader_ctx), expected, options.get("nodata"))


@pytest.mark.parametrize(
    ("dtype", "channels", "widths", "options"),
    [
        ("u1", 3, (96, 48), {}),
        ("u1", 3, (44, 88), {}),
        ("f4", 1, (66, 44), {}),
        ("i2", 2, (63, 21), {"nodata": -9}),
        ("u1", 1, (35, 70), {"filter": "cubic"}),
    ],
)
def test_simple_ratios_take_constant_taps(shader_ctx, cpu_ctx, rng, monkeypatch, dtype, channels, widths, options):
    array, size = random_array(rng, (13, widths[0], channels), dtype), (widths[1], 9)
    if dtype == "f4" or "nodata" in options:
        array[rng.random(array.shape) < 0.3] = options.get("nodata", np.nan)
    expected = gpuext.resize(array.astype(float), size, **options, ctx=cpu_ctx)
    monkeypatch.setattr(resize_stored, "_LEAST_FOR_CYCLES", 0)
    monkeypatch.delattr(resize_stored, "_by_runs")
    monkeypatch.delattr(SourceTiles, "read")
    assert_agrees(gpuext.resize(array, size, **options, ctx=shader_ctx), expected, options.get("nodata"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_simple_ratios_of_any_type_stride_border_and_tile(shader_ctx, cpu_ctx, monkeypatch, seed):
    rng, dtype = np.random.default_rng(seed), ("u1", "i1", "u2", "i2", "f4")[seed % 5]
    samples, outputs = rng.integers(1, 5, 2) * rng.integers(8, 70)
    array = random_array(rng, (7, samples + rng.integers(3), 1 + seed % 4), dtype)[:, :samples]
    options = {"filter": rng.choice(["area", "linear", "cubic"]), "border": rng.choice(["edge", "edge", *BORDERS])}
    if seed % 3 == 0:
        array[rng.random(array.shape) < 0.3] = options["nodata"] = 5
    size = (outputs, rng.choice([3, 7, 12]))
    expected = gpuext.resize(array.astype(float), size, **options, ctx=cpu_ctx)
    monkeypatch.setattr(resize_stored, "_LEAST_FOR_CYCLES", 0)
    monkeypatch.setattr("gpuext._tiling.resizing._TILE_WIDTH", rng.choice([96, 4096]))
    assert_agrees(gpuext.resize(array, size, **options, ctx=shader_ctx), expected, options.get("nodata"))
