"""The files of codes over any number of letters."""
