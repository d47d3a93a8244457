"""Which back end a context gets."""

import os
import warnings
from typing import TYPE_CHECKING

from gpuext._backends.cpu.backend import CpuBackend
from gpuext._backends.protocol import Backend
from gpuext._descriptions.choices import BACKENDS
from gpuext._descriptions.errors import ContextError, InputError, check_choice

if TYPE_CHECKING:
    import moderngl as mgl


def open_backend(name: str, adopt: "mgl.Context | None", device: int | None) -> Backend:
    if check_choice("backend", name, BACKENDS) == "auto":
        name = check_choice("GPUEXT_BACKEND", os.environ.get("GPUEXT_BACKEND") or "auto", BACKENDS)
        if name == "cpu" and adopt is not None:
            name = "auto"
    if name == "cpu":
        if adopt is not None:
            raise InputError("the cpu back end cannot adopt a GL context; choose auto, fragment or compute")
        return CpuBackend()

    from gpuext._backends.gpu.backend import GpuBackend

    try:
        # Fragment passes are the faster on every driver measured (docs/performance.md), and need only GL 3.3.
        return GpuBackend("fragment" if name == "auto" else name, adopt, device)
    except ContextError as error:
        if name != "auto" or adopt is not None or device is not None:
            raise
        warnings.warn(f"using the slower cpu back end: {error}", RuntimeWarning, stacklevel=3)
        return CpuBackend()
