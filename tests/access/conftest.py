import pytest
from django.contrib.auth.models import User
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.models import Role
from tests.shop import make_cell


@pytest.fixture
def other(cell, users):
    """A second cell, which the stranger administers."""
    other = make_cell("OTHER")
    other.memberships.create(user=users["stranger"], role=Role.ADMINISTRATOR)
    return other


@pytest.fixture
def owner(cell, users):
    """A site administrator, who is also a viewer of the cell."""
    users["owner"] = User.objects.create_superuser("owner", password="owner")
    cell.memberships.create(user=users["owner"], role=Role.VIEWER)
    return users["owner"]


@pytest.fixture
def api_as(users):
    """`api_as("admin", cell=cell)` is an API client with a token of that user, within those limits."""
    return lambda name, **limits: APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users[name], 'Test', **limits)}")


@pytest.fixture
def member(cell):
    """`member("planner")` is the API address of that user's role in the cell."""
    return lambda name: f"/api/v1/cells/C1/members/{cell.memberships.get(user__username=name).pk}/"
