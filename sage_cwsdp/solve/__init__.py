"""One cell: which programs to solve, in what order, and on which premises."""
