"""Tables and bundles take a user's code in every form."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from sage.all import GF, IncidenceStructure, codes, matrix

from sage_cwsdp import Certificate, Code, CodeBound, CWBound, bound_table

WORDS = ["1101000", "0110100", "0011010", "0001101", "1000110", "0100011", "1010001"]
ROWS = [list(map(int, word)) for word in WORDS]


def written(folder):
    (folder / "mine.txt").write_text("\n".join(WORDS))
    return folder / "mine.txt"


FORMS = {
    "words": lambda _: WORDS,
    "iterator": lambda _: iter(WORDS),
    "letters": lambda _: Code([word.replace("0", "a").replace("1", "b") for word in WORDS]),
    "supports": lambda _: [{point for point, bit in enumerate(row) if bit} for row in ROWS],
    "array": lambda _: np.array(ROWS),
    "matrix": lambda _: matrix(GF(2), ROWS),
    "design": lambda _: IncidenceStructure(7, [np.flatnonzero(row).tolist() for row in ROWS]),
    "linear code": lambda _: codes.HammingCode(GF(2), 3),
    "path": written,
    "name of a file": lambda folder: str(written(folder)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("lengths", "weights"), [(7, 3), ([6, 7, 8], [2, 3])])
def test_a_table_takes_it(form, lengths, weights, tmp_path):
    table = bound_table(lengths, 4, weights, levels=[], codes=[FORMS[form](tmp_path)])
    assert {cell.parameters: len(cell.code) for cell in table.cells if cell.code} == {(7, 4, 3): 7}


@pytest.mark.parametrize("form", FORMS)
def test_a_bundle_takes_it(form, tmp_path, monkeypatch):
    monkeypatch.setattr("sage_cwsdp.explain.bundle._write_checker", lambda *_: None)
    proof = Certificate(CWBound(7, 4, 3).parameters, "johnson", Fraction(7))
    folder = proof.bundle(tmp_path / "bundle", FORMS[form](tmp_path))
    assert [word.count("1") for word in (folder / "code.txt").read_text().split()] == [3] * 7


def test_a_linear_code_serves_each_weight_and_each_alphabet():
    table = bound_table(7, 4, [2, 3, 4], levels=[])
    table.add_codes(codes.HammingCode(GF(2), 3))
    assert [row.get("your_code") for row in table.rows()] == [None, 7, 7]
    table = bound_table(4, 3, q=[2, 3, 11], levels=[], codes=codes.HammingCode(GF(3), 2))
    assert [row.get("your_code") for row in pickle.loads(pickle.dumps(table)).rows()] == [None, 9, 9]
    assert table[CodeBound(4, 3, q=3)].bound == 9
