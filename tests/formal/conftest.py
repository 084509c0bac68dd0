import os

import pytest

from sage_cwsdp import MissingDependency
from sage_cwsdp.lean.project import Project


@pytest.fixture(scope="session")
def project(request):
    """The Lean project, built once for all processes and runs. Only CI must have Lean."""
    try:
        return Project(request.config.cache.mkdir("lean"))
    except MissingDependency:
        if os.environ.get("CI"):
            raise
        pytest.skip("Lean is not installed")
