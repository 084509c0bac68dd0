"""
Add words to Graham and Sloane's codes of distance 6, and keep as recipes those that gain on `best_code()`.

Such a code has the words whose labels add up to one total. Let another word have the sum total + excess. It can join
the code unless exchanging one or two of its points for others lowers its sum by the excess. So the words that can
join any of these codes are listed for each excess, point by point, and a clique search chooses among them.
"""

import argparse
from collections import defaultdict
from itertools import combinations, product
from pathlib import Path

import numpy as np

from sage_cwsdp.cell import Cell
from sage_cwsdp.codes.constructions import recipes as recipe_files
from sage_cwsdp.codes.constructions.best import best_code, checked_code
from sage_cwsdp.codes.constructions.sums import sidon_labels, sizes_by_sum
from sage_cwsdp.codes.packed import popcount
from sage_cwsdp.codes.search.clique import heavy_clique
from sage_cwsdp.codes.search.group import Group
from sage_cwsdp.support.files import write_text

RECIPES = Path(recipe_files.__file__).with_name(recipe_files.BINARY_FILE)
TOTALS_TRIED = 40  # for each weight


def exchanges(modulus, labels):
    """Return, by excess and by their highest point, the pairs of the points that leave and all that are involved."""
    found = defaultdict(lambda: defaultdict(list))
    for count in (1, 2):
        for leaving, entering in product(combinations(range(len(labels)), count), repeat=2):
            if not set(leaving) & set(entering):
                excess = (sum(labels[p] for p in leaving) - sum(labels[p] for p in entering)) % modulus
                masks = sum(1 << p for p in leaving), sum(1 << p for p in leaving + entering)
                found[excess][max(leaving + entering)].append(masks)
    return found


def words_without(by_highest_point, n):
    """Return the words of any weight that allow none of these exchanges."""
    words = np.zeros(1, dtype=np.uint32 if n <= 32 else np.uint64)
    for point in range(n):
        halves = [words, words | 1 << point]
        for leaving, involved in by_highest_point[point]:
            side = leaving >> point & 1
            halves[side] = halves[side][halves[side] & involved != leaving]
        words = np.concatenate(halves)
    return words.astype(np.uint64)


def joining_words(modulus, labels):
    """Return the words that can join a code, and the total of that code for each."""
    n, by_excess = len(labels), exchanges(modulus, labels)
    found = [words_without(by_excess[excess], n) for excess in range(1, modulus)]
    words, excesses = np.concatenate(found), np.repeat(np.arange(1, modulus), list(map(len, found)))
    sums = sum(label * (words >> np.uint64(point) & np.uint64(1)).astype(int) for point, label in enumerate(labels))
    return words, (sums - excesses) % modulus


def completed_codes(n, weights):
    """Yield a recipe for each weight."""
    modulus, labels = sidon_labels(n)
    words, totals = joining_words(modulus, labels)
    for w in weights:
        sizes, fits, recipes = sizes_by_sum(modulus, labels, w), popcount(words) == w, []
        for total in np.argsort(-sizes - np.bincount(totals[fits], minlength=modulus) / 2)[:TOTALS_TRIED].tolist():
            pool = words[fits & (totals == total)]
            if len(pool):
                ones, nothing = np.ones(len(pool), np.int32), np.zeros(0, np.int64)
                pool = pool[heavy_clique(pool, ones, Group.trivial(n).columns, w - 3, nothing, 5000, 10**8, 0)]
            base = " ".join(f"{word:x}" for word in sorted(pool.tolist()))
            sums = {"modulus": modulus, "labels": labels, "total": total}
            recipes.append(recipe_files.Recipe(Cell(n, 6, w), int(sizes[total]) + len(pool), 1, "", [], base, sums))
        yield max(recipes, key=lambda recipe: recipe.size)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lengths", type=int, nargs="*", default=range(26, 30))
    recipes = recipe_files.parse_recipes(RECIPES.read_text())
    for n in parser.parse_args().lengths:
        for recipe in completed_codes(n, range(10, n // 2 + 1)):
            before = len(best_code(recipe.cell))
            print(f"{recipe.cell}: {recipe.size}, against {before}", flush=True)
            if recipe.size > before:
                checked_code(recipe.cell, recipe.words(), recipe.name)
                recipes[recipe.cell] = recipe
                write_text(RECIPES, recipe_files.recipes_text(recipes.values()))


if __name__ == "__main__":
    main()
