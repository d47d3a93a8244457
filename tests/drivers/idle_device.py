"""`scripts/with-driver amd python -m tests.drivers.idle_device [FOLDER] [-k PATTERN]`; likewise nouveau.

The device does nothing, so there are no pixels to check. This makes every call of the quick conformance cases with
their comparisons switched off, then compiles each program that Mesa recorded in FOLDER (MESA_SHADER_CAPTURE_PATH).
It fails on any GL error, compiler error or exception.
"""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import moderngl

import gpuext
from gpuext._conformance.runner import run_case, select_cases
from gpuext._conformance.trial import Mismatch, Trial
from tests.backends import SHADER_BACKENDS


def _count_only(trial, *_, **__):
    trial.checks += 1


def faults_of_cases(cases) -> Iterator[str]:
    with gpuext.Context("cpu") as cpu, mock.patch.object(Trial, "compare", _count_only), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # NumPy's, about whatever the idle device left in memory
        for backend in SHADER_BACKENDS:
            with gpuext.Context(backend) as ctx:
                for case in cases:
                    try:
                        run_case(case, ctx, cpu, seed=0)
                    except Mismatch as mismatch:  # about pixels, unless it is `run_case`'s own look at GL's error
                        if flagged := re.search(
                            r"flagged GL_(?!NO_ERROR)\w+", f"{mismatch} flagged {ctx.moderngl.error}"
                        ):
                            yield f"{backend} {case.name}: {flagged[0]}"
                    except Exception as error:
                        yield f"{backend} {case.name}: {type(error).__name__}: {error}"


def recorded_programs(folder: Path) -> dict[Path, dict[str, str]]:
    """Each distinct core-profile program, as moderngl's arguments. The rest are tests' stand-ins for old programs."""
    texts = {path.read_text(errors="replace"): path for path in sorted(folder.glob("*.shader_test"))}
    programs = {}
    for text, path in texts.items():
        _, *parts = re.split(r"^\[(\w+) shader\]\n", text, flags=re.MULTILINE)
        if parts and all(
            re.search(r"^\s*#version (330|4[0-3]0)( core)?\s*$", source, re.MULTILINE) for source in parts[1::2]
        ):
            programs[path] = {f"{stage}_shader": source for stage, source in zip(parts[::2], parts[1::2], strict=True)}
    return programs


def faults_of_programs(gl: moderngl.Context, programs) -> Iterator[str]:
    for path, stages in programs.items():
        try:
            compute = stages.get("compute_shader")
            (gl.compute_shader(compute) if compute else gl.program(**stages)).release()
        except moderngl.Error as error:
            yield f"{path}: {error}"
        if (error := gl.error) != "GL_NO_ERROR":
            yield f"{path}: {error}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("-k", dest="pattern", help="these cases, in place of the quick ones")
    arguments = parser.parse_args()
    cases = select_cases(arguments.pattern, quick=not arguments.pattern)
    programs = recorded_programs(arguments.folder) if arguments.folder else {}
    if not cases or (arguments.folder and not programs):
        parser.error("no case matches, or the folder holds no program")
    # Or deleting a program would drop its unfinished compilation.
    os.environ["radeonsi_sync_compile"] = "true"  # noqa: SIM112
    faults = list(faults_of_cases(cases))
    with gpuext.Context("compute") as ctx:
        faults += faults_of_programs(ctx.moderngl, programs)
        summary = f"{len(cases)} cases on each back end, {len(programs)} recorded programs, {len(faults)} faults"
        print(*faults, f"{ctx.driver['renderer']}: {summary}", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
