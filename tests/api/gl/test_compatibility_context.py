"""A context of the compatibility profile, such as pygame and GLFW make unless told otherwise."""

import subprocess
import sys

PROGRAM = """
import ctypes, glfw, moderngl, numpy as np, gpuext
from gpuext import gl

assert glfw.init()
glfw.make_context_current(glfw.create_window(32, 32, "", None, None))
theirs, api, number = moderngl.create_context(libgl="libGL.so.1"), ctypes.CDLL("libGL.so.1"), ctypes.c_float
ALPHA_TEST, NEVER, STIPPLE, MAP_COLOR, CLAMP_FRAGMENT, POLYGON_MODE = 0xBC0, 0x200, 0xB42, 0xD10, 0x891B, 0xB40
SCALES_AND_BIASES = (0xD14, 0xD15, *range(0xD18, 0xD1E))

def results(ctx):
    texture, framebuffer = ctx.texture(), ctx.framebuffer((2, 1))
    texture.image((2, 1), gl.RGBA, gl.FLOAT, np.float32([2, -1, 0.5, 0, 4, 0, 0.25, 1]), internal_format=gl.RGBA32F)
    texture.generate_mipmaps()
    framebuffer.draw_pixels((2, 1), gl.RGBA, gl.UNSIGNED_BYTE, bytes(range(8)))
    return (
        texture.get_image(gl.RGBA, gl.FLOAT, level=1).view(np.float32).tolist(),
        texture.sample([0.25, 0.5]).tolist(),
        framebuffer.read_pixels((1, 1), gl.RGBA, gl.UNSIGNED_BYTE, at=(1, 0)).tolist(),
    )

def state():
    found = []
    for pname in (ALPHA_TEST, STIPPLE, MAP_COLOR, CLAMP_FRAGMENT, POLYGON_MODE, *SCALES_AND_BIASES):
        api.glGetFloatv(pname, values := (number * 2)())
        found.append(list(values))
    return found

api.glAlphaFunc(NEVER, number(0))
api.glPolygonStipple(bytes(128))
api.glEnable(ALPHA_TEST), api.glEnable(STIPPLE), api.glClampColor(CLAMP_FRAGMENT, 1)
api.glPolygonMode(0x404, 0x1B01), api.glPolygonMode(0x405, 0x1B00)
for pname in (MAP_COLOR, *SCALES_AND_BIASES):
    api.glPixelTransferf(pname, number(0.75))
before = state()
assert theirs.error == "GL_NO_ERROR"
for backend in ("fragment", "compute"):
    with gpuext.Context(backend, adopt=theirs) as ctx:
        print(results(ctx), state() == before, theirs.error)
"""


def test_legacy_state_neither_changes_nor_spoils_results(display, environment):
    env = environment | {"DISPLAY": display}
    result = subprocess.run([sys.executable, "-c", PROGRAM], env=env, capture_output=True, text=True, timeout=120)
    expected = "([3.0, -0.5, 0.375, 0.5], [2.0, -1.0, 0.5, 0.0], [4, 5, 6, 7]) True GL_NO_ERROR\n"
    assert result.stdout == expected * 2, result.stderr
