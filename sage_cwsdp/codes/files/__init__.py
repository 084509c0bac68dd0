"""Reading and writing code files."""
