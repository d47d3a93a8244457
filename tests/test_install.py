"""Installs into clean environments, and works from outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=1500, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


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
    return next((repository.parent / "dist").glob("*.whl"))


def git_url(repository):
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_an_installed_copy_works(package, repository, tmp_path, environment, display):
    tools, work = tmp_path / "venv/bin", tmp_path / "work"
    run(sys.executable, "-m", "venv", tools.parent)
    run(tools / "pip", "install", "--no-compile", package(repository))
    shutil.rmtree(repository)
    work.mkdir()
    (work / "red_2x2.uyvy").write_bytes(bytes([102, 63, 240, 63] * 2))

    def gpuext(*arguments):
        return run(tools / "gpuext", *arguments, cwd=work, env=environment | {"DISPLAY": display})

    gpuext("convert", "red_2x2.uyvy", "red.png", "--matrix", "bt709", "--backend", "fragment")
    assert Image.open(work / "red.png").getpixel((1, 1)) == (255, 1, 0)
    assert "PASS" in gpuext("conform", "-k", "zone_plate", "--report", "report")
    gpuext("demo", "phase", "--frames", "1", "--screenshot", "demo.png")
    assert len(set(Image.open(work / "demo.png").resize((64, 64)).tobytes())) > 50
    assert list(tools.parent.glob("lib/*/site-packages/gpuext/py.typed"))
