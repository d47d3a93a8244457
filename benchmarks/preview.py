"""The windows' frame rates, uncapped, beside ffplay's on the same display; and the preview's memory over a long run."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import gpuext
from benchmarks.harness import print_table
from gpuext._media.video.pattern import PatternSource
from gpuext._media.video.source import SourceOptions

_HD, _UHD, _WINDOW = (1920, 1080), (3840, 2160), (1280, 720)
_CLIP_FRAMES = 12
_WARM_FRAMES, _TIMED_FRAMES = 12, 72
_MEMORY_FRAMES = 1000
_FFPLAY_INPUTS = {
    "uyvy": "-f rawvideo -pixel_format uyvy422",
    "nv12": "-f rawvideo -pixel_format nv12",
    "p010": "-f rawvideo -pixel_format p010le",
    "v210": "-f v210",
}
_CLIPS = {
    ("uyvy", _HD): ("", "--panels none", "--panels all"),
    ("nv12", _HD): ("", "--panels all"),
    ("v210", _HD): ("", "--panels all"),
    ("p010", _HD): ("", "--transfer pq"),
    ("uyvy", _UHD): ("",),
    ("nv12", _UHD): ("",),
    ("v210", _UHD): ("",),
}
"""With the options that each is played with."""

# Runs the command, and prints the seconds and processor seconds from the last warm frame to the last of all.
_TIMED_COMMAND = f"""
import time
from gpuext import viewer
from gpuext._cli.main import main
import glfw

swaps, swap = [], glfw.swap_buffers
glfw.swap_buffers = lambda window: (swap(window), swaps.append((time.perf_counter(), time.process_time())))
assert not main()
print(*(end - start for start, end in zip(swaps[-1 - {_TIMED_FRAMES}], swaps[-1])))
"""


class _Cost(NamedTuple):
    """Of _TIMED_FRAMES, in the player's own process."""

    seconds: float
    processor_seconds: float

    def cells(self) -> tuple[str, str]:
        return f"{_TIMED_FRAMES / self.seconds:.0f}", f"{1000 * self.processor_seconds / _TIMED_FRAMES:.0f}"


@contextmanager
def _own_display() -> Iterator[None]:
    readable, writable = os.pipe()
    command = ["Xvfb", "-displayfd", str(writable), "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[writable], stderr=subprocess.DEVNULL) as server:
        os.close(writable)
        with os.fdopen(readable) as pipe:
            os.environ["DISPLAY"] = f":{pipe.readline().strip()}"
        try:
            yield
        finally:
            del os.environ["DISPLAY"]
            server.terminate()


def _write_clip(folder: Path, format: str, size: tuple[int, int]) -> Path:
    path = folder / f"clip_{size[0]}x{size[1]}.{format}"
    images = (frame.data for frame in islice(PatternSource(SourceOptions(size=size)), _CLIP_FRAMES))
    with path.open("wb") as file:
        file.writelines(frame.data for frame in gpuext.encode_stream(images, format))
    return path


def _window_options(frames: int) -> list[str]:
    return ["--window", f"{_WINDOW[0]}x{_WINDOW[1]}", "--uncapped", "--frames", str(frames)]


def _our_cost(*arguments: str) -> _Cost:
    command = [sys.executable, "-c", _TIMED_COMMAND, *arguments, *_window_options(_WARM_FRAMES + _TIMED_FRAMES)]
    return _Cost(*map(float, subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()))


def _ffplay_cost(clip: Path, format: str, size: tuple[int, int]) -> _Cost:
    """The difference of a long and a short run, which leaves out starting and stopping."""
    # It has no uncapped mode. At this rate every frame is late, and it is told to drop none.
    source = [*_FFPLAY_INPUTS[format].split(), "-video_size", f"{size[0]}x{size[1]}", "-framerate", "1000", str(clip)]
    command = [
        "ffplay",
        "-v",
        "error",
        "-an",
        "-noframedrop",
        "-autoexit",
        "-x",
        str(_WINDOW[0]),
        "-y",
        str(_WINDOW[1]),
    ]

    def cost(loops: int) -> _Cost:
        start, before = time.perf_counter(), os.times()
        env = os.environ | {"SDL_AUDIODRIVER": "dummy"}
        subprocess.run([*command, "-loop", str(loops), *source], check=True, stdin=subprocess.DEVNULL, env=env)
        return _Cost(time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4]))

    short, long = min(cost(1), cost(1)), cost(1 + _TIMED_FRAMES // _CLIP_FRAMES)
    return _Cost(long.seconds - short.seconds, long.processor_seconds - short.processor_seconds)


def _rows(folder: Path, format: str, size: tuple[int, int]) -> Iterator[tuple[str, ...]]:
    clip, name = _write_clip(folder, format, size), f"{size[1]}p {format}"
    peer = _ffplay_cost(clip, format, size) if shutil.which("ffplay") else None
    if peer:
        yield name, "ffplay", *peer.cells(), ""
    for options in _CLIPS[format, size]:
        cost = _our_cost("preview", str(clip), *options.split())
        ratio = f"{peer.seconds / cost.seconds:.2f}" if peer else "ffplay is not installed"
        yield name, f"gpuext preview {options}".strip(), *cost.cells(), ratio
    clip.unlink()


def _watch_memory(clip: Path) -> None:
    """Sampled as it runs: the peak that the system reports for a child includes its parent's."""
    samples = []
    with subprocess.Popen(
        [sys.executable, "-m", "gpuext", "preview", str(clip), *_window_options(_MEMORY_FRAMES)]
    ) as process:
        while process.poll() is None:
            samples.append(int(subprocess.getoutput(f"ps -o rss= -p {process.pid}") or 0) / 1024)
            time.sleep(0.5)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    rows = [(f"{tenths}0%", f"{max(samples[: len(samples) * tenths // 10]):.1f}") for tenths in (2, 5, 10)]
    print_table(f"The preview's memory over {_MEMORY_FRAMES:,} frames of 1080p uyvy", ("after", "peak MiB"), rows)


def run() -> None:
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    with nullcontext() if has_display else _own_display(), tempfile.TemporaryDirectory() as folder:
        window, costs = f"in a {_WINDOW[0]}x{_WINDOW[1]} window", ("frames a second", "processor ms a frame")
        rows = [row for format, size in _CLIPS for row in _rows(Path(folder), format, size)]
        print_table(f"Video {window}", ("", "", *costs, "÷ ffplay"), rows)
        demos = [(name, *_our_cost("demo", name).cells()) for name in ("anisotropy", "phase", "chroma")]
        print_table(f"The demos {window}", ("", *costs), demos)
        _watch_memory(_write_clip(Path(folder), "uyvy", _HD))
