"""Keep BLAS to one thread. Our products are small or shared out by us, and idle BLAS threads spin."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import Any


@cache
def _controller(scipy_is_loaded: bool) -> Any:
    import numpy  # noqa: F401  (loads its BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()  # which looks through all of Sage's libraries


def blas_limiter() -> Callable[[], AbstractContextManager[object]]:
    """Return a function that limits the libraries loaded now. With MKL or OpenMP, that holds only for its thread."""
    return partial(_controller("scipy.linalg" in sys.modules).limit, limits=1)


def one_blas_thread() -> AbstractContextManager[object]:
    """Return a context in which BLAS uses no threads of its own."""
    return blas_limiter()()
