"""Memory that lies against a page which may not be touched, so that passing its end stops the process."""

import ctypes
import mmap

import numpy as np

_PAGE = mmap.PAGESIZE
_protect = ctypes.CDLL(None).mprotect
_protect.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]
RUBBISH = 0xFF
"""As floats it is NaN."""


def guarded_bytes(size, at_end=True):
    room = size + -size % _PAGE
    whole = np.frombuffer(mmap.mmap(-1, room + 2 * _PAGE), np.uint8)
    whole[:] = RUBBISH
    for guard in (0, _PAGE + room):
        assert _protect(whole.ctypes.data + guard, _PAGE, 0) == 0
    start = _PAGE + (room - size if at_end else 0)
    return whole[start : start + size]


def guarded(array, rng, packed=False):
    """A copy with seeded strides, whose first or last byte is beside a guard, and all the memory that it spans."""
    array, strides = np.asarray(array), [0] * np.ndim(array)
    loose = not packed and rng.random() < 0.5
    order = rng.permutation(array.ndim) if loose else range(array.ndim)[::-1]
    step = span = array.itemsize
    for axis in order:
        step += array.itemsize * int(rng.integers(3)) * (loose or axis == 0)
        strides[axis], span = step, span + (array.shape[axis] - 1) * step
        step *= array.shape[axis]
    memory = guarded_bytes(span, at_end=rng.random() < 0.7)
    copy = np.ndarray(array.shape, array.dtype, memory, 0, strides)
    flips = tuple(slice(None, None, -1 if (loose or n == 0) and rng.random() < 0.3 else 1) for n in range(array.ndim))
    copy[flips] = array
    return copy[flips], memory


def is_untouched_around(array, memory):
    """Spoils the array."""
    array[...] = np.full(array.itemsize, RUBBISH, np.uint8).view(array.dtype)[0]
    return bool((memory == RUBBISH).all())
