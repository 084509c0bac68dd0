# Run with `sage check_construction.sage`: an orbit under the Mathieu group, and a conditional bound.
from sage_cwsdp import ConstantWeightCode, CWBound

G = MathieuGroup(12)
code = min((ConstantWeightCode.from_orbits(G, [[1, 2, 3, 4, 5, x]]) for x in range(6, 13)), key=len)
print(CWBound(12, 4, 6).check(code))

b = CWBound(22, 8, 10)
A = b.distance_variables()
print(b.solve("A3", constraints=[A[14] == 0]))
