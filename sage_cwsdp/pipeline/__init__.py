"""One program: estimate, scale, search, round, verify."""
