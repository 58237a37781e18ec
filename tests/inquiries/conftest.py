import pytest

from shopfloor.demo.furnish import add_item
from tests.shop import operation


@pytest.fixture
def item(cell):
    """A part takes an hour."""
    return add_item(cell, "NEW", "", [operation()])
