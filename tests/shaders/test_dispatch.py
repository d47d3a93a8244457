"""How passes are run: in parts that no watchdog would end, and with their source on show if asked."""

import subprocess

import numpy as np
import pytest

import gpuext
from gpuext import gl
from gpuext._backends.gpu import watchdog
from gpuext._backends.gpu.device import Device


def test_parts_cover_a_pass_once_and_keep_within_the_budget(rng):
    for width, height, bits in rng.integers((1, 1, 0), (1500, 300, 20), (60, 3)).tolist():
        covered = np.zeros((height, width), np.uint8)
        for x, y, across, down in watchdog.parts((width, height), 1 << bits):
            covered[y : y + down, x : x + across] += 1
            assert across * down << bits <= watchdog.MOST_FETCHES
            assert x + across <= width and y + down <= height
        assert (covered == 1).all()
    assert list(watchdog.parts((1920, 1080), 4)) == [(0, 0, 1920, 1080)]


def test_a_pass_in_parts_gives_the_same_and_flushes_between_them(shader_ctx, rng, monkeypatch):
    texture, coords = shader_ctx.texture(), rng.random((5000, 2))
    texture.image((8, 8), gl.RGBA, gl.UNSIGNED_BYTE, rng.integers(256, size=256, dtype=np.uint8))
    texture.generate_mipmaps()
    whole = texture.sample(coords)
    texture.sample(1 - coords)  # or a part that is left out would find the right values still there

    api, shade, batches = shader_ctx._owner.use().device.api, Device._shade, [0]

    def counted(device, program, x, y, width, height):
        batches[-1] += width * height
        shade(device, program, x, y, width, height)

    monkeypatch.setattr(watchdog, "MOST_FETCHES", 8 * 300)  # a trilinear lookup fetches 8 texels
    monkeypatch.setattr(Device, "_shade", counted)
    monkeypatch.setattr(api, "Flush", lambda: batches.append(0))
    np.testing.assert_array_equal(texture.sample(coords), whole)
    assert sum(batches) >= 5000 and max(batches) <= 300


@pytest.mark.parametrize("function", ["resize", "warp", "remap"])
def test_array_calls_in_parts_give_the_same(shader_ctx, rng, monkeypatch, function):
    array, (y, x) = rng.integers(256, size=(50, 70, 3), dtype=np.uint8), np.indices((40, 60), np.float32)
    geometry = {"resize": [(60, 40)], "warp": [[[1, 0.1, 0], [0, 1.1, 0]], (60, 40)], "remap": [0.9 * x, 0.8 * y]}
    whole, _ = (getattr(gpuext, function)(each, *geometry[function], ctx=shader_ctx) for each in (array, ~array))
    shade, heights = Device._shade, []
    monkeypatch.setattr(watchdog, "MOST_FETCHES", 1)
    monkeypatch.setattr(Device, "_shade", lambda *arguments: heights.append(arguments[-1]) or shade(*arguments))
    np.testing.assert_array_equal(getattr(gpuext, function)(array, *geometry[function], ctx=shader_ctx), whole)
    assert max(heights) == watchdog.WORK_GROUP[1]


@pytest.mark.parametrize(("backend", "stage"), [("fragment", "frag"), ("compute", "comp")])
def test_the_final_source_of_a_pass_can_be_seen(backend, stage, tmp_path, monkeypatch, capsys):
    for place in (tmp_path / "passes", "-"):
        monkeypatch.setenv("GPUEXT_DUMP_PASSES", str(place))
        with gpuext.Context(backend) as ctx:
            gpuext.decode(bytes(4), "uyvy", (2, 1), ctx=ctx)
    (path,) = (tmp_path / "passes").glob(f"transfer-*.{stage}")
    assert capsys.readouterr().err == f"// {path.name}\n{path.read_text()}\n"
    assert subprocess.run(["glslangValidator", path], capture_output=True).returncode == 0
