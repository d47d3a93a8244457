"""The versions, the driver and the back ends, as rows of a table."""

import os
import platform
import warnings
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

import gpuext
from gpuext import gl
from gpuext._api.default_context import explain_default
from gpuext._descriptions.choices import BACKENDS
from gpuext._descriptions.errors import ContextError

_LIBRARIES = ("moderngl", "numpy", "av", "numba")


class Survey(NamedTuple):
    driver: dict[str, str]
    states: dict[str, str]
    """Of each back end; and for auto, the one that `Context()` takes."""

    @property
    def usable(self) -> list[str]:
        return [backend for backend, state in self.states.items() if state == "usable"]


def survey() -> Survey:
    driver, states = {}, {}
    for backend in (*BACKENDS[1:], "auto"):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the other rows say why auto falls back
                with gpuext.Context(backend) as ctx:
                    states[backend] = ctx.backend if backend == "auto" else "usable"
                    if ctx.driver:
                        driver = ctx.driver | {"largest texture": f"{ctx.get(gl.MAX_TEXTURE_SIZE)} pixels a side"}
        except ContextError as error:
            states[backend] = f"not usable: {' '.join(str(error).split())}"
    return Survey(driver, states)


def _version(library: str) -> str:
    try:
        return f"{library} {version(library)}"
    except PackageNotFoundError:
        return f"no {library}"


def rows(found: Survey) -> Iterator[tuple[str, str]]:
    yield "gpuext", f"{version('gpuext')}, on Python {platform.python_version()}"
    yield "libraries", ", ".join(map(_version, _LIBRARIES))
    yield "machine", f"{platform.system()} on {platform.machine()}, {os.cpu_count()} processors"
    yield from ((f"GL {name}", value) for name, value in (found.driver or {"driver": "none"}).items())
    yield from ((f"back end {backend}", state) for backend, state in found.states.items())
    backend, reason = explain_default()
    yield "with no ctx", f"{backend}: {' '.join(reason.split())}"
