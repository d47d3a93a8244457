"""The `native` back end. Textures are stored and looked up as on `cpu`."""

from gpuext._backends.cpu.backend import CpuBackend
from gpuext._backends.native.arrays.resize.plan import resize
from gpuext._backends.native.arrays.warp.plan import Warper
from gpuext._backends.native.machine_code import check_compiler
from gpuext._backends.native.transfer.plan import run_transfer


class _ArrayJobs:
    resize = staticmethod(resize)
    warper = Warper


class NativeBackend(CpuBackend):
    name = "native"

    transfer_rows = staticmethod(run_transfer)
    array_jobs = _ArrayJobs()

    def __init__(self) -> None:
        super().__init__()
        check_compiler()
