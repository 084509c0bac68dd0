"""Front doors for those who need a set of barcodes or a codebook, on top of the reader, the search and the bounds."""

PROOF_EFFORT = 1  # seconds, for a proof that a size is impossible
