"""The checker as one Python file, with the claims of some files built in."""

from __future__ import annotations

import ast
import os
import shutil
import stat
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from uuid import uuid4

from .document import is_range, range_claim, read, step
from .files import unpacked
from .lower import Expected, read_code
from .refusal import CannotCheck
from .report import lower_statement
from .verdicts import INVALID, UNCHECKED, VALID, is_document, largest_alphabet

OPENING = '''\
#!/usr/bin/env python3
"""
Checks that each file in CLAIMS, which lies beside this one, proves its claim. Run it with no arguments.

It needs only Python 3.9 or later, and computes only with integers and fractions. It exits with 0 if all claims are
proved, with 1 if a file is invalid or claims something else, and with 2 if a file is missing or cannot be checked.

This is the second checker of sage_cwsdp, with its modules joined in order. Start reading at the module proof.
"""

from __future__ import annotations
'''
CLOSING = """\
if __name__ == "__main__":
    sys.exit(exit_status(lambda: check_bundle(Path(__file__), CLAIMS)))
"""


class Joined:
    """Modules of this package, each after those that it imports."""

    def __init__(self) -> None:
        self.bodies: dict[str, str] = {}
        self.modules: set[str] = set()  # of the standard library, as are the names
        self.names: dict[str, set[str]] = defaultdict(set)

    def add(self, module: str) -> None:
        source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
        lines, tree, end = source.splitlines(), ast.parse(source), 0
        for node in tree.body:
            if isinstance(node, ast.Import):
                self.modules |= {name.name for name in node.names}
            elif not isinstance(node, ast.ImportFrom):
                continue
            elif node.level and node.module not in self.bodies:
                self.add(str(node.module))
            elif not node.level and node.module != "__future__":
                self.names[str(node.module)] |= {name.name for name in node.names}
            end = node.end_lineno or node.lineno
        about = [f"Module {module}", "", *(ast.get_docstring(tree) or "").splitlines()]
        heading = "".join(f"# {line}".rstrip() + "\n" for line in ["=" * 118, *about])
        self.bodies[module] = heading + "\n".join(lines[end or tree.body[0].end_lineno :]) + "\n"

    def imports(self) -> str:
        lines = [f"import {module}\n" for module in sorted(self.modules)]
        lines += [f"from {module} import {', '.join(sorted(self.names[module]))}\n" for module in sorted(self.names)]
        return "".join(lines)


def standalone_source(claims: dict[str, str]) -> str:
    joined = Joined()
    joined.add("bundle")
    table = "CLAIMS = {\n" + "".join(f"    {name!a}: {text!a},\n" for name, text in claims.items()) + "}\n"
    return "\n\n".join(["\n".join([OPENING, joined.imports(), table]), *joined.bodies.values(), CLOSING])


def claimed(path: Path, named: list[Path]) -> str:
    """What one of the named files claims. A proof is only read."""
    content = unpacked(path)
    if is_document(path.name, content):
        data = read(path, content)
        return (range_claim(data) if is_range(data) else step(data)).statement()
    return lower_statement(read_code(content, Expected(), lambda: largest_alphabet(named)), None)


def require_replaceable(script: Path, inputs: Iterable[Path]) -> None:
    """The script must be new, or an ordinary file that may be written and is no input under any name."""
    if script.suffix != ".py":  # or a forgotten PATH would overwrite the first file
        raise CannotCheck("its name must end in .py")
    if not script.exists():
        return
    if not script.is_file():
        raise CannotCheck("it is not an ordinary file")
    for path in inputs:
        if path.exists() and path.samefile(script):
            raise CannotCheck(f"the input {path.name} would be overwritten")
    if not (script.stat().st_mode & stat.S_IWUSR and os.access(script, os.W_OK)):  # root has access to any file
        raise CannotCheck("it is read-only")


def write_whole(path: Path, text: str) -> None:
    """Write all of the text, or leave the file as it was. It keeps its permissions."""
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        with open(draft, "x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_standalone(script: Path, names: Sequence[str]) -> int:
    """Write the checker for some files in its folder, and return the exit status."""
    folder, claims = script.parent.resolve(), {}
    named = [folder / Path(name).name for name in names]
    culprit = script
    try:
        citable, sources = folder.glob("*.cert"), Path(__file__).parent.glob("*.py")
        require_replaceable(script, [*named, *citable, *sources])
        for name in names:
            culprit = Path(name)
            if culprit.parent.resolve() != folder and name != culprit.name:
                raise CannotCheck(f"it does not lie in the folder {folder}")
            culprit = folder / culprit.name
            claims[culprit.name] = claimed(culprit, named)
        culprit = script
        write_whole(script, standalone_source(claims))
    except (OSError, ValueError, MemoryError, RecursionError) as error:
        reason = getattr(error, "strerror", None) or str(error) or "there is not enough memory"
        print(f"cwsdp-check: nothing was written: {culprit}: {reason}", file=sys.stderr)
        return INVALID if isinstance(error, ValueError) and not isinstance(error, CannotCheck) else UNCHECKED
    return VALID
