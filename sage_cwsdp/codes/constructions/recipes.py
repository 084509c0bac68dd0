"""
Codes that the package's own search has found, each kept as a group and base words.

A recipe file is JSON, with a version. Each recipe has its ``cell``, the ``size`` of the code, the ``order``,
``origin`` and ``generators`` of a group, and ``base`` words in hexadecimal. A generator lists the images of
the points of :class:`~sage_cwsdp.codes.constructions.subsets.Subsets`, where point `p` is bit `p`.

The codes over more letters have a file of their own, of version 2. There a ``cell`` names its fields, and
a word is the number that has its letters as digits in base `q`.

In version 3 a recipe may have ``sums``, which are a modulus, a label for each point, and a total. The code then
also has all words whose labels add up to that total.
"""

import json
from collections.abc import Iterable
from functools import cache
from importlib import resources
from typing import NamedTuple, TypedDict

from ...cell import Cell
from ...errors import InternalError
from ...model.arrays import Array
from ..isometry import orbits
from ..words import rows_of
from .candidate import Candidate
from .subsets import Subsets, parameters_of
from .sums import words_with_sum

FORMAT, VERSION, QARY_VERSION, SUMS_VERSION = "sage_cwsdp recipes", 1, 2, 3
BINARY_FILE, QARY_FILE = "recipes.json", "qary_recipes.json"


def orbits_name(count: int, order: int, origin: str) -> str:
    """Name a code that a search has found."""
    if order == 1:
        return "words found by search"
    return f"{count} orbit{'s' * (count > 1)}, found by search, of a group of order {order} from {origin}"


class Sums(TypedDict):
    """The words whose labels add up to the total."""

    modulus: int
    labels: list[int]
    total: int


class Recipe(NamedTuple):
    """A code for a cell, as orbits."""

    cell: Cell
    size: int
    order: int
    origin: str
    generators: list[list[int]]
    base: str
    sums: Sums | None = None

    @property
    def name(self) -> str:
        """How the code was made."""
        if self.sums:
            return (
                f"a Graham-Sloane code over Z{self.sums['modulus']}, with {len(self.base.split())} more found by search"
            )
        return orbits_name(len(self.base.split()), self.order, self.origin)

    def base_subsets(self) -> list[int]:
        """Return the base words as subsets."""
        return [Subsets.of(self.cell).subset(int(word, 16)) for word in self.base.split()]

    def words(self) -> list[int]:
        """Return all words, in order."""
        space = Subsets.of(self.cell)
        from_left = [[space.points - 1 - image for image in reversed(generator)] for generator in self.generators]
        by_sum = words_with_sum(w=space.weight, **self.sums) if self.sums else []
        words = sorted([*by_sum, *map(space.word, orbits(self.base_subsets(), from_left, space.points))])
        if len(words) != self.size:
            raise InternalError(f"the recipe for {self.cell} gives {len(words)} words, not {self.size}")
        return words

    def candidate(self) -> Candidate:
        """Return the code, with the generators of its group."""
        n, d, q = self.cell.n, self.cell.d, self.cell.q

        def build(_limit: int) -> Array:
            return rows_of(self.words(), n, q)

        return Candidate(self.name, n, d, self.size, build, q, self.cell.w or 0, generators=self.generators)


def parse_recipes(text: str) -> dict[Cell, Recipe]:
    """Return the recipes of a file by their cells."""
    document = json.loads(text)
    if document.get("format") != FORMAT or document.get("version") not in (VERSION, QARY_VERSION, SUMS_VERSION):
        raise ValueError(f"not a file of {FORMAT} in version {VERSION} to {SUMS_VERSION}")
    cell_of = parameters_of if document["version"] == VERSION else lambda fields: Cell.checked(**fields)
    recipes = (Recipe(**{**entry, "cell": cell_of(entry["cell"])}) for entry in document["recipes"])
    return {recipe.cell: recipe for recipe in recipes}


def recipes_text(recipes: Iterable[Recipe]) -> str:
    """Return the text of a file, with one recipe a line."""
    recipes = sorted(recipes, key=lambda recipe: recipe.cell)
    entries = [{name: value for name, value in recipe._asdict().items() if value is not None} for recipe in recipes]
    version = max(
        (SUMS_VERSION if r.sums else VERSION if r.cell.is_binary else QARY_VERSION for r in recipes),
        default=VERSION,
    )
    entries = [
        entry | {"cell": entry["cell"].fields if version > VERSION else list(entry["cell"])} for entry in entries
    ]
    lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in entries)
    return f'{{"format":"{FORMAT}","version":{version},"recipes":[\n{lines}\n]}}\n'


@cache
def shipped_recipes(file: str = BINARY_FILE) -> dict[Cell, Recipe]:
    """
    Return the recipes in one of the files that come with the package.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.recipes import shipped_recipes
        sage: len(shipped_recipes()[14, 4, 7].words())
        325
    """
    return parse_recipes((resources.files(__package__) / file).read_text(encoding="utf-8"))


def recipes_of(q: int) -> dict[Cell, Recipe]:
    """Return the package's recipes in the file that has those over ``q`` letters."""
    return shipped_recipes(QARY_FILE) if q > 2 else shipped_recipes()
