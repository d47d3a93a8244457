import gc
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import gpuext
from gpuext import gl

BACKENDS = ["fragment", "compute", "cpu"]
RGBA8 = (gl.RGBA, gl.UNSIGNED_BYTE)


def draws_right(ctx, value):
    with ctx.framebuffer((2, 1)) as framebuffer:
        framebuffer.draw_pixels((2, 1), gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_BYTE, bytes([value, 1, 2, 3]))
        return framebuffer.read_pixels((2, 1), *RGBA8).tolist() == [value, 1, 2, 255, value, 3, 2, 255]


def run_python(code, environment):
    result = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)], env=environment, capture_output=True, text=True, timeout=300
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize("backend", BACKENDS)
def test_use_after_release_is_an_error(backend):
    with gpuext.Context(backend) as ctx:
        texture, framebuffer, frame = ctx.texture(), ctx.framebuffer((2, 2)), ctx.video_frame("uyvy", (2, 2))
        texture.release()
        texture.release()
        with pytest.raises(gpuext.ContextError, match="Texture has been released"):
            texture.image((1, 1), *RGBA8, bytes(4))
    for use in (
        ctx.texture,
        frame.read,
        lambda: ctx.moderngl,
        lambda: ctx.get(gl.PACK_ALIGNMENT),
        lambda: framebuffer.read_pixels((1, 1), *RGBA8),
        lambda: gpuext.decode(bytes(4), "uyvy", (2, 1), ctx=ctx),
    ):
        with pytest.raises(gpuext.ContextError, match="context has been released"):
            use()
    framebuffer.release()
    ctx.release()


def test_another_thread_is_refused(ctx):
    with ctx.texture() as texture, ThreadPoolExecutor(1) as pool:
        for use in (ctx.texture, ctx.release, texture.release, lambda: texture.get(gl.TEXTURE_WIDTH)):
            with pytest.raises(gpuext.ContextError, match="belongs to thread"):
                pool.submit(use).result()
    assert draws_right(ctx, 9)


def test_two_contexts_alternately_with_their_own_state():
    with gpuext.Context("fragment") as first, gpuext.Context("compute") as second:
        first.pixel_store(gl.PACK_ALIGNMENT, 8)
        buffers = [first.framebuffer((1, 1)), second.framebuffer((1, 1))]
        for value in range(10):
            for offset, framebuffer in enumerate(buffers):
                framebuffer.draw_pixels((1, 1), *RGBA8, bytes([value + offset] * 4))
            assert [buffer.read_pixels((1, 1), *RGBA8).tolist() for buffer in buffers] == [
                [value] * 4 + [0] * 4,
                [value + 1] * 4,
            ]
        first.release()
        assert draws_right(second, 5)


def test_four_threads_each_with_their_own():
    together = threading.Barrier(4, timeout=120)

    def work(number):
        with gpuext.Context(BACKENDS[number % 2]) as ctx:
            together.wait()
            drawn = all(draws_right(ctx, 60 * number + step) for step in range(50))
        by_default = gpuext.decode(bytes([number] * 4), "uyvy", (2, 1), channels="ycbcr")
        return drawn and (by_default == number).all()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(4)))


def test_a_context_dropped_on_another_thread_leaves_the_rest_working(shader_ctx):
    dropped = [gpuext.Context("fragment")]
    assert draws_right(dropped[0], 1)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: (dropped.clear(), gc.collect())).result()
    assert draws_right(shader_ctx, 2)


def test_after_a_fork_there_is_an_error_or_the_cpu_and_no_hang(environment):
    result = run_python(
        """
        import os, sys
        sys.modules["numba"] = sys.modules["llvmlite"] = None  # with them, a call with no ctx would use no GL
        import gpuext
        ctx = gpuext.Context("fragment")
        gpuext.decode(bytes(4), "uyvy", (2, 1))
        if os.fork() == 0:
            for use in (ctx.texture, lambda: gpuext.Context("fragment")):
                try:
                    use()
                except gpuext.ContextError as error:
                    print(error)
            print(gpuext.decode(bytes([1, 2, 3, 4]), "uyvy", (2, 1), channels="ycbcr").tolist())
        else:
            assert os.wait()[1] == 0
            assert gpuext.decode(bytes([1, 2, 3, 4]), "uyvy", (2, 1), channels="ycbcr", ctx=ctx)[0, 1, 0] == 4
        """,
        environment,
    )
    before, new, decoded = result.stdout.splitlines()
    assert "before a fork" in before and "'spawn'" in new and decoded == "[[[2, 1, 3], [4, 1, 3]]]"
    assert "slower cpu back end" in result.stderr


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_ten_thousand_transfers_of_changing_sizes_leave_memory_flat(backend, rng):
    """Leaking each transfer's texture, 20 kB on average, would add 200 MB."""
    data = np.zeros(512 * 512, np.uint8)
    subsampled = (gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_BYTE)

    def transfer(count):
        for width, height in rng.integers(1, 100, (count // 2, 2)).tolist():
            with ctx.texture() as texture:
                texture.image((2 * width, height), *subsampled, data)
                texture.get_image(*subsampled)
        return resident_megabytes()

    with gpuext.Context(backend) as ctx:
        settled = transfer(1000)
        assert transfer(10_000) - settled < 8


def test_released_contexts_leave_memory_flat():
    """Leaking each one's 16 MB framebuffer would add 320 MB."""

    def cycle(count):
        for _ in range(count):
            with gpuext.Context("fragment") as ctx:
                ctx.framebuffer((2048, 2048))
        return resident_megabytes()

    settled = cycle(5)
    assert cycle(20) - settled < 64
