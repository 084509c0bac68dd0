"""Run the command as ``python -m sage_cwsdp``."""

import sys

from .cli.commands import main

sys.exit(main())
