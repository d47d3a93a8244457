"""The demos and the viewer as text, and the pictures made from them."""

import ast
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpuext
from gpuext._backends.gpu.includes import library
from tests.shaders.test_sources import validate

ROOT = Path(__file__).parents[2]
SHADERS = {
    name: text
    for name, text in library().items()
    if name.startswith(("gpuext/demos/", "gpuext/viewer/")) and not name.endswith(".glsl")
} | {"taps.vert": '#version 330 core\n#include "gpuext/demos/taps.glsl"'}


@pytest.mark.parametrize("name", SHADERS)
def test_shaders_are_valid_glsl_330(name):
    assert SHADERS[name].startswith("#version 330 core\n")
    validate(gpuext.glsl(SHADERS[name]), name[-4:])


def test_demos_use_no_private_name():
    names = set()
    for path in (ROOT / "demos").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names.update(part for name in ast.unparse(node).split() for part in name.split("."))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                names.add(node.attr)
    assert {"viewer", "encode"} <= names
    assert {name for name in names if name.startswith("_")} <= {"_replace"}  # a named tuple's, and public


@pytest.mark.slow
def test_the_manuals_pictures_can_be_made_again(tmp_path, environment):
    env = environment | {"PYTHON": sys.executable}
    subprocess.run([ROOT / "scripts" / "pictures", tmp_path], env=env, check=True, timeout=600)
    for name in ("preview", "chroma", "phase", "anisotropy"):
        made, kept = (Image.open(folder / f"{name}.jpg") for folder in (tmp_path, ROOT / "docs" / "pictures"))
        assert made.size == kept.size
        assert np.corrcoef(np.ravel(made.reduce(32)), np.ravel(kept.reduce(32)))[0, 1] > 0.7, name
