"""Windows that are known only once a task has its part of a lazy map, and which that task then fetches."""

import functools
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from dask.local import get_sync
from dask.optimization import cull

from gpuext._descriptions.arrays.resampling import Array
from gpuext.dask._windows import Chunked, Runs


def _is_on_a_cluster(array: Any) -> bool:
    """Whether it is made from chunks that were persisted or scattered."""
    distributed = sys.modules.get("distributed")
    return distributed is not None and bool(distributed.futures_of(array))


class LateWindows:
    """Holds the arrays' graphs where the scheduler does not see them, since it would compute every chunk."""

    def __init__(self, arrays: Sequence[Any], chunked: Sequence[Chunked]) -> None:
        self._arrays, self._chunked, self._on_cluster = arrays, chunked, any(map(_is_on_a_cluster, arrays))

    @functools.cached_property
    def _graph(self) -> dict[Any, Any]:
        return {key: task for array in self._arrays for key, task in array.__dask_graph__().items()}

    def fetch(self, runs: Mapping[int, Runs]) -> list[Array]:
        tasks = [each.window(runs) for each in self._chunked]
        keys = list({key: None for task in tasks for key in task[1:]})
        graph, _ = cull(self._graph, keys)
        if self._on_cluster:
            from distributed import worker_client

            with worker_client() as client:
                chunks = client.get(graph, keys)
        else:
            chunks = get_sync(graph, keys, callbacks=())
        found = dict(zip(keys, chunks, strict=True))
        return [join(*map(found.get, wanted)) for join, *wanted in tasks]
