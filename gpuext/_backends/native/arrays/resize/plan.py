"""Cuts a resize into boxes and groups of channels, and runs a chain for each."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays.jobs import (
    Terms,
    arrays_of,
    forget_arrays,
    is_packed,
    meanings_of,
    over_rows,
    packed_job,
    terms_of,
)
from gpuext._backends.native.arrays.resize.across import QUAD
from gpuext._backends.native.arrays.resize.chain import Chain, Recipe, chain_of, parts_of
from gpuext._backends.native.arrays.resize.nodes import make_rows
from gpuext._backends.native.arrays.resize.tables import columns_of, survey
from gpuext._backends.native.memory import Tables, scratch
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import reported
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.resize_taps import Axis, Kernel, Term, plan_of

_BOX_SAMPLES = 1 << 16
"""Along each axis, in or out, which bounds the tables and the rows."""


class _Task(NamedTuple):
    terms: Terms
    axes: tuple[Axis, ...]
    lookup: Lookup
    packed: tuple[bool, bool]
    box: tuple[range, ...]


class _Group(NamedTuple):
    channels: range
    chain: Chain
    meanings: tuple[int, Tables]


def _in_three_axes(terms: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(
        Term(share, (*kernels, Kernel("nearest"), Kernel("nearest"))[:3], (*unwraps, all(unwraps), all(unwraps))[:3])
        for share, kernels, unwraps in terms
    )


def _recipe(task: _Task, channel: int, hopeful: bool) -> Recipe:
    """For one channel."""
    terms, cyclic = task.terms, task.terms.periods[channel] is not None
    plan = plan_of(task.axes, task.lookup, cyclic, bool(terms.reading.weights))
    axes = (*task.axes, *(Axis(part.stop, part.stop, 1.0, 0.0, "edge") for part in task.box[len(task.axes) :]))
    sums, fallback = _in_three_axes(plan.terms), _in_three_axes(plan.fallback)
    outside = any(survey(part).outside for term in sums for part in parts_of(axes, task.box, term))
    marked = outside and terms.rules[channel].fill_weight == 0
    plain = not (cyclic or plan.weighted or marked or terms.masked)
    form = terms.form(channel, plan.weighted, hopeful and (plain or cyclic))
    if form.gaps or form.weighted or marked:
        outside |= any(survey(part).outside for term in fallback for part in parts_of(axes, task.box, term))
    else:
        fallback = ()
    form, count = form._replace(outside=outside), int(plain and not form.gaps)
    return Recipe(form, terms.reading, terms.writing(channel), count, (False, False), axes, task.box, sums, fallback)


def _recipes(task: _Task, channels: range, hopeful: bool) -> Iterator[tuple[range, Recipe]]:
    for recipe, run in itertools.groupby(channels, lambda channel: _recipe(task, channel, hopeful)):
        members = list(run)
        whole = recipe.channels and len(members) == len(task.terms.periods)
        if whole and len(members) > QUAD:  # only in place can a chain take so many
            runs = (columns_of(parts_of(recipe.axes, task.box, term)[0]).runs for term in recipe.terms)
            whole = all(task.packed) and not recipe.form.outside and all(len(each) == 1 for each in runs)
        step = len(members) if whole else QUAD if recipe.channels else 1
        for first in members[::step]:
            group = range(first, min(first + step, members[-1] + 1))
            yield (
                group,
                recipe._replace(channels=len(group) * recipe.channels, packed=task.packed if whole else recipe.packed),
            )


@functools.lru_cache(maxsize=64)
def _groups(task: _Task, channels: range, hopeful: bool) -> list[_Group]:
    recipes = _recipes(task, channels, hopeful)
    return [_Group(group, chain_of(recipe), meanings_of(task.terms, group)) for group, recipe in recipes]


@functools.lru_cache(maxsize=64)
def boxes_in(whole: tuple[range, ...], axes: tuple[Axis, ...], channels: int) -> list[tuple[range, ...]]:
    scales = [max(abs(axis.scale), 1) for axis in axes] + [1, 1]
    steps = [max(int(_BOX_SAMPLES / scale / (1 if n else channels)), 1) for n, scale in enumerate(scales)]
    cuts = [[side[n : n + step] for n in range(0, len(side), step)] for side, step in zip(whole, steps, strict=False)]
    return [box[::-1] for box in itertools.product(*cuts[::-1])]


def _resize_box(source: Source, result: Result, task: _Task) -> None:
    groups, run = _groups(task, range(len(source.periods)), True), make_rows().run

    def make(group: _Group, start: int, stop: int) -> int:
        job = packed_job(group.meanings[0], source, group.channels.start, result, group.channels.start)
        return run(group.chain.box, job, scratch(group.chain.scratch_bytes), start, stop)

    def work(start: int, stop: int) -> None:
        for group in groups:
            if (spoilt := make(group, start, stop)) < stop:
                for with_gaps in _groups(task, group.channels, False):
                    make(with_gaps, spoilt, stop)

    cost = sum([group.chain.cost for group in groups])
    over_rows(work, len(task.box[1]) * len(task.box[2]), cost, arrays_of(source, result))


def resize(source: Source, result: Result, axes: tuple[Axis, ...], lookup: Lookup) -> None:
    terms, packed = terms_of(source, result), (is_packed(source.values), is_packed(result.values))
    depth, height, width, channels = result.values.shape
    boxes = boxes_in((range(width), range(height), range(depth)), axes, channels)
    for box in boxes if len(boxes) == 1 else reported(boxes):
        _resize_box(source, result, _Task(terms, axes, lookup, packed, box))
        if len(boxes) > 1:
            forget_arrays(arrays_of(source, result))
