"""Installs into clean environments, and works from outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow

PLAIN_JOB = """
import importlib.util, gpuext
assert "site-packages" in gpuext.__file__
assert not any(map(importlib.util.find_spec, ["numba", "dask", "xarray"]))
assert gpuext.resize([350, 10], 4, period=360).round().tolist() == [350, 355, 5, 10]
"""
JOB_WITH_EXTRAS = """
import numpy as np, xarray, gpuext, gpuext.xarray
degrees = np.float32([[350, 10]] * 2)
native = gpuext.resize(degrees, (4, 2), period=360, ctx=gpuext.Context("native"))
lazy = xarray.DataArray(degrees, dims=("y", "x")).chunk(y=1).gpuext.resize(x=4, period=360)
assert lazy.chunks and native.round().tolist() == lazy.values.round().tolist() == [[350, 355, 5, 10]] * 2
"""


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=1500, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


@pytest.fixture
def outside(environment, display):
    """Variables under which nothing of the checkout is found, and every warning is shown."""
    kept = {name: value for name, value in environment.items() if name not in ("PYTHONPATH", "VENV", "PYTHON")}
    return kept | {"DISPLAY": display, "PYTHONWARNINGS": "default"}


@pytest.fixture
def repository(tmp_path):
    """The working tree as a git repository, so that uncommitted work is tested too."""
    copy = tmp_path / "repository"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "The working tree"]):
        run(*git, *step)
    return copy


def built_wheel(repository):
    run(sys.executable, "-m", "build", "--outdir", repository.parent / "dist", repository)  # by way of an sdist
    return next((repository.parent / "dist").glob("*.whl")).as_uri()


def git_url(repository):
    return f"git+{repository.as_uri()}"


def ffmpeg_codes(path):
    raw = ["ffmpeg", "-v", "error", "-i", path, "-f", "rawvideo", "-pix_fmt", "yuv422p10le", "-"]
    return subprocess.run(raw, capture_output=True, check=True).stdout


def check_prores_converts_and_plays(gpuext, work):
    """BT.709 red is 250, 409, 960 in 10 bits."""
    source = "color=size=64x48:rate=25,format=yuv422p10le,geq=250:409:960"
    tags = ["-vf", "setparams=colorspace=bt709:range=tv"]  # prores_ks takes them from the frames, not from -colorspace
    run("ffmpeg", "-f", "lavfi", "-i", source, "-frames:v", 3, "-c:v", "prores_ks", *tags, work / "red.mov")
    gpuext("convert", "red.mov", "red.mkv")
    assert ffmpeg_codes(work / "red.mkv") == ffmpeg_codes(work / "red.mov") != b""
    gpuext("convert", "red.mov", "red.png", "--frames", 1)
    gpuext("preview", "red.mov", "--frames", 3, "--screenshot", "shown.png")
    for name in ("red.png", "shown.png"):
        with Image.open(work / name) as picture:
            middle = picture.convert("RGB").getpixel((picture.width // 2, picture.height // 2))
        assert np.abs(np.subtract(middle, (255, 0, 0))).max() <= 1, name


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_an_installed_copy_works_without_and_with_the_extras(package, repository, tmp_path, outside):
    tools, work, address = tmp_path / "venv/bin", tmp_path / "plain", package(repository)

    def quietly(tool, *arguments):
        result = run(tools / tool, *arguments, cwd=work, env=outside)
        assert "warning" not in result.stderr.lower() and "not used" not in result.stderr, result.stderr
        return result.stdout

    def gpuext(*arguments):
        return quietly("gpuext", *arguments)

    def install(extras):
        """The repository is out of reach between installs."""
        hidden = repository.with_name("hidden")
        if hidden.exists():
            hidden.rename(repository)
        run(tools / "pip", "install", "--no-compile", f"gpuext{extras} @ {address}", env=outside)
        repository.rename(hidden)
        work.mkdir()

    run(sys.executable, "-m", "venv", tools.parent)
    install("")
    check_prores_converts_and_plays(gpuext, work)
    quietly("python", "-c", PLAIN_JOB)
    assert "PASS" in gpuext("conform", "-k", "zone_plate", "--report", "report")
    gpuext("demo", "phase", "--frames", 1, "--screenshot", "demo.png")
    with Image.open(work / "demo.png") as picture:
        assert len(set(picture.resize((64, 64)).tobytes())) > 50
    assert list(tools.parent.glob("lib/*/site-packages/gpuext/py.typed"))

    work = tmp_path / "extras"
    install("[fast,dask,xarray]")
    check_prores_converts_and_plays(gpuext, work)
    quietly("python", "-c", JOB_WITH_EXTRAS)


def test_the_run_script_works_in_a_fresh_clone(repository, tmp_path, outside):
    del outside["DISPLAY"]
    outside |= {"PYTHON": sys.executable, "PIP_COMPILE": "0"}
    run(repository / "scripts/run", cwd=tmp_path, env=outside)
    with Image.open(tmp_path / "test-pattern.png") as picture:
        assert len(set(picture.resize((64, 64)).tobytes())) > 50
    run(repository / ".venv/bin/python", "-c", "import numba", env=outside)
