"""Mixed alphabets, a weight over q letters, GC content and doubly constant weight, against real codes and optima."""

import pickle
from fractions import Fraction
from itertools import combinations, product
from math import factorial, lcm

import numpy as np
import pytest
from helpers import all_words, is_semidefinite

from sage_cwsdp import CodeBound, CWBound, ProgramTooLarge, known_facts
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import published_cells_of_parts
from sage_cwsdp.model.inequalities.base import InvalidCut
from sage_cwsdp.model.inequalities.catalogue import cut_blocks
from sage_cwsdp.model.spaces import space_of
from sage_cwsdp.store import Store


def mixed(binary, ternary, d):
    return CodeBound(binary + ternary, d, q=[2] * binary + [3] * ternary)


SMALL = [mixed(3, 2, 3), CodeBound(5, 3, 3, q=3), CodeBound(4, 3, gc=2), CWBound((4, 5), 4, (2, 2))]


def greedy(cell, seed=0):
    code = np.zeros((0, cell.n), dtype=int)
    for word in np.random.default_rng(seed).permutation(all_words(cell)):
        if ((code != word).sum(axis=1) >= cell.d).all():
            code = np.vstack([code, word])
    return code


def moments(program, code):
    """Return the exact point that a code gives."""
    space = program.space
    found = np.zeros(len(space), dtype=object)
    found[0] = 1
    for k in range(1, space.max_size + 1):
        counts = np.array([program.ambient.patterns.of_words(words) for words in combinations(code, k)])
        found += factorial(k) * np.bincount(space.locate(counts), minlength=len(space)).astype(object)
    return [Fraction(count, total) for count, total in zip(found, space.tuple_counts, strict=True)]


@pytest.mark.parametrize(("bounds", "level"), [*product(SMALL, ["B4"]), (SMALL[0], "A4")], ids=str)
def test_every_block_is_semidefinite_on_a_code(bounds, level):
    program, code = bounds.program(level), greedy(bounds.parameters)
    point = moments(program, code)
    assert sum(gain * point[v] for v, gain in program.objective.items()) == len(code) * point[program.unit]
    whole = np.array([int(y * lcm(*(y.denominator for y in point))) for y in point], dtype=object)
    assert all(is_semidefinite(block.evaluate(whole)) for block in program.blocks)
    assert not all(is_semidefinite(b.evaluate(whole * (1 + (program.space.sizes == 4)))) for b in program.blocks)


@pytest.mark.parametrize("bounds", SMALL, ids=str)
def test_inequalities_hold_on_a_code_and_are_refused_below_the_proved_limit(bounds):
    program, random = bounds.program("B4"), np.random.default_rng(0)
    space, ambient, johnson = program.space, program.ambient, program.johnson
    point, limited, others = moments(program, greedy(bounds.parameters)), [], []
    for regions in (codes[random.integers(len(codes))] for codes in space.representatives[1:4] for _ in range(3)):
        types, fixed = ambient.row_types(regions), regions.tolist()
        others.append(("size", ambient.recursive_bound(johnson), *fixed))
        for row in types[random.integers(len(types), size=6)]:
            marks = random.binomial(row, 0.4)
            limit = ambient.marked_bound(johnson, regions, [marks])
            limited.append(("count", ambient.type_bound(johnson, regions, row), *fixed, *row.tolist()))
            limited.append(("shorten", limit, *fixed, *marks.tolist()))
            words = ambient.patterns.word_count(regions)
            others += [("integer", j, *fixed, *marks.tolist()) for j in range(2) if words < 3]
            limited += [("capped", limit, 1, *fixed, *marks.tolist())] * (words < 2)
    slacks = [block.evaluate(point)[0, 0] for block in cut_blocks(space, johnson, limited + others)]
    assert min(slacks) == 0 < max(slacks)
    for name, limit, *rest in limited:
        with pytest.raises(InvalidCut, match="is proved"):
            cut_blocks(space, johnson, [(name, limit - 1, *rest)])


def test_no_recursion_goes_below_a_code_whatever_true_bounds_it_starts_from():
    """The cells are so small that the best of some greedy codes meets the recursions, and their size is known."""
    cells = [
        Cell.checked(d=d, **fields)
        for d in (2, 3, 4)
        for fields in [
            *({"n": len(q), "q": q} for q in ([2, 3], [2, 2, 3], [2, 3, 3], [2, 3, 4], [2, 2, 2, 3], [2, 2, 3, 4])),
            *({"n": n, "q": q} for n, q in ((3, 2), (4, 2), (5, 2), (3, 3), (4, 3), (3, 4))),
            *({"n": 4, "w": w, "q": q} for w in (1, 2, 3) for q in (2, 3)),
            *({"n": 3, "gc": gc} for gc in (0, 1)),
            *({"n": (3, 4), "w": (1, w)} for w in (1, 2)),
        ]
    ]
    sizes = {cell: max(len(greedy(cell, seed)) for seed in range(4)) for cell in cells}
    spaces = {cell: space_of(cell) for cell in cells}
    plain = {cell: space.recursive_bound(space.recursions({})) for cell, space in spaces.items()}
    exact = {cell: size for cell, size in sizes.items() if size == plain[cell]}
    assert len(exact) > 40
    for cell, space in spaces.items():
        assert sizes[cell] <= space.recursive_bound(space.recursions(exact)) <= plain[cell], cell


@pytest.mark.parametrize(
    ("bounds", "premise", "bound", "expected"),
    [
        (mixed(7, 1, 3), Cell(8, 3), 20, 30),
        (mixed(1, 6, 3), Cell(6, 3, q=3), 38, 76),
        (mixed(1, 6, 4), Cell(6, 3, q=3), 33, 33),
        (CodeBound(6, 3, q=3), mixed(1, 5, 3).parameters, 33, 49),
        (CodeBound(9, 3), mixed(8, 1, 3).parameters, 41, 41),
        (CWBound((8, 9), 6, (3, 4)), Cell(17, 6, 7), 100, 100),
        (CodeBound(8, 3, 4, q=3), Cell(7, 3, 4, q=3), 50, 100),
    ],
    ids=str,
)
def test_bounds_pass_between_spaces(bounds, premise, bound, expected):
    space = space_of(bounds.parameters)
    assert space.recursive_bound(space.recursions({premise: bound})) == expected


@pytest.mark.parametrize("cell", [Cell(9, 4, 4), Cell(9, 4), Cell(9, 4, q=3), mixed(4, 5, 4).parameters], ids=str)
def test_a_bound_on_a_subset_of_the_words_is_no_premise(cell):
    narrow = [Cell(9, 4, 4, q=3), Cell(9, 4, q=4, gc=4), Cell.checked((4, 5), 4, (2, 2))]
    bound, recursions = space_of(cell).recursive_bound, space_of(cell).recursions
    assert bound(recursions(dict.fromkeys(narrow, 1))) == bound(recursions({}))


@pytest.mark.parametrize(
    ("bounds", "level", "value"),
    [
        (mixed(4, 3, 3), "A3", 32.5065),
        (mixed(11, 1, 5), "A3", 43.6590),
        (CWBound((8, 9), 6, (3, 3)), "A3", 106.6864),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (CodeBound(9, 3, 7, q=3), "A3", 570.8352),
                (CodeBound(7, 4, gc=3), "A3", 109.7638),
                (mixed(4, 9, 6), "A3", 398.2404),
                (CodeBound(8, 4, gc=4), "A3", 423.0435),
                (mixed(4, 3, 3), "B4", 31.15),
                (mixed(4, 3, 3), "A4", 30.49),
                (mixed(11, 1, 5), "B4", 41.63),
                (mixed(11, 1, 5), "A4", 40.49),
                (CodeBound(7, 3, 4, q=3), "B4", 69.25),
                (CWBound((8, 9), 6, (3, 3)), "B4", 96.00),
            ]
        ),
    ],
    ids=str,
)
def test_optima_agree_with_an_independent_program_in_floats(bounds, level, value):
    assert bounds.solve(level, tolerance=3e-4).value == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    ("bounds", "plainer"),
    [
        (CodeBound(10, 4, 10, q=3), CodeBound(10, 4)),
        (CodeBound(9, 3, gc=9), CodeBound(9, 3)),
        (CodeBound(6, 3, 6, q=4), CodeBound(6, 3, q=3)),
        (CodeBound(6, 3, 0, q=4), CWBound(6, 3, 0)),
        (CWBound((4, 13), 6, (4, 5)), CWBound(13, 6, 5)),
        (CWBound((0, 13), 6, (0, 5)), CWBound(13, 6, 5)),
        (mixed(0, 6, 3), CodeBound(6, 3, q=3)),
    ],
    ids=str,
)
def test_a_degenerate_cell_has_the_values_of_the_plainer_space(bounds, plainer):
    assert (bounds.johnson(), bounds.delsarte()) == (plainer.johnson(), plainer.delsarte())
    assert bounds.solve("A3", tolerance=1e-6).value == pytest.approx(
        plainer.solve("A3", tolerance=1e-6).value, rel=1e-5
    )


@pytest.mark.parametrize("bounds", SMALL, ids=str)
def test_other_levels_are_refused_by_name(bounds):
    for level in ["schrijver", "pairs", "B5", "A5"] + ["A4"] * (bounds != SMALL[0]):
        with pytest.raises(ValueError, match=f"{level} is no level for {bounds.parameters.space} codes"):
            bounds.solve(level)


def test_too_many_orbits_of_pairs_are_refused():
    with pytest.raises(ProgramTooLarge, match="283 orbits of pairs"):
        mixed(16, 16, 3).delsarte()
    assert mixed(16, 16, 3).upper_bound(effort=0.1, with_method=True)[1] == "johnson"


def test_a_distance_counts_all_its_orbits():
    bounds, code = SMALL[0], greedy(SMALL[0].parameters)
    average = Fraction(int(((code[:, None] != code).sum(axis=2) == 3).sum()), len(code))
    assert sum(pair.distance == 3 for pair in bounds.program("A3").space.pairs) == 3
    assert bounds.A3(constraints=f"A3 == {average}") >= len(code)
    assert bounds.delsarte(constraints="A3 == 0") == mixed(3, 2, 4).delsarte()
    result = bounds.solve("A3", constraints="A3 <= 1", tolerance=1e-6)
    assert result.distance_distribution[3] == pytest.approx(1, abs=1e-4)
    assert sum(result.distance_distribution.values()) == pytest.approx(result.value, rel=1e-4)
    with pytest.raises(ValueError, match="no orbit"):
        bounds.orbit_variable(["00000", "11111"])


@pytest.mark.slow
def test_long_words_do_not_overflow():
    assert CodeBound(64, 64, q=[2] * 32 + [3] * 32).B4() == 2
    assert CWBound((32, 32), 6, (1, 2)).B4() == 16


@pytest.mark.parametrize("longest", [7, pytest.param(13, marks=pytest.mark.slow)])
def test_no_bound_is_below_a_published_code(longest):
    cells = {cell: known for cell, known in published_cells_of_parts().items() if known.lower}
    uppers = {fact.parameters: fact.bound for fact in known_facts() if fact.parameters.n <= longest}
    assert len(cells) > 250
    for cell in (cell for cell in cells if cell.n <= longest):
        space = space_of(cell)
        assert space.recursive_bound(space.recursions(uppers)) >= cells[cell].lower, cell
        assert CodeBound(**cell.fields).delsarte() >= cells[cell].lower, cell


@pytest.mark.parametrize("bounds", SMALL, ids=str)
def test_the_store_the_export_and_assumptions_name_the_cell(bounds, tmp_path):
    first, again = bounds.solve("A3"), pickle.loads(pickle.dumps(bounds)).solve("A3")
    assert again.from_cache and pickle.loads(pickle.dumps(again)).bound == first.bound
    assert [entry["level"] for entry in Store.default().entries()] == ["A3"]
    legend = bounds.program("A3").write_sdpa(tmp_path / "a.dat-s")
    words = {tuple(map(int, word)) for variable in legend["variables"] for word in variable["words"]}
    assert legend["version"] == 4 and words <= set(all_words(bounds.parameters))
    assumed = bounds.solve("johnson", assume=f"{bounds.parameters.symbol()} <= {first.bound}")
    assert assumed.bound == first.bound and bounds.parameters.symbol() in assumed.certificate.explain()
