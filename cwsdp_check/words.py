"""The syntax of a code file: one word on each line, in the letters 0 to q - 1."""

import codecs
import re

from .refusal import CannotCheck, require


def read_words(content: bytes, q: int = 2) -> dict[str, int]:
    """
    Return the words, which are distinct and equally long, each with the number of its line.

    A word has one character for each letter. Those for the letters from 10 on are the characters that follow "9".
    """
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")  # a comment may hold anything
    lines: dict[str, int] = {}
    unit = "bit" if q == 2 else "letter"
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if written := line.partition("#")[0].strip():
            word = word_on_line(written, number, q, unit)
            first = next(iter(lines), word)
            require(
                len(word) == len(first),
                f"line {number} has {len(word)} {unit}s, but line {lines.get(first)} has {len(first)}",
            )
            require(word not in lines, f"line {number} repeats the word on line {lines.get(word)}")
            lines[word] = number
    require(lines, "the file holds no words")
    return lines


def word_on_line(written: str, number: int, q: int, unit: str) -> str:
    if written.startswith(("$EXEC", "$BASE")):
        raise CannotCheck(f"line {number} is in the notation of Brouwer's tables; list every word in full instead")
    if other := re.search(rf"[^0-{min(q - 1, 9)},\s]", written):
        letters = "0 and 1" if q == 2 else f"the letters 0 to {q - 1}"
        hint = "; --letters allows more" if other[0] in "23456789" else ""
        raise ValueError(f"line {number} has the symbol {other[0]!r}, but the words must be of {letters}{hint}")
    parts = re.split(r"\s*,\s*|\s+", written.removesuffix(",").rstrip())
    require(all(parts), f"line {number} lacks a {unit} before a comma")
    if q > 10:
        is_word = all(re.fullmatch("0|[1-9][0-9]{0,2}", part) and int(part) < q for part in parts)
        require(is_word, f"line {number} must have numbers from 0 to {q - 1}, with spaces or commas between them")
        return "".join(chr(ord("0") + int(part)) for part in parts)
    require(
        len(parts) == 1 or all(len(part) == 1 for part in parts),
        f"line {number} may be one word or several: write one word, with its {unit}s all together or all apart",
    )
    return "".join(parts)
