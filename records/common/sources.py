"""A digest of each checker's source, by which a verdict is known to be out of date."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import cwsdp_check
import sage_cwsdp

PACKAGE, SECOND_PACKAGE = Path(sage_cwsdp.__file__).parent, Path(cwsdp_check.__file__).parent
VERIFIER = "proof"
FRONT = "certificate.py"  # hands a file to the verifier; what else it imports only explains
DIGITS = 16


@cache
def _imports(source: bytes) -> list[ast.Import | ast.ImportFrom]:
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]


def _named_by_imports(file: Path, package: Path) -> Iterator[Path]:
    """Yield the path, less its ending, of all that a file may import from the package, inside functions too."""
    for node in _imports(file.read_bytes()):
        if isinstance(node, ast.Import):
            yield from (package.parent.joinpath(*alias.name.split(".")) for alias in node.names)
        else:
            start = file.parents[node.level - 1] if node.level else package.parent
            module = start.joinpath(*(node.module or "").split("."))
            yield from (module, *(module / alias.name for alias in node.names))


def verifier_files(package: Path) -> set[Path]:
    """Return the files of the package's verifier, and those that it imports, directly or not."""
    found = {package / FRONT}
    seen: set[Path] = set()
    waiting = list((package / VERIFIER).rglob("*.py"))
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            # An import runs each folder's __init__.py. That of the package itself only lists the public names.
            for name in {*_named_by_imports(file, package), *file.parents} - seen:
                seen.add(name)
                if package in name.parents:
                    waiting += filter(Path.is_file, (name.with_suffix(".py"), name / "__init__.py"))
    return found


def _digest(files: Iterable[Path], package: Path) -> str:
    lines = sorted(f"{file.relative_to(package)} {hashlib.sha256(file.read_bytes()).hexdigest()}" for file in files)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:DIGITS]


def source_digests() -> dict[str, str]:
    """Return the digests, under the names of their columns in checked.csv."""
    return {
        "verifier": _digest(verifier_files(PACKAGE), PACKAGE),
        "second_checker": _digest(SECOND_PACKAGE.rglob("*.py"), SECOND_PACKAGE),
    }
