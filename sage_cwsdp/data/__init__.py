"""Figures that ship with the package."""
