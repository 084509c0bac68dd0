"""Inequalities that hold for every code: one class for each kind, with its proof."""
