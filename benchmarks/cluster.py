"""Shrinks a Zarr stack that is several times the workers' memory, from disk to disk, on a local cluster."""

import logging
import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import xarray as xr
import zarr
from dask_image import ndinterp
from distributed import Client, KilledWorker, LocalCluster

import gpuext.xarray  # noqa: F401
from benchmarks.harness import print_table

_LAYERS, _SIDE, _CHUNK, _SHRINK = 32, 3072, 1536, 4
_WORKER_MIB = 384


def _ours(stack: xr.DataArray, **options: Any) -> Any:
    return stack.gpuext.resize(x=stack.x.size // _SHRINK, y=stack.y.size // _SHRINK, **options).data


def _coarsen(stack: Any) -> Any:
    return stack.coarsen(x=_SHRINK, y=_SHRINK).reduce(np.mean).data  # `mean` would look for NaN, and be slower


def _coarsen_phase(stack: xr.DataArray) -> Any:
    return np.arctan2(_coarsen(np.sin(stack)), _coarsen(np.cos(stack)))


def _interp(stack: xr.DataArray) -> Any:
    centres = {dim: stack[dim].values.reshape(-1, _SHRINK).mean(axis=1) for dim in ("y", "x")}
    return stack.interp(centres).data.astype(np.float32)


def _dask_image(stack: xr.DataArray) -> Any:
    steps = np.array([1, _SHRINK, _SHRINK])
    shape, chunks = (tuple((sides // steps).tolist()) for sides in (stack.shape, stack.data.chunksize))
    return ndinterp.affine_transform(stack.data, np.diag(steps), (steps - 1) / 2, shape, order=1, output_chunks=chunks)


# With whether the stack is taken as phase.
_CONTENDERS: dict[str, tuple[Callable[[xr.DataArray], Any], bool]] = {
    "gpuext": (_ours, False),
    "xarray `coarsen`": (_coarsen, False),
    "xarray `interp`": (_interp, False),
    "dask-image, linear": (_dask_image, False),
    "gpuext, phase": (lambda stack: _ours(stack, period=(-np.pi, np.pi)), True),
    "xarray `coarsen`, sine and cosine": (_coarsen_phase, True),
}


def _write_stack(path: Path, layers: int) -> Any:
    """Noisy fringes, uncompressed so that no codec is timed. Gives the first layer."""
    y, x = np.ogrid[:_SIDE, :_SIDE]
    phase = 1e-5 * (x * x + x * y) + np.random.default_rng(0).normal(0, 0.3, (_SIDE, _SIDE))
    layer = ((phase + np.pi) % (2 * np.pi) - np.pi).astype(np.float32)
    shape, chunks = (layers, _SIDE, _SIDE), (1, _CHUNK, _CHUNK)
    stack = zarr.create_array(path, shape=shape, chunks=chunks, dtype="f4", compressors=None)
    for number in range(layers):
        stack[number] = np.roll(layer, 37 * number, axis=1)
    return layer


def _labelled(data: Any) -> xr.DataArray:
    return xr.DataArray(data, {"y": np.arange(data.shape[1]), "x": np.arange(data.shape[2])}, ("time", "y", "x"))


def _peak_mib(process: int) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) / 1024


def _measure(shrink: Callable[[xr.DataArray], Any], folder: Path, workers: int) -> tuple[float, float] | None:
    """Seconds, graph included, and the largest worker's peak. None if the workers ran out of memory."""
    with (
        dask.config.set({"temporary-directory": str(folder), "distributed.scheduler.allowed-failures": 1}),
        LocalCluster(
            n_workers=workers, threads_per_worker=1, memory_limit=f"{_WORKER_MIB}MiB", host="127.0.0.1",
            dashboard_address="127.0.0.1:0", silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):  # fmt: skip
        for worker in client.nthreads():  # imports are not the work
            client.compute(shrink(_labelled(da.ones((1, 64, 64), chunks=32, dtype="f4"))), workers=worker).result()
        start = time.perf_counter()
        result = shrink(_labelled(da.from_zarr(folder / "stack.zarr")))
        target = zarr.create_array(
            folder / "result.zarr", shape=result.shape, chunks=result.chunksize, dtype="f4", compressors=None,
            overwrite=True,
        )  # fmt: skip
        try:
            da.store(result, target, lock=False)
        except KilledWorker:
            return None
        return time.perf_counter() - start, max(map(_peak_mib, client.run(os.getpid).values()))


def _rms_error(result: Any, layer: Any, is_phase: bool) -> float:
    """From the mean of each block, which for phase is the circular one."""
    blocks = layer.astype(np.float64).reshape(_SIDE // _SHRINK, _SHRINK, -1, _SHRINK)
    if is_phase:
        errors = np.angle(np.exp(1j * blocks).sum(axis=(1, 3)) * np.exp(-1j * result))
    else:
        errors = result - blocks.mean(axis=(1, 3))
    return float(np.sqrt(np.mean(errors**2)))


def run(layers: int = _LAYERS) -> None:
    rows, ours = [], dict[tuple[bool, int], float]()
    with tempfile.TemporaryDirectory() as name:
        layer = _write_stack(Path(name) / "stack.zarr", layers)
        for contender, (shrink, is_phase) in _CONTENDERS.items():
            shrink(_labelled(da.from_array(layer[None], (1, _CHUNK, _CHUNK)))).compute()  # fills the kernels' cache
            cells, error = [], ""
            for workers in (1, 2):
                if (measured := _measure(shrink, Path(name), workers)) is None:
                    cells += ["out of memory", "", ""]
                    continue
                seconds, peak = measured
                cells += [
                    f"{seconds:.1f}",
                    f"{seconds / ours.setdefault((is_phase, workers), seconds):.2f}",
                    f"{peak:.0f}",
                ]
                error = f"{_rms_error(zarr.open_array(Path(name) / 'result.zarr')[0], layer, is_phase):.1g}"
            rows.append((contender, *cells, error))
    title = f"{layers} x {_SIDE} x {_SIDE} float32 ({layers * _SIDE**2 / 2**28:g} GiB) shrunk {_SHRINK} times"
    header = ("", "1 worker, s", "÷ gpuext", "peak MiB", "2 workers, s", "÷ gpuext", "peak MiB", "RMS error")
    print_table(f"{title}, with {_WORKER_MIB} MiB for each worker", header, rows)
