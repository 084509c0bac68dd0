"""Codes over any number of letters. A word is a row of the numbers of its letters, from 0 to `q - 1`."""
