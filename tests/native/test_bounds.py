"""Seeded sizes, strides and geometry against guard pages. The `cpu` back end gives the expected values."""

import numpy as np
import pytest

import gpuext
from gpuext._descriptions.video.formats import VIDEO_FORMATS
from tests.native.guards import RUBBISH, guarded, guarded_bytes, is_untouched_around

BORDERS = ["edge", "constant", "repeat", "reflect", "mirror"]
WILD = [np.nan, np.inf, -np.inf, 3e38, -3e38, 2.0**31, -(2.0**31), 2.0**32, 2.0**63, 2.0**24, -1, -0.5, 1e-40]


def case(name, dtype, channels, filter, slow=True, **options):
    return pytest.param(dtype, channels, {"filter": filter, **options}, id=name, marks=[pytest.mark.slow] * slow)


CASES = [
    case("rgb", "u1", 3, "area", slow=False),
    case("grey", "u1", 1, "linear"),
    case("pairs", ">i2", 2, "cubic"),
    case("rgba16", "<u2", 4, "anisotropic"),
    case("bands", "f4", 7, "area"),
    case("halves", "f2", 1, "linear"),
    case("labels", "i8", 1, "nearest"),
    case("doubles", "f8", 1, "cubic", gaps=True),
    case("codes", "u1", 1, "area", period=(1, 255), nodata=(0, 255)),
    case("phase", "f4", 1, "cubic", period=256, gaps=True),
    case("weighted", "f4", 1, "area", weights=True),
    case("alpha", "u1", 4, "linear", alpha=True),
]
every_case = pytest.mark.parametrize(("dtype", "channels", "options"), CASES)


def sides(rng, count, most=70):
    return tuple(
        int(rng.choice([rng.integers(1, 4), rng.integers(4, most), rng.integers(4, most)])) for _ in range(count)
    )


def sample(rng, shape, dtype, channels, options):
    """An array and its options. The picture is a ramp with noise, so that neighbours never differ by half a period."""
    options, ramp = dict(options), np.indices((*shape, channels)).sum(axis=0) * 1.5
    array = ((ramp + rng.uniform(0, 30, ramp.shape)) % 256).astype(dtype)
    if options.pop("gaps", False):
        array[rng.random(array.shape) < 0.05] = np.nan
    if options.pop("weights", False):
        options["weights"] = guarded(rng.uniform(0.1, 2, shape).astype("f4"), rng)[0]
    return array, options | {"border": tuple(map(str, rng.choice(BORDERS, len(shape))))}


def differences(native, cpu_ctx, rng, function, array, *geometry, **options):
    expected = function(array, *geometry, ctx=cpu_ctx, **options)
    out, memory = guarded(np.zeros_like(expected), rng)
    function(guarded(array, rng)[0], *geometry, out=out, ctx=native, **options)
    apart = np.abs(out.astype(float) - expected)
    if period := options.get("period"):
        apart = np.minimum(apart, (np.ptp(period) or period) - apart)
    apart[np.isnan(out) & np.isnan(expected)] = 0
    assert is_untouched_around(out, memory)
    # A code for rounding; a float16 has steps of 1/8 here.
    return ~(apart <= {"f2": 0.125, "f4": 0.01, "f8": 1e-6}.get(array.dtype.str[1:], 1)).ravel()


@every_case
def test_resize(native, cpu_ctx, rng, dtype, channels, options):
    for trial in range(40):
        size = sides(rng, 2)
        shape = (2 * size[1], 2 * size[0]) if trial % 4 == 0 else sides(rng, 2)
        array, settings = sample(rng, shape, dtype, channels, options)
        wrong = differences(native, cpu_ctx, rng, gpuext.resize, array, size, **settings)
        assert not wrong.any(), (shape, size, settings)


@pytest.mark.slow
@every_case
def test_warp(native, cpu_ctx, rng, dtype, channels, options):
    wrong = []
    for trial in range(30):
        shape, size = sides(rng, 2), sides(rng, 2, 300 if trial == 0 else 40)
        matrix = np.eye(3) + rng.normal(0, 1, (3, 3)) * [[0.5, 0.5, 8], [0.5, 0.5, 8], [0.01, 0.01, 0]]
        matrix[:2, :2] *= rng.choice([0.4, 1, 6])
        array, settings = sample(rng, shape, dtype, channels, options)
        wrong += [differences(native, cpu_ctx, rng, gpuext.warp, array, matrix, size, inverse=True, **settings)]
    # In float32 a footprint on the verge of another lookup, or a place on the verge of a gap, may fall either way.
    assert np.concatenate(wrong).mean() < 0.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dtype", "options"), [("u1", {"filter": "area"}), ("f4", {"filter": "linear", "period": 256})]
)
def test_volumes(native, cpu_ctx, rng, dtype, options):
    for _ in range(15):
        array, settings = sample(rng, sides(rng, 3, 20), dtype, 1, options)
        matrix, size = np.eye(3, 4) + rng.normal(0, 0.5, (3, 4)), sides(rng, 3, 20)
        assert not differences(native, cpu_ctx, rng, gpuext.resize, array, size, **settings).any()
        assert (
            differences(native, cpu_ctx, rng, gpuext.warp, array, matrix, size, inverse=True, **settings).mean() < 0.01
        )


@every_case
def test_wild_maps_give_a_flat_pictures_value_or_the_fill(native, rng, dtype, channels, options):
    for _ in range(30):
        array, settings = sample(rng, sides(rng, 2), dtype, channels, options)
        array[:], shape = 100, sides(rng, 2, 300)
        maps = rng.uniform(-5, 75, (2, *shape))
        maps = np.where(rng.random(maps.shape) < rng.choice([0.01, 0.5, 1]), rng.choice(WILD, maps.shape), maps)
        x, y = (guarded(part.astype("f4"), rng)[0] for part in maps)
        out, memory = guarded(np.zeros((*shape, channels), dtype), rng)
        gpuext.remap(guarded(array, rng)[0], x, y, fill=100, out=out, ctx=native, **settings)
        np.testing.assert_allclose(out, 100, rtol=1e-5)
        assert is_untouched_around(out, memory)


@pytest.mark.slow
def test_an_array_that_spans_more_than_32_bits(contexts, rng, tmp_path):
    rows = np.memmap(tmp_path / "sparse", np.uint8, "w+", shape=(6, 1 << 30))[:, :40]
    rows[:] = rng.integers(0, 256, rows.shape)
    np.testing.assert_array_equal(
        gpuext.warp(rows, [[1, 0, -3], [0, 1, 0]], (32, 6), ctx=contexts("native")), rows[:, 3:35]
    )


QUICK_FORMATS = ("uyvy", "v210", "nv12")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK_FORMATS)) for name in VIDEO_FORMATS]
)
def test_transfers(native, cpu_ctx, rng, name):
    format = VIDEO_FORMATS[name]
    for _ in range(12):
        width, height = sides(rng, 1, 200)[0], sides(rng, 1, 9)[0]
        try:
            format.check_size((width, height))
        except gpuext.InputError:
            width += 1
        size, extra = (width, height), int(rng.choice([0, 4, 12]))
        stride = [row + extra for row in format.strides(width)]
        image = rng.integers(0, 256, (height, width, 3), np.uint8)
        frame = guarded_bytes(format.frame_bytes(size, stride), at_end=rng.random() < 0.7)
        gpuext.encode(guarded(image, rng, packed=True)[0], name, stride=stride, out=frame, ctx=native)
        expected = gpuext.encode(image, name, stride=stride, out=np.full_like(frame, RUBBISH), ctx=cpu_ctx)
        np.testing.assert_array_equal(frame, expected)

        out, memory = guarded(image, rng, packed=True)
        gpuext.decode(frame, name, size, dtype=np.uint8, stride=stride, out=out, ctx=native)
        expected = gpuext.decode(frame, name, size, dtype=np.uint8, stride=stride, ctx=cpu_ctx)
        assert np.abs(out.astype(int) - expected).max() <= 1
        assert is_untouched_around(out, memory)


def test_a_guard_stops_the_process(start, request):
    code = "import ctypes; from tests.native.guards import *; ctypes.string_at(guarded_bytes(5).ctypes.data, 6)"
    process = start(f"import sys; sys.path.append({str(request.config.rootpath)!r}); {code}")
    process.communicate()
    assert process.returncode == -11
