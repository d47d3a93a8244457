"""The set-up script, on a machine made of stand-in commands, and the choice of the quick set."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(("machine", "compiler"), [("aarch64", True), ("x86_64", False)])
def test_set_up_brings_a_compiler_where_moderngl_has_no_wheel(machine, compiler, tmp_path, environment):
    stand_ins = {
        "uname": f'[ "$1" = -m ] && echo {machine} || echo Linux',
        "id": "echo 0",
        "dpkg-query": "exit 1",
        "apt-get": f'echo "apt-get $*" >>{tmp_path}/log',
        "python": f'echo "python $*" >>{tmp_path}/log; case "$*" in *Python.h*) exit 1 ;; esac',
    }
    (tmp_path / "bin").mkdir()
    for name, text in stand_ins.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    variables = {"PATH": f"{tmp_path}/bin:{environment['PATH']}", "PYTHON": "python", "VENV": str(tmp_path)}
    subprocess.run([ROOT / "scripts/test", "--only-install"], env=environment | variables, check=True)
    before_pip, pip, _ = (tmp_path / "log").read_text().partition("pip install")
    assert pip and (" g++ python3-dev" in before_pip) == compiler


SUITE = """
import pytest

@pytest.mark.parametrize("size", range(20))
@pytest.mark.parametrize("backend", ["fragment", "compute", "cpu"])
def test_family(backend, size): ...

@pytest.mark.parametrize("backend", ["fragment", "compute", "cpu"])
def test_another(backend): ...

@pytest.mark.slow
def test_heavy(): ...

@pytest.mark.whole
@pytest.mark.parametrize("flag", [False, True])
def test_both(flag): ...

def test_single(): ...
"""


@pytest.fixture
def collected(tmp_path, environment):
    (tmp_path / "test_suite.py").write_text(SUITE)
    (tmp_path / "pytest.ini").write_text(f"[pytest]\nmarkers = slow\n whole\npythonpath = {ROOT}\n")

    def collect(*arguments):
        command = [sys.executable, "-m", "pytest", "-p", "tests.quick_set", "--collect-only", "-q", *arguments]
        variables = environment | {"PYTEST_ADDOPTS": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        result = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=True)
        return [line.partition("::")[2] for line in result.stdout.splitlines() if "::" in line]

    return collect


def test_the_quick_set_has_every_function_and_back_end_but_nothing_slow(collected):
    quick = collected()
    assert len(quick) == 7 and {"test_single", "test_both[False]", "test_both[True]"} <= set(quick)
    assert "test_heavy" not in quick
    assert [sum(backend in name for name in quick) for backend in ("fragment", "compute", "cpu")] == [1, 1, 2]


@pytest.mark.parametrize(
    ("argument", "count"), [("--all", 67), ("test_suite.py", 66), ("test_suite.py::test_heavy", 1)]
)
def test_what_is_asked_for_is_not_thinned(argument, count, collected):
    assert len(collected(argument)) == count
