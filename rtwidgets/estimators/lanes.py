"""Several floats that a kernel holds in vector registers, and adds or multiplies at once.

numba vectorises long loops by itself. On a row of a few dozen entries, the checks that it puts
around such a loop cost more than the arithmetic. LLVM fits these lanes to any processor.

Nothing here checks bounds: arrays are contiguous, and their rows are whole multiples of `LANES`.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import kernel

LANES = 16
_FLOAT_BYTES = 8
_FLOATS_IN_A_CACHE_LINE = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{LANES}")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


@kernel
def aligned_rows(rows: int, columns: int) -> Floats:
    """Like `np.empty`, but starting on a cache line, so that no load straddles two."""
    spare = np.empty(rows * columns + _FLOATS_IN_A_CACHE_LINE)
    first = -np.int64(spare.ctypes.data // _FLOAT_BYTES) % _FLOATS_IN_A_CACHE_LINE
    return spare[first : first + rows * columns].reshape((rows, columns))


@kernel
def zero_rows(rows: int, columns: int) -> Floats:
    matrix = aligned_rows(rows, columns)
    for row in range(rows):
        for column in range(columns):
            matrix[row, column] = 0.0
    return matrix


def _is_matrix(kind: Any) -> bool:
    return bool(kind == types.Array(types.float64, 2, "C"))


def _address(context: Any, builder: Any, kind: Any, values: Any) -> Any:
    matrix, row, column = values[:3]
    array = context.make_array(kind)(context, builder, matrix)
    entry = cgutils.get_item_pointer(context, builder, kind, array, [row, column])
    return builder.bitcast(entry, _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(_LANE, len(order)), order)
    return builder.shuffle_vector(vector, vector, mask)


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, _LANE(0))
    return _shuffled(builder, first, [0] * LANES)


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """`matrix[row, column : column + LANES]`"""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, matrix, values), align=_FLOAT_BYTES)

    return (_lanes(matrix, types.intp, types.intp), generate) if _is_matrix(matrix) else None


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    """`matrix[row, column : column + LANES] = lanes`"""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, matrix, values), align=_FLOAT_BYTES)
        return context.get_dummy_value()

    signature = types.none(matrix, types.intp, types.intp, _lanes)
    return (signature, generate) if _is_matrix(matrix) else None


@intrinsic
def zeros(_: Any) -> Any:
    return _lanes(), lambda *_: ir.Constant(_VECTOR, None)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def generate(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        (vector,) = values
        while half := vector.type.count // 2:
            halves = (_shuffled(builder, vector, [*range(at, at + half)]) for at in (0, half))
            vector = builder.fadd(*halves)
        return builder.extract_element(vector, _LANE(0))

    return types.float64(_lanes), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Between two sets of lanes, or with a float on the left."""
    pairs = [(_lanes, _lanes), (types.float64, _lanes)]

    def result_type(left: Any, right: Any) -> Any:
        return _lanes if (left, right) in pairs else None

    def generate(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        vectors = (_as_vector(builder, value) for value in values)
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    type_callable(operation)(lambda _: result_type)
    for pair in pairs:
        lower_builtin(operation, *pair)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

if config.DISABLE_JIT:  # NUMBA_DISABLE_JIT=1, as for a debugger, runs the kernels as plain Python

    def _load(matrix: Floats, row: int, column: int) -> Floats:
        return matrix[row, column : column + LANES].copy()

    def _store(matrix: Floats, row: int, column: int, lanes: Floats) -> None:
        matrix[row, column : column + LANES] = lanes

    load, store, zeros, total = _load, _store, partial(np.zeros, LANES), np.sum
