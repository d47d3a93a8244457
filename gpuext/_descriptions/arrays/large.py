"""For work on large arrays: keeps memory maps from filling memory, and reports progress."""

import itertools
import mmap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from gpuext._descriptions.arrays.resampling import Array

_Item = TypeVar("_Item")
_SCANNED_AT_ONCE = 1 << 20
_LARGE_MAP_BYTES = 64 << 20


def forget_pages(array: Array) -> None:
    """Unmaps what has been touched of a large memory map, which would otherwise count as our memory.

    The pages stay in the system's cache, written or not. A copy-on-write map is left alone: it would lose edits.
    """
    owner: Any = array
    while isinstance(owner.base, np.ndarray):
        owner = owner.base
    shared = isinstance(owner, np.memmap) and owner.mode != "c" and isinstance(owner.base, mmap.mmap)
    if shared and owner.nbytes > _LARGE_MAP_BYTES and hasattr(mmap, "MADV_DONTNEED"):
        owner.base.madvise(mmap.MADV_DONTNEED)


def slab_indices(array: Array) -> Iterator[tuple[slice, ...]]:
    """Into all of the array, in parts that are small and close together in memory."""
    steps, room = [1] * array.ndim, _SCANNED_AT_ONCE
    for axis in sorted(range(array.ndim), key=lambda n: abs(array.strides[n])):
        steps[axis] = max(min(array.shape[axis], room), 1)
        room //= steps[axis]
    for starts in itertools.product(*(range(0, side, step) for side, step in zip(array.shape, steps, strict=True))):
        yield tuple(slice(start, start + step) for start, step in zip(starts, steps, strict=True))
        forget_pages(array)


def slabs_of(array: Array) -> Iterator[Array]:
    return iter([array]) if array.size <= _SCANNED_AT_ONCE else map(array.__getitem__, slab_indices(array))


@dataclass
class _Progress:
    listener: Callable[[float], object]
    start: float = 0.0
    share: float = 1.0
    """With `start`, the part of the whole that the current step is."""


_progress: ContextVar[_Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(listener: Callable[[float], object]) -> Iterator[None]:
    """Inside the block, the listener hears what part of one call is done."""
    token = _progress.set(_Progress(listener))
    try:
        yield
    finally:
        _progress.reset(token)


def reported(steps: Sequence[_Item]) -> Iterator[_Item]:
    """A step may have steps of its own."""
    progress = _progress.get() or _Progress(lambda _: None)
    start, whole, share = progress.start, progress.share, progress.share / len(steps)
    try:
        for done, step in enumerate(steps):
            progress.start, progress.share = start + done * share, share
            yield step
            progress.listener(start + (done + 1) * share)
    finally:  # the steps may be begun again
        progress.start, progress.share = start, whole
