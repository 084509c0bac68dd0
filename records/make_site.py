"""Write the pages for every cell that has a published bound or a record. Nothing is solved but Delsarte's program."""

import argparse

from code_sizes import known_cells

from sage_cwsdp.tables.site import require_room
from sage_cwsdp.tables.sweep import sweep

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--longest", type=int, default=128, help="leave out the cells of greater length")
    arguments = parser.parse_args()
    require_room(arguments.folder)
    table = sweep([cell for cell in known_cells() if cell.n <= arguments.longest], levels=["delsarte"])
    print(f"wrote {table.publish(arguments.folder)}")
