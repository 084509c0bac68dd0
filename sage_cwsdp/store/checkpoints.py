"""The solver's iterate, saved now and then so that a stopped solve can go on."""

import hashlib
import io
import json
import os
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.block import Label
from ..model.program import Program
from ..proof.documents import parse_label
from ..sdp.problem import Problem
from ..support.files import atomic_file
from .results import Store
from .stored import read_stored, set_aside, warn_if_unwritable

VERSION = 1
INTERVAL = 10.0  # seconds between two writes


def _read(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > len(content):
                raise ValueError("it is compressed, which ours never are")
            if damaged := archive.testzip():
                raise ValueError(f"{damaged} is damaged")
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if arrays["version"] != VERSION:
                raise ValueError(f"format version {arrays['version']} is unknown")
            saved = {name: arrays[name].astype(float) for name in arrays if name not in ("identity", "cuts")}
            cuts = tuple(map(parse_label, json.loads(arrays["cuts"].item())))
            return {**saved, "identity": str(arrays["identity"]), "cuts": cuts}
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy raise errors of many kinds on a damaged header
        raise ValueError(str(error) or type(error).__name__) from None


class Checkpoint:
    """A context that also saves the latest iterate when the solve is interrupted."""

    def __init__(self, store: Store, program: Program, strengthened: bool, kind: str = "checkpoint") -> None:
        self.path = store.path(program, strengthened, kind)
        self._header: dict[str, Any] = {"version": VERSION, "cuts": json.dumps(program.cuts).encode()}
        self._state: dict[str, Array] | None = None
        self._written = time.monotonic()
        self._in_stored_basis: Callable[[Array], Array] = lambda scaling: scaling

    def __enter__(self) -> "Checkpoint":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.flush()

    def offer(self, state: dict[str, Array]) -> None:
        """Note the latest iterate, and write it if the last write is old."""
        self._state = state
        if time.monotonic() - self._written >= INTERVAL:
            self.flush()

    def flush(self) -> None:
        """Write the latest iterate."""
        if self.path and self._state:
            state = self._state | {"scaling": self._in_stored_basis(self._state["scaling"])}
            with warn_if_unwritable(self.path), atomic_file(self.path) as file:
                np.savez(file, **(self._header | state))  # type: ignore[arg-type]
        self._state, self._written = None, time.monotonic()

    @cached_property
    def _saved(self) -> dict[str, Any]:
        saved = read_stored(self.path, "checkpoint", _read)
        if saved is None and self.path and os.path.exists(self.path):
            self.path = None  # it could not be read now, so it is neither replaced nor removed
        return saved or {}

    def exists(self) -> bool:
        """Return whether a solve was stopped here."""
        return bool(self._saved)

    def saved_cuts(self) -> tuple[Label, ...]:
        """Return the inequalities of the round that was stopped."""
        return tuple(self._saved.get("cuts", ()))

    def load(self, problem: Problem) -> dict[str, Array] | None:
        """Return the saved iterate, if there is a sound one for this problem."""
        # An iterate is meaningful only for the same blocks in the same scaling.
        identity = hashlib.sha256(repr((problem.labels, f"{problem.sizes[-1]:.6e}")).encode()).hexdigest()
        self._header["identity"], self._in_stored_basis = identity, problem.in_stored_basis
        if self._saved.get("identity") != identity or self.path is None:
            return None
        variables, rows = problem.objective.shape, problem.cones.diagonal.shape
        positive = {"y": variables, "z": variables, "spectrum": rows, "weights": rows}
        shapes = {**positive, "iteration": (), "scaling": problem.basis.shape}
        for name, shape in shapes.items():
            array = self._saved.get(name, np.array(np.nan))
            if array.shape != shape or not np.isfinite(array).all() or (name in positive and array.min() <= 0):
                set_aside(self.path, "checkpoint", f"{name} is out of range")
                return None
        state = {name: self._saved[name] for name in shapes}
        return state | {"scaling": problem.in_stored_basis(state["scaling"], back=True)}

    def remove(self) -> None:
        """Delete the file."""
        if self.path:
            with suppress(OSError):
                self.path.unlink()
