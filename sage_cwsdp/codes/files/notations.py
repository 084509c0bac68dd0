"""The notations of a text. Each is one function that yields tables, and ``PARSERS`` lists them."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...errors import CodeFileError
from ..alphabets import closed_up, tokens_of
from ..words import MAX_WORDS
from .choices import Choices
from .lines import COMMENT, table_of_lines, tables_of_rows, with_remarks
from .lists import Record, cut_out_lists, tables_of_value
from .table import Remark, Table, holds_word, require_few_words

JSON_FORMAT, JSON_VERSIONS = "sage_cwsdp code", (1, 2)
INVISIBLE = str.maketrans(
    dict.fromkeys("\ufeff\u200b\u200c\u200d\u200e\u200f") | dict.fromkeys("\xa0\u202f\u3000", " ")
)
DRAWN_BRACKETS = re.compile("[\u239b-\u23a6\u2502]")
ENVIRONMENT = re.compile(
    r"\\begin\{(?P<name>[pbBvV]?matrix|smallmatrix|array|tabular|longtable)\*?\}(?:\{(?:[^{}]|\{[^{}]*\})*\})?"
    r"(?P<body>(?:(?!\\begin\b|\\end\b).)*)\\end\{(?P=name)\*?\}",
    re.DOTALL,
)
TEX_MARKUP = re.compile(
    r"\\(?:begin|end|label|documentclass|usepackage|cline)(?:\[[^\]\n]*\])?\{[^{}]*\}|\\(?:left|right)\b\.?"
    r"|\\(?:hline|toprule|midrule|bottomrule|q?quad|centering)\b|\\[\[\](),;! ]|\$"
)
R_INDEX = r"^ *\[\[\d+\]\]$|^\$[a-z]\w*$|^ *\[\d+,?\] +(?=[^\s\[])|^(?: *\[,\d+\])+ *$"
# What programs write around the letters, as a telltale, a pattern, and what is left. No line break is lost.
SYNTAX = (
    ("...", r"(?<=[\[;,]) ?\.\.\.$", ""),  # MATLAB goes on in the next line
    ("Mod(", r"Mod\((\d+), ?\d+\)", r"\1"),
    ("np.", r"np\.[a-z]+\d*_?\(([^()\[\]\n]*)\)|np\.(True|False)_", r"\1\2"),
    ("Z(", r"\bZ\((\d+(?:\^\d+)?)\)", r"Z<\1>"),
    (")0", r"\(\w+\)(?=0[xb])", ""),
    ("0b", r"(?<=[01])'(?=[01])", ""),
    ("|", r"\b(\w+) ?<([^<>|]{1,80})\|([^<>]*)>", r"\1(\2, [\3])"),  # Magma's constructors
    ("([", r"\b(?:IncidenceStructure|BlockDesign)\((\[[^\[\]]*\]),", r"rec(points := \1, blocks :="),
    ("]:", r"^\[\d+\]: +\[\d+, \d+, \d+\] [A-Z].*|^last modified: .*", ""),  # the steps of codetables.de
    ("mod", r"(?<=[\d})\]]) +\(?mod +(\d+)\)?[ ,;.]*$", r" # base blocks mod \1"),
    (" .. ", r"\b(\d{1,4}) \.\. (\d{1,4})\b", lambda ends: ", ".join(map(str, range(int(ends[1]), int(ends[2]) + 1)))),
)


def _json(text: str, choices: Choices) -> list[Table]:
    require_few_words(max(text.count("["), text.count("{"), text.count('"') // 40))
    try:
        value = json.loads(text, object_pairs_hook=Record)
    except (ValueError, RecursionError) as error:
        if choices.notation:
            raise CodeFileError(f"the file is damaged JSON: {error}") from None
        return _lists(text, choices)  # perhaps those of Python or GAP
    fields = dict(value) if isinstance(value, Record) else {}
    if fields.get("format") != JSON_FORMAT:
        return tables_of_value(value)
    if fields.get("version") not in JSON_VERSIONS:
        raise CodeFileError(f"the file has version {fields.get('version')}; update sage_cwsdp to read it")
    words, names = fields.get("words"), fields.get("names")
    if not isinstance(words, list) or (
        names is not None and not (isinstance(names, list) and len(names) == len(words))
    ):
        raise CodeFileError("the file must list its words, and a name for each if it has any")
    rows = [[str(name), str(word)] for name, word in zip(names or [""] * len(words), words, strict=True)]
    remarks = [Remark(0, f"{key} = {value}") for key, value in fields.items() if isinstance(value, int)]
    implied = {"format": "letters", "alphabet": fields.get("alphabet", "01"), "column": 2, "layout": "rows"}
    return [Table(rows, range(-1, -len(rows) - 1, -1), remarks, "", ["name", "word"], True, implied=implied)]


def _fasta(text: str, choices: Choices) -> list[Table]:
    table = Table(
        [],
        lines := [],
        header=["name", "word"],
        is_listed=True,
        implied={"column": 2, "format": "letters", "layout": "rows"},
    )
    pieces: list[list[str]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(">"):
            name, _, about = line[1:].strip().replace("\t", " ").partition(" ")
            if whole := re.match(r'name=("(?:[^"\\]|\\["\\])*")', about):
                name, about = re.sub(r"\\(.)", r"\1", whole[1][1:-1]), about[whole.end() :]
            if "alphabet=" in about:
                table.remarks.append(Remark(number, about.strip()))
            table.rows.append([name])
            lines.append(number)
            pieces.append([])
        elif line and (not pieces or line.startswith(";") or COMMENT.match(line)):
            table.remarks.append(Remark(number, line.lstrip(";#% "), is_comment=line[0] in ";#%"))
        elif line:
            pieces[-1].append(line)
    require_few_words(len(pieces))
    for number, row, word in zip(lines, table.rows, pieces, strict=True):
        if not word:
            raise CodeFileError(f"the record on line {number} has no word")
        row.append((" " if " " in word[0] else "").join(word))
    return [table]


def _numbered_rows(text: str, choices: Choices) -> tuple[list[tuple[int, list[str]]], list[Remark]]:
    """Return the line and the tokens of each row, and the comments."""
    lines = [(number, COMMENT.split(line, 1)) for number, line in enumerate(text.split("\n"), 1)]
    rows = [(number, tokens) for number, parts in lines if (tokens := tokens_of(parts[0].strip()))]
    return rows, [Remark(number, parts[1].strip(), True) for number, parts in lines if parts[1:]]


def _is_alist(text: str) -> bool:
    rows = [tokens for _, tokens in _numbered_rows(text[: 10**5], Choices())[0] if tokens[0].isdecimal()][:4]
    lengths = [str(len(row)) for row in rows]
    return len(rows) == 4 and lengths == ["2", "2", *rows[0]] and rows[0] != ["2", "2"]


def _alist(text: str, choices: Choices) -> list[Table]:
    """MacKay's format lists the ones of a parity-check matrix by columns, and then again by rows."""
    rows, remarks = _numbered_rows(text, choices)
    while rows and not rows[0][1][0].isdecimal():
        remarks.append(Remark(rows[0][0], " ".join(rows.pop(0)[1])))
    if not _is_alist(text) or (wrong := [n for n, row in rows if not all(x.isdecimal() and len(x) < 9 for x in row)]):
        raise CodeFileError(f"{f'line {wrong[0]}' if _is_alist(text) else 'the head'} does not fit an alist file")
    n, weights = int(rows[0][1][0]), list(map(int, rows[2][1] + rows[3][1]))
    rest = [(line, points) for line, row in rows[:3:-1] if (points := [x for x in row if int(x)])]  # zeros fill up
    supports = []
    for weight in weights:
        if weight and not rest:
            raise CodeFileError(f"the alist ends at line {rows[-1][0]}, before its last row; is it cut short?")
        supports.append(rest.pop() if weight else (rows[3][0], []))
        if len(supports[-1][1]) != weight:
            raise CodeFileError(f"line {supports[-1][0]} does not have the {weight} entries that the alist's head says")
    if rest:
        raise CodeFileError(f"line {rest[-1][0]} stands after the last row of the alist")
    halves = supports[:n], supports[n:]
    columns, checks = ({(k, int(x)) for k, (_, points) in enumerate(half, 1) for x in points} for half in halves)
    if differing := checks ^ {(row, column) for column, row in columns}:
        raise CodeFileError("the alist's two halves disagree on row {} and column {}".format(*min(differing)))
    shorter, longer = halves if len(halves[0]) < len(halves[1]) else halves[::-1]  # some tools put the rows first
    remarks.append(Remark(0, "parity-check matrix"))
    cells, implied = [[f"[{' '.join(points)}]"] for _, points in shorter], {"format": "supports1", "n": len(longer)}
    return [Table(cells, [line for line, _ in shorter], remarks, is_listed=True, implied=implied)]


def _rotation(line: int, sizes: list[str], n: int) -> list[list[int]]:
    """Return the permutation of ``$EXEC cycle``: blocks from the left, the last size repeated while it fits."""
    if not all(size.isdecimal() and len(size) < 6 and int(size) > 0 for size in sizes) or sum(map(int, sizes)) > n:
        raise CodeFileError(f"line {line}: the block sizes must be positive and add up to at most the length {n}")
    blocks = list(map(int, sizes)) or [max(n, 1)]
    images: list[int] = []
    for size in blocks + [blocks[-1]] * ((n - sum(blocks)) // blocks[-1]):
        images += [len(images) + (i + 1) % size for i in range(size)]
    return [images + list(range(len(images), n))]


def _generators(text: str, first_line: int, n: int) -> list[list[int]]:
    """Return the permutations of ``$EXEC orbit``, which counts points from the right, as they act from the left."""
    found = []
    for generator in re.finditer(r"(?:\([^()]*\)|[^\n(]|\()+", text):  # it goes on while a bracket is open
        line, images = first_line + text.count("\n", 0, generator.start()), list(range(n))
        cycles = [re.findall(r"\d+", cycle) for cycle in re.findall(r"\(([\d\s,;]*)\)", generator[0])]
        points = [int(point) for cycle in cycles for point in cycle if len(point) < 6]
        if re.sub(r"\([\d\s,;]*\)|[\s,;\"']", "", generator[0]) or len(set(points)) < sum(map(len, cycles)):
            raise CodeFileError(f"line {line}: a generator must be made of disjoint cycles, such as (0,1,2)(3,4)")
        if max(points, default=0) >= n:
            raise CodeFileError(
                f"line {line}: the point {max(points)} is outside 0..{n - 1}; for a longer code pass n="
            )
        for cycle in cycles:
            for point, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
                images[n - 1 - int(point)] = n - 1 - int(image)
        found += [images] * bool(cycles)
    return found


def _orbits(text: str, choices: Choices) -> list[Table]:
    """Brouwer's files name a base and a group in lines with ``$``, and then list one word of each orbit."""
    rows, remarks = _numbered_rows(text, choices)
    last = max((position for position, (_, row) in enumerate(rows) if row[0].startswith("$")), default=-1)
    table = Table([], [], remarks, is_listed=True, implied={"format": "bits", "layout": "rows"})
    body = rows[last + 1 :]
    for line, row in rows[: last + 1]:
        command = " ".join(row).upper()
        ends = [position for position, (_, tokens) in enumerate(body) if tokens in ([".."], ["..."])]
        if base := re.fullmatch(r"\$BASE ?=? ?(2|10|16)", command):
            table.implied = table.implied if base[1] == "2" else {"format": "hex" if base[1] == "16" else "integers"}
        elif command.startswith("$EXEC CYCLE") and not table.group:
            table.group = partial(_rotation, line, row[2:])
        elif command == "$EXEC ORBIT" and ends and not table.group:
            lines = [COMMENT.split(each, 1)[0] for each in text.split("\n")[rows[last][0] : body[ends[0]][0] - 1]]
            table.group, body = partial(_generators, "\n".join(lines), rows[last][0] + 1), body[ends[0] + 1 :]
        elif command.startswith("$"):
            expected = "one $BASE, and `$EXEC cycle` or else `$EXEC orbit` with generators and a line `..`"
            raise CodeFileError(f"line {line}: {command[:40]!r} is not understood; expected {expected}")
        else:
            remarks.append(Remark(line, text.split("\n", line)[line - 1]))
    body = body[:-1] if body and body[-1][1] == [".."] else body
    table.rows, table.lines = [[" ".join(row)] for _, row in body], [line for line, _ in body]
    return [table]


def _without_markup(text: str) -> str:
    text = re.sub(r"\\(?:math|text)[a-z]*\{([^{}]*)\}|\{\\[a-z]+ ([^{}]*)\}", r"\1\2", text)
    return re.sub(r"\\([{}_#]|(?=infty))", r"\1", TEX_MARKUP.sub(" ", text))


def _latex(text: str, choices: Choices) -> list[Table]:
    tables: list[Table] = []

    def cut_out(environment: re.Match[str]) -> str:
        line, table = text.count("\n", 0, environment.start("body")) + 1, Table([], lines := [])
        for row in re.split(r"\\\\(?:\[[^\]\n]*\])?|\\cr\b", environment["body"]):
            for position, each in enumerate(row.split("\n")):
                table.remarks += [Remark(line + position, note, True) for note in re.findall(r"(?<!\\)%(.*)", each)]
            bare = _without_markup(re.sub(r"(?<!\\)%.*", "", row))
            if bare.strip():
                table.rows.append([" ".join(cell.split()) for cell in bare.split("&")])
                lines.append(line + bare[: len(bare) - len(bare.lstrip())].count("\n"))
            line += row.count("\n")
        tables.extend(tables_of_rows(table, choices))
        return "\n" * environment[0].count("\n")

    rest = _without_markup(ENVIRONMENT.sub(cut_out, text).replace("\\\\", " "))
    if not tables:
        return _lists(rest, choices)
    return with_remarks(
        tables, [Remark(number, line) for number, line in enumerate(rest.split("\n"), 1) if line.strip()]
    )


def _without_r_indices(text: str) -> str:
    """Return what R prints as plain lines: one for each string, row or entry of a list."""
    lines, first = text.split("\n"), 0
    for position, line in enumerate(lines):
        if index := re.match(R_INDEX, line):
            lines[position] = line[index.end() :]
            if "[," in index[0]:
                lines[position] = f"Columns {re.findall('[0-9]+', line)[0]} through 0"
            elif '"' in line and "," not in index[0]:
                lines[position] = f"[{lines[position]}]"
            elif index[0].strip() == "[1]":
                first = position
            elif re.fullmatch(r" *\[\d+\] +", index[0]):
                lines[first], lines[position] = f"{lines[first]} {lines[position]}", ""
    return "\n".join(lines).replace('"]\n["', '"\n"')


def _join_columns(lines: list[str]) -> None:
    """Join the parts in which MATLAB, Octave and R print a wide matrix."""
    heads = [
        k for k, line in enumerate(lines) if "Column" in line and re.fullmatch(r" *Columns? \d+( \w+ \d+)?:?", line)
    ]
    first: list[int] = []
    for head, end in zip(heads, [*heads[1:], len(lines)], strict=False):
        rows = [k for k in range(head + 1, end) if holds_word(lines[k].split())]
        if lines[head].split()[1] == "1":
            first = rows
        elif len(rows) != len(first):
            raise CodeFileError(f"line {head + 1}: these {len(rows)} rows do not fit the {len(first)} above")
        else:
            for target, row in zip(first, rows, strict=True):
                lines[target], lines[row] = f"{lines[target]} {lines[row]}", ""
        lines[head] = ""


def _lines(text: str, choices: Choices) -> list[Table]:
    lines = text.split("\n")
    if "Column" in text:
        _join_columns(lines)
    return tables_of_rows(table_of_lines(lines, choices), choices)


def _lists(text: str, choices: Choices) -> list[Table]:
    """Lists and records as programs write them, and any plain lines between these."""
    remarks: list[Remark] = []

    def block_comment(comment: re.Match[str]) -> str:
        remarks.append(Remark(text.count("\n", 0, comment.start()) + 1, " ".join(comment[1].split()), True))
        return "\n" * comment[0].count("\n")

    if "*/" in text:
        text = re.sub(r"/\*((?:(?!\*/|/\*).)*)\*/", block_comment, text, flags=re.DOTALL)
    for telltale, pattern, replacement in SYNTAX:
        if telltale in text:
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)  # type: ignore[call-overload]
    if " + " in text:
        text = re.sub(r"(?m)^ *[\[(].*|^[^,\t\n]*$", lambda line: closed_up(line[0]), text)
    if not any(bracket in text for bracket in "[{("):
        return with_remarks(_lines(text, choices), remarks)
    if re.search(R_INDEX, text, re.MULTILINE):
        text = _without_r_indices(text)
    if hole := re.search(r"[\[{(](?:[\d ,]{0,999}\d ?,)? ?, ?[\d\]})]", text):
        raise CodeFileError(f"line {text.count(chr(10), 0, hole.start()) + 1} has a list with an empty entry")
    rest, listed, beside = cut_out_lists(text)
    plain = _lines(rest, choices)
    if not listed:
        return with_remarks(plain, remarks + beside)
    holding = [any(holds_word(row, choices.alphabet) for row in table.rows) for table in plain]
    remarks += [
        remark for table, holds in zip(plain, holding, strict=True) if not holds for remark in table.as_remarks()
    ]
    tables = listed + [table for table, holds in zip(plain, holding, strict=True) if holds]
    in_order = sorted((table for table in tables if table.rows), key=lambda table: max(table.lines[0], 0))
    return with_remarks(in_order, remarks + beside)


def _words(text: str, choices: Choices) -> list[Table]:
    """Each line is one word, unless it is a comment."""
    lines = [(number, line) for number, line in enumerate(map(str.strip, text.split("\n")), 1) if line]
    require_few_words(len(lines))
    remarks = [Remark(number, line.lstrip("#%/ "), True) for number, line in lines if COMMENT.match(line)]
    rows = [(number, line) for number, line in lines if not COMMENT.match(line)]
    return [
        Table([[line] for _, line in rows], [k for k, _ in rows], remarks, is_listed=True, implied={"layout": "rows"})
    ]


def _is_as_written(text: str) -> bool:
    """Return whether a text starts with the statement that ``write`` makes, and goes on with words of that length."""
    if not (head := re.match(r"# n=(\d+) (q=\d+|alphabet=\S+|format=supports0)\n(.+)", text)):
        return False
    return "supports" in head[2] or int(head[1]) in (len(head[3]), len(tokens_of(head[3])))


def _named_words(text: str, choices: Choices) -> list[Table]:
    """A table of names and words, as ``write`` makes it. Any text may be a name."""
    is_tabbed = "name\tword\n" in text[:5000]
    table = table_of_lines(text.split("\n"), replace(choices, notation="tsv" if is_tabbed else "csv"))
    if not table.rows or any(len(row) != 2 for row in table.rows):
        return _lists(text, choices)
    return [replace(table.part(1), header=table.rows[0], is_listed=True, implied={"column": 2, "layout": "rows"})]


class Parser(NamedTuple):
    """How a notation is recognised, if it need not be named, and how it is read."""

    recognises: Callable[[str], object]
    tables: Callable[[str, Choices], list[Table]]


PARSERS = {
    "json": Parser(re.compile(r"\s*[\[{]").match, _json),
    "names": Parser(re.compile(r"(# n=.*\n)?name[,\t]word\n").match, _named_words),
    "words": Parser(_is_as_written, _words),
    "fasta": Parser(lambda text: re.search(r"^>(?!>)[^\n]*\n\s*[^\s>\[]", text[: 10**5], re.MULTILINE), _fasta),
    "orbits": Parser(lambda text: "$" in text and re.search(r"""(?im)^[ "']*\$(BASE|EXEC)""", text), _orbits),
    "latex": Parser(
        lambda text: "\\" in text and re.search(r"\\(begin\{|left\b|\{|math[a-z]+\{|\\ *\n)", text), _latex
    ),
    "alist": Parser(_is_alist, _alist),
    "lists": Parser(lambda text: True, _lists),
    **dict.fromkeys(("csv", "tsv"), Parser(lambda text: False, _lines)),
}


def tables_of_text(text: str, choices: Choices) -> list[Table]:
    """Return the tables of a text, in the notation that the user named or else in the first that fits."""
    if not text.isascii():
        text = DRAWN_BRACKETS.sub(" ", text.translate(INVISIBLE))
    if text.count("\n") > 4 * MAX_WORDS and not PARSERS["json"].recognises(text):  # a word may take several lines
        require_few_words(text.count("\n"))
    if re.match(r"@.*\n.*\n\+", text[: 10**5]):
        raise CodeFileError("this is a FASTQ file of reads; give the barcodes as FASTA, CSV or plain lines")
    if "# type: sparse" in text[: 10**4]:
        raise CodeFileError("this is a sparse matrix of Octave; save it with the option -v7, or save full(H)")
    if choices.skip:
        skipped = choices.skipped(text.count("\n") + 1)
        text = "\n".join("" if number in skipped else line for number, line in enumerate(text.split("\n"), 1))
    parser = PARSERS.get(choices.notation or "") or next(each for each in PARSERS.values() if each.recognises(text))
    return parser.tables(text, choices)
