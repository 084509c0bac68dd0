"""A code that was built from a group gives generators and base words that rebuild it."""

import json
import pickle

import pytest
from sage.all import CyclicPermutationGroup, PermutationGroup, latex
from typesetting import compile_latex

from sage_cwsdp import BinaryCode, Code, CodeBound, ConstantWeightCode, CWBound, StoreWarning
from sage_cwsdp.codes.constructions.recipes import shipped_recipes


def orbit_of(word, generators):
    """Apply the generators as their documentation says, without the package."""
    orbit, waiting = {word}, [word]
    for current in waiting:
        for permutation, flips in (g if isinstance(g, tuple) else (g, "0" * len(word)) for g in generators):
            moved = {permutation(point): bit for point, bit in enumerate(current)}
            image = "".join("01"[moved[point] != flip] for point, flip in enumerate(flips))
            if image not in orbit:
                orbit.add(image)
                waiting.append(image)
    return orbit


def assert_rebuilt(code, has_group=True):
    generators, base = code.generators(), code.base_words()
    assert bool(generators) == has_group == (len(base) < len(code))
    assert sorted(word for start in base for word in orbit_of(start, generators)) == sorted(code)
    assert type(code).from_orbits(generators, base) == code


def test_from_orbits_and_what_keeps_the_group():
    code = ConstantWeightCode.from_orbits(CyclicPermutationGroup(13), [{1, 2, 5}, {1, 3, 8}], n=14)
    assert code.base_words() == ["11001000000000", "10100001000000"]
    binary = BinaryCode.from_orbits(PermutationGroup([[2, 3, 1, 4, 5], [1, 2, 3, 5, 4]]), ["10010", "00000"])
    moved = binary.translated("11010")
    for kept in code, code.complement(), binary, moved, moved.extended(), moved.complement().translated("00001"):
        assert_rebuilt(kept)
        assert pickle.loads(pickle.dumps(kept)).generators() == kept.generators()
    for plain in code.shortened(0, 0), moved.punctured(), ConstantWeightCode(list(code)):
        assert_rebuilt(plain, has_group=False)


@pytest.mark.parametrize(
    "text", ["$EXEC cycle 7\n11010001\n", "$EXEC orbit\n(0,1,2,3,4,5,6)\n(1,2,4)(3,6,5)\n..\n00001011\n"]
)
def test_files_with_a_group(text, tmp_path):
    (tmp_path / "code").write_text(text)
    for kind in ConstantWeightCode, BinaryCode:
        assert_rebuilt(code := kind.read(tmp_path / "code"))
        assert code.base_words() == text.split()[-1:]


def test_recipes():
    def smallest(space):
        recipes = [
            r for cell, r in shipped_recipes().items() if cell.space == space and r.order > 4 and 2 * cell[-1] < cell.n
        ]
        return min(recipes, key=lambda recipe: recipe.size).cell

    (n, d, w), (length, distance) = smallest("constant weight"), smallest("unrestricted")
    for bound in CWBound(n, d, w), CWBound(n, d, n - w), CodeBound(length, distance), CodeBound(27, 9):
        assert_rebuilt(bound.best_code())


def test_the_search_and_its_store(store_folder):
    from sage_cwsdp.solve.stored_codes import load_code
    from sage_cwsdp.store import Store

    for bound, group in (CWBound(13, 6, 9), CyclicPermutationGroup(13)), (CodeBound(7, 3), "(1,2,3,4,5,6,7)"):
        assert_rebuilt(found := bound.search(group=group))
        assert_rebuilt(stored := load_code(Store.default(), bound.parameters))
        assert stored == found and stored.generators() == found.generators()
    assert_rebuilt(load_code(Store.default(), CodeBound(8, 4).parameters))
    path = store_folder / "search-13-6-4.code"
    path.write_text(
        json.dumps({**json.loads(path.read_text()), "generators": [{"images": [1, 0, *range(2, 13)], "flips": "0"}]})
    )
    with pytest.warns(StoreWarning, match="generators do not preserve"):
        assert load_code(Store.default(), CWBound(13, 6, 4).parameters) is None


def test_bad_generators_are_named():
    with pytest.raises(TypeError, match="or a list of these, not an object of type list"):
        ConstantWeightCode.from_orbits([[1, 2, 0]], ["110"])
    with pytest.raises(ValueError, match="length 4, but n = 3"):
        ConstantWeightCode.from_orbits([CyclicPermutationGroup(n).gen() for n in (3, 4)], ["1100"])


def test_formulas_compile(tmp_path):
    plane = ConstantWeightCode.from_orbits(CyclicPermutationGroup(57), [{1, 2, 4, 14, 33, 37, 44, 53}])
    flipped = BinaryCode.from_orbits(CyclicPermutationGroup(3), ["110"]).translated("100")
    odd = Code(["_^~\u0436", "^^__"], alphabet="_^~\u0436")
    formulas = [latex(code) for code in (plane, flipped, CWBound(24, 8, 8).best_code(), BinaryCode(["0"]), odd)]
    assert r"|C| = 57,\ n = 57,\ d = 14,\ w = 8" in formulas[0] and "g_{1} = (0,1,2," in formulas[0]
    assert r"then add } \mathtt{110}" in formulas[1] and r"\ldots" in formulas[2] and "|C| = 759" in formulas[2]
    body = "".join(f"\\[ {formula} \\]\n" for formula in formulas)
    compile_latex(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}{body}\\end{{document}}", tmp_path
    )
