"""The constructions of codes over three or more letters."""
