"""On worker processes at the loopback address."""

import os
import signal
import time

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import gpuext
import gpuext.dask


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {"temporary-directory": str(tmp_path_factory.mktemp("workers"))}
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        dask.config.set(settings),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_a_worker_is_killed_in_mid_run(client, rng, tmp_path, cpu_ctx):
    stack, workers = rng.uniform(0, 360, (6, 40, 60)).astype(np.float32), client.run(os.getpid)
    reached, killed = str(tmp_path / "reached"), str(tmp_path / "killed")

    def stalling(chunk, block_id):
        """One task waits for its worker's end, when others are done and their results lie on both workers."""
        if block_id == (3, 1, 1) and not os.path.exists(killed):  # noqa: PTH110
            os.symlink(str(os.getpid()), reached)  # noqa: PTH211
            time.sleep(120)
        return chunk

    source = da.from_array(stack, (1, 20, 20)).map_blocks(stalling, meta=stack[:0, :0, :0])
    options = {"axes": (2, 1), "period": 360, "border": ("repeat", "edge")}
    future = client.compute(gpuext.dask.resize(source, (90, 50), **options))
    deadline = time.monotonic() + 120
    while not ((tmp_path / "reached").is_symlink() and any("gpuext-resize" in str(key) for key in client.who_has())):
        assert time.monotonic() < deadline and not future.done()
        time.sleep(0.05)
    victim = int((tmp_path / "reached").readlink().name)
    assert victim in workers.values()
    (tmp_path / "killed").touch()
    os.kill(victim, signal.SIGKILL)

    difference = future.result(timeout=180) - gpuext.resize(stack, (90, 50), ctx=cpu_ctx, **options)
    assert np.abs((difference + 180) % 360 - 180).max() < 0.01
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


@pytest.mark.slow
@pytest.mark.parametrize("persisted", [False, True])
def test_lazy_maps_fetch_their_source(client, rng, cpu_ctx, persisted):
    array, (y, x) = rng.random((60, 60)), np.mgrid[:30, :30] * 1.7 + 2
    source = da.from_array(array / 2, 20)
    if persisted:
        source = client.persist(source)
    result = gpuext.dask.remap(source * 2, da.from_array(x, 15), da.from_array(y, 15), ctx=cpu_ctx)
    np.testing.assert_allclose(
        client.compute(result).result(timeout=120), gpuext.remap(array, x, y, ctx=cpu_ctx), atol=1e-9
    )
