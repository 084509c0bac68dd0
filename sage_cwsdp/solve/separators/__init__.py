"""The search, in floats, for the inequalities that a point violates."""
