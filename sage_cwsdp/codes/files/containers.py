"""Open a file: unpack it, and give it to the library that knows it. Nothing in it is ever run."""

import importlib
import io
import json
import math
import os
import pickle
import re
import struct
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import CodeFileError
from ...model.arrays import Array
from ...support.files import PathLike
from ..words import MAX_CODE_LENGTH, MAX_WORDS, described
from . import scipy_loader
from .choices import Choices
from .lines import tables_of_rows
from .lists import Record, tables_of_value
from .table import Table, require_few_words

MAX_FILE_BYTES = 2**28
MAX_ENTRIES = MAX_FILE_BYTES // 8  # of matrices and sheets, which are stored compressed or sparse
PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
NO_TEXT = "the file is not text; unpack it, or save it as text, CSV or xlsx"


def _within_limit(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise CodeFileError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def content_of(path: PathLike) -> bytes:
    """Return a file's content, unpacked if it is compressed."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {described(path)}")
    with Path(path).expanduser().open("rb") as file:
        _within_limit(os.fstat(file.fileno()).st_size)
        data = file.read(MAX_FILE_BYTES + 1)
    if packing := next((name for mark, name in PACKINGS.items() if data.startswith(mark)), None):
        try:
            with importlib.import_module(packing).open(io.BytesIO(data)) as file:
                data = file.read(MAX_FILE_BYTES + 1)
        except MemoryError:
            raise
        except Exception as error:  # each of these libraries has errors of its own
            raise CodeFileError(f"the file is damaged {packing} data: {error}") from None
    _within_limit(len(data))
    return data


def text_of(data: bytes) -> str:
    """Return a file's text, with plain line endings."""
    from charset_normalizer import from_bytes

    encodings = [json.detect_encoding(data).removesuffix("-sig"), "cp1252"]
    text = from_bytes(data, threshold=math.inf, cp_isolation=encodings, preemptive_behaviour=False).best()
    if text is None or "\0" in str(text):
        raise CodeFileError(NO_TEXT)
    return str(text).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _require_shape(shape: tuple[int, ...], most_entries: int) -> None:
    if math.prod(shape[:-1]) > MAX_WORDS or max(shape, default=0) > MAX_WORDS or math.prod(shape) > most_entries:
        raise CodeFileError(f"an array of shape {shape} is cut short, or past the limit of {MAX_WORDS:,} words")


def _array(data: bytes) -> Array:
    file = io.BytesIO(data)
    version = np.lib.format.read_magic(file)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise CodeFileError("the array holds pickled objects, which are not read")
    _require_shape(shape, len(data) // max(dtype.itemsize, 1))
    return np.load(io.BytesIO(data), allow_pickle=False)


def _plain(value: Any) -> Any:
    """Return what NumPy or SciPy has loaded as records, lists and matrices of digits."""
    if isinstance(value, dict):
        return Record((key, _plain(entry)) for key, entry in value.items() if not key.startswith("__"))
    if hasattr(value, "toarray"):
        _require_shape(value.shape, MAX_ENTRIES)
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)  # toarray trusts the indices
        value = value.toarray()
    if isinstance(value, list) or ((array := np.asarray(value)).dtype.hasobject and array.ndim):
        # A cell with one number is a support of one point.
        return [_plain([entry] if isinstance(entry, int | float) else entry) for entry in value]
    if array.dtype.kind not in "biufSU":
        raise CodeFileError("the file holds a MATLAB object or complex numbers; save the plain matrix, such as G.x")
    if array.dtype.kind in "SU":
        return array.astype(str).tolist()
    return array.astype(np.uint8) if array.ndim == 2 and np.isin(array, range(10)).all() else array.tolist()


def _sheets(data: bytes, choices: Choices) -> Iterator[Table]:
    from openpyxl import load_workbook

    def text(cell: Any) -> str:
        if isinstance(cell.value, int) and re.fullmatch("0+", cell.number_format):
            return str(cell.value).zfill(len(cell.number_format))  # the sheet shows its leading zeros
        return "" if cell.value is None else str(cell.value).strip()

    entries = 0
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # what a file says of them is often wrong
        rows = []
        for row in sheet.rows:
            if (entries := entries + len(row) + 1) > MAX_ENTRIES or len(row) > 2 * MAX_CODE_LENGTH:
                raise CodeFileError(f"the workbook is past the limit of {MAX_ENTRIES:,} cells")
            rows.append(list(map(text, row)))
            require_few_words(len(rows))
        width, skipped = max(map(len, rows), default=0), choices.skipped(len(rows))
        lines = [line for line, row in enumerate(rows, 1) if any(row) and line not in skipped]
        full = [rows[line - 1] + [""] * (width - len(rows[line - 1])) for line in lines]
        yield from tables_of_rows(Table(full, lines, name=sheet.title), choices)


def _archive(data: bytes, choices: Choices) -> list[Table]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _within_limit(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in (names := archive.namelist()):
            return list(_sheets(data, choices))
        if not all(name.endswith(".npy") for name in names):
            raise CodeFileError(NO_TEXT)
        arrays: Any = {name.removesuffix(".npy"): _array(archive.read(name)) for name in names}
    if {"format", "shape", "data"} <= arrays.keys():
        arrays = importlib.import_module("scipy.sparse").load_npz(io.BytesIO(data))
    return tables_of_value(_plain(arrays))


def _by_scipy(data: bytes) -> Any:
    if data.startswith(b"MATLAB 7.3"):
        raise CodeFileError("MATLAB's format 7.3 is not read; save the file with the option -v7")
    command = [sys.executable, scipy_loader.__file__, str(MAX_ENTRIES)]
    loader = subprocess.run(command, input=data, capture_output=True, check=False)
    if loader.returncode:
        last_lines = loader.stderr.decode(errors="replace").splitlines()[-1:]
        raise CodeFileError(f"SciPy cannot load the file, which may be damaged: {''.join(last_lines) or 'it crashed'}")
    if (content := pickle.loads(loader.stdout)) is None:
        raise CodeFileError(f"the file is past the limit of {MAX_ENTRIES:,} entries")
    return content


def _is_matlab_4(data: bytes) -> bool:
    """Return whether the file starts as MATLAB's oldest format does, which has no mark."""
    kind, _, _, imaginary, name_length = struct.unpack("<5I", data[:20].ljust(20, b"\xff"))
    return bool(kind < 53 and imaginary < 2 and 1 < name_length < 65 and data[19 + name_length :][:1] == b"\0")


def tables_of_container(data: bytes, choices: Choices) -> list[Table] | None:
    """Return the tables of a workbook or of a file of arrays, or ``None`` if the file is neither."""
    if re.match(rb"MATLAB \d\.\d MAT-file|%%MatrixMarket", data) or _is_matlab_4(data):
        return tables_of_value(_plain(_by_scipy(data)))
    if not data.startswith((NPY, ZIP)):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return tables_of_value(_plain(_array(data))) if data.startswith(NPY) else _archive(data, choices)
    except (CodeFileError, MemoryError):
        raise
    except Exception as error:  # damaged headers and archives raise errors of many kinds
        raise CodeFileError(f"the file is not text, and as a workbook or an array it is damaged: {error}") from None
