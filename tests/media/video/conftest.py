import contextlib
import os
import threading

import pytest

import gpuext


@pytest.fixture
def codes(contexts):
    """A frame of a source as `[y, x, channel]` at its true width: codes with chroma repeated, or the image itself."""

    def of(source, frame):
        video = source.description
        image = frame.data
        if video.channels is None:
            channels = "ycbcra" if video.format.has_alpha else "ycbcr"
            image = gpuext.decode(
                frame.data, video.format.name, video.padded_size, channels=channels,
                upsample="replicate", interlaced=video.interlaced, stride=frame.stride, ctx=contexts("cpu"),
            )  # fmt: skip
        assert image.shape[1::-1] == video.padded_size
        return image[:, : video.size[0]]

    return of


@pytest.fixture
def piped(tmp_path):
    """The name of a named pipe that these bytes are written into."""

    def pipe(data, name="pipe"):
        path = tmp_path / name
        os.mkfifo(path)

        def write():
            with contextlib.suppress(BrokenPipeError):
                path.write_bytes(data)

        threading.Thread(target=write, daemon=True).start()
        return str(path)

    return pipe
