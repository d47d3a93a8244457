"""The run on the hardware compilers can fail. `.ci/run compilers` is the run itself."""

import dataclasses

import pytest

from gpuext._conformance.cases import ALL_CASES
from tests.drivers.idle_device import faults_of_cases, faults_of_programs, recorded_programs


def test_mesa_records_programs_and_a_broken_one_is_named(command, tmp_path, own_gl):
    command("conform", "-k", "figure_3_11", env={"MESA_SHADER_CAPTURE_PATH": str(tmp_path)})
    programs = recorded_programs(tmp_path)
    assert {tuple(stages) for stages in programs.values()} == {
        ("vertex_shader", "fragment_shader"),
        ("compute_shader",),
    }
    assert list(faults_of_programs(own_gl, programs)) == []

    (tmp_path / "broken.shader_test").write_text("[vertex shader]\n#version 330\nvoid main() { nonesuch; }\n")
    (fault,) = faults_of_programs(own_gl, recorded_programs(tmp_path))
    assert "broken.shader_test" in fault and "nonesuch" in fault


@pytest.mark.parametrize(("flag", "count"), [(0x0BE2, 0), (0xBAD, 2)], ids=["GL_BLEND", "no such flag"])
def test_a_gl_error_is_a_fault_and_a_wrong_pixel_is_not(flag, count):
    def check(trial):
        trial.compare("pixels", [0], [1])
        trial.ctx.moderngl.disable_direct(flag)

    faults = list(faults_of_cases([dataclasses.replace(ALL_CASES[0], check=check)]))
    assert len(faults) == count and all("GL_INVALID_ENUM" in fault for fault in faults)
