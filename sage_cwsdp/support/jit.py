"""How kernels are compiled."""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache

from ..errors import StoreWarning


class _OptionalCache(FunctionCache):
    """Numba's cache of one kernel, in which a full disk or a damaged file costs only a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            self._discard("a compiled kernel is unreadable, and is compiled again")
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            self._discard(f"could not write the compiled kernels: {error.strerror or error}")

    def _discard(self, reason: str) -> None:
        # The index is written before the code, so it may now point to the code of an older source.
        with suppress(OSError):
            os.unlink(self._cache_file._index_path)
        if (message := f"{self.cache_path}: {reason}") not in _warned:
            _warned.add(message)
            warnings.warn(message, StoreWarning, stacklevel=2)


_warned: set[str] = set()  # Numba resets Python's own record of the warnings shown


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function on first use, for this machine's vector units and without Python's lock."""
    compiled: Any = numba.njit(nogil=True, fastmath=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # no writable folder for Numba's cache
        compiled._cache = _OptionalCache(function)
    return compiled
