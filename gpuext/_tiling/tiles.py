"""Cuts large arrays into boxes."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

Box = tuple[range, ...]
"""Along x, y and perhaps z."""

_Item = TypeVar("_Item")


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
