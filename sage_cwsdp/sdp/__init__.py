"""Floating-point solvers for block semidefinite programs. Nothing here knows of codes."""
