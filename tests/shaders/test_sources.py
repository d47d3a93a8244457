"""The shaders as text: includes, error lines, names, and glslangValidator."""

import re
import subprocess

import pytest

import gpuext
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.includes import library
from gpuext._backends.gpu.pass_source import vertex_text
from gpuext._conformance.cases import ALL_CASES
from gpuext._conformance.runner import run_case

PUBLIC = [name for name in library() if name.count("/") == 1]
VERTEX = "#version 330\nvoid main() { gl_Position = vec4(0.0); }"


def validate(source, stage):
    result = subprocess.run(["glslangValidator", "--stdin", "-S", stage], input=source, capture_output=True, text=True)
    assert result.returncode == 0 and "WARNING" not in result.stdout, result.stdout


def including(names, version=330):
    return f"#version {version} core\n" + "".join(f'#include "{name}"\n' for name in names) + "void main() {}\n"


@pytest.mark.parametrize(("stage", "version"), [("vert", 330), ("frag", 330), ("comp", 430)])
@pytest.mark.parametrize("names", [*([name] for name in PUBLIC), PUBLIC * 2], ids=[*PUBLIC, "all twice"])
def test_includes_are_valid_in_every_stage(names, stage, version):
    validate(gpuext.glsl(including(names, version)), stage)


def test_the_validator_can_fail():
    with pytest.raises(AssertionError, match="undeclared"):
        validate("#version 330\nvoid main() { nonesuch; }", "frag")


@pytest.mark.slow
def test_every_pass_that_the_conformance_cases_build_is_valid(contexts, monkeypatch):
    sources = set()
    monkeypatch.setattr(Device, "run", lambda self, source, *_, **__: sources.add(source))
    for case in ALL_CASES:
        try:
            run_case(case, contexts("fragment"), contexts("cpu"), seed=0)
        except Exception:
            continue  # nothing was shaded, so it stops at its first check
    names = {source.name for source in sources}
    assert names >= {"transfer", "sample", "shrink", "arrays/resize", "arrays/warp/image"} and len(sources) > 200
    for index, source in enumerate(sorted(sources)):
        for compute in (False, True) if source.name != "transfer" else (index % 2,):
            validate(source.text(compute), "comp" if compute else "frag")
    for vertex in {vertex_text(source.text(compute=False)) for source in sources}:
        validate(vertex, "vert")


def test_every_name_that_an_include_declares_is_prefixed():
    source = gpuext.glsl(including(PUBLIC))
    declared = re.findall(r"^(?:#define|struct|const \w+|\w+) (\w+)", source, re.MULTILINE)
    assert len(declared) > 50
    assert {name for name in declared if not name.lower().startswith("gpuext_")} == {"main"}


def test_an_error_in_the_callers_shader_keeps_its_line(own_gl):
    source = '\n#version 330\n/* one\n two */\n#include "gpuext/texture.glsl"\n\nvoid main() { nonesuch; }\n'
    with pytest.raises(gpuext.ShaderError, match=r"shader:7\b.*nonesuch"):
        gpuext.program(own_gl, vertex_shader=VERTEX, fragment_shader=source)


def test_an_error_in_a_nested_include_names_its_file_and_line(own_gl):
    source = '#version 330\n#define margin 1\n#include "gpuext/texture.glsl"\nvoid main() {}\n'
    line = next(n for n, text in enumerate(library()["gpuext/wrap.glsl"].splitlines(), 1) if "float margin" in text)
    with pytest.raises(gpuext.ShaderError, match=rf"gpuext/wrap.glsl:{line}\b"):
        gpuext.program(own_gl, vertex_shader=VERTEX, fragment_shader=source)


def test_an_unknown_include_is_named_and_others_are_left():
    with pytest.raises(gpuext.ShaderError, match=r'shader:2: there is no include "gpuext/\.\./phase\.glsl"'):
        gpuext.glsl('#version 330\n#include "gpuext/../phase.glsl"')
    assert gpuext.glsl('#include "mine.glsl"\n// #include "gpuext/none.glsl"').split() == ["#include", '"mine.glsl"']
