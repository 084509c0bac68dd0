"""Inequalities that hold for every code: one module for each kind, with its proof."""
