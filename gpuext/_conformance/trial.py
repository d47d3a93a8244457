"""One run of one case: its contexts, its random numbers, and the checks that it makes."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext import Context, GLError
from gpuext._descriptions.errors import token_name

Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class Comparison:
    """Three arrays of one shape, `[..., x, channel]`."""

    what: str
    actual: Doubles
    expected: Doubles
    tolerance: Doubles

    @property
    def difference(self) -> Doubles:
        same = (self.actual == self.expected) | (np.isnan(self.actual) & np.isnan(self.expected))
        with np.errstate(invalid="ignore"):
            return np.where(same, 0, np.nan_to_num(np.abs(self.actual - self.expected), nan=np.inf))

    @property
    def bad_pixels(self) -> NDArray[np.bool_]:
        return np.asarray((self.difference > self.tolerance).any(axis=-1))

    def describe_failure(self) -> str:
        bad = self.bad_pixels
        first = tuple(np.argwhere(bad)[0].tolist())
        actual, expected = (", ".join(f"{value:.9g}" for value in side[first]) for side in (self.actual, self.expected))
        return (
            f"{self.what}: pixel ({', '.join(map(str, first[::-1]))}) is ({actual}), expected ({expected}) "
            f"within {self.tolerance[first].max():.3g}; {bad.sum()} of {bad.size} pixels are wrong"
        )


class Mismatch(Exception):
    def __init__(self, message: str, comparison: Comparison | None = None) -> None:
        super().__init__(message)
        self.comparison = comparison


class Trial:
    """`ctx` is under test and `cpu` is the reference. What is put on `cleanup` is released after the case."""

    def __init__(self, ctx: Context, cpu: Context, rng: np.random.Generator, cleanup: ExitStack) -> None:
        self.ctx, self.cpu, self.rng, self.cleanup = ctx, cpu, rng, cleanup
        self.printed = ctx.spec == "printed"
        self.checks = 0
        self.last: Comparison | None = None

    def choose(self, options: Any) -> Any:
        options = list(options)
        return options[self.rng.integers(len(options))]

    def compare(self, what: str, actual: ArrayLike, expected: ArrayLike, within: ArrayLike = 0) -> None:
        got, wanted = np.asarray(actual, np.float64), np.asarray(expected, np.float64)
        if got.shape != wanted.shape:
            raise Mismatch(f"{what}: the shape is {got.shape}, expected {wanted.shape}")
        arrays = (got, wanted, np.broadcast_to(np.asarray(within, np.float64), got.shape))
        self.checks += 1
        self.last = Comparison(what, *(array.reshape(-1, 1) if array.ndim < 2 else array for array in arrays))
        if self.last.bad_pixels.any():
            raise Mismatch(self.last.describe_failure(), self.last)

    def refuses(self, code: int, what: str, call: Callable[..., object], *arguments: Any, **options: Any) -> None:
        self.checks += 1
        try:
            call(*arguments, **options)
        except GLError as error:
            if error.code != code:
                raise Mismatch(f"{what}: expected {token_name(code)}, got {error}") from None
        else:
            raise Mismatch(f"{what}: expected {token_name(code)}, got no error")
