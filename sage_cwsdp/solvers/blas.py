"""SciPy's BLAS and LAPACK by address: with leading dimensions, and without holding Python's lock."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..model.arrays import Array


def address(name: str) -> int:
    """Return the address of a routine such as ``"sgemm"``."""
    capsule = {**cython_blas.__pyx_capi__, **cython_lapack.__pyx_capi__}[name]
    get_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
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
