from copy import copy
from datetime import UTC, datetime
from random import Random
from typing import Any

from django.contrib.auth.hashers import get_hasher, make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from planning.access.members import amend
from planning.access.rights import Actor
from planning.access.tokens import issue_token
from planning.models import Role
from shopfloor.demo.example import create_example
from shopfloor.demo.history import add_history
from shopfloor.demo.linked_cell import create_linked_cell
from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.demo.pool_cell import create_pool_cell
from shopfloor.demo.tombstone_cell import add_first_article, create_tombstone_cell, large_lot
from shopfloor.forecast.renewing import renew
from shopfloor.runs.queue import request_plan

USERS = {"planner": Role.PLANNER, "operator": Role.OPERATOR, "viewer": Role.VIEWER, "admin": Role.ADMINISTRATOR}
OPERATOR_BADGE, OPERATOR_PIN = "B-0001", "1234"
SECOND_SHIFT_HOUR = 14
SEARCH_SECONDS = 3  # Somebody trying things out replans often.


def afternoon_zone(now: datetime) -> str:
    """A time zone in which the second shift has just begun, as in the worked example."""
    ahead = (SECOND_SHIFT_HOUR - now.astimezone(UTC).hour + 12) % 24 - 12
    # The Etc zones count westwards.
    return f"Etc/GMT{-ahead:+d}"


def quickly_hashed(password: str) -> str:
    """These passwords are public, so nobody need wait for a strong hash. Django makes one at the first sign-in."""
    hasher: Any = copy(get_hasher())
    hasher.iterations = 1
    return make_password(password, hasher=hasher)


@transaction.atomic
def create_demo(with_a_linked_cell: bool = False) -> str:
    """Create the cells and their users, queue the first plans, make the first forecasts, and return an API token."""
    now = timezone.now()
    cells = [create(afternoon_zone(now), now) for create in (create_example, create_plant_cell, create_pool_cell)]
    for cell in cells[1:]:
        add_history(cell, now, Random(0))
    cells.append(create_tombstone_cell(afternoon_zone(now), now))
    add_history(cells[-1], now, Random(0), large_lot, changes=range(3))
    add_first_article(cells[-1])
    cells += [create_linked_cell(afternoon_zone(now), now)] if with_a_linked_cell else []
    client = User.objects.create_user("mapics")
    members = {client: Role.API_CLIENT}
    for name, role in USERS.items():
        password = quickly_hashed(name)
        members[User.objects.create(username=name, password=password, is_superuser=role == Role.ADMINISTRATOR)] = role
    for cell in cells:
        cell.search_seconds = SEARCH_SECONDS
        cell.save()
        for user, role in members.items():
            cell.memberships.create(user=user, role=role)
        operator = cell.memberships.get(role=Role.OPERATOR)
        amend(operator, Actor(User.objects.get(is_superuser=True)), {"badge": OPERATOR_BADGE, "pin": OPERATOR_PIN})
        request_plan(cell, "First plan")
        renew(cell)
    return issue_token(client, "Demo")
