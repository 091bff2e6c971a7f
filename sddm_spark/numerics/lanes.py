"""One word's step of collapsed variational inference, over 16 candidate topics at once.

LLVM unrolls a loop this short and then leaves it scalar, at several times the cost, so the vectors are spelled out.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)

# The rows of `work`.
SUMS, FRESH, PRIOR, SCALE = range(4)


def _share_word(_: Any, likelihood: Any, shared: Any, word: Any, count: Any, work: Any) -> Any:
    """For compiled code, on C-ordered float32 arrays of LANES columns. Returns the sum of `weights`.

    weights = likelihood[word] * work[SCALE] * (abs(work[SUMS] - shared[word]) + work[PRIOR])
    shared[word] = count * weights / sum(weights)
    work[FRESH] += shared[word]
    """

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        def row(position: int, number: ir.Value) -> ir.Value:
            array = context.make_array(signature.args[position])(context, builder, arguments[position])
            first = builder.gep(array.data, [builder.mul(number, number.type(LANES))])
            return builder.bitcast(first, _VECTOR.as_pointer())

        def load(address: ir.Value) -> ir.Value:
            return builder.load(address, align=4)

        def shuffled(vector: ir.Value, lanes: list[int]) -> ir.Value:
            return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, LANES), lanes))

        own = row(1, arguments[2])
        sums, fresh, prior, scale = (row(4, arguments[2].type(number)) for number in (SUMS, FRESH, PRIOR, SCALE))
        absolute = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), "llvm.fabs.v16f32"
        )
        others = builder.fadd(builder.call(absolute, [builder.fsub(load(sums), load(own))]), load(prior))
        total = weights = builder.fmul(builder.fmul(load(row(0, arguments[2])), load(scale)), others)
        for distance in (8, 4, 2, 1):
            total = builder.fadd(total, shuffled(total, [lane ^ distance for lane in range(LANES)]))
        total = builder.extract_element(total, _INT(0))
        ratio = builder.insert_element(_VECTOR(None), builder.fdiv(arguments[3], total), _INT(0))
        parts = builder.fmul(weights, shuffled(ratio, [0] * LANES))
        builder.store(parts, own, align=4)
        builder.store(builder.fadd(load(fresh), parts), fresh, align=4)
        return total

    return types.float32(likelihood, shared, types.int64, types.float32, work), generate


share_word: Any = intrinsic(_share_word)  # its callers leave out the first argument, Numba's typing context
