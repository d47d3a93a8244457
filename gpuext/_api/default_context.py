"""The context of a call that names none: shaders on a GPU, and otherwise the quickest that there is."""

import contextlib
import threading
from typing import NamedTuple

from gpuext._api.backend_choice import backend_in_environment
from gpuext._api.context import Context
from gpuext._api.ownership import Owner
from gpuext._backends.hardware import could_have_hardware_gl, is_software
from gpuext._descriptions.errors import ContextError, InputError


class _Choice(NamedTuple):
    context: Context
    reason: str


class _Defaults(threading.local):
    def __init__(self) -> None:
        self.by_float64: dict[bool, _Choice] = {}


_defaults = _Defaults()


def _on_a_gpu() -> Context | None:
    if could_have_hardware_gl():
        with contextlib.suppress(ContextError):
            context = Context("fragment")
            if not is_software(context.driver):
                return context
            context.release()
    return None


def _choose(float64: bool) -> _Choice:
    if (named := backend_in_environment()) != "auto":
        return _Choice(Context(named), "GPUEXT_BACKEND names it")
    if not float64 and (context := _on_a_gpu()):
        return _Choice(context, f"there is a GPU, {context.driver['renderer']}")
    because = "shaders would lose digits of float64" if float64 else "there is no GPU that OpenGL can use"
    try:
        return _Choice(Context("native"), f"{because}, and Numba is installed")
    except ContextError as error:
        return _Choice(Context("cpu" if float64 else "auto"), f"{because}, and {error}")


def _default(float64: bool) -> _Choice:
    choice = _defaults.by_float64.get(float64)
    if choice is None or not choice.context._owner.usable:
        choice = _defaults.by_float64[float64] = _choose(float64)
    return choice


def explain_default() -> tuple[str, str]:
    """The back end that a call with no `ctx` uses on this thread, and why."""
    context, reason = _default(float64=False)
    return context.backend, reason


def owner_of(ctx: Context | None, float64: bool = False) -> Owner:
    """What a function's `ctx` stands for. None is this thread's default context, made on first use.

    `float64` says that the data has digits that float32 lacks.
    """
    if ctx is None:
        return _default(float64).context._owner
    if not isinstance(ctx, Context):
        raise InputError(f"ctx is a {type(ctx).__name__}; it takes a gpuext.Context, which can adopt a moderngl one")
    return ctx._owner
