"""Before a command starts, make sure that it can write its outputs, and that none replaces an input or another."""

import os
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..bounds import CodeBound
from ..cell import ALL_FIELDS, STEM
from ..support.files import is_stream
from .common import require_writable

# The arguments that name files, in any command. The folders of --bundle and --folder never lose a file.
INPUTS = ("file", "files", "code", "codes", "start", "keep")
OUTPUTS = ("output", "certificate")
LEGEND = ".legend.json"  # is added to the name of an exported program


def _named(arguments: Namespace, names: tuple[str, ...]) -> Iterator[str]:
    for name in names:
        given = getattr(arguments, name, None)
        yield from [given] if isinstance(given, str) else given or ()


def _certificates_in(folder: Path) -> list[Path]:
    return [file for file in folder.expanduser().glob("*.cert") if re.fullmatch(STEM, file.stem)]


def _inputs(arguments: Namespace) -> Iterator[str | Path]:
    yield from _named(arguments, INPUTS)
    if arguments.command == "explain":  # a certificate may cite those beside it
        yield from _certificates_in(Path(arguments.file).parent)
    if folder := getattr(arguments, "premises", None):
        is_bound = arguments.command == "bound"  # which is no premise of itself, and may be filed with its premises
        own = is_bound and CodeBound(**{name: getattr(arguments, name) for name in ALL_FIELDS}).parameters.stem
        yield from (file for file in _certificates_in(Path(folder)) if file.stem != own)


def _outputs(arguments: Namespace) -> Iterator[str]:
    yield from _named(arguments, OUTPUTS)
    if arguments.command == "export":
        yield arguments.output + LEGEND


def _identity(path: str | Path) -> tuple[int, int] | str:
    """Return what all names of one file share, even of a file that does not exist yet."""
    real = os.path.realpath(os.path.expanduser(path))
    try:
        status = os.stat(real)
    except OSError:
        return real
    return status.st_dev, status.st_ino


def require_safe_outputs(arguments: Namespace) -> None:
    """Raise an error if an output is an input or another output, under whatever name, or cannot be written."""
    if not (outputs := [path for path in _outputs(arguments) if not is_stream(path)]):
        return
    taken = {_identity(path): f"the input {path}" for path in _inputs(arguments)}
    for path in outputs:
        if (identity := _identity(path)) in taken:
            raise ValueError(f"the output {path} would replace {taken[identity]}; choose another name")
        taken[identity] = f"the other output {path}"
        require_writable(path)
