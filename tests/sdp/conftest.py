import pytest

from sage_cwsdp import CWBound
from sage_cwsdp.solve.scaling import float_problem


@pytest.fixture(scope="session")
def problem():
    """B4(18,6,6), whose optimum is 193.28578. Its 940 variables are just too many for the dense system."""
    return float_problem(CWBound(18, 6, 6).program("B4"), 199)
