"""The families of blocks of which the levels are made."""
