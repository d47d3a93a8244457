"""area.glsl in a caller's shader, and the array passes under glslangValidator and on other drivers."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

import gpuext
from benchmarks import slants
from gpuext._backends.gpu.device import Device
from tests.api.arrays.reference import block_sums
from tests.shaders.test_sources import validate
from tests.tiling.test_tiles import random_case

VERTEX = """#version 330
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }"""
FRAGMENT = """#version 330
#include "gpuext/area.glsl"
uniform sampler2D image;
uniform vec2 size;
out vec4 colour;
void main() { colour = gpuext_area(image, gl_FragCoord.xy / size, 16); }"""
FLOOR = """#version 330
#include "gpuext/area.glsl"
uniform sampler2D image;
uniform mat3 matrix;
out vec4 colour;
void main() {
    vec3 point = matrix * vec3(gl_FragCoord.xy - 0.5, 1.0);
    colour = gpuext_area(image, (point.xy / point.z + 0.5) / vec2(textureSize(image, 0)), 16);
}"""


def test_the_area_include_gives_block_means(rng):
    array = rng.random((96, 96), np.float32)
    with gpuext.Context("fragment") as ctx:
        gl = ctx.moderngl
        texture = gl.texture((96, 96), 1, array, dtype="f4")
        texture.build_mipmaps()
        texture.use(0)
        program = gpuext.program(gl, vertex_shader=VERTEX, fragment_shader=FRAGMENT)
        for factors in ((1, 1), (3, 2), (1, 24), (12, 8), (48, 4)):
            program["size"] = size = (96 // factors[1], 96 // factors[0])
            target = gl.framebuffer(gl.texture(size, 1, dtype="f4"))
            target.use()
            gl.vertex_array(program, []).render(vertices=3)
            result = np.frombuffer(target.read(components=1, dtype="f4"), np.float32).reshape(size[::-1])
            np.testing.assert_allclose(result, block_sums(array, factors) / np.prod(factors), atol=1 / 128)


@pytest.mark.slow
@pytest.mark.parametrize("roll", [0, 20, 45])
def test_the_area_include_stays_sharp_on_a_rolled_floor(roll):
    image, matrix = slants.tiled("brick"), slants.rolled(slants.FLOORS["steep"], roll)
    with gpuext.Context("fragment") as ctx:
        gl = ctx.moderngl
        texture = gl.texture(image.shape, 1, image.astype(np.float32), dtype="f4")
        texture.build_mipmaps()
        texture.use(0)
        program = gpuext.program(gl, vertex_shader=VERTEX, fragment_shader=FLOOR)
        program["matrix"] = tuple(matrix.T.ravel())
        target = gl.framebuffer(gl.texture(slants.VIEW, 1, dtype="f4"))
        target.use()
        gl.vertex_array(program, []).render(vertices=3)
        view = np.frombuffer(target.read(components=1, dtype="f4"), np.float32).reshape(slants.VIEW[::-1])
    assert slants.scores_of(view, image, matrix).ours >= 52


@pytest.mark.slow
def test_the_passes_are_valid(monkeypatch):
    sources = set()
    monkeypatch.setattr(Device, "run", lambda self, source, *_, **__: sources.add(source))
    monkeypatch.setattr(Device, "download", lambda *_: None)
    with gpuext.Context("fragment") as ctx, np.errstate(all="ignore"):
        for limit, seed in itertools.product((4096, 40), range(24)):
            ctx._owner.use().max_size = limit
            function, arguments, options = random_case(seed)
            function(*arguments, **options, ctx=ctx)
        gpuext.warp(np.zeros((8, 8), np.uint8), np.eye(3), (8, 8), filter="nearest", ctx=ctx)
        for period in (None, 1):
            gpuext.resize(np.zeros(4), 9, period=period, ctx=ctx)
        gpuext.resize(np.full(4, np.nan), 9, period=1, ctx=ctx)
        ctx._owner.use().max_size = 4096
        for dtype, width in itertools.product(("u1", "i2", "f4"), (200, 800)):
            gpuext.resize(np.zeros((200, 400, 3), dtype), (width, 150), ctx=ctx)
    macros = {name for source in sources for name, _ in source.defines}
    assert macros >= {
        "NEARBY",
        "CYCLE",
        "RUNS",
        "PHASE",
        "ADDS",
        "EVEN",
        "PARTIAL",
        "MAPS",
        "NEAREST",
        "AREA",
        "ANISOTROPIC",
        "WEIGHTED",
    }
    for n, source in enumerate(sorted(sources)):
        validate(source.text(compute=bool(n % 2)), "comp" if n % 2 else "frag")


ON_ANOTHER_DRIVER = """
import sys, numpy as np, gpuext
from tests.api.arrays.reference import apart
from tests.tiling.test_tiles import random_case
ctx, cpu = gpuext.Context("fragment"), gpuext.Context("cpu")
assert sys.argv[1] in ctx.driver["renderer"], ctx.driver
for seed in range(16):
    function, arguments, options = random_case(seed)
    result, expected = (function(*arguments, **options, ctx=c) for c in (ctx, cpu))
    error = apart(result, expected, 200 if options["period"] else 1000).max()
    assert error <= (1 if result.dtype == np.uint8 else 0.02), (seed, error)
"""


@pytest.mark.slow
@pytest.mark.parametrize("driver", ["softpipe", "zink"])
def test_other_drivers_agree_with_the_cpu(driver, environment, tmp_path, pytestconfig):
    settings = {"GALLIUM_DRIVER": driver, "LIBGL_ALWAYS_SOFTWARE": "1", "XDG_RUNTIME_DIR": str(tmp_path)}
    command = [sys.executable, "-c", ON_ANOTHER_DRIVER, driver]
    result = subprocess.run(
        command, cwd=pytestconfig.rootpath, env=environment | settings, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
