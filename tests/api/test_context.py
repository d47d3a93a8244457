import subprocess
import sys

import pytest

import gpuext
from gpuext import gl


def python(code, env):
    return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, timeout=120)


def test_auto_is_a_shader_back_end_unless_the_environment_says(monkeypatch):
    monkeypatch.delenv("GPUEXT_BACKEND", raising=False)
    with gpuext.Context() as ctx:
        assert ctx.backend == "fragment" and ctx.moderngl.version_code >= 330
    monkeypatch.setenv("GPUEXT_BACKEND", "cpu")
    with gpuext.Context() as ctx, gpuext.Context("compute") as named:
        assert (ctx.backend, ctx.moderngl, named.backend) == ("cpu", None, "compute")
    monkeypatch.setenv("GPUEXT_BACKEND", "vulkan")
    with pytest.raises(gpuext.InputError, match="GPUEXT_BACKEND is 'vulkan'"):
        gpuext.Context()


def test_without_gl_or_numba_auto_warns_once_and_a_named_back_end_fails(environment, no_gl):
    decode = "print(gpuext.decode(bytes([102, 63, 240, 63]), 'uyvy', (2, 1), matrix='bt709')[0, 0].tolist())"
    result = python(f"import gpuext, sys; sys.modules['numba'] = None; {decode}; {decode}", environment | no_gl)
    assert result.stdout.splitlines() == ["[255, 1, 0]"] * 2
    assert result.stderr.count("apt install libegl1") == 1

    result = python("import gpuext; gpuext.Context('fragment')", environment | no_gl)
    assert "ContextError: no usable OpenGL 3.3" in result.stderr


@pytest.mark.parametrize("code", ["import gpuext", "from gpuext._cli.main import main; main([])"])
def test_nothing_heavy_is_imported_by(code, environment):
    result = python(f"import sys; {code}; print(*sys.modules)", environment)
    loaded = set(result.stdout.split())
    assert "gpuext" in loaded
    assert not loaded & {"numpy", "moderngl", "glfw", "av", "PIL", "slimgui", "tqdm"}


def test_the_library_loads_no_window_or_codec(environment):
    result = python("import sys; from gpuext import *; print(*sys.modules)", environment)
    loaded = set(result.stdout.split())
    assert "moderngl" in loaded
    assert not loaded & {"glfw", "av", "PIL", "slimgui"}


def test_the_extension_string_has_the_specifications_names(ctx):
    names = "OML_subsample OML_resample SGIX_resample SGIX_texture_phase SGIX_texture_mipmap_anisotropic"
    assert gl.EXTENSIONS == 0x1F03 and set(ctx.get(gl.EXTENSIONS).split(" ")) >= {
        f"GL_{name}" for name in names.split()
    }


def test_pixel_state_is_restored_even_after_an_error(ctx):
    with pytest.raises(gpuext.GLError) as raised, ctx.pixel_state({gl.UNPACK_ROW_LENGTH: 6}):
        assert ctx.get(gl.UNPACK_ROW_LENGTH) == 6
        ctx.pixel_store(gl.PACK_ALIGNMENT, 1)
        ctx.pixel_store(gl.PACK_ALIGNMENT, 3)
    assert (ctx.get(gl.UNPACK_ROW_LENGTH), ctx.get(gl.PACK_ALIGNMENT)) == (0, 4)
    assert str(raised.value) == "INVALID_VALUE: PACK_ALIGNMENT is given 3; it takes 1, 2, 4, 8"
    assert isinstance(raised.value, gpuext.Error)


@pytest.mark.parametrize("backend", ["fragment", "compute"])
def test_new_sizes_and_skips_compile_nothing_and_frames_reuse_textures(backend, monkeypatch):
    def draw(width, skip):
        ctx.pixel_store(gl.UNPACK_SKIP_PIXELS, skip)
        framebuffer.draw_pixels((width, 3), gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_INT_10_10_10_2, bytes(9999))

    def spy(name):
        make = getattr(ctx.moderngl, name)
        monkeypatch.setattr(ctx.moderngl, name, lambda *args, **kwargs: made.append(name) or make(*args, **kwargs))

    with gpuext.Context(backend) as ctx:
        framebuffer, made = ctx.framebuffer((64, 8)), []
        for name in ("program", "compute_shader", "texture"):
            spy(name)
        for width, skip in ((2, 0), (30, 2), (200, 4)):
            draw(width, skip)
        assert [name for name in made if name != "texture"] == [
            "program" if backend == "fragment" else "compute_shader"
        ]
        made.clear()
        draw(200, 4)
        assert made == []
