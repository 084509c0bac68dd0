import json
import os
import shutil
from itertools import combinations, count
from unittest.mock import Mock

import pytest
from helpers import DATA, bounds_on
from sage.all import GF, CyclicPermutationGroup, MathieuGroup, PermutationGroup, SymmetricGroup, codes

from sage_cwsdp import Code, CodeBound, ConstantWeightCode, CWBound, InternalError, InvalidCode, Store, StoreWarning
from sage_cwsdp.cell import Cell
from sage_cwsdp.cli import main
from sage_cwsdp.codes.constructions.best import best_code, checked_code
from sage_cwsdp.codes.constructions.subsets import generators_of
from sage_cwsdp.codes.search import plans
from sage_cwsdp.codes.search.planner import Limits, run
from sage_cwsdp.codes.search.plans import plan_from
from sage_cwsdp.solve import code_search
from sage_cwsdp.solve.stored_codes import load_code, save_code


def least_distance(code):
    return min(sum(x != y for x, y in zip(a, b, strict=True)) for a, b in combinations(code, 2))


@pytest.fixture
def no_constructions(monkeypatch):
    """Leave the search only one word to begin with, and no recipes."""
    monkeypatch.setattr(code_search, "best_code", lambda cell: checked_code(cell, [2 ** (cell.w or 0) - 1], "one word"))
    monkeypatch.setattr(plans, "recipes_of", lambda space: {})


@pytest.mark.parametrize(
    ("cell", "size"), [((12, 6, 6), 22), ((13, 5, 9), 13), ((10, 4, 4), 30), ((11, 5), 24), ((8, 4), 16)]
)
def test_it_stops_at_the_proved_bound(no_constructions, cell, size):
    lines = []
    code = bounds_on(*cell).search(steps=300, seed=1, progress=lines.append)
    assert (len(code), code.length()) == (size, cell[0]) and least_distance(code) >= cell[1]
    assert len(cell) == 2 or code.weight() == cell[2]
    assert "found by search" in code.construction and "seed 1" in code.construction
    assert lines[-1].endswith(f"{size} words, of at most {size}")


@pytest.mark.parametrize("cell", [(0, 0), (0, 1, 0), (5, 9), (6, 2, 3), (6, 0), (9, 4, 9), (24, 8, 12), (128, 128)])
def test_a_code_that_is_known_to_be_optimal_comes_at_once(cell):
    assert bounds_on(*cell).search(steps=10**9) == best_code(cell)


@pytest.mark.parametrize("cell", [(16, 6, 7), (13, 4), (7, 4, None, 3)])
def test_steps_repeat_on_any_number_of_threads(no_constructions, cell):
    first, second, other = (
        bounds_on(*cell).search(steps=9, seed=seed, threads=threads) for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert list(first) == list(second) and first.construction == second.construction and first != other


@pytest.mark.parametrize(("q", "n", "d", "size"), [(3, 6, 4, 18), (4, 6, 4, 64), (4, 6, 5, 9), (5, 6, 5, 25)])
def test_the_search_alone_finds_the_best_codes(no_constructions, q, n, d, size):
    code = CodeBound(n, d, q=q).search(steps=400, target=size, seed=1)
    assert len(code) == size and code.minimum_distance() >= d and "found by search" in code.construction
    assert load_code(Store.default(), Cell(n, d, q=q)).generators() == code.generators()


def test_a_time_limit_ends_it():
    assert len(CWBound(24, 10, 9).search(time_limit=0.01)) >= len(best_code((24, 10, 9)))


@pytest.mark.parametrize(
    ("cell", "group", "size", "sure"),
    [
        ((13, 6, 9), CyclicPermutationGroup(13), 13, True),
        ((12, 4, 6), MathieuGroup(12), 132, True),
        ((12, 2), SymmetricGroup(12), None, False),
        ((12, 4), MathieuGroup(12), 134, True),
        ((7, 3), "(1,2,3,4,5,6,7)", 16, True),
        ((16, 6, 6), ["(1,2,3,4,5)(6,7,8,9,10)(11,12,13,14,15)"], 60, False),
    ],
)
def test_a_given_group_preserves_the_code(cell, group, size, sure):
    code = bounds_on(*cell).search(group=group, steps=3, seed=0)
    generators = (
        group.gens()
        if hasattr(group, "gens")
        else PermutationGroup([group] if isinstance(group, str) else group).gens()
    )
    supports = {frozenset(point + 1 for point in support) for support in code.supports()}
    assert all({frozenset(map(g, support)) for support in supports} == supports for g in generators)
    assert least_distance(code) >= cell[1]
    if sure:
        assert len(code) == size and "no code with this group is larger" in code.construction
    else:
        assert len(code) >= (size or 2048)


@pytest.mark.parametrize(
    ("cell", "group", "size"),
    [
        ((4, 3, 3), "(1,2,3,4) then letters (1,2) at 1", 9),
        ((4, 3, 3), codes.HammingCode(GF(3), 2), 9),
        ((7, 3, 2), ["add 1101000", "(1,2,3,4,5,6,7)"], 16),
        ((8, 4, 2), "(1,2)(3,4) then letters (0,1) at 5,6,7,8", 16),
        ((4, 3, 3), Code(["0000", "0111", "0222"]), 9),
        ((5, 3, 4), [CyclicPermutationGroup(5), "add 11111", "add 22222", "letters (1,2,3)"], 4),
        ((3, 3, 3), PermutationGroup(["(1,2,3)(4,5,6)(7,8,9)"]), 3),
        ((8, 8, 3), [SymmetricGroup(8), "letters (0,1,2)"], 3),
    ],
)
def test_a_given_group_may_change_letters(cell, group, size):
    code = CodeBound(*cell[:2], q=cell[2]).search(group=group, steps=20, seed=1)
    assert len(code) >= size and Code.from_orbits(group, list(code), q=cell[2]) == Code(code)


@pytest.mark.parametrize("text", ["(1 2)(3 12 4)", " (1, 2) ( 3,12 ,4 )\n", "(13)(2 1)(4,3,12)()"])
def test_cycles_are_read_as_sage_reads_them_with_commas(text):
    cell = CWBound(13, 6, 4).parameters
    expected = generators_of(cell, PermutationGroup(["(1,2)(3,12,4)"], domain=range(1, 14)))
    assert generators_of(cell, text).tolist() == expected.tolist()


@pytest.mark.parametrize("group", ["(1,2,3)", SymmetricGroup(8), []])
@pytest.mark.parametrize("w", [0, 8])
def test_a_group_on_a_cell_of_one_word(w, group):
    assert CWBound(8, 4, w).search(group=group).integers() == (2**w - 1,)


def test_more_threads_than_any_machine_has_plan_no_more_steps(monkeypatch):
    planner, planned = plan_from(CWBound(16, 6, 7).parameters, ConstantWeightCode([127], n=16), 0), count(1)
    next_step = planner.next_step

    def counted_step():
        assert next(planned) <= 8 + os.cpu_count()
        return next_step()

    monkeypatch.setattr(planner, "next_step", counted_step)
    assert run(planner, Limits(size=2), threads=10**6) == 1


def test_a_start_is_enlarged():
    start = list(CWBound(13, 6, 4).best_code())[:5]
    code = CWBound(13, 6, 4).search(start=ConstantWeightCode(start, construction="mine"), steps=50, seed=0)
    assert len(code) == 13 and "starting from [mine]" in code.construction
    assert list(CWBound(13, 6, 4).search(start=start, target=5)) == start
    assert len(CodeBound(7, 3).search(start=codes.HammingCode(GF(2), 3))) == 16


def test_a_start_keeps_its_letters():
    code = CodeBound(4, 3, q=4).search(start=["ACGT", "CATG"], steps=100, seed=1)
    assert len(code) == 16 and code.alphabet == tuple("ACGT")
    with pytest.raises(InvalidCode, match=r"\(ACGT\) and word 2 \(ACGA\)"):
        CodeBound(4, 3, q=4).search(start=["ACGT", "ACGA"])


def test_a_large_start_is_reworked_in_parts():
    whole = best_code((20, 4, 9))
    planner = plan_from(CWBound(20, 4, 9).parameters, ConstantWeightCode(whole.integers()[100:], n=20), 0)
    run(planner, Limits(steps=1), threads=1)
    assert len(ConstantWeightCode(planner.best.subsets().tolist(), n=20, d=4)) > len(whole) - 100


@pytest.mark.parametrize(
    ("cell", "arguments", "error", "message"),
    [
        ((13, 6, 4), {"group": CyclicPermutationGroup(14)}, ValueError, "acts on 14 points, not on n = 13"),
        ((13, 6, 4), {"group": CyclicPermutationGroup(12)}, ValueError, "acts on 12 points.*adds fixed points"),
        ((13, 6, 4), {"group": "(0,1)"}, ValueError, "points 1 to 13"),
        ((13, 6, 4), {"group": "(1,14)"}, ValueError, "points 1 to 13"),
        ((13, 6, 4), {"group": "(1,2,1)"}, ValueError, "cycle notation"),
        ((13, 6, 4), {"group": "(1,1)"}, ValueError, "the point 1 twice"),
        ((13, 6, 4), {"group": "(1,2)(2,3)"}, ValueError, "the point 2 twice"),
        ((13, 6, 4), {"group": "(12)"}, ValueError, "put commas"),
        ((13, 6, 4), {"group": "(1 2,3)"}, ValueError, "no list of points"),
        ((13, 6, 4), {"group": "(1,2),(3,4)"}, ValueError, "each generator on its own"),
        ((13, 6, 4), {"group": "(1,2"}, ValueError, "outside its cycles"),
        ((13, 6, 4), {"group": "cyclic"}, ValueError, "steps such as"),
        ((4, 2, 2), {"group": "add 0110"}, ValueError, "may only move the points"),
        ((13, 6, 4), {"group": 13}, TypeError, "permutation group"),
        ((13, 6, 5), {"group": CyclicPermutationGroup(13), "start": ["1111100000000"]}, ValueError, "to itself"),
        ((11, 8, 5), {"group": CyclicPermutationGroup(11)}, ValueError, "no orbit of this group is a code"),
        ((10, 4, 5), {"group": SymmetricGroup(10)}, ValueError, "no orbit of this group is a code"),
        ((44, 22, 22), {"group": CyclicPermutationGroup(44)}, ValueError, "orbits.*too many to list"),
        ((28, 14, 14), {"group": SymmetricGroup(28)}, ValueError, "too many to list.*subgroup"),
        ((6, 4, 3), {"start": ["111000", "110100"]}, InvalidCode, "at distance 2"),
        ((6, 4, 3), {"start": ["110000"]}, InvalidCode, "length 6 and weight 2, not 6 and 3"),
        ((6, 4, 3), {"start": ConstantWeightCode(["1110"])}, ValueError, "length 4, not n = 6"),
        ((70, 40, 30), {"start": ["1" * 30 + "0" * 40]}, ValueError, "lengths up to 64"),
        ((33, 16), {}, ValueError, "lengths up to 32"),
        ((6, 4, 3), {"time_limit": 0}, ValueError, "time_limit must be positive"),
        ((6, 4, 3), {"seed": -1}, ValueError, "seed must be at least 0"),
        ((6, 4, 3), {"steps": 1.5}, TypeError, "steps must be an integer"),
        ((6, 4, 3), {"target": 0}, ValueError, "target must be at least 1"),
        *(
            ((6, 4, 3), {name: 10**400}, ValueError, f"{name} is too large")
            for name in ("steps", "target", "seed", "time_limit")
        ),
        ((17, 11, None, 4), {}, ValueError, "lengths up to 16 for q = 4"),
        *(
            ((4, 3, None, 3), {"group": group}, ValueError, message)
            for group, message in [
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
            ]
        ),
    ],
)
def test_bad_requests(cell, arguments, error, message):
    with pytest.raises(error, match=message):
        bounds_on(*cell).search(**{"time_limit": 0.01, **arguments})


def test_a_code_above_the_proved_bound_is_loud(no_constructions, monkeypatch):
    prove = code_search.best_result
    monkeypatch.setattr(code_search, "best_result", lambda _, *rest: prove(CWBound(12, 6, 4).parameters, *rest))
    with pytest.raises(InternalError, match="contradicts"):
        CWBound(13, 6, 4).search(group=CyclicPermutationGroup(13))


def interrupt_at_step_three(line):
    if "step 3:" in line:
        raise KeyboardInterrupt


@pytest.mark.parametrize("cache", [True, False])
@pytest.mark.parametrize("cell", [(16, 6, 7), (7, 3, None, 3)])
def test_an_interrupt_keeps_the_best_code(no_constructions, cell, cache):
    b = bounds_on(*cell)
    with pytest.raises(KeyboardInterrupt) as caught:
        b.search(steps=100, seed=0, progress=interrupt_at_step_three, cache=cache)
    assert len(caught.value.code) > 30 and b.best_code() == caught.value.code
    assert bounds_on(*cell).lower_bound() == (len(caught.value.code) if cache else 1)


def test_the_store_keeps_the_largest_under_every_name_of_the_cell(no_constructions):
    code = CWBound(13, 6, 4).search(steps=100, seed=0)
    CWBound(13, 6, 4).search(start=list(code)[:1], target=2, seed=0)
    save_code(Store.default(), CWBound(13, 6, 4).parameters, ConstantWeightCode(list(code)[:3]))
    assert CWBound(13, 5, 9).best_code() == code.complement()
    CodeBound(7, 3).search(steps=100, seed=0)
    assert CodeBound(8, 4).lower_bound() == 16
    assert sum(entry["kind"] == "code" for entry in Store.default().entries()) == 2
    Store.default().clear()
    assert CWBound(13, 6, 4).lower_bound() == 1


def test_the_first_stored_format_opens(store_folder):
    shutil.copy(DATA / "formats" / "v1.code", store_folder / "search-7-4-3.code")
    code = load_code(Store.default(), CWBound(7, 4, 3).parameters)
    assert (len(code), least_distance(code)) == (7, 4) and "found by search" in code.construction


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"cell": [8, 4, 3]},
        {"words": ["7", "b"]},
        {"words": ["7", "7"]},
        {"words": ["f"]},
        {"words": ["1c0"]},
        {"words": ["-7"]},
        {"words": []},
        {"words": [7]},
        {"words": None},
        b"",
        b"[]",
        b"\xff",
    ],
)
def test_an_unreadable_code_is_set_aside(store_folder, change):
    document = json.loads((DATA / "formats" / "v1.code").read_text())
    damaged = change if isinstance(change, bytes) else json.dumps({**document, **change}).encode()
    (store_folder / "search-7-4-3.code").write_bytes(damaged)
    with pytest.warns(StoreWarning, match="set aside"):
        assert CWBound(7, 4, 3).best_code() == best_code((7, 4, 3))
    assert [path.read_bytes() for path in store_folder.glob("search-7-4-3.code.unreadable")] == [damaged]


@pytest.mark.parametrize("damage", [{}, {"words": ["0000", "0001"]}, {"generators": ["(1,2)"]}, {"words": ["0003"]}])
def test_the_stored_sample_with_letters(store_folder, damage):
    sample, path, cell = DATA / "formats" / "v2.code", store_folder / "search-4-3-q3.code", Cell(4, 3, q=3)
    shutil.copy(sample, path)
    if not damage:
        code = load_code(Store.default(), cell)
        assert len(code) == 9 and len(code.base_words()) == 2
        return
    path.write_text(json.dumps(json.loads(sample.read_text()) | damage))
    with pytest.warns(StoreWarning, match="set aside"):
        assert load_code(Store.default(), cell) is None


@pytest.mark.parametrize("error", [MemoryError(), OSError("Stale file handle")])
def test_a_code_that_cannot_be_checked_now_is_neither_set_aside_nor_replaced(store_folder, monkeypatch, error):
    path, cell = store_folder / "search-7-4-3.code", CWBound(7, 4, 3).parameters
    shutil.copy(DATA / "formats" / "v1.code", path)
    with monkeypatch.context() as failing:
        failing.setattr("sage_cwsdp.solve.stored_codes.code_in_cell", Mock(side_effect=error))
        with pytest.warns(StoreWarning, match="could not check"):
            assert load_code(Store.default(), cell) is None
        with pytest.warns(StoreWarning, match="could not (check|write)"):
            save_code(Store.default(), cell, ConstantWeightCode(["1110000"]))
    assert len(load_code(Store.default(), cell)) == 7


def test_an_unwritable_store_loses_no_code(no_constructions, store_folder, monkeypatch):
    (store_folder / "file").touch()
    monkeypatch.setenv("CWSDP_CACHE", str(store_folder / "file" / "store"))
    with pytest.warns(StoreWarning, match="could not write"):
        assert len(CWBound(7, 4, 3).search(steps=100, seed=0)) == 7


def test_the_command(no_constructions, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["search", "7", "4", "3", "--group", "(1,2,3,4,5,6,7)"]) == 0
    (tmp_path / "printed.txt").write_text(capsys.readouterr().out)
    assert len(ConstantWeightCode.read("printed.txt")) == 7
    assert (
        main(
            [
                "search",
                "7",
                "3",
                "--start",
                "printed.txt",
                "--steps",
                "99",
                "--seed",
                "1",
                "--output",
                "larger.txt",
                "--json",
            ]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["size"] == len((tmp_path / "larger.txt").read_text().split()) == 16
    assert main(["search", "7", "4", "3", "--target", "8"]) == 4
    assert main(["search", "7", "4", "3", "--output", "missing/code.txt"]) == 2
    assert main(["search", "7", "6", "--start", "printed.txt"]) == 1


def test_the_command_with_letters(tmp_path, command):
    output = tmp_path / "barcodes.fasta"
    command("search", 5, 4, "-q", 4, "--alphabet", "ACGT", "--steps", 1, "--output", output)
    assert len(Code.read(output)) == 16 and Code.read(output).alphabet == tuple("ACGT")
    found = json.loads(command("search", 5, 4, "-q", 4, "--start", output, "--steps", 1, "--json"))
    assert (found["q"], found["size"]) == (4, 16) and set("".join(found["words"])) == set("ACGT")
    (tmp_path / "printed").write_text(command("search", 4, 3, "-q", 3, "--group", "add 0111", "--steps", 5))
    assert len(Code.read(tmp_path / "printed")) == 9
    assert main(["search", "5", "4", "6", "-q", "4"]) == 2


def test_the_command_saves_on_an_interrupt(no_constructions, tmp_path, monkeypatch):
    monkeypatch.setattr(code_search.Progress, "phase", lambda _, line: interrupt_at_step_three(line))
    assert main(["search", "16", "6", "7", "--steps", "99", "--no-cache", "--output", str(tmp_path / "c.txt")]) == 130
    assert least_distance(ConstantWeightCode.read(tmp_path / "c.txt")) == 6
