"""The `native` back end. Textures are stored and looked up as on `cpu`."""

from functools import cached_property
from types import SimpleNamespace
from typing import Any

from gpuext._backends.cpu.backend import CpuBackend
from gpuext._backends.native.machine_code import check_compiler
from gpuext._backends.native.transfer.plan import run_transfer


class NativeBackend(CpuBackend):
    name = "native"

    transfer_rows = staticmethod(run_transfer)

    def __init__(self) -> None:
        super().__init__()
        check_compiler()

    @cached_property
    def array_jobs(self) -> Any:  # type: ignore[override]
        """Imported late, which lets `convert` start sooner."""
        from gpuext._backends.native.arrays.resize.plan import resize
        from gpuext._backends.native.arrays.warp.plan import Warper

        return SimpleNamespace(resize=resize, warper=Warper)
