"""Gzipped JSON, in which certificates and results are stored."""

import errno
import gzip
import json
import os
import zlib
from pathlib import Path
from typing import Any

from ..errors import CannotCheck, InvalidCertificate
from ..support.files import PathLike, atomic_file

MAX_BYTES = 32 * 2**20
MAX_PACKED_BYTES = 128 * 2**20
UNPACKING_RATIO = 4  # a certificate's digits unpack to little over twice their size
MAX_CONTAINERS = 2 * 10**6
GZIP_CONTAINER = 16 + zlib.MAX_WBITS
SMALL, QUICK = 4, 1  # levels of zlib: a higher one gains only 1%, and the quick one loses 13% for five times the speed


def _most_bytes(packed_size: int) -> int:
    return max(MAX_BYTES, UNPACKING_RATIO * min(packed_size, MAX_PACKED_BYTES))


def _containers(text: bytes) -> int:
    return text.count(b"[") + text.count(b"{")


def write_document(path: PathLike, document: dict[str, Any], effort: int = SMALL) -> None:
    """Write gzipped JSON that :func:`read_document` accepts; equal documents give equal files."""
    text = json.dumps(document, separators=(",", ":")).encode()
    if len(text) > UNPACKING_RATIO * MAX_PACKED_BYTES or _containers(text) > MAX_CONTAINERS:
        raise OSError(errno.EFBIG, "the document is beyond what a file may hold", str(path))
    for level in effort, zlib.Z_NO_COMPRESSION:  # a large file may not unpack to much more
        # Short matches among random digits cost more than they save, and this strategy leaves them out.
        packer = zlib.compressobj(level, wbits=GZIP_CONTAINER, memLevel=9, strategy=zlib.Z_FILTERED)
        packed = packer.compress(text) + packer.flush()
        if len(text) <= _most_bytes(len(packed)):
            break
    with atomic_file(path) as file:
        file.write(packed)


def read_document(path: PathLike) -> Any:
    """Read JSON, gzipped or not, and refuse what unpacks to over ``MAX_BYTES`` and far over the size of the file."""
    with open(Path(path).expanduser(), "rb") as file:
        try:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            limit = _most_bytes(os.fstat(file.fileno()).st_size if packed else 0)
            text = (gzip.GzipFile(fileobj=file) if packed else file).read(limit + 1)
            if len(text) > limit or _containers(text) > MAX_CONTAINERS:
                raise CannotCheck(
                    f"the file unpacks to more than the limit of {limit >> 20} MiB or {MAX_CONTAINERS} lists"
                )
            return json.loads(text)
        except InvalidCertificate:
            raise
        except (EOFError, gzip.BadGzipFile, zlib.error, ValueError, RecursionError) as error:
            raise InvalidCertificate(f"the file is damaged, cut short or no certificate: {error}") from None


def check_header(document: Any, name: str, version: int) -> None:
    """Raise ``ValueError`` unless the document has the given format and a version that is understood."""
    if not isinstance(document, dict) or document.get("format") != name:
        raise ValueError(f"this is no {name}")
    if document.get("version") not in range(1, version + 1):
        raise ValueError(f"format version {document.get('version')!r} is unknown; a later sage_cwsdp may read it")
