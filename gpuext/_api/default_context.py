"""The context of a call that names none."""

import os
import threading

from gpuext._api.context import Context
from gpuext._api.ownership import Owner
from gpuext._descriptions.errors import InputError

_defaults = threading.local()


def _default(backend: str) -> Context:
    ctx: Context | None = getattr(_defaults, backend, None)
    if ctx is None or not ctx._owner.usable:
        setattr(_defaults, backend, ctx := Context(backend))
    return ctx


def owner_of(ctx: Context | None, float64: bool = False) -> Owner:
    """What an array function's `ctx` stands for. None is this thread's default context, made on first use.

    `float64` is for data whose digits float32 would lose.
    """
    if ctx is None:
        ctx = _default("cpu" if float64 and os.environ.get("GPUEXT_BACKEND", "auto") in ("", "auto") else "auto")
    elif not isinstance(ctx, Context):
        raise InputError(f"ctx is a {type(ctx).__name__}; it takes a gpuext.Context, which can adopt a moderngl one")
    return ctx._owner
