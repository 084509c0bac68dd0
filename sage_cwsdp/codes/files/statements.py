"""What a file says of its code, in titles, comments and named fields, and whether the words bear it out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..alphabets import tokens_of
from .choices import SPELLINGS
from .table import SAMPLE, Remark, holds_word, place

KEYS = {
    "n": "n|v|length",
    "d": "d|d_?min|(?:min(?:imum)?[_ ]?)?distance",
    "w": "w|weight",
    "M": "M|b|size",
    "k": "k|dimension",
    "q": "q|field(?:_size|_order)?|alphabet_size",
}
# A title's meanings, by its number of numbers. M is the size, k the dimension, and t the strength of a design.
FIRST_LINES = (
    "M", "n M", "M n", "n k", "n d", "n d w", "n w t", "n M d", "n k d", "n w M", "n M w", "M n q", "q n M",
    "n d w M", "n M d w", "n M w d", "q n M d", "n M d q", "q n k d", "q n d M", "M n q t", "t n w _", "n M _ w _",
)  # fmt: skip
IN_PARENTHESES = ("n M d", "n k d", "n d w", "n M d w", "n d w M")
NUMBER = r"\d{1,9}(?:\^\{?\d{1,2}\}?)?"
NUMBERS = rf"(?P<numbers>{NUMBER}(?:[, ]+{NUMBER}){{0,4}})"
OVER = r"(?:_\{?(?P<q>\d{1,3})\}?)?"
AT_LEAST = rf"(?: ?(?:>=|\u2265|\\geq?|=) ?(?P<least>{NUMBER})| ?> ?(?P<above>{NUMBER}))?"
WORDS = r"(?P<M>\d{1,9}) (?:code ?)?(?:words|blocks|barcodes)\b"
TITLES = (  # patterns with the meanings of their numbers; the first that matches a stretch of text takes it
    (rf"\bA(?:_?\{{?(?P<q>\d{{1,3}})\}}?)? ?\({NUMBERS}\){AT_LEAST}", ("n d", "n d w")),
    (rf"\bS\({NUMBERS}\)", ("steiner w n",)),
    (rf"\bS[TQ]S\({NUMBERS}\)", ("n",)),
    (rf"\b\d-\({NUMBERS}\)", ("n w _",)),
    (rf"\({NUMBERS}\)(?=[- ]+(?:BIBD|design|difference|optical))", ("n w _",)),
    (r"(?:BlockDesign\(|IncidenceStructure\(|Design\( ?\d,) ?(?P<n>\d{1,9}),", ("",)),
    (rf"(?<![^\s=])\[{NUMBERS}\]{OVER}(?!\w)(?=$|.*[cC]ode)", ("n k", "n k d")),
    (rf"(?<=[cC]ode) ?\[{NUMBERS}\]{OVER}", ("n k", "n k d")),
    (rf"(?<!\S)\({NUMBERS}\){OVER}(?=$|.*[cC]ode)", IN_PARENTHESES),
    (rf"(?<=[cC]ode) ?\({NUMBERS}\){OVER}", IN_PARENTHESES),
    (rf"\b{WORDS}(?: of length (?P<n>\d{{1,9}}))?(?=$|[,.;:]| with| and)", ("",)),
    (r"\b\w+\[(?P<M>\d{1,9})\](?:\[\w+\])?(?= ?\w* ?=)", ("",)),  # the declaration of a C array
    (r"(?:GF\(|Finite Field of size |\bF_\{?)(?P<q>\d{1,3}(?:\^\d)?)\b\)?", ("",)),
    (r"\bZ<(?P<q>\d{1,3}(?:\^\d)?)>", ("",)),  # a factor in GAP
)
NAMED_NUMBERS = re.compile(rf"\(?(?P<keys>\b[A-Za-z](?:[, ]+[A-Za-z]\b){{1,4}})\)? ?[=:] ?\(?{NUMBERS}\)?")
ASSIGNMENT = re.compile(
    rf"(?<![\w.])(?P<key>{'|'.join(KEYS.values())})(?: ?:?= ?|: )(?P<value>{NUMBER})(?:\.0)?(?![\w.])"
)
ARGUMENT = re.compile(r"\b(alphabet|format) ?= ?\[?([^\s\]\"]+)")
NO_WORDS = (
    rf"{ARGUMENT.pattern}|\b\d+[-/:.] ?\d+[-/:.]\d+|\w\([^()]{{0,80}}\)"  # a date or a time, and a call
    r"|^(?i:points|\w*(?:group|sizes|distribution|weights)) = .*"
)
OTHER_CODE = re.compile(r"\b(?:from|in the|of the|gave|previous|shorten|punctur|shifts)", re.IGNORECASE)
PROSE = re.compile(r"[A-Za-z]{3}")
MATRICES = {
    "span": r"generator[ _-]?mat|\bgenerators ?=|basis(?: matrix| ?=)|LinearCode\(|spanned by",
    "parity_check": r"parity[ _-]?check(?:[ _-]?mat|s? ?=)|(?<![a-z])check[ _]?mat",
}
MENTION = re.compile(r"\b(?:from|with|by|of|in|using) .*(?:matrix|basis)|matrix is \w", re.IGNORECASE)
OPERATION = re.compile(
    r"\b\w*(?:Dual|Extend|Punctur|Shorten|EvenWeight|Expurgat|Augment|Subcode)\w*(?=\()",
    re.IGNORECASE,
)
TRANSPOSE = re.compile(r"(?i:transpose\w*)\(|(?:^|[\s)\]])(?:\^\{?(?:T|\\top|\\mathsf\{T)\b|\.T\b|'\s*;?$)")
SETS = re.compile(r"block|support|design|difference|\bS(?:[TQ]S)?\(|orbit", re.IGNORECASE)
BASE_BLOCKS = re.compile(r"base[ _]?blocks?|orbit rep|(?P<differences>difference[ _]?(?:family|set))", re.IGNORECASE)
MODULUS = re.compile(r"\bmod(?:ulo|ulus =)? (\d{1,4})\b|\bZ_?\{?(\d{1,4})\}?(?![\w^]| ?x)")


class Claim(NamedTuple):
    """Numbers that a file states. The words must bear out at least one of their ``meanings``."""

    remark: Remark
    text: str
    meanings: tuple[Mapping[str, int], ...]
    may_count_rows: bool = False  # of a matrix, rather than the words that follow from it

    def __str__(self) -> str:
        return f"{place(self.remark.line)} states {self.text}"


@dataclass
class Stated:
    """
    All that the remarks of a table state.

    A ``matrix`` is announced or only ``hinted`` at, each as the argument of ``read`` that fits it and the remark.
    """

    claims: list[Claim] = field(default_factory=list)
    arguments: dict[str, Any] = field(default_factory=dict)
    matrix: tuple[str, Remark] | None = None
    hinted: dict[str, Remark] = field(default_factory=dict)
    operation: tuple[str, Remark] | None = None
    transposed: Remark | None = None
    speaks_of_sets: bool = False
    base_blocks: Remark | None = None
    are_differences: bool = False
    moduli: set[int] = field(default_factory=set)
    group: str | None = None

    def value(self, key: str) -> int | None:
        """Return the first number of this kind on which all meanings of a claim agree."""
        for claim in self.claims:
            if len(values := {meaning.get(key) for meaning in claim.meanings}) == 1 and None not in values:
                return values.pop()
        return None


def _number(text: str) -> int:
    base, _, exponent = text.partition("^")
    return int(base) ** int(exponent.strip("{}") or 1)


def meanings_of(numbers: Sequence[int], forms: Sequence[str] = FIRST_LINES) -> tuple[dict[str, int], ...]:
    """Return what some numbers may mean. No weight, distance or dimension exceeds the length."""
    named = (dict(zip(form.split(), numbers, strict=True)) for form in forms if len(form.split()) == len(numbers))
    return tuple(each for each in named if all(each.get(key, 0) <= each.get("n", 10**9) != 0 for key in "wdkt"))


def _meanings_in(match: re.Match[str], forms: Sequence[str]) -> tuple[dict[str, int], ...]:
    parts = {key: value for key, value in match.groupdict().items() if value}
    numbers = list(map(_number, re.findall(NUMBER, parts.pop("numbers", ""))))
    more = {key: _number(value) for key, value in parts.items()}
    more |= {"least": more.pop("above") + 1} if "above" in more else {}
    return tuple(each | more for each in meanings_of(numbers, forms))


def _claims(remark: Remark) -> Iterator[Claim]:
    """Yield the claims of a remark. What may be about another code, or be no parameter at all, states nothing."""
    text = " ".join(remark.text[:500].split())
    if other := OTHER_CODE.search(text):
        text = text[: other.start()] if not re.match("(?i)construction", text) else text
    text = re.sub(r"^parameters = \[(.*)\]$", r"(\1)", text)
    if (match := NAMED_NUMBERS.search(text)) and set(keys := re.findall(r"\w", match["keys"])) <= set("nvdwMkqtb"):
        form = " ".join(keys).replace("v", "n").replace("b", "M").replace("k", "w" if "v" in keys else "k")
        if meanings := meanings_of(list(map(_number, re.findall(NUMBER, match["numbers"]))), [form]):
            yield Claim(remark, match[0], meanings)
            text = text.replace(match[0], " ")
    for pattern, forms in TITLES:
        for match in re.finditer(pattern, text):
            if meanings := _meanings_in(match, forms):
                shown = re.sub(r"(?<=\d) (?=\d)", ",", match[0].strip())
                yield Claim(remark, shown, meanings, may_count_rows=shown.endswith("]") and "M" in match.groupdict())
                text = text.replace(match[0], " ")
    matches = list(ASSIGNMENT.finditer(text))
    if (
        len(matches) > 1
        or not PROSE.search(ASSIGNMENT.sub("", ARGUMENT.sub("", text)))
        or re.search(r"(?i)code\W+\w ?=", text)
    ):
        for match in matches:
            key = next(key for key, names in KEYS.items() if re.fullmatch(names, match["key"]))
            if (value := _number(match["value"])) > 2 or match["key"] != "v":  # that would be a version
                meanings = ({"w": value}, {"k": value}) if match["key"] == "k" else ({key: value},)
                yield Claim(remark, f"{match['key']} = {value}", meanings)


def without_claims(text: str) -> str:
    """Return a remark without the numbers that describe a code, or that tell a date or a time."""
    text = NAMED_NUMBERS.sub(" ", text)
    for pattern, forms in TITLES:
        for match in re.finditer(pattern, text):
            text = text.replace(match[0], " ") if _meanings_in(match, forms) else text
    for pattern in ASSIGNMENT.pattern, NO_WORDS:
        text = re.sub(pattern, " ", text)
    return text


def _note_matrix(stated: Stated, remark: Remark, text: str) -> None:
    kinds = [kind for kind, pattern in MATRICES.items() if re.search(pattern, text, re.IGNORECASE)]
    if kinds and MENTION.search(
        re.sub(r"(?i)(matrix( [GH])?) (of|for|over|in) .*|spanned by|from a stored", r"\1", text)
    ):
        stated.hinted |= dict.fromkeys(kinds, remark)
    elif kinds:
        stated.matrix = kinds[-1], remark
        stated.arguments |= {"q": 3} if "ternary" in text.lower() else {}
    elif re.fullmatch(r"(?i)(all |the )?(code ?)?words ?:?", text):
        stated.matrix, stated.hinted = None, {}
    if name := re.match(r"(?:\\mathbf\{)?([GH])(?:[xz\d]|_\S+)?\}? ?:?[=:]", text):
        stated.hinted.setdefault("span" if name[1] == "G" else "parity_check", remark._replace(text=name[1]))
    elif re.match(r"(?i)linear = true", text):
        stated.hinted.setdefault("span", remark._replace(text="G"))
    if operation := OPERATION.search(text):
        stated.operation = operation[0], remark
    if TRANSPOSE.search(text) and not remark.is_comment:
        stated.transposed = remark


def stated_in(remarks: Sequence[Remark]) -> Stated:
    """
    Return what some remarks state.

    EXAMPLES::

        sage: from sage_cwsdp.codes.files.statements import Remark, stated_in
        sage: stated_in([Remark(1r, "A_3(5,3) >= 10")]).claims[0].meanings
        ({'n': 5, 'd': 3, 'q': 3, 'least': 10},)
        sage: stated_in([Remark(1r, "Feeding trial (n=3 per tank)")]).claims
        []
    """
    stated = Stated()
    ordered = sorted(remarks)
    for remark in ordered[:SAMPLE] + ordered[SAMPLE:][-SAMPLE:]:  # those between are notes on single words
        text = " ".join(remark.text[:500].split())
        stated.claims += _claims(remark)
        _note_matrix(stated, remark, text)
        stated.speaks_of_sets |= bool(SETS.search(text))
        if remark.is_comment or not remark.line or text.startswith(("alphabet", "n=")):
            found = ARGUMENT.findall(remark.text[:5000])
            stated.arguments |= {key: value for key, value in found if key == "alphabet" or value in SPELLINGS}
        if (base := BASE_BLOCKS.search(text)) and not OTHER_CODE.search(text[: base.start()]):
            stated.base_blocks = remark
            stated.are_differences |= bool(base["differences"])
        stated.moduli |= {
            int(first or second) for first, second in MODULUS.findall(text) if "x" not in text.split()[-1]
        }
        if group := re.fullmatch(r"group = (.*)", text):
            stated.group = group[1]
    return stated


def is_title(line: str) -> bool:
    """Return whether a line states parameters, and holds nothing else that could be a word."""
    return any(_claims(Remark(0, line))) and not holds_word(tokens_of(without_claims(line)))


def starts_a_code(text: str) -> bool:
    """Return whether a comment between words is the heading of another code."""
    if not re.search(r"(?i)[=(\[]|matrix|words", text):
        return False
    stated = stated_in([Remark(0, text)])
    return bool(stated.matrix or stated.value("n") or re.fullmatch(r"(?i)(code ?)?words ?:?", text))
