"""Keep BLAS to one thread. Our products are small or shared out by us, and idle BLAS threads spin."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from typing import Any


@cache
def _controller(scipy_is_loaded: bool) -> Any:
    import numpy  # noqa: F401  (loads its BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()  # which looks through all of Sage's libraries


def one_blas_thread() -> AbstractContextManager[Any]:
    """Return a context in which BLAS uses no threads of its own."""
    context: AbstractContextManager[Any] = _controller("scipy.linalg" in sys.modules).limit(limits=1)
    return context
