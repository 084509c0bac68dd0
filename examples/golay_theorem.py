"""
Polak's theorem: the shortened Golay code is a union of constant weight codes of maximum size.

Two of its weight classes need the level B4. For these, the script verifies the certificates that come
with the package. With --solve it solves the two programs itself, which takes longer.
"""

import sys

from sage.all import GF, codes

from sage_cwsdp import ConstantWeightCode, CWBound

shortened = codes.GolayCode(GF(2), extended=False).shortened([0])
for w, count in enumerate(shortened.weight_distribution()):
    if not count:
        continue
    code, cell = ConstantWeightCode.from_linear_code(shortened, w), CWBound(22, 8, w)
    report = cell.check(code, effort=2)
    bound, method = report.upper_bound, report.method
    if not report.optimal and "--solve" in sys.argv:
        bound, method = cell.B4(progress=True), "B4"
    elif not report.optimal and (certificate := cell.record()):
        bound, method = certificate.verify(), certificate.method
    verdict = "optimal" if bound == len(code) else "NOT shown optimal: that needs a stronger bound"
    print(f"weight {w:2}: {len(code):3} words, upper bound {bound!s:>3} by {method:8} {verdict}")
