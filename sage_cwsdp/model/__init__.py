"""The exact programs: orbits, tableau polynomials and families of integer blocks."""
