"""The search for large codes. Words are subsets of at most 64 points, and point `p` is bit `p`."""
