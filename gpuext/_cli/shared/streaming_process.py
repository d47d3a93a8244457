"""Settings for a process that does nothing but pass frames along. They are not a library's to make."""

import atexit
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's mallopt


def tune_for_streaming() -> None:
    """Call it before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin as it loads
    atexit.register(gc.freeze)  # a last collection takes as long as a dozen frames
    if sys.platform == "linux":
        import ctypes

        # A frame's memory is kept for the next, and not handed back to be zeroed and mapped again.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            mallopt(_M_TRIM_THRESHOLD, 256 << 20)
