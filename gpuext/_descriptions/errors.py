"""The errors that gpuext raises, and the checks that many callers share."""

import operator
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from gpuext import gl

_Value = TypeVar("_Value")


class Error(Exception):
    """The base of every error of gpuext's own."""


class InputError(Error, ValueError):
    """An argument, or the data in it, cannot be used."""


class ContextError(Error, RuntimeError):
    """There is no usable GL, or an object is used after release, from another thread or after a fork."""


class UnsupportedError(ContextError):
    """GL works, but its version is too old for the back end."""


class ShaderError(Error):
    """An include cannot be resolved, or a shader does not compile."""


class GLError(Error):
    """A GL error. `code` is its token; the call that raised it has changed nothing."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return f"{token_name(self.code)}: {self.args[1]}"


def token_name(token: object) -> str:
    """The token's first name in `gpuext.gl`, or its value if it has none."""
    if not isinstance(token, int):
        return repr(token)
    names = (name for name, value in vars(gl).items() if name.isupper() and value == token)
    return next(names, f"{token:#06x}") if token > 0xFF else str(token)


def look_up_token(argument: str, token: Any, table: Mapping[int, _Value]) -> _Value:
    """The table's entry for a token, or INVALID_ENUM with the tokens that the argument takes."""
    try:
        return table[token]
    except (KeyError, TypeError):
        legal = ", ".join(map(token_name, table))
        raise GLError(gl.INVALID_ENUM, f"{argument} is {token_name(token)}; it takes {legal}") from None


def check_choice(argument: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{argument} is {value!r}; choose from {', '.join(choices)}")
    return value


def whole_numbers(values: Any) -> tuple[int, ...] | None:
    """A size or a position as a tuple (one number stands for a tuple of one), or None if it is neither."""
    try:
        return tuple(map(operator.index, values if hasattr(values, "__iter__") else (values,)))
    except TypeError:
        return None
