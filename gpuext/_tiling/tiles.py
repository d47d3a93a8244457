"""Cuts large arrays into boxes, keeps memory maps from filling memory, and reports progress."""

import itertools
import mmap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from gpuext._descriptions.arrays.resampling import Array

Box = tuple[range, ...]
"""Along x, y and perhaps z."""

_Item = TypeVar("_Item")
_SCANNED_AT_ONCE = 1 << 20
_LARGE_MAP_BYTES = 64 << 20


def boxes_in(box: Box, sides: Sequence[int]) -> list[Box]:
    """In the order of memory."""
    cuts = ([whole[n : n + side] for n in range(0, len(whole), side)] for whole, side in zip(box, sides, strict=True))
    return [part[::-1] for part in itertools.product(*list(cuts)[::-1])]


def slices_of(box: Box) -> tuple[slice, ...]:
    """The index of the box in a `[z, y, x]` array."""
    return (*[slice(0, 1)] * (3 - len(box)), *(slice(part.start, part.stop) for part in reversed(box)))


def with_last(items: Iterable[_Item]) -> Iterator[tuple[_Item, bool]]:
    remaining = iter(items)
    item = next(remaining)
    for following in remaining:
        yield item, False
        item = following
    yield item, True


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


def slabs_of(array: Array) -> Iterator[Array]:
    """All of the array, in parts that are small and close together in memory."""
    if array.size <= _SCANNED_AT_ONCE:
        yield array
        return
    axis = max(range(array.ndim), key=lambda n: (array.shape[n] > 1, abs(array.strides[n])))
    array, step = array.swapaxes(0, axis), max(_SCANNED_AT_ONCE * array.shape[axis] // array.size, 1)
    for start in range(0, len(array), step):
        yield from slabs_of(array[start : start + step])
        forget_pages(array)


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
    start, share = progress.start, progress.share / len(steps)
    for done, step in enumerate(steps):
        progress.start, progress.share = start + done * share, share
        yield step
        progress.listener(start + (done + 1) * share)
