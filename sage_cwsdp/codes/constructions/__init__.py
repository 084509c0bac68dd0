"""The codes that the package can build."""
