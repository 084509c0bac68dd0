"""The command ``cwsdp``."""

from .commands import main

__all__ = ["main"]
