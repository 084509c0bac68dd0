"""Tableau polynomials, from Sage's partitions, tableaux and polynomial rings."""
