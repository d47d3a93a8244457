"""A resident frame, drawn into gpuext's images and into a caller's own."""

import moderngl
import numpy as np
import pytest

import gpuext
from gpuext import gl
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.video import frame as gpu_frame
from tests.backends import SHADER_BACKENDS
from tests.shaders.test_sources import validate

SIZE = (50, 7)
RED = bytes([102, 63, 240, 63])


@pytest.fixture
def as_on_hardware(monkeypatch):
    """A GPU draws a pixel with each invocation, which a software driver does only for a window."""
    monkeypatch.setattr(gpu_frame, "is_software", lambda _: False)


@pytest.fixture(params=SHADER_BACKENDS)
def adopted(request, own_gl):
    with gpuext.Context(request.param, adopt=own_gl) as ctx:
        yield ctx


def random_frame(rng, cpu_ctx, format, size=SIZE):
    return gpuext.encode(rng.random((*size[::-1], 4)), format, channels="rgba", ctx=cpu_ctx)


@pytest.mark.parametrize("format", ["uyvy", "nv12", "v210", "yuva422p", "yuva420p10", "rgb24"])
def test_a_video_frame_goes_to_an_image_and_back(ctx, cpu_ctx, rng, format):
    image = rng.integers(256, size=(*SIZE[::-1], 4), dtype=np.uint8)
    packed = gpuext.encode(image, format, channels="rgba", interlaced=True, ctx=cpu_ctx)

    def check_decoding(data):
        frame.decode(framebuffer, upsample="cubic", interlaced=True)
        drawn = framebuffer.read_pixels(SIZE, gl.RGBA, gl.UNSIGNED_BYTE)
        expected = gpuext.decode(data, format, SIZE, channels="rgba", upsample="cubic", interlaced=True, ctx=cpu_ctx)
        assert np.abs(drawn.astype(int) - expected.ravel()).max() <= 1

    with ctx.video_frame(format, SIZE) as frame, ctx.framebuffer(SIZE) as framebuffer:
        assert not frame.read().any()
        framebuffer.draw_pixels(SIZE, gl.RGBA, gl.UNSIGNED_BYTE, image)
        frame.encode(framebuffer, interlaced=True)
        np.testing.assert_array_equal(frame.read(), packed)
        check_decoding(packed)
        other = random_frame(rng, cpu_ctx, format)
        frame.write(other)
        np.testing.assert_array_equal(frame.read(), other)
        check_decoding(other)


@pytest.mark.parametrize(
    ("format", "size", "stored", "type", "dtype"),
    [
        ("uyvy", SIZE, gl.RGBA8, gl.UNSIGNED_BYTE, np.uint8),
        ("v210", SIZE, gl.RGBA16, gl.UNSIGNED_SHORT, np.uint16),
        ("p016", (21, 9), gl.RGBA16, gl.UNSIGNED_SHORT, np.uint16),
        ("yuva420p", (21, 9), gl.RGBA32F, gl.FLOAT, np.float32),
    ],
)
@pytest.mark.usefixtures("as_on_hardware")
def test_a_gpu_gets_exact_codes_with_no_copy(shader_ctx, cpu_ctx, rng, monkeypatch, format, size, stored, type, dtype):
    data, options = random_frame(rng, cpu_ctx, format, size), {"channels": "ycbcra", "upsample": "cubic"}
    draw = Device.draw

    def validated_draw(self, source, *arguments):
        validate(source.text(compute=False), "frag")
        draw(self, source, *arguments)

    with shader_ctx.video_frame(format, size) as frame, shader_ctx.framebuffer(size, stored) as framebuffer:
        frame.write(data)
        with monkeypatch.context() as patch:
            for copy in ("upload", "download", "addressing"):
                patch.delattr(Device, copy)
            patch.setattr(Device, "draw", validated_draw)
            frame.decode(framebuffer, **options)
        drawn = framebuffer.read_pixels(size, gl.RGBA, type).view(dtype)
    np.testing.assert_array_equal(drawn, gpuext.decode(data, format, size, dtype=dtype, **options, ctx=cpu_ctx).ravel())


@pytest.mark.parametrize(("format", "stored"), [("nv12", gl.RGBA8), ("p010", gl.RGBA16)])
def test_an_empty_texture_is_given_the_frames_size(ctx, format, stored):
    with ctx.video_frame(format, (5, 3)) as frame, ctx.texture() as texture:
        frame.write(gpuext.encode(np.ones((3, 5, 3)), format, ctx=ctx))
        with pytest.raises(gpuext.InputError, match="siting"):
            frame.decode(texture, siting="top")
        assert texture.get(gl.TEXTURE_WIDTH) == 0
        frame.decode(texture)
        facts = [texture.get(pname) for pname in (gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_INTERNAL_FORMAT)]
        assert facts == [5, 3, stored]
        assert (texture.get_image(gl.RGBA, gl.UNSIGNED_BYTE) == 255).all()


@pytest.mark.whole
@pytest.mark.parametrize("generate", [True, False])
def test_decoding_follows_generate_mipmap(ctx, generate):
    with ctx.video_frame("gray", (2, 2)) as frame, ctx.texture() as texture:
        texture.image((2, 2), gl.RGBA, gl.UNSIGNED_BYTE, None)
        texture.generate_mipmaps()
        texture.parameter(gl.GENERATE_MIPMAP, generate)
        texture.sample([0.5, 0.5], ddx=[1, 0])  # so that any copy of the levels is made now
        frame.write(bytes([0, 40, 80, 200]))
        frame.decode(texture, range="full")
        mean = [80, 80, 80, 255] if generate else [0] * 4
        assert texture.get_image(gl.RGBA, gl.UNSIGNED_BYTE, level=1).tolist() == mean
        assert (255 * texture.sample([0.5, 0.5], ddx=[1, 0])).round().tolist() == mean


@pytest.mark.parametrize("hardware", [False, True])
@pytest.mark.parametrize(
    ("components", "dtype", "within"),
    [(4, "f1", 0.55 / 255), (3, "f1", 0.55 / 255), (4, "f2", 2**-10), (4, "f4", 1e-6)],
)
def test_into_a_callers_texture(request, own_gl, adopted, cpu_ctx, rng, hardware, components, dtype, within):
    if hardware:
        request.getfixturevalue("as_on_hardware")
    data, texture = random_frame(rng, cpu_ctx, "nv12"), own_gl.texture(SIZE, components, dtype=dtype)
    texture.build_mipmaps(base=0)
    texture.swizzle = "BGR0"
    frame = adopted.video_frame("nv12", SIZE)
    frame.write(data)
    frame.decode(texture)
    expected = gpuext.decode(data, "nv12", SIZE, channels="rgba"[:components], dtype=np.float32, ctx=cpu_ctx).ravel()
    if dtype == "f1":
        np.testing.assert_allclose(np.frombuffer(texture.read(), np.uint8) / 255, expected.clip(0, 1), 0, within)
    else:
        np.testing.assert_allclose(np.frombuffer(texture.read(), dtype), expected, 0, within)
    assert own_gl.error == "GL_NO_ERROR"


@pytest.mark.parametrize("kind", ["renderbuffer", "texture", "detected", "multisample"])
def test_into_a_callers_framebuffer_whatever_its_state(own_gl, adopted, kind):
    samples = 4 * (kind == "multisample")
    colour = own_gl.texture((2, 2), 4) if kind == "texture" else own_gl.renderbuffer((2, 2), samples=samples)
    theirs = own_gl.framebuffer(colour, own_gl.depth_renderbuffer((2, 2), samples=samples))
    theirs.clear(depth=0)
    theirs.use()
    target = own_gl.detect_framebuffer() if kind == "detected" else theirs
    theirs.viewport = theirs.scissor = (1, 1, 1, 1)
    own_gl.enable(moderngl.DEPTH_TEST | moderngl.BLEND)
    frame = adopted.video_frame("hdyc", (2, 2))
    frame.write(RED + bytes([128, 235, 128, 235]))
    frame.decode(target)
    assert own_gl.error == "GL_NO_ERROR"
    assert adopted._owner.use().device.api.IsEnabled(0x0B71), "the depth test is on again"

    resolved = own_gl.simple_framebuffer((2, 2))
    theirs.scissor = None
    own_gl.copy_framebuffer(own_gl.framebuffer(resolved.color_attachments), own_gl.framebuffer([colour]))
    assert list(resolved.read()) == [255, 1, 0] * 2 + [255] * 6  # the first row is at y = 0


@pytest.mark.usefixtures("as_on_hardware")
def test_level_0_is_drawn_though_it_is_under_the_base_level(own_gl, adopted):
    frame, texture = adopted.video_frame("hdyc", (2, 1)), adopted.texture()
    frame.decode(texture)
    texture.generate_mipmaps()
    assert texture.moderngl is not None
    texture.parameter(gl.TEXTURE_BASE_LEVEL, 1)
    frame.write(RED)
    frame.decode(texture)
    assert texture.get_image(gl.RGB, gl.UNSIGNED_BYTE)[:6].tolist() == [255, 1, 0] * 2


def test_a_target_that_cannot_be_drawn_is_named(own_gl, adopted, contexts):
    frame, released = adopted.video_frame("uyvy", (2, 2)), own_gl.texture((2, 2), 4)
    released.release()
    for target, message in (
        (own_gl.texture((4, 2), 4), "target is 4x2, and the frame 2x2"),
        (own_gl.texture((2, 2), 1), "takes 3 or 4 of"),
        (own_gl.texture((2, 2), 4, dtype="u1"), "takes 3 or 4 of"),
        (own_gl.depth_texture((2, 2)), "takes 3 or 4 of"),
        (own_gl.framebuffer([own_gl.texture((2, 2), 4) for _ in "ab"]), "2 colour attachments"),
        (released, "has been released"),
        (np.zeros((2, 2, 4)), "is a ndarray"),
        (adopted.texture(gl.TEXTURE_3D), "must be 2D"),
    ):
        with pytest.raises(gpuext.InputError, match=message):
            frame.decode(target)
    texture = own_gl.texture((2, 2), 4)
    for backend, message in (("cpu", "has no GL"), ("fragment", "another moderngl context")):
        with contexts(backend).video_frame("uyvy", (2, 2)) as other, pytest.raises(gpuext.InputError, match=message):
            other.decode(texture)
