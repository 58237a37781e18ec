"""A fixed Monday morning, one cell, and a fixed cast of users."""

import os

import pytest
import time_machine
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import connection
from django.test import Client
from hypothesis import settings
from rest_framework.test import APIClient

from fmccell.web import spare_the_collector
from planning.access.tokens import issue_token
from planning.models import Role
from shopfloor.demo.example import create_example
from shopfloor.engine.annealing.stopping import Stop
from tests.shop import ZONE, at, make_cell, with_tombstones

MOVES_A_SECOND = 40_000
SLOW_FOLDERS = ("access", "api", "browser", "operations", "released")
# What they cover has SQL of its own, sums in the database, or hands it raw input.
NEAR_THE_DATABASE = ("access", "api", "forecast", "forms", "imports", "operations", "plans", "released", "results")
DATABASE_FIXTURES = {"db", "transactional_db", "postgresql", "postgresql_server", "database_server"}
CAST = {
    "admin": Role.ADMINISTRATOR,
    "planner": Role.PLANNER,
    "operator": Role.OPERATOR,
    "viewer": Role.VIEWER,
    "mapics": Role.API_CLIENT,
}

settings.register_profile("seeded", derandomize=True)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers():
    """Browsers and sites of real processes spend much of their time waiting."""
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The slow folders go first, so that no process is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)
    for item in items:
        uses_database = item.get_closest_marker("django_db") or DATABASE_FIXTURES.intersection(item.fixturenames)
        if item.path.parent.name == "browser" or not uses_database:
            item.add_marker("standalone")
        elif item.path.parent.name in NEAR_THE_DATABASE or _commits(item):
            item.add_marker("near_the_database")


def _commits(item):
    marker = item.get_closest_marker("django_db")
    return "transactional_db" in item.fixturenames or (marker and marker.kwargs.get("transaction"))


def pytest_collection_finish():
    """As in `serve`. The collector would spend a tenth of the suite's time on code that stays anyway."""
    spare_the_collector()


@pytest.fixture(autouse=True)
def quick_badges(monkeypatch):
    monkeypatch.setattr("planning.access.badges.HASH_ROUNDS", 1)


@pytest.fixture(autouse=True)
def counted_searches(monkeypatch):
    """The app's searches count moves in place of seconds, so that a test meets the same plans on any machine."""

    def counted(seconds, **options):
        return Stop(iterations=round(seconds * MOVES_A_SECOND), **options)

    for module in ("plans.running", "outlook.preview", "bookings.choices"):
        monkeypatch.setattr(f"shopfloor.{module}.Stop", counted)


@pytest.fixture
def clock():
    """Stands still on Monday 2027-01-11 at 08:00; `clock.move_to(at(…))` moves it."""
    with time_machine.travel(at("2027-01-11 08:00"), tick=False) as traveller:
        yield traveller


@pytest.fixture
def users(db):
    """The cast by name, and a stranger with no role here. Each password is the name."""
    return {name: User.objects.create_user(name, password=name) for name in [*CAST, "stranger"]}


def staffed(cell, users):
    for name, role in CAST.items():
        cell.memberships.create(user=users[name], role=role)
    return cell


@pytest.fixture(autouse=True)
def empty_cache():
    """Every test's rows have the same ids, and its clock the same time."""
    cache.clear()


@pytest.fixture
def cell(users, clock):
    return staffed(make_cell(), users)


@pytest.fixture
def tombstones(cell):
    return with_tombstones(cell)


@pytest.fixture
def example(users, clock):
    """The worked example at the start of its second shift."""
    clock.move_to(at("2027-01-11 14:00"))
    cell = create_example(ZONE, at("2027-01-11 14:00"))
    cell.search_seconds = 0.2
    cell.save()
    return staffed(cell, users)


@pytest.fixture
def signed_in(users):
    """`signed_in("planner")` is a test client with that user's session."""

    def sign_in(name):
        client = Client()
        client.force_login(users[name])
        return client

    return sign_in


@pytest.fixture
def api(users):
    """An API client with a token of the ERP's account."""
    return APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users['mapics'], 'Test')}")


@pytest.fixture
def postgresql():
    if connection.vendor != "postgresql":
        pytest.skip("needs PostgreSQL: set FMCCELL_TEST_DATABASE_URL")
