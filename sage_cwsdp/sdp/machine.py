"""
What SciPy and Numba do not offer of the machine.

BLAS and LAPACK are called by address: with leading dimensions, and without holding Python's lock. Kernels get vectors,
and counters that threads share. Numba vectorises only long loops well, and most rows of a patch are short.
"""

import ctypes
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.base import BaseContext
from numba.core.cgutils import do_boundscheck, get_or_insert_function
from numba.core.datamodel import DataModelManager
from numba.core.types import Type
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model
from scipy.linalg import cython_blas, cython_lapack

from ..errors import MissingDependency
from ..model.arrays import Array
from ..support.jit import kernel
from .cones import LANES

CLAIMED, FINISHED = 0, 16  # positions of two counters, on different cache lines
ROW = 64  # numbers of a panel's row that are held in registers
CACHE_LINE = 64  # bytes

# What the callers pass: letters, C's 32-bit integers, and floats under SciPy's own names for them.
ARGUMENT = r"(char|int|float|double|__pyx_t_\w+_[sd]) \*"


def check_signature(name: str, signature: str) -> None:
    """Refuse a routine that takes other types, such as 64-bit integers, with which a call would corrupt memory."""
    if not re.fullmatch(rf"void \({ARGUMENT}(, {ARGUMENT})*\)", signature):
        raise MissingDependency(
            f"the built-in solver needs a SciPy whose BLAS takes 32-bit integers, but its {name} is `{signature}`; "
            'install SciPy\'s own wheel, or use solver="cvxopt"'
        )


def address(name: str) -> int:
    """Return the address of a routine such as ``"sgemm"``."""
    capsule = {**cython_blas.__pyx_capi__, **cython_lapack.__pyx_capi__}[name]
    get_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    check_signature(name, get_name(capsule).decode())
    return int(get_pointer(capsule, get_name(capsule)))


@cache
def _routine(name: str, arity: int) -> Callable[..., None]:
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arity)(address(name))


def call(name: str, like: Array, *arguments: Array | bytes | float) -> None:
    """Call a routine, named without its prefix, in the precision of ``like`` and with Fortran's arguments."""
    prefix, real = ("s", ctypes.c_float) if like.dtype == np.float32 else ("d", ctypes.c_double)

    def pointer(argument: Array | bytes | float) -> object:
        if isinstance(argument, np.ndarray):
            return argument.ctypes.data
        if isinstance(argument, bytes):
            return argument
        return ctypes.byref(real(argument) if isinstance(argument, float) else ctypes.c_int(argument))

    _routine(prefix + name, len(arguments))(*map(pointer, arguments))


# The matrices below are contiguous and stored by rows, so Fortran sees their transposes.


def add_product(target: Array, sign: float, tall: Array, other: Array) -> None:
    """Add ``sign * tall @ other.T`` to ``target``."""
    (height, width), depth = target.shape, tall.shape[1]
    call("gemm", target, b"T", b"N", width, height, depth, sign, other, depth, tall, depth, 1.0, target, width)


def subtract_gram(square: Array, rows: Array) -> None:
    """Subtract ``rows @ rows.T`` from the lower triangle of ``square``."""
    width, depth = rows.shape
    call("syrk", square, b"U", b"T", width, depth, -1.0, rows, depth, 1.0, square, width)


def cholesky(square: Array) -> None:
    """Overwrite the lower triangle of ``square`` with its Cholesky factor, or raise ``LinAlgError``."""
    info = np.zeros(1, dtype=np.int32)
    call("potrf", square, b"U", len(square), square, len(square), info)
    if info[0] or not np.isfinite(square.diagonal()).all():
        raise np.linalg.LinAlgError("the matrix is not positive definite")


def divide_by_transposed(tall: Array, lower: Array) -> None:
    """Multiply ``tall`` from the right by the inverse of the transposed lower triangle of ``lower``."""
    height, width = tall.shape
    call("trsm", tall, b"L", b"U", b"T", b"N", width, height, 1.0, lower, width, tall, width)


_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_yield_processor = numba.types.ExternalFunction("sched_yield", numba.types.int32())


# Turns a function from Numba's types to a signature and a generator of code into an instruction for kernels.
_instruction: Callable[[Callable[..., object]], Callable[..., Any]] = intrinsic
Values = Sequence[ir.Value]
Typed = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, Values], ir.Value | None]]


class _Vector(Type):
    """So many numbers in registers. LLVM maps them to the vectors of any processor."""

    def __init__(self, dtype: Type, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"vector({dtype}, {count})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


_lanes = _Vector(numba.float64, LANES)


def _element(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
    """Return the address in the array that is the first argument, at the position that is the second."""
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


def _checked_element(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values, count: int
) -> ir.Value:
    """Return that address. Where Numba checks bounds, so many numbers from there on must lie in the array."""
    if context.enable_boundscheck:
        size, first = context.make_array(signature.args[0])(context, builder, arguments[0]).nitems, arguments[1]
        for position in first, builder.add(first, first.type(count - 1)):
            do_boundscheck(context, builder, position, size)
    return _element(context, builder, signature, arguments)


def _shuffled(builder: ir.IRBuilder, vector: ir.Value, lanes: Sequence[int]) -> ir.Value:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes)))


def _filled(builder: ir.IRBuilder, kind: ir.VectorType, number: ir.Value) -> ir.Value:
    first = builder.insert_element(ir.Constant(kind, None), number, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * kind.count)


@_instruction
def load(_: object, array: numba.types.Array, position: Type) -> Typed:
    """Read ``LANES`` numbers from a position on, as doubles."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        stored = ir.VectorType(context.get_value_type(array.dtype), LANES)
        address = builder.bitcast(_checked_element(context, builder, signature, arguments, LANES), stored.as_pointer())
        vector = builder.load(address, align=2)
        if isinstance(array.dtype, numba.types.Integer):
            return builder.sitofp(vector, _VECTOR)
        return vector if stored == _VECTOR else builder.fpext(vector, _VECTOR)

    return _lanes(array, numba.intp), generate


@_instruction
def store(_: object, array: numba.types.Array, position: Type, vector: _Vector) -> Typed:
    """Write a vector from a flat position on."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> None:
        address = _checked_element(context, builder, signature, arguments, vector.count)
        builder.store(arguments[2], builder.bitcast(address, arguments[2].type.as_pointer()), align=4)

    return numba.void(array, numba.intp, _Vector(array.dtype, vector.count)), generate


@_instruction
def prefetch(_: object, array: numba.types.Array, position: Type) -> Typed:
    """Ask for one cache line; a position past the end is harmless."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> None:
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        hint = get_or_insert_function(
            builder.module, ir.FunctionType(ir.VoidType(), [byte, *[flag] * 3]), "llvm.prefetch"
        )
        address = builder.bitcast(_element(context, builder, signature, arguments), byte)
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # read, keep, data

    return numba.void(array, numba.intp), generate


@_instruction
def spread(_: object, number: Type) -> Typed:
    """Put one number in all lanes."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return _filled(builder, _VECTOR, arguments[0])

    return _lanes(numba.float64), generate


@_instruction
def multiply_add(_: object, a: _Vector, b: _Vector, c: _Vector) -> Typed:
    """Return ``a * b + c``."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.fadd(builder.fmul(*arguments[:2], flags=["contract"]), arguments[2], flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes), generate


@_instruction
def total(_: object, vector: _Vector) -> Typed:
    """Add up the lanes."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        sums = arguments[0]
        while (count := sums.type.count) > 1:
            low, high = range(count // 2), range(count // 2, count)
            sums = builder.fadd(_shuffled(builder, sums, low), _shuffled(builder, sums, high))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return numba.float64(_lanes), generate


@_instruction
def load_row(_: object, array: numba.types.Array, position: Type) -> Typed:
    """Read ``ROW`` numbers from a flat position on, in their own precision."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        return builder.load(
            builder.bitcast(_checked_element(context, builder, signature, arguments, ROW), pointer), align=4
        )

    return _Vector(array.dtype, ROW)(array, numba.intp), generate


def _scaled(builder: ir.IRBuilder, number: ir.Value, row: ir.Value) -> ir.Value:
    return builder.fmul(_filled(builder, row.type, number), row, flags=["contract"])


@_instruction
def multiple(_: object, number: Type, row: _Vector) -> Typed:
    """Return ``number * row``."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return _scaled(builder, *arguments)

    return row(row.dtype, row), generate


@_instruction
def add_multiple(_: object, number: Type, row: _Vector, sums: _Vector) -> Typed:
    """Return ``number * row + sums``."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.fadd(_scaled(builder, *arguments[:2]), arguments[2], flags=["contract"])

    return row(row.dtype, row, row), generate


@_instruction
def fetch_and_add(_: object, counters: numba.types.Array, position: Type, amount: Type) -> Typed:
    """Add to a counter atomically, and return its former value."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        address = _checked_element(context, builder, signature, arguments, 1)
        return builder.atomic_rmw("add", address, arguments[2], "seq_cst")

    return numba.int64(counters, numba.int64, numba.int64), generate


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
