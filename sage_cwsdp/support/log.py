"""A CSV file of finished work, from which a long run goes on after it was stopped."""

import csv
import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

from .files import locked, write_text

Row: TypeAlias = dict[str, str]


def whole_number(row: Row, name: str, least: int = 0, most: float = math.inf) -> int:
    """Return a field as an integer within limits, or raise an error that names it."""
    if not (re.fullmatch(r"[0-9]{1,300}", row[name]) and least <= int(row[name]) <= most):
        limits = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be an integer, {limits}, not {row[name][:40]!r}")
    return int(row[name])


def duration(row: Row, name: str = "seconds") -> float:
    """Return a field as a number of seconds, or raise an error that names it."""
    if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", row[name]):
        raise ValueError(f"{name} must be a number that is not negative, not {row[name][:40]!r}")
    return float(row[name])


@dataclass(frozen=True)
class Log:
    """
    Rows of text under fixed ``columns``. Several processes may add to one log, and a damaged one is never overwritten.

    INPUT:

    - ``check`` -- raises ``ValueError`` or ``TypeError`` for a row that makes no sense
    - ``key`` -- the columns that name a piece of work; a new row replaces an older one for the same work
    - ``optional`` -- the columns that an older file may lack; they are read as empty
    - ``title``, ``version`` -- for the comment in the first line. A file without that line has version 1
    - ``newest`` -- the optional column of each of the last versions. While the last is empty, the one before is written

    EXAMPLES::

        sage: from pathlib import Path
        sage: from sage_cwsdp.support.log import Log
        sage: log = Log(Path(tmp_dir()) / "log.csv", ("job", "answer"), key=("job",))
        sage: log.add({"job": "a", "answer": 1}); log.add({"job": "a", "answer": 2})
        sage: [(row["job"], row["answer"]) for row in log.rows()]
        [('a', '2')]
    """

    path: Path
    columns: tuple[str, ...]
    check: Callable[[Row], object] = lambda row: None
    key: tuple[str, ...] = ()
    optional: Collection[str] = ()
    title: str = ""
    version: int = 1
    subject: str = "this kind"  # completes "is no log of"
    newest: tuple[str, ...] = ()

    def _lines(self) -> list[tuple[int, str]]:
        """Return the lines that hold something, with their numbers. Spreadsheets add a byte-order mark."""
        try:
            text = self.path.read_text(encoding="utf-8-sig")
        except FileNotFoundError:
            return []
        except UnicodeDecodeError:
            raise ValueError(f"{self.path} is no log of {self.subject}: it is not text in UTF-8") from None
        return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(", \t")]

    def _is_known_title(self, line: str) -> bool:
        match = re.fullmatch(r'"?# (.*), version ([0-9]{1,9})"?,*', line)
        return match is not None and match[1] == self.title and int(match[2]) <= self.version

    def rows(self) -> list[Row]:
        """Return the rows that the file has now, or raise ``ValueError`` with the line that is damaged."""
        lines = self._lines()
        if lines and self._is_known_title(lines[0][1]):
            del lines[0]
        if not lines:
            return []
        names = [name.strip('" ') for name in lines[0][1].split(",")]
        required = set(self.columns) - set(self.optional)
        if len(set(names)) < len(names) or not required <= set(names) <= set(self.columns):
            raise ValueError(f"{self.path} is no log of {self.subject}, or one that only a later sage_cwsdp can read")
        rows = []
        for number, line in lines[1:]:
            try:
                fields = [field.strip() for field in next(csv.reader([line], strict=True))]
                if len(fields) != len(names):
                    raise ValueError(f"{'more' if len(fields) > len(names) else 'fewer'} than {len(names)} fields")
                rows.append(dict.fromkeys(self.columns, "") | dict(zip(names, fields, strict=True)))
                self.check(rows[-1])
            except (csv.Error, TypeError, ValueError) as error:
                raise ValueError(f"{self.path} has a damaged row: {error}; mend or delete line {number}") from None
        return rows

    def update(self, change: Callable[[list[Row]], Iterable[Mapping[str, Any]]]) -> None:
        """Replace the rows by what ``change`` makes of them, while no other process can write."""
        target = self.path.resolve()
        with locked(target.parent, target.name):
            text, rows = io.StringIO(), list(change(self.rows()))
            left_out = list(takewhile(lambda name: not any(row.get(name) for row in rows), reversed(self.newest)))
            if self.title:
                print(f"# {self.title}, version {self.version - len(left_out)}", file=text)
            writer = csv.DictWriter(text, [name for name in self.columns if name not in left_out], lineterminator="\n")
            writer.writeheader()
            writer.writerows({name: row[name] for name in row if name not in left_out} for row in rows)
            write_text(self.path, text.getvalue())

    def add(self, row: Mapping[str, Any]) -> None:
        """Save a row. A field that is missing or ``None`` stays empty."""
        new = dict.fromkeys(self.columns, "") | {name: str(value) for name, value in row.items() if value is not None}
        self.check(new)

        def added(rows: list[Row]) -> Iterable[Row]:
            if not self.key:
                return [*rows, new]
            return {tuple(row[name] for name in self.key): row for row in (*rows, new)}.values()

        self.update(added)
