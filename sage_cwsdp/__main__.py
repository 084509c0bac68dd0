"""Run the command as ``python -m sage_cwsdp``."""

import sys

from .cli import main

sys.exit(main())
