"""Runs cases on a driver's shader back ends, or on one without GL."""

import fnmatch
import shlex
import time
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gpuext import Context
from gpuext._conformance.case import Case
from gpuext._conformance.cases import ALL_CASES
from gpuext._conformance.trial import Comparison, Mismatch, Trial
from gpuext._descriptions.choices import SHADER_BACKENDS
from gpuext._descriptions.errors import UnsupportedError

Status = Literal["passed", "failed", "unsupported"]
STATUSES: tuple[Status, ...] = ("passed", "failed", "unsupported")


def select_cases(pattern: str | None, quick: bool) -> list[Case]:
    """A whole name selects that case alone. Any other pattern may match anywhere, with `*` and `?`, in any case."""
    cases = [case for case in ALL_CASES if case.quick or not quick]
    if pattern is None:
        return cases
    named = [case for case in cases if case.name == pattern]
    return named or [case for case in cases if fnmatch.fnmatchcase(case.name.lower(), f"*{pattern.lower()}*")]


def run_case(case: Case, ctx: Context, cpu: Context, seed: int) -> Trial:
    """Raises `Mismatch` if it fails. A case's random numbers depend on its name and the seed alone."""
    with ctx.pixel_state(), cpu.pixel_state(), ExitStack() as cleanup:
        trial = Trial(ctx, cpu, np.random.default_rng([seed, zlib.crc32(case.name.encode())]), cleanup)
        case.check(trial)
    if not trial.checks:
        raise Mismatch("the case checked nothing")
    if ctx.moderngl is not None and (error := ctx.moderngl.error) != "GL_NO_ERROR":
        raise Mismatch(f"the driver flagged {error}")
    return trial


@dataclass(frozen=True)
class Result:
    case: Case
    backend: str
    status: Status
    seconds: float = 0
    message: str = ""
    comparison: Comparison | None = None


@dataclass
class Run:
    """A run's settings, and its results so far."""

    cases: Sequence[Case]
    backends: Sequence[str]
    spec: str
    seed: int
    device: int | None
    driver: dict[str, str] = field(default_factory=dict)
    results: list[Result] = field(default_factory=list)

    def counts(self, backend: str | None = None, extension: str | None = None) -> dict[Status, int]:
        chosen = (r for r in self.results if backend in (None, r.backend) and extension in (None, r.case.extension))
        counted = Counter(result.status for result in chosen)
        return {status: counted[status] for status in STATUSES}

    @property
    def extensions(self) -> list[str]:
        return list(dict.fromkeys(case.extension for case in self.cases))

    @property
    def passed(self) -> bool:
        counts = self.counts()
        return counts["passed"] > 0 and counts["failed"] == 0

    def repeat_command(self, result: Result) -> str:
        device = [] if self.device is None else ["--device", str(self.device)]
        options = ["--backend", result.backend, "--spec", self.spec, "--seed", str(self.seed), *device]
        return shlex.join(["gpuext", "conform", "-k", result.case.name, *options])

    def perform(self) -> Iterator[Result]:
        """With no GL this raises `ContextError`: a back end asked for by name never falls back to the CPU."""
        if any(backend in SHADER_BACKENDS for backend in self.backends):
            with Context("fragment", device=self.device) as probe:
                self.driver = probe.driver
        for backend in self.backends:
            for result in self._on_backend(backend):
                self.results.append(result)
                yield result

    def _on_backend(self, backend: str) -> Iterator[Result]:
        try:
            ctx = Context(backend, spec=self.spec, device=self.device)
        except UnsupportedError as error:
            yield from (Result(case, backend, "unsupported", message=str(error)) for case in self.cases)
            return
        with ctx, Context("cpu", spec=self.spec) as cpu:
            for case in self.cases:
                yield self._attempt(case, ctx, cpu)

    def _attempt(self, case: Case, ctx: Context, cpu: Context) -> Result:
        start = time.perf_counter()
        status: Status = "failed"
        try:
            trial = run_case(case, ctx, cpu, self.seed)
            status, message, comparison = "passed", "", trial.last if case.pictured else None
        except Mismatch as mismatch:
            message, comparison = str(mismatch), mismatch.comparison
        except Exception as error:  # a driver that cannot compile one shader may yet pass the other cases
            message, comparison = f"{type(error).__name__}: {error}", None
        return Result(case, ctx.backend, status, time.perf_counter() - start, message, comparison)
