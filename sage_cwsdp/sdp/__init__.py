"""
Floating-point solvers for block semidefinite programs. Nothing here knows of codes.

Read ``problem.py``, ``newton.py`` and ``interior_point.py`` first: they are the whole solver of a small problem.
A large one adds ``conjugate_gradients.py`` and the files that it imports. ``external.py`` calls other solvers.
"""
