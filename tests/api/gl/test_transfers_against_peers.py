"""GL-style transfers beside the driver's own, and beside FFmpeg."""

import os

import av
import numpy as np
import pytest

from gpuext import gl

os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL.raw.GL.VERSION import GL_1_0, GL_1_1, GL_1_2

FORMATS = ["RED", "GREEN", "BLUE", "RGB", "BGR", "RGBA", "BGRA"]  # the core profile has no others
# By type: its dtype, and the storage of the same depth or else floats.
TYPES = {
    "UNSIGNED_BYTE": ("u1", gl.RGBA8),
    "UNSIGNED_SHORT": ("u2", gl.RGBA16),
    "FLOAT": ("f4", gl.RGBA32F),
    "BYTE": ("i1", gl.RGBA32F),
    "SHORT": ("i2", gl.RGBA32F),
    "INT": ("i4", gl.RGBA32F),
    "UNSIGNED_INT": ("u4", gl.RGBA32F),
    "UNSIGNED_SHORT_5_6_5": ("u2", gl.RGBA32F),
    "UNSIGNED_SHORT_1_5_5_5_REV": ("u2", gl.RGBA32F),
    "UNSIGNED_INT_10_10_10_2": ("u4", gl.RGBA32F),
    "UNSIGNED_INT_8_8_8_8_REV": ("u4", gl.RGBA32F),
}
PLAIN, PACKED = list(TYPES)[:7], list(TYPES)[7:]
PAIRS = [(format, PLAIN[(n + step) % 7]) for n, format in enumerate(FORMATS) for step in (0, 3)]
PAIRS += list(zip(["RGB", "BGRA", "RGBA", "BGRA"], PACKED, strict=True))
TARGETS = {1: gl.TEXTURE_1D, 2: gl.TEXTURE_2D, 3: gl.TEXTURE_3D}
TEX_IMAGE = {1: GL_1_0.glTexImage1D, 2: GL_1_0.glTexImage2D, 3: GL_1_2.glTexImage3D}
STORE = {"ROW_LENGTH": (0, 9, 12), "SKIP_PIXELS": (0, 1, 2), "SKIP_ROWS": (0, 1, 2), "SKIP_IMAGES": (0, 1)}
STORE |= {"IMAGE_HEIGHT": (0, 6), "ALIGNMENT": (1, 2, 4, 8)}
ROOM = 8192


def set_store(ctx, direction, values):
    for name, value in values.items():
        pname = getattr(gl, f"{direction}_{name}")
        ctx.pixel_store(pname, value)
        GL_1_0.glPixelStorei(pname, value)


def both_images(texture, target, format, type):
    ours, theirs = np.full((2, ROOM), 0x3C, np.uint8)
    texture.get_image(format, type, out=ours)
    GL_1_0.glGetTexImage(target, 0, format, type, theirs)
    return ours, theirs


@pytest.mark.parametrize(("format", "type"), PAIRS)
def test_plain_formats_agree_with_the_driver(ctx, own_gl, rng, format, type):
    swapped = (FORMATS.index(format) + list(TYPES).index(type)) % 4 < 2
    dtype, storage = np.dtype(TYPES[type][0]).newbyteorder(">" if swapped else "<"), TYPES[type][1]
    format, type = getattr(gl, format), getattr(gl, type)
    data = rng.uniform(-1, 2, ROOM).astype(dtype) if dtype.kind == "f" else rng.integers(256, size=ROOM, dtype=np.uint8)

    for dimensions, target in TARGETS.items():
        size = rng.integers(1, (8, 5, 4)).tolist()[:dimensions]
        stores = [{name: int(rng.choice(values)) for name, values in STORE.items()} for _ in range(2)]
        if swapped:  # Mesa 22 swaps as if nothing were skipped, and then reads memory that it has not filled
            stores = [
                store | {"SKIP_PIXELS": 0, "SKIP_ROWS": 0, "SKIP_IMAGES": 0, "IMAGE_HEIGHT": 0} for store in stores
            ]
        with ctx.texture(target) as texture:
            GL_1_1.glBindTexture(target, 0)
            set_store(ctx, "UNPACK", stores[0] | {"SWAP_BYTES": swapped})
            texture.image(size, format, type, data, internal_format=storage)
            TEX_IMAGE[dimensions](target, 0, storage, *size, 0, format, type, data.view(np.uint8))

            set_store(ctx, "PACK", dict.fromkeys([*STORE, "SWAP_BYTES"], 0) | {"ALIGNMENT": 4})
            ours, theirs = both_images(texture, target, gl.RGBA, gl.FLOAT)
            np.testing.assert_allclose(ours.view("f4"), theirs.view("f4"), rtol=0, atol=2**-21)

            set_store(ctx, "PACK", stores[1] | {"SWAP_BYTES": swapped})
            ours, theirs = (memory.view(dtype).astype(float) for memory in both_images(texture, target, format, type))
            float32_codes = type in (gl.INT, gl.UNSIGNED_INT)
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=2**32 * 2**-21 * float32_codes)


def test_ten_bit_244_244_is_the_word_of_ffmpegs_r10k(ctx, rng):
    """r10k holds R, G, B in a big-endian word, as 244_244 holds chroma, luma and alpha."""
    chroma, luma, alpha = rng.integers(1024, size=(3, 4, 64), dtype=np.uint16)
    frame = av.VideoFrame(64, 4, "gbrp10le")
    for plane, values in zip(frame.planes, (luma, alpha, chroma), strict=True):
        np.frombuffer(plane, np.uint16).reshape(4, -1)[:, :64] = values
    codec = av.CodecContext.create("r10k", "w")
    codec.width, codec.height, codec.pix_fmt = 64, 4, "gbrp10le"
    words = bytes(codec.encode(frame)[0])

    client = (gl.FORMAT_SUBSAMPLE_244_244_OML, gl.UNSIGNED_INT_10_10_10_2)
    with ctx.texture() as texture, ctx.pixel_state({gl.UNPACK_SWAP_BYTES: True, gl.PACK_SWAP_BYTES: True}):
        texture.image((64, 4), *client, words, internal_format=gl.RGBA32F)
        stored = texture.get_image(gl.RGBA, gl.FLOAT).view(">f4").reshape(4, 64, 4)
        assert texture.get_image(*client).tobytes() == words
    cb, cr = (chroma[:, first::2].repeat(2, axis=1) for first in (0, 1))
    np.testing.assert_array_equal(np.round(1023 * stored), np.dstack([cb, luma, cr, alpha]))
