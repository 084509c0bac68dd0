"""Search for a code with a given symmetry, write it to a file, and check that file against the upper bound."""

from sage_cwsdp import ConstantWeightCode, CWBound

cell = CWBound(13, 6, 4)
code = cell.search(group="(1,2,3,4,5,6,7,8,9,10,11,12,13)")
print("The cyclic shifts of", *code.base_words())

code.write("code.txt")
print(cell.check(ConstantWeightCode.read("code.txt")))
