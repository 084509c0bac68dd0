"""The user's folder of results and checkpoints. Nothing in it is trusted: every entry is verified before it is used."""

import hashlib
import io
import json
import math
import os
import re
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import platformdirs

from .cell import ALL_FIELDS, STEM
from .data.records import given_the_records
from .errors import CannotCheck, StoreWarning
from .model.arrays import Array
from .model.block import Block, Label
from .model.points import distance_distribution, least_eigenvalue, least_eigenvalue_of_all, natural_sizes
from .model.program import Program
from .model.size import estimate_size
from .proof.documents import parse_label
from .proof.packed import QUICK, read_document, write_document
from .proof.verifier import verified_form
from .result import FINISHED, TOLERANCE, Result, judged, unverified_result
from .sdp.goal import Goal
from .sdp.problem import Problem
from .support.files import atomic_file
from .support.options import Options

T = TypeVar("T")

# What a malformed document can raise.
UNSOUND = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError)
PASSING = (OSError, MemoryError, CannotCheck)  # what says nothing about the file


@contextmanager
def warn_if_unwritable(path: Path) -> Iterator[None]:
    """Create the folder of ``path``, and turn a failure to write there into a warning."""
    with suppress(OSError):  # the write below then fails too, and reports it
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except OSError as error:
        warnings.warn(f"could not write {path}: {error.strerror or error}", StoreWarning, stacklevel=3)


def set_aside(path: Path, description: str, reason: object) -> None:
    """Warn of a stored file that is of no use, and give it a free name, so that it is neither read again nor lost."""
    message = f"ignoring the {description} {path}: {str(reason) or type(reason).__name__}"
    names = chain([f"{path}.unreadable"], (f"{path}.unreadable-{number}" for number in count(2)))
    with suppress(OSError):
        message += f"; it is set aside as {path.rename(next(n for n in names if not os.path.lexists(n))).name}"
    warnings.warn(message, StoreWarning, stacklevel=3)


def read_stored(path: Path | None, description: str, read: Callable[[Path], T]) -> T | None:
    """
    Return what ``read`` makes of a stored file, or ``None``.

    A file that it refuses is set aside. One that cannot be checked now stays, and the caller must not replace it.
    """
    if path is None or not os.path.exists(path):
        return None
    try:
        return read(path)
    except PASSING as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        warnings.warn(f"could not check the {description} {path} now, and left it as it is: {cause}", StoreWarning, 3)
    except UNSOUND as error:
        set_aside(path, description, error)
    return None


OFF = ("", "0", "off", "none", "false", "no")
ENTRY = re.compile(
    r"(?P<level>[A-Za-z0-9]+)(?P<strengthened>\+?)-"
    + STEM
    + r"(?P<conditional>-[0-9a-f]{16})?\.(?P<kind>(result|(thin\d+\.)?checkpoint|code)(\.unreadable)?)"
    + r"((?<=unreadable)-[0-9a-f]+)?"  # of one that was set aside again
)

FEASIBLE_WITHIN = 1e-10
ANY_RESULT = Goal(useless_from=-math.inf)  # which every verified result meets

_passed: set[bytes] = set()  # hashes of the documents that this process has verified


def entry_name(program: Program, strengthened: bool = False) -> str:
    """Return the file name, without its ending, for everything about one program."""
    given = repr(program.constraints) + (repr(program.assumptions) if program.assumptions else "")
    conditions = "-" + hashlib.sha256(given.encode()).hexdigest()[:16] if given != "()" else ""
    return f"{program.level}{'+' if strengthened else ''}-{program.parameters.stem}{conditions}"


def meets(result: Result, goal: Goal) -> bool:
    """Return whether a result makes a solve for this goal needless."""
    close_enough = replace(goal, settle=False).reached(result.lower, float(result.certificate.upper))
    return result.lower >= goal.useless_from or (close_enough and (result.settled or not goal.settle))


def _is_feasible(point: Array, program: Program, sizes: Array) -> bool:
    """Return whether a point satisfies all blocks, which is the evidence that a bound is the optimum's floor."""
    if not (point.ndim == 1 and np.isfinite(point).all() and point.min() >= 0 and point[program.unit] == 1):
        return False
    family = None  # its blocks are checked all at once, with the first
    for block in program.solver_blocks():
        if isinstance(block, Block):
            least = least_eigenvalue(block, point, sizes)
        elif block.family is not family:
            family = block.family
            least = least_eigenvalue_of_all(family.transform, point, sizes)
        if not least >= -FEASIBLE_WITHIN:
            return False
    return True


def checked_result(document: Any, program: Program, strengthened: bool, goal: Goal) -> Result:
    """
    Return the result in a document, with its bound verified and its status derived anew.

    A valid but needlessly weak certificate cannot pass for the optimum's floor, since the
    status rests on the feasible point beside it.
    """
    result = unverified_result(document).for_parameters(program.parameters)
    certificate = result.certificate
    if (certificate.level, certificate.constraints) != (program.level, program.constraints) or (
        certificate.cuts and not strengthened
    ):
        raise ValueError("it is about another program")
    if not set(certificate.assumptions) <= set(program.assumptions):
        raise ValueError("it rests on assumptions that were not asked for")
    # The estimate comes first, so that a small file cannot make the orbits of a huge program be built.
    length = 0 if result.point is None else len(result.point)
    if result.point is None or estimate_size(program).variables > 2 * length or length != len(program.space):
        raise ValueError("it has no feasible point")
    digest = hashlib.sha256(json.dumps([program.parameters.fields, document]).encode()).digest()
    if digest not in _passed:
        proved = verified_form(given_the_records(certificate))[0]  # the program with its inequalities
        if not _is_feasible(result.point, proved, natural_sizes(program, certificate.bound)):
            raise ValueError("its point is not feasible")
        _passed.add(digest)
    lower = float(sum(float(gain) * result.point[variable] for variable, gain in program.objective.items()))
    at_point = replace(result, lower=lower, distance_distribution=distance_distribution(program, result.point))
    return judged(at_point, goal, TOLERANCE, result.distance_distribution)


class Store:
    """
    A folder of proved results and checkpoints, or no folder if storing is switched off.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound, Store
        sage: os.environ["CWSDP_CACHE"] = tmp_dir()
        sage: CWBound(17, 6, 7).A3()
        228
        sage: CWBound(17, 6, 7).solve("A3").from_cache
        True
        sage: Store.default()
        Store in ...
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    @classmethod
    def default(cls, enabled: bool = True) -> "Store":
        """
        Return the store in ``CWSDP_CACHE``, or else in the user's cache folder. ``CWSDP_CACHE=off`` gives none.

        EXAMPLES::

            sage: from sage_cwsdp import Store
            sage: os.environ["CWSDP_CACHE"] = "off"
            sage: Store.default()
            Store (switched off)
        """
        name = os.environ.get("CWSDP_CACHE", platformdirs.user_cache_dir("sage_cwsdp"))
        return cls(Path(name).expanduser() if enabled and name.lower() not in OFF else None)

    def __repr__(self) -> str:
        return f"Store in {self.folder}" if self.folder else "Store (switched off)"

    def path(self, program: Program, strengthened: bool, kind: str = "result") -> Path | None:
        """
        Return the file for a program's result or checkpoint.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.path(b.program("A3"), True).name
            'A3+-17-6-7.result'
        """
        return self.folder and self.folder / f"{entry_name(program, strengthened)}.{kind}"

    def load(self, program: Program, strengthened: bool, goal: Goal = ANY_RESULT) -> Result | None:
        """
        Return the stored result for a program, if there is a valid one that meets the goal.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.load(b.program("A3"), False) is None, b.A3(), store.load(b.program("A3"), False).bound
            (True, 228, 228)
        """
        result = read_stored(
            self.path(program, strengthened),
            "stored result",
            lambda path: checked_result(read_document(path), program, strengthened, goal),
        )
        return replace(result, from_cache=True) if result is not None and meets(result, goal) else None

    def claim(self, program: Program, strengthened: bool) -> float:
        """
        Return the bound that an entry states, unverified, or minus infinity; it serves only to skip entries.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.claim(b.program("A3"), False), b.A3(), store.claim(b.program("A3"), False)
            (-inf, 228, 228.0)
        """
        path = self.path(program, strengthened)
        try:
            return float(read_document(path)["certificate"]["bound"]) if path else -math.inf
        except (*PASSING, *UNSOUND):
            return -math.inf

    def save(self, program: Program, strengthened: bool, result: Result) -> None:
        """
        Store the result of a solve that ran to its end; exact levels are quicker to redo.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.save(b.program("A3"), False, b.solve("A3", cache=False))
            sage: b.solve("A3").from_cache
            True
        """
        path = self.path(program, strengthened)
        finished = result.status in FINISHED and result.level == program.level
        finished = finished and set(result.certificate.assumptions) <= set(program.assumptions)
        if path and finished and result.point is not None and math.isfinite(result.lower):
            with warn_if_unwritable(path):
                write_document(path, result.to_document(), QUICK)

    def entries(self) -> list[dict[str, Any]]:
        """
        List the files by what their names say. No bound is shown, since none has been verified.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: CWBound(17, 6, 7).A3()
            228
            sage: [(entry["level"], entry["n"], entry["kind"]) for entry in Store.default().entries()]
            [('A3', 17, 'result')]
        """
        found = []
        for path in sorted(self.folder.glob("*")) if self.folder else []:
            if match := ENTRY.fullmatch(path.name):
                texts = {name: match[name] for name in ALL_FIELDS if match[name] or name == "w"}
                numbers = {name: int(text) if text and text.isdigit() else text for name, text in texts.items()}
                flags = {name: bool(match[name]) for name in ("strengthened", "conditional")}
                found.append({"level": match["level"], **numbers, **flags, "kind": match["kind"], "file": str(path)})
        return found

    def clear(self) -> int:
        """
        Delete the results, checkpoints and codes, those set aside too, and no other files; return how many.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: CWBound(17, 6, 7).A3()
            228
            sage: Store.default().clear(), Store.default().entries()
            (1, [])
        """
        files = [Path(entry["file"]) for entry in self.entries()]
        for path in [*files, *(self.folder.glob("." + "[0-9a-f]" * 16 + ".partial") if self.folder else [])]:
            path.unlink(missing_ok=True)
        return len(files)


CHECKPOINT_VERSION = 1
INTERVAL = 10.0  # seconds between two writes


def _read_checkpoint(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > len(content):
                raise ValueError("it is compressed, which ours never are")
            if damaged := archive.testzip():
                raise ValueError(f"{damaged} is damaged")
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if arrays["version"] != CHECKPOINT_VERSION:
                raise ValueError(f"format version {arrays['version']} is unknown")
            saved = {name: arrays[name].astype(float) for name in arrays if name not in ("identity", "cuts")}
            cuts = tuple(map(parse_label, json.loads(arrays["cuts"].item())))
            return {**saved, "identity": str(arrays["identity"]), "cuts": cuts}
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy raise errors of many kinds on a damaged header
        raise ValueError(str(error) or type(error).__name__) from None


class Checkpoint:
    """The solver's iterate, saved now and then so that a stopped solve can go on; as a context, on an interrupt too."""

    def __init__(self, store: Store, program: Program, strengthened: bool, kind: str = "checkpoint") -> None:
        self.path = store.path(program, strengthened, kind)
        self._header: dict[str, Any] = {"version": CHECKPOINT_VERSION, "cuts": json.dumps(program.cuts).encode()}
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
        saved = read_stored(self.path, "checkpoint", _read_checkpoint)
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


_of_this_call: ContextVar[dict[str, Result] | None] = ContextVar("results", default=None)


@contextmanager
def one_call() -> Iterator[None]:
    """Within this, nothing is solved twice, even with the store switched off. An inner one joins the outer."""
    outer = _of_this_call.get()
    token = _of_this_call.set({} if outer is None else outer)
    try:
        yield
    finally:
        _of_this_call.reset(token)


class Ledger:
    """
    The one place that decides which results and checkpoints a solve with these options may read and write.

    Those of other solvers than the built-in one are neither read nor written, so that asking for a solver runs it.
    """

    def __init__(self, options: Options) -> None:
        builtin, remembered = options.solver == "builtin", _of_this_call.get()
        self._options, self._store = options, Store.default(options.cache and builtin)
        self._remembered = remembered if builtin and remembered is not None else {}

    @property
    def _strengthened(self) -> bool:
        return self._options.adds_inequalities

    def _key(self, program: Program) -> str:
        return entry_name(program, self._strengthened)

    def known(self, program: Program, goal: Goal = ANY_RESULT) -> Result | None:
        """Return a verified result of the program that meets the goal, if there is one."""
        remembered = self._remembered.get(self._key(program))
        if remembered is not None and meets(remembered, goal):
            return remembered.for_parameters(program.parameters)
        return self._store.load(program, self._strengthened, goal)

    def reusable(self, program: Program, goal: Goal) -> Result | None:
        """Return a result that makes a solve needless. With premises of the user's, a new solve may gain."""
        return None if self._options.premises else self.known(program, goal)

    def claim(self, program: Program) -> float:
        """Return the bound that a stored result states, unverified, or minus infinity if there is none to read."""
        return self._store.claim(program, self._strengthened)

    def keep(self, program: Program, goal: Goal, result: Result) -> Result:
        """Store a new result, unless a better one is stored. Return that one instead if it meets the goal."""
        path, bound = self._store.path(program, self._strengthened), result.certificate.bound
        may_be_better = path is not None and self.claim(program) < bound
        if may_be_better and (stored := self._store.load(program, self._strengthened, goal)):
            return min(stored, result, key=lambda found: found.certificate.bound)
        if result.status in FINISHED:
            self._remembered[self._key(program)] = result
        # Loading sets an invalid file aside. One that is still there is better, or could not be checked now.
        if not (path and may_be_better and os.path.exists(path)):
            self._store.save(program, self._strengthened, result)
        return result

    def checkpoint(self, program: Program, part: str = "") -> Checkpoint:
        """Return the checkpoint of a program, or of a named part of it."""
        return Checkpoint(self._store, program, self._strengthened, f"{part}.checkpoint".lstrip("."))
