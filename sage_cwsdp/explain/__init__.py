"""
A proof in words, and the bundle that a referee gets.

``sections/`` writes the account once, as the blocks of ``document.py``. ``as_text.py`` and ``as_latex.py`` print it.
Nothing here is part of a proof: the verifier never imports it.
"""
