"""Builds the chain of nodes for one box of a result. Costs are rough nanoseconds."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from gpuext._backends.native.arrays.elements import SMALL_INTEGERS
from gpuext._backends.native.arrays.resize.across import QUAD, Across, across, across_wide, taps_a_step
from gpuext._backends.native.arrays.resize.down import BATCH, BLOCK, Down, down
from gpuext._backends.native.arrays.resize.halve import Halve, halve, halves
from gpuext._backends.native.arrays.resize.nodes import Box, Input, Table, fetch_row
from gpuext._backends.native.arrays.resize.read import Read, read
from gpuext._backends.native.arrays.resize.tables import Part, columns_of, ordered_taps_of, survey, windows_of
from gpuext._backends.native.arrays.resize.unwrap import Unwrap, unwrap
from gpuext._backends.native.arrays.resize.write import Write, write
from gpuext._backends.native.arrays.values import Form, Reading, Writing, carried
from gpuext._backends.native.machine_code import Kernel
from gpuext._backends.native.memory import Tables, whole_lines
from gpuext._backends.native.vectors import LANES
from gpuext._descriptions.arrays.resize_taps import Axis, Term

_MOST_FLOAT32_TAPS = 1024
_MOST_SLOTS = 100
_TAG_BYTES = 16 * 1024
_TAP_COST, _QUAD_COST, _SAMPLE_COST = 0.05, 0.4, 0.7


class Recipe(NamedTuple):
    form: Form
    reading: Reading
    writing: Writing
    channels: int
    """Side by side in one plane, if plain; 0 for the moments of one."""
    packed: tuple[bool, bool]
    """Whether the rows of the source, and of the result, are just these channels."""
    axes: tuple[Axis, ...]
    box: tuple[range, ...]
    terms: tuple[Term, ...]
    fallback: tuple[Term, ...]


class Chain(NamedTuple):
    box: int
    scratch_bytes: int
    cost: float
    tables: Tables


class _Node(NamedTuple):
    kernel: Kernel
    record: Any
    planes: int
    plane_bytes: int


def parts_of(axes: Sequence[Axis], box: Sequence[range], term: Term, sizes: bool = False) -> list[Part]:
    return [Part(*each, sizes) for each in zip(axes, term.kernels, box, strict=True)]


def _tap_count(part: Part) -> int:
    return survey(part).taps.indices.shape[1]


class _Builder:
    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._channels, self._outputs = recipe, max(recipe.channels, 1), len(recipe.box[0])
        self.tables, self.tag_bytes, self.scratch_bytes, self.cost = Tables(), 8, _TAG_BYTES, 0.0
        every = [parts_of(recipe.axes, recipe.box, term) for term in recipe.terms]
        across_taps = max(_tap_count(x) for x, _, _ in every)
        down_taps = max(_tap_count(y) * _tap_count(z) for _, y, z in every)
        floats = recipe.channels > 0 and recipe.reading.dtype[1] == "f"
        self._anchored = floats and len(every) == 1 and down_taps <= BATCH
        coarse = max(across_taps, down_taps) > _MOST_FLOAT32_TAPS or (floats and not self._anchored)
        self._form = recipe.form._replace(work="f8") if coarse else recipe.form
        self._size = int(self._form.work[1])

    def _reserve(self, size: int) -> int:
        self.scratch_bytes += whole_lines(size)
        return self.scratch_bytes - whole_lines(size)

    def _input(self, node: _Node, slots: int = 1) -> Input:
        tags, row_bytes = self.tag_bytes, node.planes * node.plane_bytes
        self.tag_bytes += 8 + 16 * slots
        address, rows = self.tables.add_records(node.record), self._reserve(slots * row_bytes)
        return Input(fetch_row().address, node.kernel.address, address, slots, tags, rows, row_bytes, node.plane_bytes)

    def _plane_bytes(self, columns: int, window: int = 0) -> int:
        """With room for whole blocks, and for a window that starts in the last column."""
        return whole_lines(((columns + window + LANES) * self._channels + BLOCK) * self._size) | 64

    def _table(self, part: Part | None) -> Table:
        if part is None or survey(part).copies:
            return Table()
        (indices, weights), before = survey(part).taps, 8 * part.outputs.start * _tap_count(part)
        return Table(_tap_count(part), self.tables.add(indices, "i8") - before, self.tables.add(weights, "f8") - before)

    def _windows(self, x: Part) -> tuple[Any, Any]:
        return windows_of(x, self._form.work, taps_a_step(self._channels))

    def _source_plane_bytes(self, x: Part) -> int:
        return self._plane_bytes(columns_of(x).width, self._windows(x)[1].shape[1] * taps_a_step(self._channels))

    def _read(self, x: Part, gives: str) -> _Node:
        runs, plane_bytes = columns_of(x).runs, self._source_plane_bytes(x)
        planes = 1 if gives in ("channels", "bulk") else sum(carried(self._form, gives == "state"))
        record = Read(self.tables.add_records(*runs), len(runs), plane_bytes)
        return _Node(read(self._form, self._recipe.reading, gives, self._channels), record, planes, plane_bytes)

    def _across(self, source: _Node, x: Part) -> _Node:
        if survey(x).copies:
            return source
        (starts, weights), plane_bytes, work = self._windows(x), self._plane_bytes(self._outputs), self._form.work
        offsets = starts * (self._channels * self._size)
        record = Across(
            self._input(source), columns_of(x).width, self._channels, source.planes, plane_bytes, self._outputs,
            weights.shape[1], self.tables.add(offsets, "u4"), self.tables.add(weights, work),
        )  # fmt: skip
        wide = self._channels > QUAD
        kernel = across_wide(work, self._anchored) if wide else across(work, self._channels, self._anchored)
        return _Node(kernel, record, source.planes, plane_bytes)

    def _down(
        self, source: _Node | Part, columns: int, rows: Sequence[Part | None] = (None, None),
        share: float = 1.0, base: _Node | None = None, final: bool = False,
    ) -> _Node:  # fmt: skip
        """The `source` is a node, or the columns to read in place. A `final` node writes the result."""
        y, z = map(self._table, rows)
        if isinstance(source, Part):
            planes, plane_bytes, first_column = 1, self._source_plane_bytes(source), columns_of(source).runs[0].x
            rows_input, source_type = Input(), self._recipe.reading.dtype
        elif y == z == Table() and share == 1 and base is None and not final:
            return source
        else:
            planes, plane_bytes, first_column, source_type = source.planes, source.plane_bytes, 0, None
            rows_input = self._input(source, y.taps * z.taps + 1 if y.taps * z.taps < _MOST_SLOTS else BATCH)
        elements = (planes - 1) * plane_bytes // self._size + columns * self._channels
        record = Down(
            rows_input, self._input(base) if base else Input(), y, z, share, first_column, elements,
            self._reserve(16 * BATCH), self._reserve(planes * plane_bytes if y.taps * z.taps > BATCH else 0),
        )  # fmt: skip
        kernel = down(self._form.work, source_type, self._recipe.writing if final else None, self._anchored)
        return _Node(kernel, record, planes, plane_bytes)

    def _unwrap(self, source: _Node, parts: Sequence[Part], axis: int, gives_moments: bool, columns: int) -> _Node:
        part, work = parts[axis], self._form.work
        if axis == 0:
            places, weights, near = ordered_taps_of(part, work)
            table = Table(_tap_count(part), self.tables.add(places, "i4"), self.tables.add(weights, work))
            slots, plane_bytes = 1, self._plane_bytes(columns)
        else:
            table, plane_bytes, near = self._table(part), source.plane_bytes, False
            slots = max(min(math.prod(map(_tap_count, parts[axis:])), _MOST_SLOTS), table.taps) + 1
        record = Unwrap(
            self._input(source, slots), table, axis == 2, columns, plane_bytes, self._reserve(16 * table.taps)
        )
        kernel = unwrap(self._form, axis == 0, near, table.taps != 2, gives_moments)
        return _Node(kernel, record, sum(carried(self._form, not gives_moments)), plane_bytes)

    def _start(self, parts: list[Part], unwraps: Sequence[bool], gives: str) -> _Node | Part:
        """The source, with the phase filter applied."""
        x, columns = parts[0], columns_of(parts[0])
        if gives == "channels" and self._recipe.packed[0] and len(columns.runs) == 1 and not self._form.outside:
            return x
        turning = [n for n, part in enumerate(parts) if unwraps[n] and not survey(part).copies]
        node = self._read(x, "state" if turning else gives)
        for n in turning:
            width = self._outputs if unwraps[0] else columns.width
            node = self._unwrap(node, parts, n, n == turning[-1] and gives != "state", width)
        return node

    def _term(self, term: Term, gives: str, base: _Node | None, final: bool) -> _Node:
        parts = parts_of(self._recipe.axes, self._recipe.box, term, sizes=gives == "bulk")
        node, x, columns = self._start(parts, term.unwraps, gives), parts[0], columns_of(parts[0]).width
        rows = [None if done else part for part, done in zip(parts[1:], term.unwraps[1:], strict=True)]
        made, taken = math.prod(map(len, self._recipe.box[1:])), math.prod(survey(part).inputs for part in parts[1:])
        summing = made * math.prod(map(_tap_count, parts[1:])) * self._channels * _TAP_COST
        crossing = self._outputs * self._windows(x)[1].shape[1] * -(-self._channels // QUAD) * _QUAD_COST
        down_first = summing * columns + made * (crossing + self._outputs * self._channels * _TAP_COST)
        across_first = summing * self._outputs + taken * (crossing + columns * self._channels * _TAP_COST)
        self.cost += min(down_first, across_first) + (taken * columns + made * self._outputs) * (
            2 * _TAP_COST * self._channels if gives == "channels" else _SAMPLE_COST
        )
        if not (term.unwraps[0] or survey(x).copies):
            if down_first < across_first and term.share == 1:
                node, rows = self._down(node, columns, rows), [None, None]
            node = self._across(self._down(node, columns) if isinstance(node, Part) else node, x)
        return self._down(node, self._outputs, rows, term.share, base, final)

    def _sum(self, terms: Sequence[Term], gives: str, final: bool = False) -> _Node:
        *earlier, last = terms
        return self._term(last, gives, self._sum(earlier, gives) if earlier else None, final)

    def _only_halves(self) -> bool:
        recipe = self._recipe
        x, y, z = parts_of(recipe.axes, recipe.box, recipe.terms[0])
        small = recipe.reading.dtype[1:] in SMALL_INTEGERS and 0 < recipe.channels <= QUAD
        return small and all(recipe.packed) and len(recipe.terms) == 1 and halves(x) and halves(y) and survey(z).copies

    def last_node(self) -> _Node:
        recipe = self._recipe
        if self._only_halves():
            self.cost = 4 * _TAP_COST * self._channels * math.prod(map(len, recipe.box))
            kernel = halve(recipe.reading.dtype, recipe.writing, self._channels)
            return _Node(kernel, Halve(2 * recipe.box[0].start, self._outputs), 0, 0)
        if recipe.channels and recipe.packed[1]:
            return self._sum(recipe.terms, "channels", final=True)
        sums = [recipe.terms, recipe.fallback] if recipe.fallback else [recipe.terms]
        takes = ["channels" if recipe.channels else "state" if all(terms[0].unwraps) else "moments" for terms in sums]
        if recipe.fallback and takes[0] != "state":
            sums, takes = [*sums, recipe.terms], [*takes, "bulk"]
        inputs = [self._input(self._sum(*each)) for each in zip(sums, takes, strict=True)] + [Input()] * 2
        record = Write(inputs[0], inputs[1], inputs[2], recipe.box[0].start, self._outputs)
        return _Node(write(self._form, recipe.writing, tuple(takes), self._channels), record, 0, 0)


@functools.lru_cache(maxsize=64)
def chain_of(recipe: Recipe) -> Chain:
    builder, (x, y, z) = _Builder(recipe), recipe.box
    node, tables = builder.last_node(), builder.tables
    assert builder.tag_bytes <= _TAG_BYTES
    box = Box(
        node.kernel.address, tables.add_records(node.record), builder.tag_bytes, x.start, y.start, z.start, len(y)
    )
    return Chain(tables.add_records(box), builder.scratch_bytes, builder.cost, tables)
