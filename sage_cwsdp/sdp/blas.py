"""SciPy's BLAS and LAPACK by address: with leading dimensions, and without holding Python's lock."""

import ctypes
import re
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..errors import MissingDependency
from ..model.arrays import Array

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
def _routine(name: str, arity: int) -> Any:
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arity)(address(name))


def call(name: str, like: Array, *arguments: Any) -> None:
    """Call a routine, named without its prefix, in the precision of ``like`` and with Fortran's arguments."""
    prefix, real = ("s", ctypes.c_float) if like.dtype == np.float32 else ("d", ctypes.c_double)

    def pointer(argument: Any) -> Any:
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
