"""
What compiled kernels need and Numba lacks: vectors of doubles, rows of a panel, and counters that threads share.

Numba vectorises only long loops well, and most rows of a patch are short. LLVM maps these vectors to any processor's.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.cgutils import do_boundscheck, get_or_insert_function
from numba.extending import intrinsic, models, register_model

from ..model.arrays import Array
from ..support.jit import kernel
from .patches import LANES

CLAIMED, FINISHED = 0, 16  # positions of two counters, on different cache lines
ROW = 64  # numbers of a panel's row that are held in registers
CACHE_LINE = 64  # bytes

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_yield_processor = numba.types.ExternalFunction("sched_yield", numba.types.int32())


class _Lanes(numba.types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _Lanes()


class _Row(numba.types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"row({dtype})")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), ROW))


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address in the array that is the first argument, at the position that is the second."""
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


def _checked_element(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """Return that address. Where Numba checks bounds, so many numbers from there on must lie in the array."""
    if context.enable_boundscheck:
        size, first = context.make_array(signature.args[0])(context, builder, arguments[0]).nitems, arguments[1]
        for position in first, builder.add(first, first.type(count - 1)):
            do_boundscheck(context, builder, position, size)
    return _element(context, builder, signature, arguments)


def _shuffled(builder: Any, vector: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes)))


def _load(typing_context: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = ir.VectorType(context.get_value_type(array.dtype), LANES)
        address = builder.bitcast(_checked_element(context, builder, signature, arguments, LANES), stored.as_pointer())
        vector = builder.load(address, align=2)
        if isinstance(array.dtype, numba.types.Integer):
            return builder.sitofp(vector, _VECTOR)
        return vector if stored == _VECTOR else builder.fpext(vector, _VECTOR)

    return _lanes(array, numba.intp), generate


def _store(typing_context: Any, array: Any, position: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_checked_element(context, builder, signature, arguments, LANES), _VECTOR.as_pointer())
        builder.store(arguments[2], address, align=8)

    return (numba.void(array, numba.intp, _lanes), generate) if array.dtype == numba.float64 else None


def _prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        hint = get_or_insert_function(
            builder.module, ir.FunctionType(ir.VoidType(), [byte, *[flag] * 3]), "llvm.prefetch"
        )
        address = builder.bitcast(_element(context, builder, signature, arguments), byte)
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # read, keep, data

    return numba.void(array, numba.intp), generate


def _spread(typing_context: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[0], ir.IntType(32)(0))
        return _shuffled(builder, first, [0] * LANES)

    return _lanes(numba.float64), generate


def _multiply_add(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(builder.fmul(*arguments[:2], flags=["contract"]), arguments[2], flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes), generate


def _total(typing_context: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while (count := sums.type.count) > 1:
            low, high = range(count // 2), range(count // 2, count)
            sums = builder.fadd(_shuffled(builder, sums, low), _shuffled(builder, sums, high))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return numba.float64(_lanes), generate


def _load_row(typing_context: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        return builder.load(
            builder.bitcast(_checked_element(context, builder, signature, arguments, ROW), pointer), align=4
        )

    return _Row(array.dtype)(array, numba.intp), generate


def _store_row(typing_context: Any, array: Any, position: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(
            _checked_element(context, builder, signature, arguments, ROW), arguments[2].type.as_pointer()
        )
        builder.store(arguments[2], address, align=4)

    return numba.void(array, numba.intp, _Row(array.dtype)), generate


def _scaled(builder: Any, number: Any, row: Any) -> Any:
    first = builder.insert_element(ir.Constant(row.type, None), number, ir.IntType(32)(0))
    return builder.fmul(_shuffled(builder, first, [0] * ROW), row, flags=["contract"])


def _multiple(typing_context: Any, number: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _scaled(builder, *arguments)

    return row(row.dtype, row), generate


def _add_multiple(typing_context: Any, number: Any, row: Any, sums: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(_scaled(builder, *arguments[:2]), arguments[2], flags=["contract"])

    return row(row.dtype, row, row), generate


def _fetch_and_add(typing_context: Any, counters: Any, position: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _checked_element(context, builder, signature, arguments, 1)
        return builder.atomic_rmw("add", address, arguments[2], "seq_cst")

    return numba.int64(counters, numba.int64, numba.int64), generate


load: Any = intrinsic(_load)  # ``LANES`` numbers from a position on, as doubles
store: Any = intrinsic(_store)
prefetch: Any = intrinsic(_prefetch)  # one cache line; a position past the end is harmless
spread: Any = intrinsic(_spread)  # one number in all lanes
multiply_add: Any = intrinsic(_multiply_add)  # a * b + c
total: Any = intrinsic(_total)
load_row: Any = intrinsic(_load_row)  # ``ROW`` numbers from a flat position on, in their own precision
store_row: Any = intrinsic(_store_row)
multiple: Any = intrinsic(_multiple)  # a number times a row
add_multiple: Any = intrinsic(_add_multiple)  # that, plus another row
fetch_and_add: Any = intrinsic(_fetch_and_add)


@kernel
def await_tasks(counters: Array, tasks: int) -> None:
    """Wait until so many tasks are finished."""
    while fetch_and_add(counters, FINISHED, 0) < tasks:
        _yield_processor()


@kernel
def aligned(length: int, like: Array) -> Array:
    """Return room for so many numbers of the type of ``like``, from the start of a cache line on."""
    room = np.empty(length + CACHE_LINE, like.dtype)
    first = -np.intp(room.ctypes.data) % CACHE_LINE // like.itemsize
    return room[first : first + length]
