"""Steps of collapsed variational inference, over a document's 16 candidate topics at once, for compiled code.

LLVM unrolls a loop this short and then leaves it scalar, at several times the cost, so the vectors are spelled out.
Arrays are C-ordered, and those by word have LANES columns of float32. No bounds are checked. A caller leaves out each
function's first argument, which is Numba's typing context.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 16
SUMS, PRIOR, SCALE = range(3)  # the rows of `work`

_INT, _LONG = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_AS_WRITTEN = ["nsz"]  # Numba lets LLVM reorder any arithmetic that has no flags of its own

intrinsic: Any = extending.intrinsic


class _Code:
    """Writes the instructions of one call, whose arguments it knows by position."""

    def __init__(self, context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> None:
        self.builder, self.arguments = builder, arguments
        self.array = lambda at: context.make_array(signature.args[at])(context, builder, arguments[at])

    def item(self, array: int, place: ir.Value) -> ir.Value:
        return self.builder.gep(self.array(array).data, [place])

    def row(self, array: int, number: ir.Value) -> ir.Value:
        first = self.item(array, self.builder.mul(number, _LONG(LANES)))
        return self.builder.bitcast(first, ir.VectorType(first.type.pointee, LANES).as_pointer())

    def load(self, address: ir.Value) -> ir.Value:
        return self.builder.load(address, align=1)

    def store(self, value: ir.Value, address: ir.Value) -> None:
        self.builder.store(value, address, align=1)

    def shuffled(self, vector: ir.Value, lanes: list[int]) -> ir.Value:
        return self.builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, LANES), lanes))

    def spread(self, number: ir.Value) -> ir.Value:
        return self.shuffled(self.builder.insert_element(_VECTOR(None), number, _INT(0)), [0] * LANES)

    def plus(self, one: ir.Value, other: ir.Value) -> ir.Value:
        return self.builder.fadd(one, other, flags=_AS_WRITTEN)

    def times(self, one: ir.Value, other: ir.Value) -> ir.Value:
        return self.builder.fmul(one, other, flags=_AS_WRITTEN)

    def distance(self, one: ir.Value, other: ir.Value) -> ir.Value:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        absolute = cgutils.get_or_insert_function(self.builder.module, kind, "llvm.fabs.v16f32")
        return self.builder.call(absolute, [self.builder.fsub(one, other, flags=_AS_WRITTEN)])

    def total(self, vector: ir.Value) -> ir.Value:
        for step in (8, 4, 2, 1):
            vector = self.plus(vector, self.shuffled(vector, [lane ^ step for lane in range(LANES)]))
        return self.builder.extract_element(vector, _INT(0))


@intrinsic
def share_words(_: Any, counts: Any, likelihood: Any, shared: Any, work: Any, chances: Any) -> Any:
    """One step for each word i, after which work[SUMS] is the sum of `shared`.

    weights = likelihood[i] * work[SCALE] * (abs(work[SUMS] - shared[i]) + work[PRIOR])
    chances[i] = sum(weights)
    shared[i] = counts[i] * weights / chances[i]

    There are two loops, as in one the processor would wait for each word's sum and division.
    """

    def generate(*call: Any) -> None:
        code, builder = _Code(*call), call[1]
        sums, prior, scale = (code.load(code.row(3, _LONG(row))) for row in (SUMS, PRIOR, SCALE))
        with cgutils.for_range(builder, code.array(0).nitems) as word:
            others = code.plus(code.distance(sums, code.load(code.row(2, word.index))), prior)
            weights = code.times(code.times(code.load(code.row(1, word.index)), scale), others)
            code.store(weights, code.row(2, word.index))
            code.store(code.total(weights), code.item(4, word.index))
        fresh = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range(builder, code.array(0).nitems) as word:
            count, chance = (code.load(code.item(array, word.index)) for array in (0, 4))
            ratio = code.spread(builder.fdiv(count, chance, flags=_AS_WRITTEN))
            parts = code.times(code.load(code.row(2, word.index)), ratio)
            code.store(parts, code.row(2, word.index))
            builder.store(code.plus(builder.load(fresh), parts), fresh)
        code.store(builder.load(fresh), code.row(3, _LONG(SUMS)))

    return types.void(counts, likelihood, shared, work, chances), generate


@intrinsic
def look_up(_: Any, likelihood: Any, i: Any, table: Any, word: Any, chosen: Any, floor: Any) -> Any:
    """likelihood[i] = table[word, chosen] + floor, where `chosen` is unsigned."""

    def generate(*call: Any) -> None:
        code, builder = _Code(*call), call[1]
        first = code.item(2, builder.mul(code.arguments[3], builder.extract_value(code.array(2).shape, 1)))
        found = _VECTOR(None)
        for lane in range(LANES):
            column = builder.zext(code.load(code.item(4, _LONG(lane))), _LONG)
            found = builder.insert_element(found, code.load(builder.gep(first, [column])), _INT(lane))
        code.store(code.plus(found, code.spread(code.arguments[5])), code.row(0, code.arguments[1]))

    return types.void(likelihood, types.int64, table, types.int64, chosen, types.float32), generate


@intrinsic
def take_out(_: Any, likelihood: Any, i: Any, parts: Any, entry: Any, sources: Any, unit: Any) -> Any:
    """likelihood[i] = maximum(likelihood[i] - unit * parts[entry, sources] * (sources > 0), likelihood[i, 0])

    `parts` and `sources` are uint8.
    """

    def generate(*call: Any) -> None:
        code, builder = _Code(*call), call[1]
        parts, sources = code.load(code.row(2, code.arguments[3])), code.load(code.row(4, _LONG(0)))
        moved, zeros = parts.type(None), parts.type(None)
        for lane in map(_INT, range(LANES)):  # LLVM knows this as one shuffle
            part = builder.extract_element(parts, builder.extract_element(sources, lane))
            moved = builder.insert_element(moved, part, lane)
        own = builder.uitofp(builder.select(builder.icmp_unsigned(">", sources, zeros), moved, zeros), _VECTOR)
        row = code.row(0, code.arguments[1])
        whole, less = code.load(row), code.spread(builder.fneg(code.arguments[5]))
        rest, floor = code.plus(whole, code.times(own, less)), code.shuffled(whole, [0] * LANES)
        code.store(builder.select(builder.fcmp_ordered(">", rest, floor), rest, floor), row)

    return types.void(likelihood, types.int64, parts, types.int64, sources, types.float32), generate


@intrinsic
def weigh_odds(_: Any, odds: Any, likelihood: Any, i: Any, work: Any, factor: Any, floor: Any) -> Any:
    """odds *= likelihood[i] * work[SCALE] * factor + floor, where `odds` are float64."""

    def generate(*call: Any) -> None:
        code, builder = _Code(*call), call[1]
        scaled = code.times(code.load(code.row(1, code.arguments[2])), code.load(code.row(3, _LONG(SCALE))))
        ratios = code.plus(code.times(scaled, code.spread(code.arguments[4])), code.spread(code.arguments[5]))
        row, doubles = code.row(0, _LONG(0)), ir.VectorType(ir.DoubleType(), LANES)
        code.store(code.times(code.load(row), builder.fpext(ratios, doubles)), row)

    return types.void(odds, likelihood, types.int64, work, types.float32, types.float32), generate


@intrinsic
def to_bytes(_: Any, parts: Any, entry: Any, shared: Any, i: Any, factor: Any) -> Any:
    """parts[entry] = round(shared[i] * factor), in uint8."""

    def generate(*call: Any) -> None:
        code, builder = _Code(*call), call[1]
        scaled = builder.fmul(code.load(code.row(2, code.arguments[3])), code.spread(code.arguments[4]))
        whole = builder.fptosi(builder.fadd(scaled, _VECTOR([0.5] * LANES)), ir.VectorType(_INT, LANES))
        code.store(builder.trunc(whole, ir.VectorType(ir.IntType(8), LANES)), code.row(0, code.arguments[1]))

    return types.void(parts, types.int64, shared, types.int64, types.float32), generate
