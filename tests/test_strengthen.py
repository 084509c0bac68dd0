from dataclasses import replace

import pytest

from sage_cwsdp import Certificate, CWBound, InvalidCertificate


def test_kim_and_toans_bounds_are_met(tmp_path):
    result = CWBound(25, 10, 11).solve("A3", strengthen=True)
    assert result.bound <= 379 < CWBound(25, 10, 11).A3() and result.method == "A3 with inequalities"
    result.certificate.save(tmp_path / "a.cert")
    assert Certificate.load(tmp_path / "a.cert").verify() == result.bound
    assert CWBound(25, 10, 11).solve("A3", strengthen=True).from_cache
    for forged in replace(result.certificate, premises=()), replace(result.certificate, cuts=()):
        with pytest.raises(InvalidCertificate):
            forged.verify()


@pytest.mark.parametrize("level", ["delsarte", "A3", "schrijver", "B4", "A4"])
@pytest.mark.parametrize(("cell", "size"), [((11, 4, 3), 17), ((12, 4, 4), 51), ((13, 6, 5), 18)])
def test_between_the_true_value_and_the_plain_level(level, cell, size):
    b = CWBound(*cell)
    assert size <= b.solve(level, strengthen=True).bound <= b.solve(level).bound
