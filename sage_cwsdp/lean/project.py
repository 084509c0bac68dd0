"""Build the Lean project that ships with the package, and have Lean check theorems in it."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from ..errors import CannotCheck, InvalidCertificate, MissingDependency, StoreWarning
from ..proof.claim import Claim
from ..support.files import PathLike, atomic_file, locked
from ..support.limits import allowed_threads
from ..support.resources import available_memory
from .theorem import theorem_text

SOURCES = Path(__file__).with_name("sources")
TOOLCHAIN = "lean-toolchain"  # the file that names the version of Lean, for its installer elan
LEAN_VERSION = "4.33"  # with which the sources are tested
MAX_THREADS = 4  # each builds one file, in about half a gigabyte
STANDARD_AXIOMS = ("propext", "Classical.choice", "Quot.sound")
COMPILER_AXIOM = re.compile(r".*\._native\.native_decide\.ax[\d_]*|Lean\.ofReduceBool|Lean\.trustCompiler")
PRINTED_AXIOMS = re.compile(r"^'(\S+)' (?:depends on axioms: \[(.*?)\]|does not depend on any axioms)", re.M | re.S)
STATED = re.compile(r"^theorem (\S+) : (.*) :=", re.M)
FOUND_FALSE = re.compile(r"(?:evaluated|proved) that the proposition\b.*?\bis false", re.S)
SHOWN_CHARACTERS = 1500  # of Lean's output, in an error


class Theorem(NamedTuple):
    """A theorem that Lean has accepted, with all the axioms on which it rests."""

    name: str
    statement: str  # as in the file that Lean checked
    axioms: tuple[str, ...]

    @property
    def trusts_compiler(self) -> bool:
        """Whether compiled code did the arithmetic, and not Lean's kernel."""
        return any(map(COMPILER_AXIOM.fullmatch, self.axioms))

    def __str__(self) -> str:
        trust = "trusting its compiler" if self.trusts_compiler else "with its kernel alone"
        return f"Lean proves {self.name} : {self.statement}, {trust}; axioms: {', '.join(self.axioms) or 'none'}"


def find_lake() -> str:
    """Return Lean's command ``lake``, from the folder ``CWSDP_LEAN`` or else the ``PATH``, or say how to get it."""
    folder = os.path.expanduser(os.environ.get("CWSDP_LEAN", ""))
    if lake := shutil.which("lake", path=folder or None):
        return os.path.abspath(lake)
    raise MissingDependency(
        f"this needs Lean {LEAN_VERSION}, and its command lake is not "
        f"{f'in CWSDP_LEAN={folder}' if folder else 'on the PATH'}. Install it with "
        f"`micromamba create -p ~/lean4 -c conda-forge lean4={LEAN_VERSION}` (3.7 GB), and set CWSDP_LEAN=~/lean4/bin"
    )


def source_files() -> dict[str, bytes]:
    """Return the files that decide what the Lean project proves, by their names within it."""
    paths = [SOURCES / "lakefile.toml", SOURCES / "CodeBounds.lean", *sorted(SOURCES.glob("CodeBounds/*.lean"))]
    return {path.relative_to(SOURCES).as_posix(): path.read_bytes() for path in paths}


def source_digest() -> str:
    """Return 16 hexadecimal digits that change with the Lean sources."""
    return hashlib.sha256(repr(source_files()).encode()).hexdigest()[:16]


class Project:
    """
    A built copy of the Lean project. It is kept in a subfolder of ``cache``, or else is temporary.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.lean.project import Project
        sage: print(*Project().prove(CWBound(8, 4, 3).solve("A3").certificate, kernel=True))  # optional - lean
        Lean proves A_8_4_3_le : AtMost (IsConstantWeightCode 8 4 3) 8, with its kernel alone; axioms: propext, ...
    """

    def __init__(self, cache: PathLike | None = None) -> None:
        self._lake = find_lake()
        if cache is not None:
            try:
                self._build(Path(cache).expanduser().absolute() / f"lean-{source_digest()}")
                return
            except OSError as error:
                warnings.warn(f"could not keep the Lean project in {cache}: {error}", StoreWarning, stacklevel=2)
        self._temporary = tempfile.TemporaryDirectory(prefix="cwsdp-lean-")
        self._build(Path(self._temporary.name))

    def _build(self, folder: Path) -> None:
        self.folder = folder
        (folder / "CodeBounds").mkdir(parents=True, exist_ok=True)
        with locked(folder, "build"):  # two builds in one folder would spoil each other's files
            for name, content in {**source_files(), TOOLCHAIN: (SOURCES / TOOLCHAIN).read_bytes()}.items():
                if not (folder / name).exists() or (folder / name).read_bytes() != content:
                    with atomic_file(folder / name) as file:
                        file.write(content)
            status, output = self._run("build", "--quiet", "CodeBounds", "CodeBounds:shared")
        if status:
            raise CannotCheck(
                f"Lean could not build the project in {folder}, which needs Lean {LEAN_VERSION} and a C compiler:\n"
                + output[-SHOWN_CHARACTERS:]
            )

    def _run(self, *arguments: str) -> tuple[int, str]:
        """Run ``lake``, and return its exit status and output. An interrupt ends all that it has started."""
        environment = {"LEAN_NUM_THREADS": str(min(allowed_threads(), MAX_THREADS)), **os.environ}
        # A C compiler may lie beside lake.
        environment["PATH"] = os.pathsep.join([os.path.dirname(self._lake), os.environ.get("PATH", os.defpath)])
        with subprocess.Popen(
            [self._lake, *arguments],
            cwd=self.folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            try:
                output = process.communicate()[0]
            except BaseException:
                with suppress(psutil.NoSuchProcess):
                    lake = psutil.Process(process.pid)
                    for started in [lake, *lake.children(recursive=True)]:
                        with suppress(psutil.NoSuchProcess):
                            started.kill()
                raise
        return process.returncode, output.decode(errors="replace").strip()

    def check(self, path: PathLike) -> list[Theorem]:
        """
        Have Lean check a file that ``write_lean`` wrote, and return its theorems.

        If Lean computes that the proof is wrong, this raises ``InvalidCertificate``. If it stops for any other reason,
        this raises ``CannotCheck``. A Lean file can run any code, so check only files that you wrote or have read.
        """
        file, megabytes = Path(path).expanduser().resolve(strict=True), max(1, int(available_memory() / 2**20))
        status, output = self._run("lean", str(file), "--", f"--memory={megabytes}")
        if status and (found := FOUND_FALSE.search(output)):
            raise InvalidCertificate(f"Lean {' '.join(found[0].split())}")
        stated = dict(STATED.findall(file.read_text(encoding="utf-8", errors="replace")))
        theorems = [
            Theorem(name, stated.get(name, "..."), tuple(axioms.replace(",", " ").split()))
            for name, axioms in PRINTED_AXIOMS.findall(output)
        ]
        if status or not theorems:
            raise CannotCheck(f"Lean ended with status {status} and no verdict:\n{output[:SHOWN_CHARACTERS]}".strip())
        for name, _, axioms in theorems:
            if others := [a for a in axioms if a not in STANDARD_AXIOMS and not COMPILER_AXIOM.fullmatch(a)]:
                raise InvalidCertificate(f"the theorem {name} assumes {', '.join(others)}")
        return theorems

    def prove(self, claim: Claim, kernel: bool = False, words: list[str] | None = None) -> list[Theorem]:
        """Write the theorems of :func:`~.theorem.theorem_text` to a temporary file, and :meth:`check` it."""
        with tempfile.TemporaryDirectory(prefix="cwsdp-lean-") as folder:
            path = Path(folder) / "Theorem.lean"
            path.write_text(theorem_text(claim, kernel, words), encoding="utf-8")
            return self.check(path)
