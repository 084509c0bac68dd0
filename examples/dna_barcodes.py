"""Find the shortest DNA barcodes for 192 samples that correct one misread letter, and write them as FASTA."""

from sage_cwsdp import CodeBound

six, seven = CodeBound(6, 3, q=4), CodeBound(7, 3, q=4)
print("Six letters give at most", six.delsarte(), "barcodes")

barcodes = seven.best_code()
print("Seven letters give at least", len(barcodes))
barcodes.write("barcodes.fasta", alphabet="ACGT")
