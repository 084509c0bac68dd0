"""Code files: one reader for every class of code, in ``reader.py``, and one writer."""
