"""The public includes, called from a user's own shader."""

import moderngl
import numpy as np
import pytest
from scipy import ndimage

import gpuext
from gpuext import gl
from tests.shaders.drawing import draw, program_for


def test_phase_on_plain_samplers(own_gl):
    turns = np.float32([0.875, 0.125])
    own_gl.texture((2, 1), 1, turns, dtype="f4").use(0)
    own_gl.texture3d((1, 1, 2), 1, turns, dtype="f4").use(1)
    lookups = """vec4(
        gpuext_phase(flat_image, 0.375).r,
        gpuext_phase(flat_image, vec2(0.625, 0.5)).r,
        gpuext_phase(flat_image, vec2(0.125, 0.5), ivec2(GPUEXT_REPEAT), vec4(0.0)).r,
        gpuext_phase(volume, vec3(0.5, 0.5, 0.5625)).r)"""
    program = program_for(own_gl, "phase.glsl", "uniform sampler2D flat_image; uniform sampler3D volume;", lookups)
    program["volume"] = 1
    assert draw(own_gl, program, (1, 1))[0, 0].tolist() == [0.9375, 0.0625, 0.9375, 0.03125]


def test_phase_takes_a_wrap_mode_for_each_axis_or_one_for_all(own_gl):
    """On an edge, REPEAT is half-way between the two texels, and CLAMP between the texel and the border."""
    turns = np.float32([[[0, 1], [2, 3]], [[4, 5], [6, 7]]]) / 32
    own_gl.texture((2, 2), 1, turns[0], dtype="f4").use(0)
    own_gl.texture3d((2, 2, 2), 1, turns, dtype="f4").use(1)
    expected = {
        "flat_image, vec2(0), ivec2(GPUEXT_REPEAT, EDGE), vec4(0)": 0.5,
        "flat_image, vec2(0), ivec2(EDGE, GPUEXT_REPEAT), vec4(0)": 1,
        "flat_image, vec2(0), GPUEXT_REPEAT, vec4(0)": 1.5,
        "flat_image, vec2(0), GPUEXT_REPEAT": 1.5,
        "flat_image, vec2(0), GPUEXT_CLAMP, vec4(0.25)": 6,
        "flat_image, vec2(1)": 3,
        "flat_image, 0.0, GPUEXT_REPEAT": 0.5,
        "flat_image, 0.0, GPUEXT_CLAMP, vec4(0.25)": 4,
        "flat_image, 1.0": 1,
        "volume, vec3(0), ivec3(GPUEXT_REPEAT, EDGE, EDGE), vec4(0)": 0.5,
        "volume, vec3(0), ivec3(EDGE, GPUEXT_REPEAT, EDGE), vec4(0)": 1,
        "volume, vec3(0), ivec3(EDGE, EDGE, GPUEXT_REPEAT), vec4(0)": 2,
        "volume, vec3(0), GPUEXT_REPEAT": 3.5,
        "volume, vec3(0), GPUEXT_CLAMP, vec4(0.25)": 7,
        "volume, vec3(1)": 7,
    }
    declarations = "uniform sampler2D flat_image; uniform sampler3D volume; const int EDGE = GPUEXT_CLAMP_TO_EDGE;"
    lookups = ", ".join(f"gpuext_phase({arguments})" for arguments in expected)
    program = program_for(own_gl, "phase.glsl", declarations, f"vec4[]({lookups})[int(at.x)]")
    program["volume"] = 1
    found = 32 * draw(own_gl, program, (len(expected), 1))[0, :, 0]
    assert dict(zip(expected, found.tolist(), strict=True)) == expected


def test_anisotropic_on_plain_samplers_passes_lambda_on_whole(own_gl):
    """Each level holds its number. 10 texels by 4 is three taps at lambda = log2(10 / 3)."""
    with gpuext.Context(adopt=own_gl) as ctx:
        textures = {ctx.texture(gl.TEXTURE_2D): (16, 4), ctx.texture(gl.TEXTURE_3D): (16, 4, 4)}
        for unit, (texture, size) in enumerate(textures.items()):
            for level in range(5):
                sides, texels = [max(side >> level, 1) for side in size], np.full(256, level, np.float32)
                texture.image(sides, gl.RED, gl.FLOAT, texels, level=level, internal_format=gl.R32F)
            texture.moderngl.use(unit)
        lookups = """vec4(
            gpuext_anisotropic_grad(flat_image, vec2(0.5), vec2(0.625, 0), vec2(0, 1), 16).r,
            gpuext_anisotropic_grad(flat_image, 0.5, 0.625, 0.25, 16).r,
            gpuext_anisotropic_grad(volume, vec3(0.5), vec3(0.625, 0, 0), vec3(0, 0, 1), 16).r,
            gpuext_anisotropic_grad(flat_image, vec2(0.5), vec2(0.625, 0), vec2(0, 1), 2).r)"""
        declarations = "uniform sampler2D flat_image; uniform sampler3D volume;"
        program = program_for(own_gl, "anisotropic.glsl", declarations, lookups)
        program["volume"] = 1
        # The driver blends the levels, and GL promises only 4 bits of lambda's fraction.
        np.testing.assert_allclose(draw(own_gl, program, (1, 1))[0, 0], np.log2([10 / 3] * 3 + [5]), rtol=0, atol=2**-4)


def test_anisotropic_on_plain_samplers_takes_the_specs_taps(own_gl, rng):
    """Six texels a pixel across and one down: six taps a seventh of that apart, at lambda 0."""
    texels = rng.random((8, 48)).astype(np.float32)
    flat, volume = own_gl.texture((48, 8), 1, texels, dtype="f4"), own_gl.texture3d((48, 1, 8), 1, texels, dtype="f4")
    for unit, texture in enumerate((flat, volume)):
        texture.build_mipmaps()
        texture.use(unit)
    lookups = """vec4(
        gpuext_anisotropic(flat_image, at / 8.0, 16).r,
        gpuext_anisotropic_grad(flat_image, at / 8.0, vec2(0.0, 0.125), vec2(0.125, 0.0), 16).r,
        gpuext_anisotropic(volume, vec3(at.x, 4.0, at.y) / 8.0, 16).r, 0.0)"""
    program = program_for(
        own_gl, "anisotropic.glsl", "uniform sampler2D flat_image; uniform sampler3D volume;", lookups
    )
    program["volume"] = 1
    y, x = np.mgrid[:8, :8]
    taps = [[y, 6 * (x + i / 7) - 0.5] for i in range(1, 7)]
    expected = np.mean([ndimage.map_coordinates(texels, tap, order=1, mode="grid-wrap") for tap in taps], axis=0)
    # The driver blends these, and may use 8-bit weights.
    np.testing.assert_allclose(draw(own_gl, program, (8, 8))[..., :3], np.dstack([expected] * 3), rtol=0, atol=2**-8)


@pytest.mark.parametrize("minify", [name for name in vars(gl) if name.startswith(("NEAREST", "LINEAR"))])
def test_with_anisotropy_1_we_agree_with_the_drivers_texture_lod(ctx, own_gl, rng, minify):
    """Within 2^-7: three blends with 8-bit weights, each off by up to 2^-9, which is all that hardware promises."""
    texels = rng.random((16, 32, 4)).astype(np.float32)
    theirs = own_gl.texture((32, 16), 4, texels, dtype="f4")
    theirs.build_mipmaps()
    theirs.filter = (getattr(moderngl, minify), moderngl.LINEAR)
    theirs.use(0)
    lookup = "textureLod(image, at * 0.1337 - 0.31, lambda)"
    program = program_for(own_gl, "wrap.glsl", "uniform sampler2D image; uniform float lambda;", lookup)
    coords = (np.dstack(np.meshgrid(np.arange(12), np.arange(12))) + 0.5) * 0.1337 - 0.31

    with ctx.texture() as ours:
        ours.image((32, 16), gl.RGBA, gl.FLOAT, texels, internal_format=gl.RGBA32F)
        ours.generate_mipmaps()
        ours.parameter(gl.TEXTURE_MIN_FILTER, getattr(gl, minify))
        for lod in (-1, 0.75, 1, 1.25, 2.625, 4.875, 9):
            program["lambda"] = lod
            actual = ours.sample(coords, [2**lod / 32, 0], [0, 2**lod / 32])
            np.testing.assert_allclose(actual, draw(own_gl, program, (12, 12)), rtol=0, atol=2**-7)


@pytest.mark.parametrize("format", ["uyvy", "yuyv", "v210"])
def test_video_fetches_match_decode(own_gl, cpu_ctx, rng, format):
    size = (14, 3)
    if format == "v210":
        frame, sampler, width = rng.integers(256, size=128 * 3, dtype=np.uint8), "usampler2D", "14, "
        texture = own_gl.texture((8, 3), 4, frame, dtype="u4")
    else:
        frame, sampler, width = rng.integers(256, size=28 * 3, dtype=np.uint8), "sampler2D", ""
        texture = own_gl.texture((7, 3), 4, frame)
    for call, options, within in (
        (f"gpuext_{format}_rgb(frame, {width}ivec2(at), GPUEXT_BT709, GPUEXT_LIMITED)", {"matrix": "bt709"}, 2**-20),
        (f"gpuext_{format}_rgb(frame, {width}ivec2(at), GPUEXT_BT601, GPUEXT_FULL)", {"range": "full"}, 2**-20),
        (f"gpuext_{format}_rgb(frame, {width}ivec2(at), GPUEXT_BT2020, GPUEXT_LIMITED)", {"matrix": "bt2020"}, 2**-20),
        (
            f"gpuext_fetch_{format}(frame, {width}ivec2(at), GPUEXT_CUBIC, GPUEXT_CENTER)",
            {"channels": "ycbcr", "upsample": "cubic", "siting": "center"},
            0,
        ),
    ):
        program = program_for(own_gl, "video.glsl", f"uniform {sampler} frame;", f"vec4({call}, 1.0)")
        texture.use(0)
        expected = gpuext.decode(frame, format, size, dtype=np.float32, **options, ctx=cpu_ctx)
        np.testing.assert_allclose(draw(own_gl, program, size)[..., :3], expected, rtol=0, atol=within)


@pytest.mark.parametrize("size", [(6, 4), (7, 5)], ids=["one texture", "two textures"])
def test_nv12_fetches_match_decode(own_gl, cpu_ctx, rng, size):
    half = ((size[0] + 1) // 2, (size[1] + 1) // 2)
    luma, chroma = rng.bytes(size[0] * size[1]), rng.bytes(2 * half[0] * half[1])
    whole = size == (6, 4)
    textures = (
        [own_gl.texture((6, 6), 1, luma + chroma)]
        if whole
        else [own_gl.texture(size, 1, luma), own_gl.texture(half, 2, chroma)]
    )
    given = "a, ivec2(at)" if whole else "a, b, ivec2(at)"
    codes = {"channels": "ycbcr", "upsample": "cubic"}
    for call, options, within in (
        (f"gpuext_nv12_rgb({given}, GPUEXT_BT709, GPUEXT_LIMITED)", {"matrix": "bt709"}, 2**-20),
        (f"gpuext_fetch_nv12({given}, GPUEXT_CUBIC, GPUEXT_CENTER)", codes | {"siting": "center"}, 0),
        (f"gpuext_fetch_nv12({given}, GPUEXT_CUBIC, GPUEXT_TOPLEFT)", codes | {"siting": "topleft"}, 0),
    ):
        program = program_for(own_gl, "video.glsl", "uniform sampler2D a, b;", f"vec4({call}, 1.0)")
        for unit, texture in enumerate(textures):
            texture.use(unit)
            program["ab"[unit]] = unit
        expected = gpuext.decode(luma + chroma, "nv12", size, dtype=np.float32, **options, ctx=cpu_ctx)
        np.testing.assert_allclose(draw(own_gl, program, size)[..., :3], expected, rtol=0, atol=within)


BOUND = "uniform sampler2D a, b; uniform gpuext_TextureState a_state, b_state;"


def test_bind_gives_a_shader_the_whole_state_of_two_textures(own_gl):
    lookups = (
        "vec4(gpuext_sample(a, a_state, at * vec2(1.25, 0.5)).r, gpuext_sample(b, b_state, 0.375 + 0.0 * at.x).r, 0, 0)"
    )
    program = program_for(own_gl, "texture.glsl", BOUND, lookups)
    with gpuext.Context(adopt=own_gl) as ctx:
        numbered, turns = ctx.texture(), ctx.texture(gl.TEXTURE_1D)
        for level in range(4):
            texels = np.full(64, level, np.float32)
            numbered.image((8 >> level,) * 2, gl.RED, gl.FLOAT, texels, level=level, internal_format=gl.R32F)
        numbered.parameter(gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX, 8)
        turns.image(2, gl.RED, gl.FLOAT, np.float32([0.875, 0.125]), internal_format=gl.R32F)
        turns.parameter(gl.TEXTURE_MIN_FILTER, gl.PHASE_SGIX)
        turns.parameter(gl.TEXTURE_MAG_FILTER, gl.PHASE_SGIX)
        numbered.bind(program, "a")
        turns.bind(program, "b")
        np.testing.assert_allclose(draw(own_gl, program, (2, 2))[0, 0, :2], [np.log2(10 / 3), 0.9375], atol=2**-15)

        with pytest.raises(gpuext.InputError, match="it can bind a, b"):
            turns.bind(program, "c")


def test_explicit_derivatives_work_in_a_compute_shader(own_gl):
    source = """#version 430
        #include "gpuext/texture.glsl"
        layout(local_size_x = 1) in;
        layout(binding = 0) buffer Out { vec4 result; };
        uniform sampler2D a; uniform gpuext_TextureState a_state;
        void main() { result = gpuext_sample_grad(a, a_state, vec2(0.25), vec2(1, 0), vec2(0, 1)); }"""
    shader, result = gpuext.program(own_gl, compute_shader=source), own_gl.buffer(reserve=16)
    result.bind_to_storage_buffer(0)
    with gpuext.Context(adopt=own_gl) as ctx:
        texture = ctx.texture()
        texture.parameter(gl.GENERATE_MIPMAP, True)
        texture.image((2, 2), gl.RED, gl.FLOAT, np.float32([1, 2, 3, 4]), internal_format=gl.R32F)
        texture.bind(shader, "a")
        shader.run()
        own_gl.memory_barrier()
        np.testing.assert_allclose(np.frombuffer(result.read(), np.float32), [2.5, 0, 0, 1], atol=2**-14)
