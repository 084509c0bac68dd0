"""Make a table of lower and upper bounds on A(n,6,w), and write it as LaTeX."""

from sage_cwsdp import bound_table

table = bound_table(range(11, 14), 6, [4, 5], levels=["delsarte", "A3"], processes=1)
print(table.grid())
table.grid().export("bounds.tex")
