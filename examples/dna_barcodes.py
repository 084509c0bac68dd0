"""Find the shortest DNA barcodes for 192 samples that correct one misread letter, and write them as FASTA."""

from sage_cwsdp import InfeasibleConstraints, barcodes, check

try:
    barcodes(6, d=3, size=192)
except InfeasibleConstraints as error:
    print(error)

barcodes(7, d=3, size=192, gc=(3, 4), max_run=3, seed=1).write("barcodes.fasta")
print(check("barcodes.fasta", d=3))
