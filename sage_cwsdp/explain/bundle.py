"""A folder that holds proofs, their account, codes, and a checker that needs only Python; see docs/checking.md."""

import errno
import hashlib
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..cell import Cell
from ..codes.cells import code_for
from ..codes.code import Code
from ..errors import CannotCheck, InvalidCode
from ..proof.claim import Claim
from ..support.files import PathLike, locked, write_text
from .document import FORMATS
from .outline import Proof
from .sections import CHECKER, Enclosures, document_of

FORMAT, VERSION = "sage_cwsdp bundle", 1
ACCOUNTS = {"text": "proof.txt", "latex": "proof.tex", "bibtex": "proof.bib"}
CODE, README = "code.txt", "README.txt"
DIGITS = 10  # over more letters, a word has spaces between them
MOVING = ".moving"  # lists the files of a finished bundle, while they are moved into a folder that exists


def _fitted(code: Any, cell: Cell) -> Code:
    """Return a code, its words or its file as a code of the cell, in the letters from 0 on."""
    try:
        return code_for(cell, Path(code) if isinstance(code, str) else code, "code").numbered(cell.q)
    except InvalidCode as error:
        raise InvalidCode(f"the code does not fit {cell.symbol()}: {error}") from None


def _require_vacant(target: Path, shown: PathLike, own: str) -> None:
    """Refuse a file, or a folder that holds anything but names that start with ``own``."""
    if target.is_dir():
        if entries := sorted(name for name in os.listdir(target) if not name.startswith(own)):
            reason = f"a bundle needs a new or empty folder, but this one holds {entries[0]}"
            raise FileExistsError(errno.EEXIST, reason, os.fspath(shown))
    elif os.path.lexists(target):
        raise FileExistsError(
            errno.EEXIST, "a bundle needs a new or empty folder, but this is a file", os.fspath(shown)
        )


def _discard(staging: Path) -> None:
    """Remove an unfinished bundle, with the files that had been moved out of it."""
    with suppress(FileNotFoundError):
        for name in set((staging / MOVING).read_text().split()) - set(os.listdir(staging)):
            (staging.parent / Path(name).name).unlink(missing_ok=True)
    shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _whole_or_nothing(target: Path, shown: PathLike) -> Iterator[Path]:
    """Yield a hidden folder, whose files reach ``target`` only if all goes well. Remove what a killed call left."""
    exists = target.is_dir()  # then it stays, since it may be a mount point or someone's working directory
    home = target if exists else target.parent
    job = "bundle-" + ("here" if exists else hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16])
    staging = home / f".{job}.{secrets.token_hex(8)}.partial"
    try:
        with locked(home, job, wait=False) as alone:
            if not alone:
                raise FileExistsError(errno.EEXIST, "another bundle is being written there")
            for abandoned in list(home.glob(f".{job}.*.partial")):
                _discard(abandoned)
            _require_vacant(target, shown, f".{job}.")
            try:
                staging.mkdir()
                yield staging
                _require_vacant(target, shown, f".{job}.")  # verifying may have taken hours
                if exists:
                    write_text(staging / MOVING, "\n".join(names := sorted(os.listdir(staging))))
                    for name in names:
                        (staging / name).rename(target / name)
                    (staging / MOVING).unlink()
                else:
                    staging.rename(target)
            finally:
                _discard(staging)
    except OSError as error:
        if not error.errno:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(shown)) from None


def _write_checker(folder: Path, names: list[str]) -> None:
    """Let the second checker write itself as one file. It is never imported, so that the two share no code."""
    packages = str(Path(__file__).resolve().parents[2])  # the folder that holds both
    child = subprocess.run(
        [
            sys.executable,
            "-S",
            "-m",
            "cwsdp_check",
            "--write-standalone",
            *(str(folder / name) for name in (CHECKER, *names)),
        ],
        cwd=packages,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if child.returncode or not (folder / CHECKER).is_file():
        said = (child.stderr.strip() or child.stdout.strip()).replace(f"{folder}{os.sep}", "")
        raise CannotCheck(f"the second checker could not write {CHECKER} (status {child.returncode}): {said[-500:]}")


def _readme(proofs: Sequence[Proof], files: Sequence[Enclosures]) -> str:
    contents = {
        ACCOUNTS["text"]: "The proof in words. Start here.",
        ACCOUNTS["latex"]: "The same, for pdflatex.",
        ACCOUNTS["bibtex"]: "Its references, for BibTeX.",
    }
    for own in files:
        contents[own.proof] = "The certificate, with all its premises: JSON, compressed with gzip."
        if own.code:
            contents[own.code] = f"A code of {own.code_size} words, one on each line."
    contents[CHECKER] = "The checker. It needs Python 3.9 or later, and nothing else."
    lines = [f"  {name:<16} {text}" for name, text in contents.items()]
    claims, run = [f"The claim: {proof.statement()}" for proof in proofs], f"To check it, run: python3 {CHECKER}"
    return "\n".join([f"{FORMAT}, version {VERSION}", "", *claims, "", run, "", *lines, ""])


def folder_named(folder: PathLike) -> Path:
    """Return the real path of a folder that a user names."""
    if not isinstance(folder, str | os.PathLike):
        raise TypeError(f"folder must be a path, not {folder!r}")
    if not os.fspath(folder):
        raise ValueError("folder must be a path, not an empty text")
    return Path(os.path.realpath(Path(folder).expanduser()))


def require_room(folder: PathLike) -> None:
    """Raise now the error that a bundle in this folder would raise after long work."""
    _require_vacant(folder_named(folder), folder, ".bundle-")


def write_bundle(proof: Any, folder: PathLike, code: Any, max_variables: int | None) -> Path:
    """Write the bundle of a certificate or a range into a new or empty folder, and return that folder."""
    return write_theorems([(proof, code)], folder, max_variables)


def write_theorems(theorems: Sequence[tuple[Any, Any]], folder: PathLike, max_variables: int | None) -> Path:
    """Write one bundle for proofs on different cells, each with a code or ``None``."""
    target = folder_named(folder)
    theorems = [(proof, None if code is None else _fitted(code, proof.parameters)) for proof, code in theorems]
    with _whole_or_nothing(target, folder) as staging:
        proofs, files, letters = [], [], max(proof.parameters.q for proof, _ in theorems)
        for proof, code in theorems:
            own = Enclosures(f"{proof.parameters.stem}.{'cert' if isinstance(proof, Claim) else 'range'}")
            proof.save(staging / own.proof)
            saved = type(proof).load(staging / own.proof)  # what the referee gets is what is verified and described
            saved.verify(max_variables)
            if code is not None and isinstance(saved, Claim):
                saved.require_room_for(len(code))
                name = CODE if len(theorems) == 1 else f"{proof.parameters.stem}-{CODE}"
                spaced = 2 < proof.parameters.q <= DIGITS < letters  # the checker reads all but bits over these letters
                write_text(staging / name, "".join(f"{' '.join(word) if spaced else word}\n" for word in code))
                own = own._replace(code=name, code_size=len(code))
            proofs.append(saved)
            files.append(own)
        document = document_of(proofs, True, files)
        for format, file in ACCOUNTS.items():
            write_text(staging / file, FORMATS[format](document))
        write_text(staging / README, _readme(proofs, files))
        _write_checker(staging, [name for own in files for name in (own.proof, own.code) if name])
    return target
