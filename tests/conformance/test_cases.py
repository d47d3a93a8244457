"""The conformance cases, which are the specifications' tests. Those with worked values test the CPU path too."""

import pytest

from gpuext._conformance.cases import ALL_CASES
from gpuext._conformance.runner import run_case
from tests.backends import ALL_BACKENDS, SHADER_BACKENDS

RUNS = [
    pytest.param(case, backend, spec, id=f"{case.name}-{backend}-{spec}")
    for backend in ALL_BACKENDS
    for spec in ("corrected", "printed")
    for case in ALL_CASES
    if not (case.against_cpu and backend == "cpu")
    if spec == "corrected"
    or (case.extension in ("OML_resample", "SGIX_texture_phase") and "zero_fill" not in case.name)
]


@pytest.mark.parametrize(("case", "backend", "spec"), RUNS)
def test_case(case, backend, spec, contexts):
    assert run_case(case, contexts(backend, spec), contexts("cpu", spec), seed=0).checks > 0


def test_every_worked_case_on_the_reference(contexts):
    """One test, so that the quick set has them all."""
    for case in (case for case in ALL_CASES if not case.against_cpu):
        run_case(case, contexts("cpu"), contexts("cpu"), seed=0)


@pytest.mark.parametrize("backend", SHADER_BACKENDS)
def test_every_quick_case_of_sampling(backend, contexts):
    """They share a few shaders, and include the ties that seeded cases let fall either way."""
    for case in (case for case in ALL_CASES if case.quick and "texture" in case.extension):
        run_case(case, contexts(backend), contexts("cpu"), seed=0)


def test_names_are_unique():
    assert len({case.name for case in ALL_CASES}) == len(ALL_CASES)
