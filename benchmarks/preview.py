"""`gpuext preview` beside ffplay on the same display, both uncapped; and the preview's memory over a long run."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path

import gpuext
from benchmarks.harness import print_table
from gpuext._media.video.pattern import PatternSource
from gpuext._media.video.source import SourceOptions

_SIZE, _WINDOW = (1920, 1080), (1280, 720)
_CLIP_FRAMES = 30
_SHORT_LOOPS, _LONG_LOOPS = 1, 7
_ROUNDS = 3
_MEMORY_FRAMES = 10_000
_FFPLAY_INPUTS = {"uyvy": ["-f", "rawvideo", "-pixel_format", "uyvy422"], "v210": ["-f", "v210"]}

_Command = Callable[[int], list[str]]
"""From how many times to play the clip."""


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


def _write_clip(folder: Path, format: str) -> Path:
    path = folder / f"clip_{_SIZE[0]}x{_SIZE[1]}.{format}"
    images = (frame.data for frame in islice(PatternSource(SourceOptions(size=_SIZE)), _CLIP_FRAMES))
    with path.open("wb") as file:
        file.writelines(frame.data for frame in gpuext.encode_stream(images, format))
    return path


def _preview(clip: Path, frames: int, *options: str) -> list[str]:
    window = f"{_WINDOW[0]}x{_WINDOW[1]}"
    command = ["preview", str(clip), "--window", window, "--uncapped", "--frames", str(frames), *options]
    return [sys.executable, "-m", "gpuext", *command]


def _ffplay(clip: Path, format: str, loops: int) -> list[str]:
    # It has no uncapped mode. At this rate every frame is late, and it is told to drop none.
    source = [*_FFPLAY_INPUTS[format], "-video_size", f"{_SIZE[0]}x{_SIZE[1]}", "-framerate", "1000", str(clip)]
    window = ["-x", str(_WINDOW[0]), "-y", str(_WINDOW[1])]
    return ["ffplay", "-v", "error", "-an", "-noframedrop", "-autoexit", "-loop", str(loops), *window, *source]


def _seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, env=os.environ | {"SDL_AUDIODRIVER": "dummy"})
    return time.perf_counter() - start


def _rates(commands: list[_Command]) -> list[float]:
    """Frames a second, from the difference of a long and a short run, which leaves out starting and stopping."""
    rounds = [
        [(_seconds(command(_SHORT_LOOPS)), _seconds(command(_LONG_LOOPS))) for command in commands]
        for _ in range(_ROUNDS)
    ]
    frames = (_LONG_LOOPS - _SHORT_LOOPS) * _CLIP_FRAMES
    return [
        frames / (min(long for _, long in runs) - min(short for short, _ in runs)) for runs in zip(*rounds, strict=True)
    ]


def _compare(clip: Path, format: str) -> None:
    commands: dict[str, _Command] = {
        "gpuext preview --panels none": lambda loops: _preview(clip, loops * _CLIP_FRAMES, "--panels", "none"),
        "gpuext preview": lambda loops: _preview(clip, loops * _CLIP_FRAMES),
        "gpuext preview --panels all": lambda loops: _preview(clip, loops * _CLIP_FRAMES, "--panels", "all"),
    }
    if shutil.which("ffplay"):
        commands["ffplay"] = lambda loops: _ffplay(clip, format, loops)
    rates = dict(zip(commands, _rates(list(commands.values())), strict=True))
    rows = [
        (name, f"{rate:.0f}", f"{rate / rates['ffplay']:.2f}" if "ffplay" in rates else "ffplay is not installed")
        for name, rate in rates.items()
    ]
    print_table(f"1080p {format} in a {_WINDOW[0]}x{_WINDOW[1]} window", ("", "frames a second", "÷ ffplay"), rows)


def _watch_memory(clip: Path) -> None:
    """Sampled as it runs: the peak that the system reports for a child includes its parent's."""
    samples = []
    with subprocess.Popen(_preview(clip, _MEMORY_FRAMES)) as process:
        while process.poll() is None:
            samples.append(int(subprocess.getoutput(f"ps -o rss= -p {process.pid}") or 0) / 1024)
            time.sleep(0.5)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    rows = [(f"{tenths}0%", f"{max(samples[: len(samples) * tenths // 10]):.1f}") for tenths in (1, 5, 10)]
    print_table(f"The preview's memory over {_MEMORY_FRAMES:,} frames of 1080p uyvy", ("after", "peak MiB"), rows)


def run() -> None:
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    with nullcontext() if has_display else _own_display(), tempfile.TemporaryDirectory() as folder:
        clips = {format: _write_clip(Path(folder), format) for format in _FFPLAY_INPUTS}
        for format, clip in clips.items():
            _compare(clip, format)
        _watch_memory(clips["uyvy"])
