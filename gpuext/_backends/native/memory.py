"""How kernels get at memory: addresses, working space, and the records that describe a job."""

import ctypes
import functools
import struct
import threading
import typing
from collections.abc import Callable, Iterator
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import Operand, load

Whole: TypeAlias = Annotated[Any, "i8"]
Real: TypeAlias = Annotated[Any, "f8"]
"""The fields of records: numbers on the host, and scalar Vectors in a kernel."""

CACHE_LINE = 64
_MOST_KEPT = 1 << 25

_threads = threading.local()
_pointer_at = ctypes.c_size_t.from_address


def address_of(array: NDArray[Any]) -> int:
    # The first field of NumPy's C struct, which `PyArray_DATA` reads. `array.ctypes.data` takes ten times as long.
    return _pointer_at(id(array) + object.__basicsize__).value


def address_of_bytes(data: bytes) -> int:
    return id(data) + bytes.__basicsize__ - 1  # as `PyBytes_AS_STRING` finds it


def whole_lines(size: int) -> int:
    return size + -size % CACHE_LINE


def scratch(size: int) -> int:
    """The address of this thread's working space, which holds rubbish and lasts until it is asked for again."""
    held = getattr(_threads, "size", -1)
    if held < size or held > max(2 * size, _MOST_KEPT):
        _threads.size = -1
        _threads.memory = np.zeros(size + CACHE_LINE, np.uint8)
        _threads.address, _threads.size = whole_lines(address_of(_threads.memory)), size
    return _threads.address


@functools.cache
def _kinds(record: type) -> list[Any]:
    """For each field, a type's name or another record."""
    hints = typing.get_type_hints(record, include_extras=True).values()
    return [getattr(hint, "__metadata__", [hint])[0] for hint in hints]


@functools.cache
def _format(record: type) -> str:
    return "".join("q" if kind == "i8" else "d" if kind == "f8" else _format(kind) for kind in _kinds(record))


def _flattened(record: tuple[Any, ...]) -> Iterator[float]:
    for field in record:
        if isinstance(field, tuple):
            yield from _flattened(field)
        else:
            yield field


def packed(record: tuple[Any, ...]) -> bytes:
    """A named tuple of Wholes, Reals and such tuples, as a kernel reads it."""
    return struct.pack(_format(type(record)), *_flattened(record))


def record_size(record: type) -> int:
    return 8 * len(_format(record))


def read_record(record: type, address: Operand) -> Any:
    """In a traced function: what `packed` made, with a scalar Vector for each number."""
    fields = []
    for kind in _kinds(record):
        number = isinstance(kind, str)
        fields.append(load(address, kind, unchanging=True) if number else read_record(kind, address))
        address += 8 if number else record_size(kind)
    return record(*fields)


def record_reader(record: type) -> Callable[..., Any]:
    """`read_record`, for a Numba function."""
    return traced(lambda address: read_record(record, address))


class Tables:
    """Keeps what a plan's records point to."""

    def __init__(self) -> None:
        self._kept: list[NDArray[Any]] = []

    def add(self, values: ArrayLike, dtype: str) -> int:
        self._kept.append(np.ascontiguousarray(values, dtype))
        return address_of(self._kept[-1])

    def add_records(self, *records: tuple[Any, ...]) -> int:
        return self.add(np.frombuffer(b"".join(map(packed, records)), np.uint8), "u1")
