"""Which back end a context gets."""

import importlib.util
import os
import warnings
from typing import TYPE_CHECKING

from gpuext._backends.cpu.backend import CpuBackend
from gpuext._backends.protocol import Backend
from gpuext._descriptions.choices import BACKENDS, SHADER_BACKENDS
from gpuext._descriptions.errors import ContextError, InputError, check_choice

if TYPE_CHECKING:
    import moderngl as mgl


def backend_in_environment() -> str:
    return check_choice("GPUEXT_BACKEND", os.environ.get("GPUEXT_BACKEND") or "auto", BACKENDS)


def _open_native() -> Backend:
    remedy = "install gpuext with the extra `fast`"
    try:
        if importlib.util.find_spec("numba") is None:
            raise ContextError(f"the native back end needs Numba, which is not installed; {remedy}")
        from gpuext._backends.native.backend import NativeBackend

        return NativeBackend()
    except (ImportError, OSError) as error:
        raise ContextError(f"the native back end needs Numba, which does not load ({error}); {remedy}") from None


def open_backend(name: str, adopt: "mgl.Context | None", device: int | None) -> Backend:
    if check_choice("backend", name, BACKENDS) == "auto":
        name = backend_in_environment()
        if name not in SHADER_BACKENDS and adopt is not None:
            name = "auto"
    if name in ("native", "cpu"):
        if adopt is not None:
            raise InputError(f"the {name} back end cannot adopt a GL context; choose auto, fragment or compute")
        return CpuBackend() if name == "cpu" else _open_native()

    from gpuext._backends.gpu.backend import GpuBackend

    try:
        # Fragment passes are the faster where measured (docs/performance.md), and need only GL 3.3.
        return GpuBackend("fragment" if name == "auto" else name, adopt, device)
    except ContextError as error:
        if name != "auto" or adopt is not None or device is not None:
            raise
        warnings.warn(f"using the slower cpu back end: {error}", RuntimeWarning, stacklevel=3)
        return CpuBackend()
