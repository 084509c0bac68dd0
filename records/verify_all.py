"""Verify every certificate in records/certificates; plain A3 and B4 ones with the second checker too."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from check_certificate import check

from sage_cwsdp import Certificate

FOLDER = Path(__file__).parent / "certificates"


def verify(path):
    try:
        certificate = Certificate.load(path)
        certificate.verify()
        plain = certificate.level in ("A3", "B4") and not certificate.cuts
        if plain:
            check(path)
    except ValueError as error:
        return False, f"{path.name} is INVALID: {error}"
    return True, f"{path.name} proves {certificate.statement()}" + (", and the second checker agrees" if plain else "")


def main(paths):
    failures = 0
    with ProcessPoolExecutor() as pool:
        for valid, line in pool.map(verify, paths):
            print(line, flush=True)
            failures += not valid
    print(f"{len(paths) - failures} of {len(paths)} certificates are valid")
    return 1 if failures or not paths else 0


if __name__ == "__main__":
    sys.exit(main(list(map(Path, sys.argv[1:])) or sorted(FOLDER.glob("*.cert"))))
