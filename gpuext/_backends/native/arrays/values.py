"""What samples mean, and how sums of them become results. The rules are those of the `cpu` back end."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpuext._backends.native.arrays import angles
from gpuext._backends.native.arrays.elements import SMALL_INTEGERS, Grid, held_type, narrowed, size_of
from gpuext._backends.native.memory import Real, Whole, read_record, record_size
from gpuext._backends.native.vectors import Operand, Vector, branch, clip, load, maximum, saturated, spread, where
from gpuext._descriptions.arrays.resampling import LEAST_WEIGHT, TIE_SLACK

Reader = Callable[[Grid, str], Vector]
"""Gives the elements of an array of that type, at the places that are being sampled."""


class Form(NamedTuple):
    """Which moments a kernel carries. The others are constant."""

    work: str
    cyclic: bool = False
    weighted: bool = False
    gaps: bool = False
    """Without it, what is not finite must spoil the result, so that the work is done again with it."""
    outside: bool = False

    @property
    def plain(self) -> bool:
        return not (self.cyclic or self.weighted or self.gaps)


class Reading(NamedTuple):
    dtype: str
    nodata: int = 0
    masks: int = 0
    weights: tuple[str, ...] = ()
    paired: bool = False


class Writing(NamedTuple):
    dtype: str
    detours: int = 0
    masked: bool = False
    saturates: bool = False
    """Whether it is any integer of 8 or 16 bits."""
    level: bool = False
    """A mip level has moments as they are, and its ties go to even, so that halving again and again adds no bias."""


class Meaning(NamedTuple):
    """Of one channel."""

    circle: angles.Circle
    least: Real
    most: Real
    weight_scale: Real
    fill: Real
    fill_weight: Real
    fill_masked: Whole
    least_valid: Real
    codes: Whole
    """The address of values in the array's type: fill, missing, the period's first, then each detour's three."""
    turns: Whole
    """The address of each detour's, in float64."""
    nodata: Whole
    """The address of each value in the array's type, with its other part after it in a pair."""


class Job(NamedTuple):
    """Some channels of a call. Its masks and then its weights follow it, as Grids."""

    meanings: Whole
    source: Grid
    """In a pair, the channel stride leads to the other part."""
    result: Grid
    mask: Grid


class Moments(NamedTuple):
    """`(w cos, w sin)` if cyclic, and else `(w value, w)`. The phase filter's state has a value and no second."""

    first: Any
    second: Any = None
    valid: Any = None
    outside: Any = None

    def planes(self) -> list[Vector]:
        return [part for part in self if part is not None]

    def valid_share(self) -> Vector:
        if self.valid is not None:
            return self.valid
        return 1 - self.outside_share()

    def outside_share(self) -> Vector:
        return spread(0, self.first.dtype, self.first.lanes) if self.outside is None else self.outside


def carried(form: Form, state: bool = False) -> list[bool]:
    """For each of the four moments. A valid share that is exactly 0 where nothing is valid needs its own sum."""
    return [True, (form.cyclic or form.weighted) and not state, form.gaps or form.outside, form.outside]


def moments_from(form: Form, planes: Sequence[Vector], state: bool = False) -> Moments:
    remaining = iter(planes)
    return Moments(*(next(remaining) if held else None for held in carried(form, state)))


def meaning_of(job: Vector, channel: int = 0) -> Meaning:
    return read_record(Meaning, read_record(Job, job).meanings + channel * record_size(Meaning))


def _code(table: Operand, dtype: str, index: int) -> Vector:
    return load(table + index * int(held_type(dtype)[1]), held_type(dtype), unchanging=True)


def is_finite(values: Vector) -> Vector:
    return abs(values) < float("inf")


def _is_valid(reading: Reading, job: Vector, held: Vector, read: Reader) -> Vector:
    source, meaning, parts = read_record(Job, job).source, meaning_of(job), [held]
    if reading.paired:
        parts.append(read(source._replace(address=source.address + source.channel), reading.dtype))
    valid = spread(1, "b1", held.lanes)
    for part in parts if held.dtype[0] == "f" else ():
        valid &= is_finite(part)
    for n in range(reading.nodata):
        differs = [part != _code(meaning.nodata, reading.dtype, n * len(parts) + k) for k, part in enumerate(parts)]
        valid &= differs[0] | differs[-1]
    for n in range(reading.masks):
        valid &= read(_extra_grid(job, n), "|u1") == 0
    return valid


def _extra_grid(job: Vector, index: int) -> Grid:
    return read_record(Grid, job + record_size(Job) + index * record_size(Grid))


def sample_state(
    form: Form, reading: Reading, job: Vector, read: Reader, inside: Vector | None = None
) -> tuple[Moments, Vector | None]:
    """The phase filter's state of some samples, and their weights."""
    held, meaning, weight = read(read_record(Job, job).source, reading.dtype), meaning_of(job), None
    values, valid = held.to(form.work), _is_valid(reading, job, held, read) if form.gaps else None
    small = all(dtype[1:] in SMALL_INTEGERS for dtype in reading.weights)  # others may lie beyond float32
    for n, dtype in enumerate(reading.weights):
        factor = read(_extra_grid(job, reading.masks + n), dtype)
        if valid is not None and factor.dtype[0] == "f":
            valid &= is_finite(factor)
        weight = factor.to(form.work if small else "f8") * (meaning.weight_scale if weight is None else weight)
    if inside is not None:
        valid = inside if valid is None else valid & inside
    if valid is not None:
        values = where(valid, values, meaning.circle.low)
    if form.cyclic:
        raw, circle = values, meaning.circle
        within = angles.is_within(raw, circle).all()
        (values,) = branch(within, lambda: [raw], lambda: [angles.wrapped(raw.to("f8"), circle).to(form.work)])
    one = spread(1, form.work, held.lanes)
    share = one if valid is None else where(valid, one, 0)
    outside = 0 * one if inside is None else where(inside, 0, one)
    state = Moments(
        *(part if kept else None for part, kept in zip((values, None, share, outside), carried(form), strict=True))
    )
    return state, maximum(weight.to(form.work), LEAST_WEIGHT) if weight is not None and form.weighted else None


def moments_of(form: Form, meaning: Meaning, state: Moments, weight: Vector | None) -> Moments:
    weights = state.valid_share() if weight is None else state.valid_share() * weight
    if not form.cyclic:
        return state._replace(first=weights * state.first, second=weights if form.weighted else None)
    cosine, sine = angles.unit_vector(state.first, meaning.circle)
    return state._replace(first=weights * cosine, second=weights * sine)


def state_between(a: Moments, b: Moments, weight: Vector, circle: angles.Circle) -> Moments:
    """The phase filter. A sample that is not valid gives way to the other."""
    valid, outside = (None if p is None else p + weight * (q - p) for p, q in zip(a[2:], b[2:], strict=True))
    start, toward = a.first, weight
    if valid is not None:
        toward = where(a.valid > 0, weight * b.valid / maximum(valid, 1e-30), 0)
        start = where(a.valid > 0, a.first, b.first)
    value = angles.turned_back(angles.short_step(start, b.first, circle) * toward + start, circle)
    return Moments(value, None, valid, outside)


def rounded(values: Vector, writing: Writing, meaning: Meaning) -> Vector:
    dtype, least, most = writing.dtype, meaning.least, meaning.most
    if dtype[1] == "f":
        return narrowed(clip(values, least, most), dtype)
    if writing.level:
        return clip(values.apply("rint"), least, most).to(dtype[1:])
    raised = values + (0.5 + TIE_SLACK)
    if writing.saturates:
        return saturated(raised if dtype[1] == "u" else raised.apply("floor"), dtype[1:])
    if size_of(dtype) == 8:
        raised = where(abs(values) < 2.0**52, raised, values)
    return clip(raised if dtype[1] == "u" else raised.apply("floor"), least, most).to(dtype[1:])


def code_of(form: Form, writing: Writing, meaning: Meaning, values: Vector) -> Vector:
    """What the array's type holds, still inside the period, and no nodata value."""
    dtype, circle = writing.dtype, meaning.circle
    if not form.cyclic:
        held = rounded(values, writing, meaning)
    else:  # a value may round up to the period's end, which the type may not hold
        whole = narrowed(values, dtype) if dtype[1] == "f" else (values + (0.5 + TIE_SLACK)).apply("floor")
        held = where(angles.is_within(whole, circle), whole.to(held_type(dtype)), _code(meaning.codes, dtype, 2))
    for n in range(writing.detours):
        code, below, above = (_code(meaning.codes, dtype, 3 + 3 * n + k) for k in range(3))
        past = values - code
        if form.cyclic:
            past -= (past * circle.per_span + 0.5).apply("floor") * circle.span
        held = where(held == code, where(past < load(meaning.turns + 8 * n, "f8"), below, above), held)
    return held


def with_fill(form: Form, meaning: Meaning, sums: Moments) -> Moments:
    """All four moments, where what is outside has become valid samples if the fill has any weight."""
    second = sums.valid_share() if sums.second is None else sums.second
    if not form.outside or form.cyclic:
        return Moments(sums.first, second, sums.valid_share(), sums.outside_share())
    blends, weight = meaning.fill_weight > 0, sums.outside * meaning.fill_weight
    first = where(blends, weight * meaning.fill + sums.first, sums.first)
    return Moments(
        first, second + weight, where(blends, sums.valid + sums.outside, sums.valid), where(blends, 0, sums.outside)
    )


def mean_of(form: Form, meaning: Meaning, filled: Moments) -> Vector:
    if form.cyclic:
        return angles.direction(filled.first, filled.second, meaning.circle)
    return filled.first / where(filled.second > 0, filled.second, 1)


def outcome(form: Form, writing: Writing, meaning: Meaning, values: Vector, sums: Moments) -> tuple[Vector, Vector]:
    """The element and the mask of a result, from its value and the sums' shares."""
    held = code_of(form, writing, meaning, values)
    if sums.valid is None:
        return held, spread(0, "u1", held.lanes)
    _, _, valid, outside = with_fill(form, meaning, sums)
    beyond = (sums.outside_share() > 1 - TIE_SLACK) & (meaning.fill_weight > 0)
    has_value, is_fill = (valid >= meaning.least_valid) & ~beyond, beyond | (outside >= 1 - valid - outside)
    fill, missing = (_code(meaning.codes, writing.dtype, n) for n in (0, 1))
    masked = ~has_value & (~is_fill | (meaning.fill_masked != 0))
    return where(has_value, held, where(is_fill, fill, missing)), masked.to("u1")
