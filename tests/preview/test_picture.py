"""The picture's two passes, drawn to a texture in place of a window."""

import subprocess
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageOps

import gpuext
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._descriptions.video.formats import VIDEO_FORMATS
from gpuext._preview import passes
from gpuext._preview.decoding import Decoding
from gpuext._preview.light import Light
from gpuext._preview.picture import Picture
from gpuext._preview.planes import Uploader, layout_macros
from gpuext._preview.resampler import Look
from gpuext._preview.stored import Stored
from gpuext._preview.view import Placement, Turn
from gpuext.viewer import Rect

AVERAGE = Decoding("average", "left", "bt709", "limited")


def noise(rng, name, size):
    """Any bytes will do, but for bits above the depth, which no file has."""
    format = VIDEO_FORMATS[name]
    data = rng.integers(256, size=format.frame_bytes(size), dtype=np.uint8)
    if format.layout.word.size == 2:
        ((shift, bits),) = format.layout.word.fields
        data.view("<u2")[:] &= (1 << bits) - 1 << shift
    return stored(name, size, data)


def stored(name, size, data):
    return Stored(VIDEO_FORMATS[name], size, FrameMemory(name, size, None).read_from(data))


@pytest.fixture
def draw(own_gl):
    compiled = passes.Passes(own_gl)

    def draw(frame, look, size=None, scale=(1, 1), corner=(0, 0), orientation=1, uploader=None):
        size = size or frame.size
        screen = own_gl.framebuffer(own_gl.texture(size, 4))
        window = SimpleNamespace(gl=SimpleNamespace(screen=screen), size=size, scale=1)
        planes = (uploader or Uploader(own_gl)).upload(frame)
        picture = Picture(window, compiled)
        picture.draw(planes, look, Placement(corner, scale), Rect(0, 0, *size), Turn.of(orientation), None)
        return np.frombuffer(screen.read((0, 0, *size)), np.uint8).reshape(size[1], size[0], 3)[::-1].astype(int)

    return draw


def decoded(frame, decoding, ctx):
    """From 0 to 255, over the checkerboard."""
    rgba = frame.decoded(decoding, ctx, channels="rgba", dtype=np.float32).clip(0, 1)
    rows, columns = np.indices(rgba.shape[:2])
    squares = np.where((rows[::-1] // 8 + columns // 8) % 2, 0.6, 0.4)[..., None]
    return 255 * (rgba[..., 3:] * rgba[..., :3] + (1 - rgba[..., 3:]) * squares)


@pytest.mark.parametrize("name", VIDEO_FORMATS)
def test_every_format_is_exact_at_one_to_one(draw, rng, cpu_ctx, name):
    format = VIDEO_FORMATS[name]
    frame = noise(rng, name, (26 if format.layout.needs_even_width else 27, 11))
    # With alpha, colour and opacity may each be rounded to 8 bits before they are blended.
    limit = 1.5 if format.has_alpha else 0.55
    assert np.abs(draw(frame, Look(AVERAGE, hurried=True)) - decoded(frame, AVERAGE, cpu_ctx)).max() <= limit


@pytest.mark.parametrize("name", ["nv12", "uyvy"])
@pytest.mark.parametrize("upsample", ["replicate", "zero_fill", "average", "cubic", (0.25, -0.1, 0.7, 1.0, 0.4)])
@pytest.mark.parametrize(("siting", "interlaced"), [("center", False), ("topleft", False), ("left", True)])
def test_every_upsampling_is_exact_in_any_part(draw, rng, cpu_ctx, name, upsample, siting, interlaced):
    frame, decoding = noise(rng, name, (40, 24)), Decoding(upsample, siting, "bt601", "full", interlaced)
    expected = decoded(frame, decoding, cpu_ctx)
    assert np.abs(draw(frame, Look(decoding), (20, 10), corner=(-7, -5)) - expected[5:15, 7:27]).max() <= 0.55


@pytest.mark.parametrize("name", ["v210", "uyvp", "y210", "nv12", "gray16", "rgb48", "yuva444p10"])
def test_the_inspectors_colour_is_decodes(rng, cpu_ctx, name):
    frame = noise(rng, name, (61 + VIDEO_FORMATS[name].layout.needs_even_width, 53))
    decoding = Decoding("cubic", "center", "bt709", "limited", interlaced=True)
    whole = frame.decoded(decoding, cpu_ctx)
    for x, y in [(0, 0), (60, 52), *rng.integers(53, size=(12, 2))]:
        assert frame.inspect((x, y), decoding).rgb == whole[y, x].tolist()


def test_the_inspector_names_the_stored_codes():
    nv12 = stored("nv12", (4, 2), bytes([1, 2, 3, 4, 5, 6, 7, 8, 10, 20, 30, 40]))
    assert nv12.inspect((3, 1), AVERAGE).codes == {"Y": 8, "Cb": 30, "Cr": 40}
    assert stored("bgra", (1, 1), bytes([1, 2, 3, 4])).inspect((0, 0), AVERAGE).codes == {
        "R": 3,
        "G": 2,
        "B": 1,
        "alpha": 4,
    }
    assert stored("rgb48", (1, 1), np.uint16([1, 300, 65535])).inspect((0, 0), AVERAGE).codes == {
        "R": 1,
        "G": 300,
        "B": 65535,
    }
    assert stored("gray10", (2, 1), np.uint16([7, 1000])).inspect((1, 0), AVERAGE).codes == {"Y": 1000}


def test_rows_longer_than_a_texture_are_packed(draw, own_gl, rng, cpu_ctx):
    frame, uploader = noise(rng, "rgb48", (27, 5)), Uploader(own_gl)
    uploader._longest = 32
    assert uploader.upload(frame).textures[0].width <= 32
    assert np.abs(draw(frame, Look(AVERAGE), uploader=uploader) - decoded(frame, AVERAGE, cpu_ctx)).max() <= 0.55


@pytest.mark.parametrize("name", ["uyvy", "nv12", "v210", "yuv444p", "gray", "rgb24", "yuva420p"])
@pytest.mark.parametrize(("hurried", "limit"), [(False, 1), (True, 3)])
@pytest.mark.parametrize("size", [(32, 24), (24, 12), (5, 4)])  # the last has too many taps to write out
def test_a_shrunk_picture_is_pillows_tent_of_the_decoded_one(draw, rng, cpu_ctx, name, size, hurried, limit):
    # Colours that stay within RGB's range, where it does not matter whether clipping or shrinking comes first.
    pixels = rng.integers(80, 176, size=(48, 96, 3), dtype=np.uint8)
    frame = stored(name, (96, 48), gpuext.encode(pixels, name, matrix="bt709", ctx=cpu_ctx))
    channels = np.moveaxis(decoded(frame, AVERAGE, cpu_ctx), 2, 0).astype(np.float32)
    expected = np.dstack([Image.fromarray(channel).resize(size, Image.Resampling.BILINEAR) for channel in channels])
    shown = draw(frame, Look(AVERAGE, hurried=hurried), size, (size[0] / 96, size[1] / 48))
    assert np.abs(shown - expected)[1:-1, 1:-1].max() <= limit  # at an edge Pillow drops what we repeat


@pytest.mark.parametrize("name", ["rgba", "yuva420p"])
def test_a_clear_pixel_lends_no_colour_when_shrunk(draw, cpu_ctx, name):
    pixels = np.zeros((16, 16, 4), np.uint8)
    pixels[:, ::2] = 255
    shown = draw(
        stored(name, (16, 16), gpuext.encode(pixels, name, channels="rgba", ctx=cpu_ctx)),
        Look(AVERAGE),
        (4, 4),
        (0.25, 0.25),
    )
    assert np.abs(shown[:, 1:3] - (255 + 102) / 2).max() <= 1


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_picture_is_upright_as_pillow_turns_it(draw, rng, cpu_ctx, orientation):
    frame = noise(rng, "nv12", (14, 10))
    image = Image.fromarray(frame.decoded(AVERAGE, cpu_ctx))
    image.getexif()[0x0112] = orientation
    expected = np.asarray(ImageOps.exif_transpose(image)).repeat(2, axis=0).repeat(2, axis=1)[3:18, 5:18]
    shown = draw(frame, Look(AVERAGE), (13, 15), (2, 2), (-5, -3), orientation)
    assert np.abs(shown - expected).max() <= 1


def pq(nits):
    power = (np.asarray(nits) / 10000) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


def tone_mapped(nits, peak):
    """BT.2390's EETF in its own terms, on the largest of R, G and B; then BT.2087's matrix and BT.1886."""
    most, max_lum = nits.max(axis=-1, keepdims=True), pq(203) / pq(peak)
    e1, ks = np.minimum(pq(most) / pq(peak), 1), 1.5 * max_lum - 0.5
    t = (e1 - ks) / (1 - ks)
    spline = (2 * t**3 - 3 * t**2 + 1) * ks + (t**3 - 2 * t**2 + t) * (1 - ks) + (-2 * t**3 + 3 * t**2) * max_lum
    scale = np.geomspace(1e-6, 10000, 20000)
    mapped = nits * np.interp(np.where(e1 < ks, e1, spline) * pq(peak), pq(scale), scale) / most
    to_bt709 = np.array(
        [[1.660491, -0.587641, -0.072850], [-0.124550, 1.132900, -0.008349], [-0.018151, -0.100579, 1.118730]]
    )
    return 255 * np.clip(mapped @ to_bt709.T / 203, 0, 1) ** (1 / 2.4)


@pytest.mark.parametrize(("transfer", "peak"), [("pq", 1000.0), ("pq", 4000.0), ("hlg", 1000.0)])
def test_hdr_is_tone_mapped_by_bt2390(draw, rng, transfer, peak):
    tints = rng.uniform(0.3, 1, (8, 32, 3))
    if transfer == "pq":
        nits = tints * np.geomspace(0.01, 10000, 32)[:, None]
        signal = pq(nits)
    else:
        scene = tints * np.geomspace(1e-4, 1, 32)[:, None]
        nits = 1000 * scene * (scene @ (0.2627, 0.6780, 0.0593))[..., None] ** 0.2
        bright = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
        signal = np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright)
    frame = stored("rgb48", (32, 8), np.rint(65535 * signal).astype("<u2"))
    shown = draw(frame, Look(AVERAGE, light=Light(transfer, "bt2020", peak)))
    assert np.abs(shown - tone_mapped(nits, peak)).max() <= 1


@pytest.mark.parametrize("transfer", ["pq", "hlg"])
def test_hdr_black_and_white_stay_so(draw, transfer):
    frame = stored("gray10", (4, 1), np.uint16([0, 64, 940, 1023]))
    assert draw(frame, Look(AVERAGE, light=Light(transfer, "bt2020")))[0].T.tolist() == [[0, 0, 255, 255]] * 3


@pytest.mark.parametrize("name", ["nv12", "uyvp", "yuva444p10", "uyva"])
def test_the_shaders_are_valid_glsl_330(draw, rng, monkeypatch, name):
    sources = []

    def note(gl, vertex, fragment):
        sources.extend([("vert", vertex), ("frag", fragment)])
        return SimpleNamespace(run=lambda *given, **named: None)

    monkeypatch.setattr(passes, "Pass", note)
    draw(noise(rng, name, (8, 8)), Look(AVERAGE, marks=name == "uyva", light=Light("hlg")), (4, 4), (0.5, 0.5))
    macros = {**layout_macros(VIDEO_FORMATS[name].layout, (4, "u4")), "VECTORSCOPE": name == "nv12"}
    sources.append(("vert", passes.shader_text("scope_points.glsl", macros)))
    sources += [
        ("frag", passes.shader_text(file, macros)) for file in ("scope_trace.glsl", "scope_points.frag", "copy.frag")
    ]
    assert len(set(sources)) >= 7
    for stage, text in set(sources):
        command = ["glslangValidator", "--stdin", "-S", stage]
        result = subprocess.run(command, input=gpuext.glsl(text), capture_output=True, text=True)
        assert result.returncode == 0, result.stdout
