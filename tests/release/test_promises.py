"""A program written against a release keeps working. Records here gain rows at a release, and never lose one."""

import copy
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

import gpuext
from tests.release.surface import surface
from tests.shaders.test_sources import validate

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text())
FORMATS = json.loads((HERE / "released_formats.json").read_text())
# A default may give way to one that stands for "not given", so that a function can tell that from a choice.
NOT_GIVEN = ("None", "Ellipsis")


def broken_promises(released, current):
    broken = [f"{name} has gone" for name in released if name not in current]
    for name, facts in current.items():
        if facts.get("required") and name.partition(": ")[0] in released and not released.get(name, {}).get("required"):
            broken.append(f"{name} is now required")
        for fact, value in released.get(name, {}).items():
            excused = fact == "required" or (fact == "default" and facts.get(fact) in NOT_GIVEN)
            if facts.get(fact) != value and not excused:
                broken.append(f"{name}: {fact} was {value}, and is {facts.get(fact)}")
    return broken


def test_functions_tokens_and_flags_are_as_released():
    assert broken_promises(RELEASED, surface()) == []


@pytest.mark.parametrize(
    ("name", "facts", "complaint"),
    [
        ("gpuext.Texture.sample", None, "has gone"),
        ("gpuext.InputError is a ValueError", None, "has gone"),
        ("$ gpuext convert: --backend cpu", None, "has gone"),
        ("gpuext.warp: size", {"position": 3, "required": True}, "position was 2"),
        ("gpuext.warp: filter", {"default": "'cubic'"}, "default was 'area'"),
        ("gpuext.warp: depth", {"required": True}, "is now required"),
        ("gpuext.gl.RGBA", {"value": 0}, "value was 6408"),
        ("$ gpuext convert: --overwrite", {"takes a value": True}, "takes a value was False"),
    ],
)
def test_the_guard_notices(name, facts, complaint):
    changed = copy.deepcopy(RELEASED) | {name: facts}
    (found,) = broken_promises(RELEASED, {key: value for key, value in changed.items() if value is not None})
    assert found.startswith(name) and complaint in found


def test_format_names_stand_for_the_same_bytes(cpu_ctx):
    codes = (np.arange(2 * 6 * 4).reshape(2, 6, 4) * 4 + 20).astype(np.uint8)
    for name, (dtype, checksum) in FORMATS.items():
        frame = gpuext.encode(codes.astype(dtype), name, channels="ycbcra", ctx=cpu_ctx)
        assert zlib.crc32(frame) == checksum, name


@pytest.mark.whole
@pytest.mark.parametrize("program", sorted(HERE.glob("*.frag")), ids=lambda path: path.stem)
def test_shaders_written_against_the_release_compile(program):
    validate(gpuext.glsl(program.read_text()), "frag")
