"""Bad input gets an error that names it."""

import numpy as np
import pytest

import gpuext

FLOATS, BYTES = np.zeros((4, 6), np.float32), np.zeros((4, 6, 3), np.uint8)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"array": np.zeros((0, 5))}, "nothing to sample"),
        ({"array": np.zeros(5)}, r"shape \(5,\)"),
        ({"array": np.zeros((2, 2), complex), "period": 1}, "period has no meaning"),
        ({"array": np.zeros((2, 2), object)}, "holds object"),
        ({"array": [[1, 2], [3]]}, "regular array"),
        ({"array": "photo.png"}, "holds text, not numbers"),
        ({"array": np.broadcast_to(FLOATS[0, 0], (1, 1 << 31))}, "past the limit"),
        *(({"size": size}, "size is") for size in [(0, 3), (-1, 3), (2.5, 3), (1, 2, 3, 4), None, "3x3"]),
        ({"size": (1 << 31, 1)}, "past the limit"),
        *(({"period": p}, "positive, finite") for p in [0, -360, np.nan, np.inf, (5, 5), (3, -3), (1, 2, 3), ()]),
        ({"period": (1e9, 1e9 + 1)}, "cannot tell apart"),
        ({"array": BYTES, "period": (180, None, None)}, "a list has an entry"),
        ({"period": [-3, 3]}, "an interval is a tuple"),
        ({"array": BYTES, "period": 360}, "uint8 cannot hold"),
        ({"array": BYTES, "nodata": -1}, "nodata is -1"),
        ({"array": BYTES, "fill": np.nan}, "fill is nan"),
        ({"array": BYTES, "fill": (1, 2)}, "3 channels"),
        ({"weights": np.ones((6, 4))}, r"weights has shape \(6, 4\)"),
        ({"weights": FLOATS - 1}, "negative"),
        ({"filter": "bicubic"}, "choose from nearest"),
        ({"border": "wrap"}, "choose from edge"),
        ({"border": ("edge",) * 3}, "2 in the order"),
        *(({"anisotropy": n}, "anisotropy is") for n in (0, 2.5, None)),
        *(({"out": out}, r"float32 array of shape \(2, 3\)") for out in (FLOATS, np.zeros((2, 3)), [])),
        ({"array": np.ma.masked_equal(FLOATS, 0), "out": FLOATS[:2, :3]}, "must be a masked array"),
        *(({"axes": axes}, "axes is") for axes in [(0, 0), (1, -1), (2, 1), (0,), (0, 1, 2), "xy", (0.5, 1)]),
        ({"array": np.zeros((2, 2, 2, 2))}, "name the axes"),
        *(({"coverage": share}, "from 0 to 1") for share in (-0.1, 50, np.nan, None, "all")),
        ({"alpha": True}, "two or more channels"),
        ({"array": BYTES, "alpha": "straight"}, "True or False"),
        ({"array": BYTES > 0, "fill": 2}, "bool cannot hold"),
        ({"fill": 1j}, "float32 cannot hold"),
        ({"array": BYTES, "period": 2, "nodata": (0, 1)}, "every value"),
        ({"ctx": "cpu"}, "gpuext.Context"),
    ],
)
def test_shared_options(cpu_ctx, changes, message):
    arguments = {"array": FLOATS, "size": (3, 2), "ctx": cpu_ctx} | changes
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.resize(**arguments)
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.warp(matrix=np.eye(3), **arguments)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.zeros((3, 3)), "singular"),
        ([[0.1, 0.2, 5], [0.3, 0.6, 7]], "singular"),
        (np.arange(9).reshape(3, 3) / 10, "singular"),
        (np.diag([1e-30, 1, 1]), "singular"),
        (np.eye(2), r"shape \(2, 2\)"),
        (np.full((2, 3), np.nan), "NaN"),
    ],
)
def test_matrices(cpu_ctx, matrix, message):
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.warp(FLOATS, matrix, (3, 2), ctx=cpu_ctx)


@pytest.mark.parametrize("maps", [(FLOATS, FLOATS.T), (FLOATS[0], FLOATS[0]), (FLOATS[:0], FLOATS[:0]), (FLOATS, None)])
def test_maps(cpu_ctx, maps):
    with pytest.raises(gpuext.InputError, match="map_x has shape"):
        gpuext.remap(FLOATS, *maps, ctx=cpu_ctx)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": (2, 2), "scale": 2}, "give one"),
        *(({"scale": scale}, "scale is") for scale in (0, -1, np.nan, np.inf, (1, 1, 1, 1), ())),
        ({"scale": "2"}, "text"),
        ({"scale": 0.01}, "leaves nothing"),
        ({"scale": 1e300}, "past the limit"),
        ({"scale": (2, 2), "axes": (0,)}, "axes is"),
    ],
)
def test_scales(cpu_ctx, options, message):
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.resize(FLOATS, **options, ctx=cpu_ctx)


def test_limits_of_a_resize(cpu_ctx):
    with pytest.raises(gpuext.InputError, match="two steps"):
        gpuext.resize(np.broadcast_to(FLOATS[0, 0], 1 << 30), 1, ctx=cpu_ctx)
    with pytest.raises(gpuext.InputError, match="memory map"):
        gpuext.resize(FLOATS, (1 << 30, 1 << 30), ctx=cpu_ctx)


def test_doubles_that_a_shader_cannot_hold(shader_ctx, cpu_ctx):
    with pytest.raises(gpuext.InputError, match="float32's range"):
        gpuext.resize(np.array([1e300, 3e300]), 1, ctx=shader_ctx)
    assert gpuext.resize(np.array([1e300, 3e300]), 1, ctx=cpu_ctx) == pytest.approx([2e300])
