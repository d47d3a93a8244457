"""The context of a call that names none."""

import threading

from gpuext._api.context import Context
from gpuext._api.ownership import Owner
from gpuext._descriptions.errors import InputError

_defaults = threading.local()


def owner_of(ctx: Context | None) -> Owner:
    """What an array function's `ctx` stands for. None is this thread's default context, made on first use."""
    if ctx is None:
        ctx = getattr(_defaults, "context", None)
        if ctx is None or not ctx._owner.usable:
            ctx = _defaults.context = Context()
    elif not isinstance(ctx, Context):
        raise InputError(f"ctx is a {type(ctx).__name__}; it takes a gpuext.Context, which can adopt a moderngl one")
    return ctx._owner
