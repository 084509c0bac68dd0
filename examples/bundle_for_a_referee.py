"""Write a folder that proves A(12,6,6) = 22, and check it as a referee would, with Python alone."""

import subprocess
import sys

from sage_cwsdp import CWBound

cell = CWBound(12, 6, 6)
folder = cell.solve("A3").bundle("for_the_referee", code=cell.best_code())
subprocess.run([sys.executable, "-S", folder / "check.py"], check=True)
