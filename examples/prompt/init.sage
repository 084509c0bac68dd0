# `make sage` runs this in place of your own init.sage, so it runs that one too.
from sage_cwsdp import *

if os.path.exists(os.path.join(DOT_SAGE, "init.sage")):
    load(os.path.join(DOT_SAGE, "init.sage"))
