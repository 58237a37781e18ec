import pytest

from tests.shop import add_machine


@pytest.fixture
def cell(cell):
    """M1 has the tools T1 and T2, and M2 has T3 and T4."""
    add_machine(cell, "M2", ["T3", "T4"])
    return cell
