import os
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from tests.preview.clips import WINDOW, Planes, write_y4m
from tests.windows import open_window


@pytest.fixture
def frames(rng):
    return [Planes.random(rng) for _ in range(12)]


@pytest.fixture
def clip(tmp_path, frames):
    return write_y4m(tmp_path / "clip.y4m", frames)


@pytest.fixture
def pipe():
    """Stays open. `write` returns at once, and its bytes go in as there is room."""
    reading, writing = os.pipe()
    with ThreadPoolExecutor(1) as writer:
        yield SimpleNamespace(reading=reading, write=lambda data: writer.submit(os.write, writing, data))
        os.close(reading)
    os.close(writing)


@pytest.fixture
def preview(environment, display, tmp_path):
    """Opens a window to drive."""

    def opened(*arguments, size=WINDOW, **options):
        arguments = ["preview", *arguments, "--window", f"{size[0]}x{size[1]}"]
        return open_window(arguments, environment, display, tmp_path, **options)

    return opened


@pytest.fixture
def screenshot(command, display, tmp_path):
    """Runs a window to its end, and returns what it saved."""

    def take(*arguments, env=None, **options):
        saving = ["--screenshot", "shot.png", "--overwrite"]
        command("preview", *arguments, *saving, env={"DISPLAY": display} | (env or {}), **options)
        return np.asarray(Image.open(tmp_path / "shot.png")).astype(int)

    return take
