"""`gpuext convert` beside the ffmpeg command: whole processes, file to file, on up to 300 frames of 1080p."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import print_table

_FRAMES, _RUNS = 300, 3
_OURS = (sys.executable, "-m", "gpuext", "convert", "--quiet", "--overwrite")
_THEIRS = ("ffmpeg", "-v", "error", "-nostdin", "-y")
_ACCURATE = "-vf scale=in_color_matrix=bt709:in_h_chr_pos=0:flags=bilinear+accurate_rnd+full_chroma_int"
_SITED = "-vf scale=flags=bilinear+accurate_rnd"

# How ffmpeg is told what each input is.
_INPUTS = {
    "1080p.uyvy": "-f rawvideo -pix_fmt uyvy422 -s 1920x1080",
    "1080p.v210": "-f v210 -s 1920x1080",
    "1080p.nv12": "-f rawvideo -pix_fmt nv12 -s 1920x1080",
    "1080p.y4m": "",
    "1080p.mov": "",
}


class _Job(NamedTuple):
    title: str
    source: str
    output: str
    theirs: str
    """ffmpeg's options for the same output."""
    frames: int = _FRAMES


_JOBS = (
    _Job("uyvy to Y4M", "1080p.uyvy", "out.y4m", "-pix_fmt yuv422p"),
    _Job("uyvy to v210", "1080p.uyvy", "out.v210", "-c:v v210 -f rawvideo"),
    _Job("Y4M to uyvy", "1080p.y4m", "out.uyvy", "-pix_fmt uyvy422 -f rawvideo"),
    _Job("v210 to 10-bit Y4M", "1080p.v210", "out.y4m", "-strict -1"),
    _Job("v210 to p210", "1080p.v210", "out.p210", "-pix_fmt p210le -f rawvideo"),
    _Job("v210 to MOV", "1080p.v210", "out.mov", "-c:v copy"),
    _Job("v210 MOV to uyvy", "1080p.mov", "out.uyvy", "-pix_fmt uyvy422 -f rawvideo"),
    _Job("uyvy to FFV1", "1080p.uyvy", "out.mkv", "-pix_fmt yuv422p -c:v ffv1 -level 3 -g 1", 60),
    # swscale's direct way to packed output is its quickest, and coarser down the frame; by planar output it agrees.
    _Job("nv12 to uyvy", "1080p.nv12", "out.uyvy", f"{_SITED} -pix_fmt uyvy422 -f rawvideo"),
    _Job("nv12 to RGB", "1080p.nv12", "out.rgb24", f"{_ACCURATE} -pix_fmt rgb24 -f rawvideo", 150),
    _Job("uyvy to PNG", "1080p.uyvy", "%03d.png", f"{_ACCURATE} -compression_level 1 -pred paeth -start_number 0", 30),
    _Job("v210 to 16-bit TIFF", "1080p.v210", "%03d.tiff", f"{_ACCURATE} -pix_fmt rgb48le -compression_algo raw", 30),
)


def _seconds(command: Sequence[str], folder: Path) -> float:
    """Into an empty folder, so that neither pays for removing output; and with bytecode, as pip installs it."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    bytecode = {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder.parent / "bytecode"),
    }
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, env=os.environ | bytecode)
    return time.perf_counter() - start


def _first_frame(folder: Path) -> NDArray[np.int32]:
    """The output's first samples, as ffmpeg reads them."""
    path = min(folder.iterdir())
    described = {".uyvy": _INPUTS["1080p.uyvy"], ".v210": _INPUTS["1080p.v210"]}
    described[".rgb24"] = "-f rawvideo -pix_fmt rgb24 -s 1920x1080"
    described[".p210"] = "-f rawvideo -pix_fmt p210le -s 1920x1080"
    command = [
        *_THEIRS,
        *described.get(path.suffix, "").split(),
        "-i",
        str(path),
        "-frames",
        "1",
        "-f",
        "rawvideo",
        "-",
    ]
    data = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    deep = len(data) in (1920 * 1080 * 4, 1920 * 1080 * 6)
    return np.frombuffer(data, "<u2" if deep else "u1").astype(np.int32)


def _row(job: _Job, folder: Path) -> tuple[float, tuple[object, ...]]:
    """The ratio of the times, and the row."""
    source, frames = str(folder / job.source), str(job.frames)
    commands = (
        [*_OURS, source, job.output, "--frames", frames],
        [*_THEIRS, *_INPUTS[job.source].split(), "-i", source, "-frames", frames, *job.theirs.split(), job.output],
    )
    times: tuple[list[float], ...] = [], []
    results = []
    _seconds([*commands[0], "--frames", "1"], folder / "out")  # fills the caches of bytecode, kernels and shaders
    for run in range(_RUNS):
        for command, taken in zip(commands, times, strict=True):
            taken.append(_seconds(command, folder / "out"))
            if run == 0:
                results.append(_first_frame(folder / "out"))
    ours, theirs = map(statistics.median, times)
    difference = np.abs(results[0] - results[1])
    codes = f"{difference.mean():.2f} mean, {difference.max()} most" if difference.any() else "none"
    return theirs / ours, (job.title, job.frames, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.2f}", codes)


def run() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in _INPUTS:  # one at a time: each takes over a gigabyte
            layout = {"y4m": "uyvy", "mov": "v210"}.get(suffix := source.partition(".")[2], suffix)
            pattern = [*_OURS, "pattern", "-", "--size", "1920x1080", "--to", layout, "--frames", "10"]
            ten_frames = subprocess.run(pattern, check=True, stdout=subprocess.PIPE).stdout
            making = [*_OURS, "-", source, "--size", "1920x1080", "--format", layout]
            subprocess.run(making, cwd=folder, input=ten_frames * (_FRAMES // 10), check=True)
            rows += [_row(job, folder) for job in _JOBS if job.source == source]
            (folder / source).unlink()
    header = ("", "frames", "gpuext s", "ffmpeg s", "ffmpeg ÷ gpuext", "difference in codes")
    mean = ("Geometric mean", "", "", "", f"{statistics.geometric_mean(ratio for ratio, _ in rows):.2f}", "")
    print_table("convert beside the ffmpeg command, 1080p, whole process", header, [*(row for _, row in rows), mean])
