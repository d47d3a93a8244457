"""Lets Numba functions call functions of Vectors.

A kernel is a Numba function that holds the loops. Its arithmetic is in `traced` functions: plain Python that runs at
compile time. So a `for` or an `if` there costs nothing at run time, and can follow a table row.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir

from gpuext._backends.native.vectors import Vector, builders, ir_type


@functools.cache
def _vector_type() -> Any:
    from numba.core import types
    from numba.extending import models, register_model

    class VectorType(types.Type):  # type: ignore[misc]
        def __init__(self, dtype: str, lanes: int) -> None:
            self.element, self.lanes = dtype, lanes
            super().__init__(f"{dtype}x{lanes}")

    register_model(VectorType)(lambda manager, t: models.PrimitiveModel(manager, t, ir_type(t.element, t.lanes)))
    return VectorType


def _numba_type(traced_value: Any) -> Any:
    import numba

    if traced_value is None:
        return numba.none
    if isinstance(traced_value, Vector):
        dtype, lanes = traced_value.dtype, traced_value.lanes
        return _vector_type()(dtype, lanes) if lanes > 1 else numba.from_dtype(np.dtype(dtype))
    named = type(traced_value) if hasattr(traced_value, "_fields") else None
    return numba.types.BaseTuple.from_types([_numba_type(part) for part in traced_value], named)


def _from_numba(kind: Any, value: Any) -> Any:
    if isinstance(kind, _vector_type()):
        return Vector(value, kind.element, kind.lanes)
    if not hasattr(kind, "types"):
        import numba

        return Vector(value, np.dtype(numba.types.unliteral(kind).name).str[1:], 1)
    parts = [_from_numba(part, builders[-1].extract_value(value, n)) for n, part in enumerate(kind.types)]
    return kind.instance_class(*parts) if hasattr(kind, "instance_class") else parts


def _to_numba(context: Any, traced_value: Any) -> Any:
    if traced_value is None or isinstance(traced_value, Vector):
        return context.get_dummy_value() if traced_value is None else traced_value.value
    parts = [_to_numba(context, part) for part in traced_value]
    return context.make_tuple(builders[-1], _numba_type(traced_value), parts)


def traced(function: Callable[..., Any]) -> Callable[..., Any]:
    """Makes a function of Vectors, and of lists and named tuples of them, callable from Numba."""
    from numba import types
    from numba.core.registry import cpu_target
    from numba.extending import intrinsic

    def trace(builder: Any, kind: Any, arguments: Any, finish: Callable[[Any], Any]) -> Any:
        builders.append(builder)
        try:
            return finish(function(*_from_numba(kind, arguments)))
        finally:
            builders.pop()

    @functools.cache
    def result_type(kind: Any) -> Any:
        """Numba asks before it wants any code, so this trace is thrown away."""
        signature = ir.FunctionType(ir.VoidType(), [cpu_target.target_context.get_value_type(kind)])
        draft = ir.Function(ir.Module(), signature, "draft")
        return trace(ir.IRBuilder(draft.append_basic_block()), kind, draft.args[0], _numba_type)

    def define(typing_context: Any, *kinds: Any) -> Any:
        kind = types.StarArgTuple.from_types([types.unliteral(one) for one in kinds])

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return trace(builder, kind, arguments[0], functools.partial(_to_numba, context))

        return result_type(kind)(kind), emit

    define.__name__ = function.__name__
    return intrinsic(define)
