"""Vectors in LLVM's portable IR, for `traced` functions. Each operation leaves an instruction.

Addresses are integers, and nothing checks them.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir

from gpuext._backends.native.machine_code import processor

Operand: TypeAlias = "Vector | float"
Gatherer: TypeAlias = "Callable[[Vector, str], Vector]"
_Branch: TypeAlias = "Callable[[], Sequence[Vector] | None]"

_name, _features = processor()
_AVX512 = "+avx512bw" in _features
LANES = 16 if _AVX512 else 8
"""Of 32 bits. Where registers are narrower, LLVM uses two."""

builders: list[Any] = []
"""The last takes the instructions."""


def _held(lanes: int) -> int:
    """LLVM takes a vector apart lane by lane unless their number is a power of two, so some are left unused."""
    return 1 << (lanes - 1).bit_length()


def ir_type(dtype: str, lanes: int) -> Any:
    special = {"b1": ir.IntType(1), "f4": ir.FloatType(), "f8": ir.DoubleType()}
    element = special.get(dtype) or ir.IntType(8 * int(dtype[1:]))
    return ir.VectorType(element, _held(lanes)) if lanes > 1 else element


def _binary(signed: str, unsigned: str, floating: str = "", swapped: bool = False) -> Any:
    def operate(self: "Vector", other: Operand) -> "Vector":
        a, b = _alike(other, self) if swapped else _alike(self, other)
        if a.dtype[0] == "f":  # only `contract`: other fast-math flags delete tests for NaN
            return a._like(getattr(builders[-1], floating)(a.value, b.value, flags=["contract"]))
        return a._like(getattr(builders[-1], signed if a.dtype[0] == "i" else unsigned)(a.value, b.value))

    return operate


def _comparison(sign: str) -> Any:
    def compare(self: "Vector", other: Operand) -> "Vector":
        a, b = _alike(self, other)
        floats = "fcmp_unordered" if sign == "!=" else "fcmp_ordered"
        method = {"f": floats, "i": "icmp_signed"}.get(a.dtype[0], "icmp_unsigned")
        return Vector(getattr(builders[-1], method)(sign, a.value, b.value), "b1", a.lanes)

    return compare


class Vector:
    """Lanes of a type that is named as in NumPy ("f4", "u1", "b1"). One lane is a scalar."""

    def __init__(self, value: Any, dtype: str, lanes: int) -> None:
        self.value, self.dtype, self.lanes = value, dtype, lanes

    def _like(self, value: Any) -> "Vector":
        return Vector(value, self.dtype, self.lanes)

    @property
    def size(self) -> int:
        return int(self.dtype[1:])

    __add__ = __radd__ = _binary("add", "add", "fadd")
    __mul__ = __rmul__ = _binary("mul", "mul", "fmul")
    __sub__, __rsub__ = _binary("sub", "sub", "fsub"), _binary("sub", "sub", "fsub", swapped=True)
    __truediv__, __rtruediv__ = _binary("sdiv", "udiv", "fdiv"), _binary("sdiv", "udiv", "fdiv", swapped=True)
    __and__, __or__ = _binary("and_", "and_"), _binary("or_", "or_")
    __lshift__, __rshift__ = _binary("shl", "shl"), _binary("ashr", "lshr")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_comparison, ("<", "<=", ">", ">=", "==", "!="))

    def __bool__(self) -> bool:
        raise TypeError("a Vector has no value at compile time")

    def __invert__(self) -> "Vector":
        return self._like(builders[-1].not_(self.value))

    def __neg__(self) -> "Vector":
        return self._like((builders[-1].fneg if self.dtype[0] == "f" else builders[-1].neg)(self.value))

    def __abs__(self) -> "Vector":
        return self.apply("fabs")

    def __getitem__(self, lane: "int | slice | Vector") -> "Vector":
        if isinstance(lane, slice):
            return shuffle([self], range(self.lanes)[lane])
        index = lane.value if isinstance(lane, Vector) else ir.IntType(32)(lane)
        return Vector(builders[-1].extract_element(self.value, index), self.dtype, 1) if self.lanes > 1 else self

    def apply(self, name: str) -> "Vector":
        """One of LLVM's functions of a number: floor, ceil, sqrt, bswap."""
        suffix = f"v{_held(self.lanes)}" * (self.lanes > 1) + f"{'f' if self.dtype[0] == 'f' else 'i'}{8 * self.size}"
        return self._like(_intrinsic(f"llvm.{name}.{suffix}", self.value.type, self.value))

    def to(self, dtype: str) -> "Vector":
        """Converts as C does. A float must be within the integer's range."""
        kinds, wider = self.dtype[0].replace("b", "u") + dtype[0], int(dtype[1:]) > self.size or self.dtype == "b1"
        if dtype == self.dtype or ("f" not in kinds and not wider and int(dtype[1:]) == self.size):
            return Vector(self.value, dtype, self.lanes)
        if kinds[1] == "f" and kinds[0] != "f" and self.size < 4:
            return self.to("i4").to(dtype)
        if kinds[0] == "f" and kinds[1] != "f" and int(dtype[1:]) < 4:
            return self.to("i4").to(dtype)
        resize = ("sext" if kinds[0] == "i" else "zext") if wider else "trunc"
        methods = {
            "ff": "fpext" if wider else "fptrunc",
            "fi": "fptosi",
            "fu": "fptoui",
            "if": "sitofp",
            "uf": "uitofp",
        }
        convert = getattr(builders[-1], methods.get(kinds, resize))
        return Vector(convert(self.value, ir_type(dtype, self.lanes)), dtype, self.lanes)

    def view(self, dtype: str) -> "Vector":
        lanes = self.lanes * self.size // int(dtype[1:])
        return Vector(builders[-1].bitcast(self.value, ir_type(dtype, lanes)), dtype, lanes)

    def mask_bits(self) -> "Vector":
        """Of a vector of truths, as an integer with a bit for each lane."""
        bits = builders[-1].bitcast(self.value, ir.IntType(_held(self.lanes)))
        return Vector(builders[-1].zext(bits, ir.IntType(64)), "i8", 1) & (1 << self.lanes) - 1

    def any(self) -> "Vector":
        return self.mask_bits() != 0

    def all(self) -> "Vector":
        return ~(~self).any()


def _intrinsic(name: str, result: Any, *values: Any) -> Any:
    module = builders[-1].module
    function = module.globals.get(name) or ir.Function(module, ir.FunctionType(result, [v.type for v in values]), name)
    return builders[-1].call(function, values)


def constant(values: Any, dtype: str) -> Vector:
    """From a number, or a sequence with one for each lane."""
    convert = (lambda value: float(np.dtype(dtype).type(value))) if dtype[0] == "f" else int
    if np.ndim(values) == 0 or len(values) == 1:
        return Vector(ir_type(dtype, 1)(convert(values if np.ndim(values) == 0 else values[0])), dtype, 1)
    held = [convert(value) for value in values] + [convert(values[-1])] * (_held(len(values)) - len(values))
    return Vector(ir_type(dtype, len(values))(held), dtype, len(values))


def lane_numbers(dtype: str, lanes: int = LANES) -> Vector:
    return constant(range(lanes), dtype)


def spread(value: Operand, dtype: str, lanes: int) -> Vector:
    if not isinstance(value, Vector):
        return constant([value] * lanes, dtype)
    return value.to(dtype) if value.lanes == lanes else shuffle([value.to(dtype)], [0] * lanes)


def _alike(*operands: Operand) -> list[Vector]:
    """Numbers and scalars take the type of a vector beside them; among scalars, the narrowest float's."""
    vectors = [operand for operand in operands if isinstance(operand, Vector)]
    lead = max(vectors, key=lambda v: (v.lanes, v.dtype[0] == "f", -v.size if v.dtype[0] == "f" else v.size))
    assert all(v.lanes == 1 or (v.dtype, v.lanes) == (lead.dtype, lead.lanes) for v in vectors)
    return [spread(operand, lead.dtype, lead.lanes) for operand in operands]


def where(condition: Vector, chosen: Operand, otherwise: Operand) -> Vector:
    a, b = _alike(chosen, otherwise)
    a, b = (spread(value, a.dtype, max(a.lanes, condition.lanes)) for value in (a, b))
    return a._like(builders[-1].select(condition.value, a.value, b.value))


def minimum(value: Vector, limit: Operand) -> Vector:
    """NaN gives the limit, as in `maximum`."""
    return where(value < limit, value, limit)


def maximum(value: Vector, limit: Operand) -> Vector:
    return where(value > limit, value, limit)


def clip(value: Vector, low: Operand, high: Operand) -> Vector:
    """NaN gives `low`."""
    return minimum(maximum(value, low), high)


def saturated(values: Vector, dtype: str) -> Vector:
    """Cut toward zero, and clipped to 8 or 16 bits, which the processor does as it packs. They must fit in 32."""
    limits, whole = np.iinfo(dtype), values.to("i4")
    if _AVX512 or "+avx2" not in _features or dtype[0] != "u" or values.lanes < 2 * LANES:
        return clip(whole, int(limits.min), int(limits.max)).to(dtype)
    # AVX2 packs each 128 bits by themselves. LLVM would mend the order after each step, and not with the next shuffle.
    lanes = [range(n, n + LANES) for n in range(0, values.lanes, LANES)]
    parts = [(shuffle([whole], each), list(each)) for each in lanes]
    for name, narrow in (("ssdw", "i2"), ("uswb", "u1")) if dtype == "u1" else (("usdw", "u2"),):
        name, step = f"llvm.x86.avx2.pack{name}", 8 // int(narrow[1])
        parts = [
            (
                Vector(_intrinsic(name, ir_type(narrow, 2 * a.lanes), a.value, b.value), narrow, 2 * a.lanes),
                [lane for n in range(0, a.lanes, step) for lane in in_a[n : n + step] + in_b[n : n + step]],
            )
            for (a, in_a), (b, in_b) in zip(parts[::2], parts[1::2] + parts[-1:], strict=False)
        ]
    order = [lane for _, each in parts for lane in each]
    return shuffle([part for part, _ in parts], [order.index(lane) for lane in range(values.lanes)])


def series(value: Vector, coefficients: Sequence[float]) -> Vector:
    """A polynomial, from its constant term up."""
    total = spread(coefficients[-1], value.dtype, value.lanes)
    for coefficient in coefficients[-2::-1]:
        total = total * value + coefficient
    return total


def shuffle(vectors: Sequence[Vector], indices: Sequence[int]) -> Vector:
    """The chosen lanes of vectors of one length, laid end to end. Lane -1 may hold anything."""
    builder, first, index_type = builders[-1], vectors[0], ir.IntType(32)
    if first.lanes == 1:
        value = ir_type(first.dtype, max(len(vectors), 2))(ir.Undefined)
        for lane, scalar in enumerate(vectors):
            value = builder.insert_element(value, scalar.value, index_type(lane))
        vectors = [Vector(value, first.dtype, max(len(vectors), 2))]
    while len(vectors) > 2:
        vectors = [shuffle(vectors[n : n + 2], range(2 * vectors[0].lanes)) for n in range(0, len(vectors), 2)]
    if len(indices) == 1:
        return vectors[indices[0] // vectors[0].lanes][indices[0] % vectors[0].lanes]
    other = vectors[1].value if len(vectors) > 1 else vectors[0].value.type(ir.Undefined)
    count, padded = vectors[0].lanes, [*indices, *[-1] * (_held(len(indices)) - len(indices))]
    lanes = [index_type(n // count * _held(count) + n % count if 0 <= n < 2 * count else ir.Undefined) for n in padded]
    value = builder.shuffle_vector(vectors[0].value, other, zeros := constant([0] * len(lanes), "i4").value)
    value.replace_usage(zeros, zeros.type(lanes))  # llvmlite's check does not know that a lane may be undefined
    return Vector(value, first.dtype, len(indices))


def joined(vectors: Sequence[Vector]) -> Vector:
    return shuffle(vectors, range(len(vectors) * vectors[0].lanes))


def interleaved(vectors: Sequence[Vector]) -> Vector:
    return shuffle(
        vectors, [n * vectors[0].lanes + lane for lane in range(vectors[0].lanes) for n in range(len(vectors))]
    )


def _pointer(address: Operand, pointee: Any) -> Any:
    assert isinstance(address, Vector)
    return builders[-1].inttoptr(address.value, pointee.as_pointer())


def load(address: Operand, dtype: str, lanes: int = 1, unchanging: bool = False) -> Vector:
    """What is `unchanging` while the kernel runs may be read once, before a loop."""
    builder, pointee, half = builders[-1], ir_type(dtype, lanes), _held(lanes) // 2
    if lanes < _held(lanes):
        rest = load(address + half * int(dtype[1:]), dtype, lanes - half)
        widened = shuffle([rest], [n if n < rest.lanes else -1 for n in range(half)])
        return shuffle([load(address, dtype, half), widened], range(lanes))
    value = builder.load(_pointer(address, pointee), align=1)
    if unchanging:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return Vector(value, dtype, lanes)


def store(address: Operand, vector: Vector) -> None:
    half = _held(vector.lanes) // 2
    if vector.lanes < _held(vector.lanes):
        store(address, vector[:half])
        store(address + half * vector.size, vector[half:])
    else:
        builders[-1].store(vector.value, _pointer(address, vector.value.type), align=1)


def _through_memory(vector: Vector) -> list[Vector]:
    """Its lanes. Taking them from the register is slower, and an atomic load keeps LLVM from doing so."""
    slot, element = _on_stack(vector), ir_type(vector.dtype, 1)
    pointers = (_pointer(slot + lane * vector.size, element) for lane in range(vector.lanes))
    return [Vector(builders[-1].load_atomic(at, "monotonic", vector.size), vector.dtype, 1) for at in pointers]


def gatherer(offsets: Vector) -> Gatherer:
    """Gives a function of an address and a type, which loads the elements that lie these signed offsets from it."""
    builder, lanes = builders[-1], offsets.lanes
    if not _AVX512:  # before AVX-512, an instruction that gathers is slower than its loads
        each = [offset.to("i8") for offset in _through_memory(offsets)]
        return lambda base, dtype: joined([load(base + offset, dtype) for offset in each])

    def gather(base: Vector, dtype: str) -> Vector:
        result, element = ir_type(dtype, lanes), f"{'f' if dtype[0] == 'f' else 'i'}{8 * int(dtype[1:])}"
        pointers = builder.gep(_pointer(base, ir.IntType(8)), [ir.IntType(32)(0)])
        # llvmlite does not know that an index may be a vector.
        pointers.indices, pointers.type = [offsets.value], ir.VectorType(pointers.type, lanes)
        pointers = builder.bitcast(pointers, ir.VectorType(result.element.as_pointer(), lanes))
        arguments = (pointers, ir.IntType(32)(1), spread(1, "b1", lanes).value, result(ir.Undefined))
        return Vector(_intrinsic(f"llvm.masked.gather.v{lanes}{element}.v{lanes}p0", result, *arguments), dtype, lanes)

    return gather


def prefetch(address: Vector) -> None:
    """Any address will do."""
    _intrinsic("llvm.prefetch.p0", ir.VoidType(), _pointer(address, ir.IntType(8)), *map(ir.IntType(32), (0, 3, 1)))


def copy(target: Operand, source: Operand, size: Vector) -> None:
    pointers = [_pointer(address, ir.IntType(8)) for address in (target, source)]
    function = builders[-1].module.declare_intrinsic("llvm.memcpy", [p.type for p in pointers] + [size.value.type])
    builders[-1].call(function, [*pointers, size.value, ir.IntType(1)(0)])


def call(address: Operand, *arguments: Operand) -> Vector:
    """Runs another kernel."""
    values = [spread(argument, "i8", 1).value for argument in (*arguments, 0, 0, 0, 0)[:5]]
    function = _pointer(address, ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 5))
    return Vector(builders[-1].call(function, values), "i8", 1)


def branch(condition: Vector, usually: _Branch, rarely: _Branch) -> list[Vector]:
    """Takes the first way if the scalar condition holds, and otherwise the second. They give like results, or none."""
    builder, ways = builders[-1], []
    with builder.if_else(condition.value, likely=True) as blocks:
        for block, way in zip(blocks, (usually, rarely), strict=True):
            with block:
                ways.append((way() or [], builder.block))
    results = [vector._like(builder.phi(vector.value.type)) for vector in ways[0][0]]
    for vectors, block in ways:
        for result, vector in zip(results, vectors, strict=True):
            result.value.add_incoming(vector.value, block)
    return results


def _on_stack(vector: Vector) -> Vector:
    builder = builders[-1]
    here = builder.block
    builder.position_at_start(builder.function.entry_basic_block)
    slot = builder.alloca(vector.value.type)
    builder.position_at_end(here)
    builder.store(vector.value, slot)
    return Vector(builder.ptrtoint(slot, ir.IntType(64)), "i8", 1)


def load_some(address: Vector, dtype: str, lanes: int, available: Vector) -> Vector:
    """Reads no more than the `available` bytes, which are not negative. The other lanes are zero."""

    def padded() -> list[Vector]:
        copy(slot := _on_stack(spread(0, dtype, lanes)), address, available)
        return [slot]

    return load(branch(available >= lanes * int(dtype[1:]), lambda: [address], padded)[0], dtype, lanes)


def store_some(address: Vector, vector: Vector, room: Vector) -> None:
    """Writes no more than `room` bytes, which are not negative."""
    fits = room >= vector.lanes * vector.size
    branch(fits, lambda: store(address, vector), lambda: copy(address, _on_stack(vector), room))


def scatter(addresses: Vector, vector: Vector, count: Vector) -> None:
    """Stores the first `count` lanes."""
    addresses = where(lane_numbers("i8", vector.lanes) < count, addresses, _on_stack(vector[0]))
    for lane in range(vector.lanes):
        store(addresses[lane], vector[lane])
