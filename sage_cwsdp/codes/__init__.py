"""Constant weight codes: checking them, building them, reading and writing them."""
