"""An object of every public class, as a release saved it with Sage, beside the first line that it printed."""

import json

import pytest
from helpers import DATA
from sage.all import dumps, load, loads

import sage_cwsdp

PRINTED = json.loads((DATA / "formats" / "v5-objects.json").read_text())


@pytest.fixture(scope="module")
def saved():
    return load(str(DATA / "formats" / "v5-objects.sobj"))


def test_each_prints_as_it_did_and_can_be_saved_again(saved):
    for objects in saved, loads(dumps(saved)):
        assert {name: repr(each).splitlines()[0] for name, each in objects.items()} == PRINTED


def test_the_sample_has_every_public_class(saved):
    classes = {value for name in sage_cwsdp.__all__ if isinstance(value := getattr(sage_cwsdp, name), type)}
    book = load(str(DATA / "formats" / "v6-codebook.sobj"))
    assert classes <= set(map(type, [*saved.values(), *saved["errors"], book]))
    assert book.names() == ["Actb", "Gapdh", "Blank-1"] and book.has_fewest_bits


def test_they_still_work(saved):
    assert saved["CWBound"].A3() == saved["Certificate"].verify() == saved["Result"].certificate.verify() == 12
    assert saved["Range"].verify() == (2, 2) and saved["BoundTable"][7, 4, 3].bound == 7
    assert saved["parameters"] == [saved[name].parameters for name in list(saved)[:3]]
    assert saved["Code"].names() == ["left", "right"]
    for name in "ConstantWeightCode", "BinaryCode":
        code = saved[name]
        assert type(code).from_orbits(code.generators(), code.base_words()) == code and code.generators()
    assert saved["Code with a group"].generators() == ["(1,2,3)", "add 111"]
    assert len(saved["BinaryCode with a parity bit in its group"].base_words()) == 42
    for name in "Program", "Program over q letters", "Program on four words":
        program = saved[name]
        fresh = sage_cwsdp.Program(program.parameters, program.level)
        assert [block.label for block in program.blocks] == [block.label for block in fresh.blocks]
        assert list(program.orbits) == list(fresh.orbits)


def test_triple_variables_of_the_module_that_has_lost_them():
    variables = load(str(DATA / "formats" / "v5-triple-variables.sobj"))
    assert dict(variables).keys() == dict(sage_cwsdp.CWBound(7, 4, 3).triple_variables()).keys()
    assert str(variables[6, 4, 4]) == "T4_4_6"
