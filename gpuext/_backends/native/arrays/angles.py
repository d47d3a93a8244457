"""Arithmetic on vectors of values that wrap. Series are Taylor's, cut where the next term is lost in rounding."""

import math
from typing import NamedTuple

from gpuext._backends.native.memory import Real
from gpuext._backends.native.vectors import Vector, maximum, minimum, series, spread, where


class Circle(NamedTuple):
    low: Real = 0.0
    high: Real = 1.0
    span: Real = 1.0
    per_span: Real = 1.0


def unit_vector(values: Vector, circle: Circle) -> tuple[Vector, Vector]:
    """Cosine and sine, of values within the period."""
    turns = (values - circle.low) * circle.per_span
    halves = (2 * turns + 0.5).apply("floor")
    angle, terms = (turns - 0.5 * halves) * math.tau, range(7 if values.size == 4 else 11)
    cosine, sine = (series(angle * angle, [(-1) ** n / math.factorial(2 * n + odd) for n in terms]) for odd in (0, 1))
    return where(halves == 1, -cosine, cosine), sine * where(halves == 1, -angle, angle)


def direction(x: Vector, y: Vector, circle: Circle) -> Vector:
    """The value that a vector points to. NaN stays NaN."""
    small, large = minimum(abs(x), abs(y)), maximum(abs(x), abs(y))
    steep = small > math.tan(math.tau / 16) * large  # then the angle is measured from the diagonal
    ratio = where(steep, small - large, small) / where(steep, small + large, where(large == 0, 1, large))
    coefficients = [(-1) ** n / (2 * n + 1) / math.tau for n in range(9 if x.size == 4 else 20)]
    turns = ratio * series(ratio * ratio, coefficients)
    turns = where(steep, turns + 1 / 8, turns)
    turns = where(abs(y) > abs(x), 1 / 4 - turns, turns)
    turns = where(x < 0, 1 / 2 - turns, turns)
    return where(y < 0, 1 - turns, turns) * circle.span + circle.low


def is_within(values: Vector, circle: Circle) -> Vector:
    return (values >= circle.low) & (values < circle.high)


def wrapped(values: Vector, circle: Circle) -> Vector:
    """Into the period, or a rounding error beyond its end. What is not finite becomes NaN."""
    moved = values - ((values - circle.low) * circle.per_span).apply("floor") * circle.span
    return where(is_within(values, circle), values, moved)


def _moved_between(values: Vector, below: Vector, above: Vector, circle: Circle) -> Vector:
    span = spread(circle.span, values.dtype, values.lanes)
    return values + where(below, span, where(above, -span, 0))


def turned_back(values: Vector, circle: Circle) -> Vector:
    """As `wrapped`, but quicker, for values that are less than a period from it."""
    return _moved_between(values, values < circle.low, values >= circle.high, circle)


def short_step(before: Vector, here: Vector, circle: Circle) -> Vector:
    """Exactly half a period does not wrap (SGIX_texture_phase)."""
    step, half = here - before, circle.span * 0.5
    return _moved_between(step, step < -half, step > half, circle)
