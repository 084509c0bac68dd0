"""Sphinx settings."""

from sage_cwsdp import __version__

project = "sage_cwsdp"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["_build"]
default_role = "math"
highlight_language = "none"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
