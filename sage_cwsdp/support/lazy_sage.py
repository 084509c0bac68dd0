"""The one door to SageMath: ``sage.Partitions`` imports Sage on first use."""

import importlib
import sys
from types import ModuleType
from typing import Any

from ..errors import CWSDPError, MissingDependency
from .limits import in_main_thread, keeping_handlers


def _import_sage() -> ModuleType:
    if sys.modules.get("sage.all") is None:
        if not in_main_thread():  # an attempt would fail half way, and leave Sage unusable for the main thread too
            raise CWSDPError(
                "Sage can be imported only by the main thread: run `import sage.all` there before starting threads"
            )
        try:
            # cysignals is what takes the signals over. It goes first, so that they are back during the long import.
            for name in ("cysignals", "sage.all"):
                with keeping_handlers():
                    importlib.import_module(name)
        except ImportError as error:
            raise MissingDependency(
                "sage_cwsdp needs SageMath. Install it with the Python of your Sage (`%pip install .` at its prompt), "
                'or let the [passagemath] extra supply Sage: `pip install ".[passagemath]"` in the source folder.'
            ) from error
    return importlib.import_module("sage.all")


class _LazySage:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(_import_sage(), name)
        setattr(self, name, value)
        return value


sage = _LazySage()
