import json
import shutil
from itertools import combinations

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, CyclicPermutationGroup, PermutationGroup, SymmetricGroup, codes

from sage_cwsdp import Code, CodeBound, InvalidCode, Store, StoreWarning
from sage_cwsdp.cli import main
from sage_cwsdp.codes.constructions.best import checked_code
from sage_cwsdp.codes.constructions.subsets import Subsets
from sage_cwsdp.codes.qary.maps import LetterMap
from sage_cwsdp.codes.search import plans
from sage_cwsdp.codes.search.drawing import drawn_group
from sage_cwsdp.codes.search.group import Find
from sage_cwsdp.codes.search.listing import good_orbits
from sage_cwsdp.codes.search.methods import by_cliques, by_moves
from sage_cwsdp.parameters import QaryParameters
from sage_cwsdp.store.codes import load_code
from sage_cwsdp.strategy import code_search

CELLS = st.sampled_from([QaryParameters(*cell) for cell in ((5, 3, 3), (6, 4, 3), (4, 3, 4), (4, 3, 5), (3, 2, 6))])
SEEDS = st.integers(0, 10**6)


@pytest.fixture
def no_constructions(monkeypatch):
    monkeypatch.setattr(code_search, "best_code", lambda cell: checked_code(cell, [0], "one word"))
    monkeypatch.setattr(plans, "recipes_of", lambda space: {})


def setting(cell, seed):
    space, random = Subsets.of(cell), np.random.default_rng(seed)
    return space, drawn_group(space, 1 + seed % 7, 1 + 3 * (seed % 17), random), random


def is_code(space, subsets):
    return all(space.weight - (a & b).bit_count() >= space.distance for a, b in combinations(subsets, 2))


@given(CELLS, SEEDS)
def test_drawn_groups_keep_the_blocks_and_their_good_orbits_are_listed(cell, seed):
    space, group, _ = setting(cell, seed)
    blocks = group.elements.reshape(group.order, cell.n, cell.q) // cell.q
    assert (blocks == blocks[:, :, :1]).all()
    assert group.order == PermutationGroup((group.generators + 1).tolist()).order()
    subsets = np.array([space.subset(word) for word in range(space.total)], dtype=np.uint64)
    orbits = [group.expanded(leader[None]).tolist() for leader in group.leaders(subsets)]
    listing = good_orbits(space, group, np.arange(space.points), subsets[:0], 0, 1000, 10**9)
    assert sorted(listing.leaders.tolist()) == [max(orbit) for orbit in orbits if is_code(space, orbit)]


@given(CELLS, SEEDS, st.sampled_from([by_cliques, by_moves]))
def test_both_methods_give_codes_with_their_groups(cell, seed, method):
    space, group, random = setting(cell, seed)
    for find in method(space, Find.empty(group), 0, 0.05, random):
        assert is_code(space, find.subsets().tolist())
        assert all(space.subset(space.word(subset)) == subset for subset in find.subsets().tolist())
    if "find" in locals() and find.size:
        code = plans.code_of_find(cell, find, "")
        assert Code.from_orbits(code.generators(), code.base_words(), q=cell.q) == code


@pytest.mark.parametrize(("q", "n", "d", "size"), [(3, 6, 4, 18), (4, 6, 4, 64), (4, 6, 5, 9), (5, 6, 5, 25)])
def test_the_search_alone_finds_the_best_codes(no_constructions, q, n, d, size):
    code = CodeBound(n, d, q=q).search(steps=400, target=size, seed=1)
    assert len(code) == size and code.minimum_distance() >= d and "found by search" in code.construction
    assert load_code(Store.default(), QaryParameters(n, d, q)).generators() == code.generators()


def test_a_search_repeats(no_constructions):
    first, second = (CodeBound(7, 4, q=3).search(steps=10, seed=5, threads=threads) for threads in (1, 2))
    assert list(first) == list(second)


@pytest.mark.parametrize(
    ("cell", "group", "size"),
    [
        ((4, 3, 3), "(1,2,3,4) then letters (1,2) at 1", 9),
        ((4, 3, 3), codes.HammingCode(GF(3), 2), 9),
        ((4, 3, 3), Code(["0000", "0111", "0222"]), 9),
        ((5, 3, 4), [CyclicPermutationGroup(5), "add 11111", "add 22222", "letters (1,2,3)"], 4),
        ((3, 3, 3), PermutationGroup(["(1,2,3)(4,5,6)(7,8,9)"]), 3),
        ((8, 8, 3), [SymmetricGroup(8), "letters (0,1,2)"], 3),
    ],
)
def test_a_given_group(cell, group, size):
    code = CodeBound(*cell[:2], q=cell[2]).search(group=group, steps=20, seed=1)
    assert len(code) >= size and Code.from_orbits(group, code, q=cell[2]) == code


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ("add 012", "must add a word of 4 letters"),
        ("add 0123", "from 0 to 2"),
        ("letters (012)", "with commas between them"),
        ("letters (1,3)", "letters 0 to 2"),
        ("letters (1,2) at 5", "points 1 to 4"),
        ("shift", "must be made of steps such as"),
        (CyclicPermutationGroup(12), "parts the 3 letters of a point"),
        (CyclicPermutationGroup(5), "acts on 5 points"),
        (codes.HammingCode(GF(4), 2), "n = 5 and q = 4, not n = 4 and q = 3"),
        ("add 0001", "no orbit of this group is a code"),
    ],
)
def test_a_wrong_group_is_refused(group, message):
    with pytest.raises(ValueError, match=message):
        CodeBound(4, 3, q=3).search(group=group, steps=1)


@given(SEEDS, st.sampled_from([3, 4, 6, 12]))
def test_the_text_of_a_map_reads_back(seed, q):
    random = np.random.default_rng(seed)
    letters = np.array([random.permutation(q) if seed % 2 else np.roll(np.arange(q), i) for i in range(4)])
    mapping = LetterMap.of(random.permutation(4), letters)
    assert LetterMap.parsed(mapping.text(), 4, q) == mapping


def test_a_start_keeps_its_letters():
    code = CodeBound(4, 3, q=4).search(start=["ACGT", "CATG"], steps=100, seed=1)
    assert len(code) == 16 and code.alphabet == tuple("ACGT")
    with pytest.raises(InvalidCode, match=r"\(ACGT\) and word 2 \(ACGA\)"):
        CodeBound(4, 3, q=4).search(start=["ACGT", "ACGA"])


def test_ctrl_c_keeps_the_best_code(no_constructions):
    def interrupt(line):
        if "step 3" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        CodeBound(7, 3, q=3).search(steps=50, seed=1, progress=interrupt)
    assert len(caught.value.code) > 1 and load_code(Store.default(), QaryParameters(7, 3, 3)) == caught.value.code


def test_beyond_the_limit():
    with pytest.raises(ValueError, match="lengths up to 16 for q = 4"):
        CodeBound(17, 11, q=4).search(steps=1)


@pytest.mark.parametrize("damage", [{}, {"words": ["0000", "0001"]}, {"generators": ["(1,2)"]}, {"words": ["0003"]}])
def test_the_stored_sample(store_folder, damage):
    sample, path, cell = DATA / "formats" / "v2.code", store_folder / "search-4-3-q3.code", QaryParameters(4, 3, 3)
    shutil.copy(sample, path)
    if not damage:
        code = load_code(Store.default(), cell)
        assert len(code) == 9 and len(code.base_words()) == 2
        return
    path.write_text(json.dumps(json.loads(sample.read_text()) | damage))
    with pytest.warns(StoreWarning, match="set aside"):
        assert load_code(Store.default(), cell) is None


def test_the_command(tmp_path, command):
    output = tmp_path / "barcodes.fasta"
    command("search", 5, 4, "-q", 4, "--alphabet", "ACGT", "--steps", 1, "--output", output)
    assert len(Code.read(output)) == 16 and Code.read(output).alphabet == tuple("ACGT")
    found = json.loads(command("search", 5, 4, "-q", 4, "--start", output, "--steps", 1, "--json"))
    assert (found["q"], found["size"]) == (4, 16) and set("".join(found["words"])) == set("ACGT")
    (tmp_path / "printed").write_text(command("search", 4, 3, "-q", 3, "--group", "add 0111", "--steps", 5))
    assert len(Code.read(tmp_path / "printed")) == 9
    assert main(["search", "5", "4", "2", "-q", "4"]) == 2
