import numpy as np
import pytest

import gpuext


@pytest.mark.parametrize("format", ["uyvy", "v210", "uyvp", "oml4224", "yuv422p10"])
@pytest.mark.parametrize("width", [8, 50])
def test_one_video_frame_takes_writes_and_encodes_in_turn(shader_ctx, cpu_ctx, rng, format, width):
    size = (width, 5)
    first, second = rng.integers(256, size=(2, 5, width, 4), dtype=np.uint8)
    packed = [gpuext.encode(image, format, channels="rgba", ctx=cpu_ctx) for image in (first, second)]
    rgba = (gpuext.gl.RGBA, gpuext.gl.UNSIGNED_BYTE)
    with shader_ctx.video_frame(format, size) as frame, shader_ctx.framebuffer(size) as buffer:
        for _ in range(2):
            frame.write(packed[0])
            assert np.array_equal(frame.read(), packed[0])
            frame.decode(buffer)
            expected = gpuext.decode(packed[0], format, size, channels="rgba", ctx=cpu_ctx)
            assert np.abs(buffer.read_pixels(size, *rgba).astype(int) - expected.ravel()).max() <= 1
            buffer.draw_pixels(size, *rgba, second)
            frame.encode(buffer)
            assert np.array_equal(frame.read(), packed[1])
