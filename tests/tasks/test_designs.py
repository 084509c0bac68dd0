"""``barcodes`` and ``codebook``, in Python and as commands."""

import csv
import json
from collections import Counter
from itertools import combinations, groupby

import numpy as np
import pytest

from sage_cwsdp import Code, CodeFileError, InfeasibleConstraints, InvalidCode, SolverError, barcodes, check, codebook
from sage_cwsdp.cli import main
from sage_cwsdp.tasks.merfish import names_in


def obeys(code, d, gc, max_run):
    words = list(code)
    return (
        all(sum(map(word.count, "GC")) in gc and set(word) <= set("ACGT") for word in words)
        and all(len(list(run)) <= max_run for word in words for _, run in groupby(word))
        and all(sum(map(str.__ne__, *pair)) >= d for pair in combinations(words, 2))
    )


@pytest.mark.parametrize(
    ("n", "d", "size", "gc", "counts", "max_run"),
    [
        (8, 3, 384, 4, [4], 2),
        (8, 3, 96, (3, 5), [3, 4, 5], 3),
        (20, 7, 200, range(9, 12), [9, 10, 11], 1),
        (6, 3, 96, None, range(7), 6),
        (6, 3, 88, 3, [3], 3),
    ],
)
def test_barcodes_obey_the_rules_and_are_balanced(n, d, size, gc, counts, max_run):
    found = barcodes(n, d, size, gc, max_run, seed=1)
    assert len(found) == size and found.length() == n and obeys(found, d, counts, max_run)
    uses = [Counter(column) for column in zip(*found, strict=True)]
    assert all(abs(own[letter] - size / 4) <= 2 for own in uses for letter in "ACGT")


@pytest.mark.parametrize("size", [2, 20, 330])
def test_kept_words_come_first_with_their_names(size):
    found = barcodes(8, 3, size, 4, 2, keep={"old": "acgtacgt", "older": "ttggccaa"}, seed=2)
    assert list(found)[:2] == ["ACGTACGT", "TTGGCCAA"] and found.names()[:2] == ["old", "older"]
    assert len(found) == size and obeys(found, 3, [4], 2)


def test_a_seed_repeats_a_set():
    assert (
        list(barcodes(10, size=50, seed=3))
        == list(barcodes(10, size=50, seed=3))
        != list(barcodes(10, size=50, seed=4))
    )


def test_without_a_size_the_search_gives_the_most():
    found = barcodes(4, 3, gc=2, time_limit=20, seed=1)
    assert len(found) == 12 and obeys(found, 3, [2], 4)


def test_an_impossible_size_comes_with_its_proof():
    with pytest.raises(InfeasibleConstraints, match=r"impossible, since the proved bound is 17\d") as error:
        barcodes(6, 3, 192)
    assert error.value.certificate.verify() < 192
    with pytest.raises(InfeasibleConstraints, match="proved bound is 96"):
        barcodes(4, 1, 97, gc=2)
    with pytest.raises(InfeasibleConstraints, match="proved bound is 80"):
        barcodes(4, 1, 81, gc=(0, 1))


def test_a_size_that_is_only_not_found_gives_the_largest_set():
    with pytest.warns(UserWarning, match="170 barcodes were not found.*has 16"):
        assert 164 <= len(barcodes(6, 3, 170, time_limit=0.2, seed=1)) < 170


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"gc": 7}, ValueError, "at most n = 6"),
        ({"gc": (4, 2)}, ValueError, "the least and the most"),
        ({"gc": [1, 3, 5]}, ValueError, "without gaps"),
        ({"gc": 0.5}, TypeError, "gc must be an integer"),
        ({"max_run": 0}, ValueError, "max_run"),
        ({"d": 7, "size": 2}, InfeasibleConstraints, "proved bound is 1"),
        ({"keep": ["ACGTAC", "TGCATG"], "size": 1}, ValueError, "the 2 words to keep"),
        ({"keep": {"x": "AAAGCG"}, "max_run": 2}, InvalidCode, r"x \(AAAGCG\) has a run of 3"),
        ({"keep": {"x": "AAAGCG"}, "gc": 2}, InvalidCode, r"x \(AAAGCG\) has 3 of the letters"),
        ({"keep": ["AAAGCG", "AAAGCT"]}, InvalidCode, "are at distance 1"),
        ({"keep": ["ACGT"]}, InvalidCode, "length"),
    ],
)
def test_rules_that_cannot_hold_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        barcodes(6, **arguments)


def test_the_command_for_barcodes(tmp_path, command, capsys):
    (mine := tmp_path / "mine.csv").write_text("name,barcode\nold,ACGTACGT\nolder,TTGGCCAA\n")
    flags = "barcodes", 8, "-d", 3, "--gc", "3-5", "--max-run", 2, "--keep", mine
    command(*flags, "--size", 48, "--output", tmp_path / "all.fasta")
    found = Code.read(tmp_path / "all.fasta")
    assert len(found) == 48 and found.names()[0] == "old" and obeys(found, 3, [3, 4, 5], 2)
    assert main([*map(str, flags), "--size", "48", "--output", str(mine)]) == 2
    assert main(["barcodes", "6", "--size", "192"]) == 5
    capsys.readouterr()
    assert main(["barcodes", "6", "3", "--size", "170", "--time-limit", "0.2", "--json"]) == 4
    assert len(json.loads(capsys.readouterr().out)["words"]) >= 164


def genes(count):
    return [f"gene{k}" for k in range(count)]


@pytest.mark.parametrize(
    ("count", "blanks", "bits"), [(1, 0, 4), (100, 5, 15), (100, 6, 16), (1000, 0, 30), (60, 20, 14)]
)
def test_a_codebook_has_the_fewest_bits_and_uses_them_evenly(count, blanks, bits):
    book = codebook(genes(count), blanks)
    assert (len(book), book.length(), book.weight(), book.has_fewest_bits) == (count + blanks, bits, 4, True)
    assert book.names() == genes(count) + [f"Blank-{k + 1}" for k in range(blanks)] and book.minimum_distance() >= 4
    assert np.ptp(book.array().sum(axis=0)) <= 1 and np.ptp(book.array()[:count].sum(axis=0)) <= 2


def test_a_codebook_says_what_is_not_proved():
    assert "not proved impossible" in repr(book := codebook(genes(170), w=6, d=6, n=19)) and not book.has_fewest_bits
    with pytest.raises(InfeasibleConstraints, match=r"A\(16,4,4\) <= 140"):
        codebook(genes(141), n=16)
    with pytest.raises(SolverError, match="no code of 150 words is known"):
        codebook(genes(150), w=6, d=6, n=18)


@pytest.mark.parametrize(
    ("names", "blanks", "cause"),
    [
        ("Actb", 0, "a list of names"),
        (["a", "a "], 0, "'a' occurs 2"),
        (["a", ""], 0, "one line"),
        ([], 0, "1 to"),
        (["a"], 10**9, "1 to"),
    ],
)
def test_bad_names_are_refused(names, blanks, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        codebook(names, blanks)


def test_the_file_is_what_merlin_reads(tmp_path, command):
    (source := tmp_path / "genes.txt").write_text('Actb\n=SUM(A1)\n"Gapdh, long"\n')
    command("codebook", source, "--blanks", 2, "--output", path := tmp_path / "codebook.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header == ["name", *(f"bit{k}" for k in range(1, 8))]
    assert [row[0] for row in rows] == ["Actb", "'=SUM(A1)", "Gapdh, long", "Blank-1", "Blank-2"]
    assert all(sorted(row[1:]) == list("0001111") for row in rows)
    assert check(path, 4).valid and Code.read(path).names()[1] == "=SUM(A1)"
    assert command("codebook", source, "--blanks", 2) == path.read_text()


@pytest.mark.parametrize(
    "content",
    [
        b"Actb\r\n\r\n Gapdh \r\n",
        "\ufeffGene\nActb\nGapdh".encode("utf-16-le"),
        b"Actb, Gapdh",
        b"id;Gene name;fpkm\n1;Actb;2,5\n2;Gapdh;7\n;;\n",
        b"name\tid\nActb\tx\nGapdh\n",
    ],
)
def test_lists_of_genes_as_users_save_them(tmp_path, content):
    (path := tmp_path / "genes.csv").write_bytes(content)
    assert names_in(path) == ["Actb", "Gapdh"]


@pytest.mark.parametrize("text", ["Actb,12\nGapdh,7\n", "gene,name\na,b\n", "gene,id\n,x\n", '"Actb\nGapdh\n'])
def test_an_unclear_list_of_genes_is_refused(tmp_path, text):
    (path := tmp_path / "genes.csv").write_text(text)
    with pytest.raises(CodeFileError, match=r"genes\.csv"):
        names_in(path)
