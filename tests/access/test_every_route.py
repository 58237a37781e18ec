"""Who may do what is stated here, apart from the views. A new route falls under a line below, or fails."""

import logging
import re
from collections import Counter
from datetime import date

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client

from planning.access.badges import set_badge
from planning.access.rights import Actor
from planning.access.tokens import issue_token, tokens_reaching
from planning.masterdata.shifts import add_extra_shift, add_holidays
from planning.models import Cell
from tests.access.routes import all_routes
from tests.shop import at, make_released

SITE_ADMINISTRATORS = {"owner"}
ADMINISTRATORS = SITE_ADMINISTRATORS | {"admin"}
PLANNERS = ADMINISTRATORS | {"planner", "mapics"}
OPERATORS = PLANNERS | {"operator"}
MEMBERS = OPERATORS | {"viewer"}
OUTSIDERS = {"stranger", "token for the other cell"}
IMPORTER = {"token for importing"}
ACCOUNTS = MEMBERS | {"stranger"}

PUBLIC = {"sign-in/", "sign-out/", "first-start/", "healthz", "api/schema/", "api/docs/"}

# Each line is a pattern, who may read, and who may write.
SITE = {
    "": (ACCOUNTS, set()),
    "password/": (ACCOUNTS, ACCOUNTS),
    "new-cell/": (SITE_ADMINISTRATORS, SITE_ADMINISTRATORS),
    "api/v1/cells/": (MEMBERS | OUTSIDERS, SITE_ADMINISTRATORS),
}
CELL_PAGES = {
    "setup/cell/delete/": (set(), SITE_ADMINISTRATORS),
    "setup/(people|badges|tokens|link)/.*": (ADMINISTRATORS, ADMINISTRATORS),
    "imports/.*/template.*": (MEMBERS, set()),
    "imports/.*|release/(preview|orders/rush)/": (PLANNERS, PLANNERS),
    "terminal/.*|plan/.*|tool-room/.*": (MEMBERS, OPERATORS),
    ".*": (MEMBERS, PLANNERS),
}
CELL_API = {
    "(members|tokens|links)/.*": (ADMINISTRATORS, ADMINISTRATORS),
    "imports/.*": (PLANNERS | IMPORTER, PLANNERS | IMPORTER),
    "inquiries/": (set(), MEMBERS),
    "events/": (MEMBERS | IMPORTER, set()),
    "(plans|bookings|disturbances|choices|hand-over)/.*": (MEMBERS, OPERATORS),
    ".*": (MEMBERS, PLANNERS),
}
METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]


def allowed(route, method):
    if (route.pattern, method) == ("api/v1/cells/<slug:code>/", "DELETE"):
        return SITE_ADMINISTRATORS
    lines = SITE if route.in_cell is None else CELL_API if route.is_api else CELL_PAGES
    text = route.pattern if route.in_cell is None else route.in_cell
    line = next((who for pattern, who in lines.items() if re.fullmatch(pattern, text)), None)
    assert line, f"{route.pattern} is neither public nor given to any role"
    return line[method != "GET"]


def expected(route, method, caller):
    if caller in allowed(route, method):
        return "let in"
    if caller == "nobody" or (caller not in ACCOUNTS and not route.is_api):
        return "asked to sign in"
    return "cell hidden" if caller in OUTSIDERS and route.in_cell is not None else "forbidden"


def call(client, method, address):
    """An empty request, whose effects are undone."""
    with transaction.atomic():
        response = client.generic(method, address, "{}" * (method != "GET"), "application/json")
        transaction.set_rollback(True)
    return response


def methods_served(client, address):
    """A route that does not turn an unknown method away is taken to serve them all."""
    response = call(client, "TRACE", address)
    return [method for method in METHODS if response.status_code != 405 or method in response["Allow"]]


def outcome(response):
    status = response.status_code
    if status == 401 or response.get("Location", "").startswith("/sign-in/"):
        return "asked to sign in"
    # The number in the address may match no row, so a 404 hides the cell only if the view never got hold of it.
    holder = getattr(response, "renderer_context", {}).get("view", response.wsgi_request)
    if status == 404 and not hasattr(holder, "cell"):
        return "cell hidden"
    return {403: "forbidden", 500: "crashed"}.get(status, "let in")


@pytest.fixture
def callers(cell, other, users):
    """Every account comes with its session and a token; the two limited tokens are a site administrator's."""
    users["owner"] = owner = User.objects.create_superuser("owner")

    def caller(key=None):
        return Client(raise_request_exception=False, headers={"Authorization": f"Token {key}"} if key else {})

    clients = {name: caller(issue_token(user, "Test")) for name, user in users.items()}
    for name, client in clients.items():
        client.force_login(users[name])
    logging.disable(logging.WARNING)
    yield clients | {
        "token for importing": caller(issue_token(owner, "Test", import_only=True)),
        "token for the other cell": caller(issue_token(owner, "Test", cell=other)),
        "nobody": caller(),
    }
    logging.disable(logging.NOTSET)


@pytest.mark.long
def test_every_route_lets_in_exactly_those_who_may_use_it(callers):
    routes, wrong = list(all_routes()), []
    assert {route.pattern for route in routes} >= PUBLIC
    for route in (route for route in routes if route.pattern not in PUBLIC):
        address = route.address()
        served = methods_served(callers["owner"], address)
        assert served, f"{route.pattern} serves no method"
        for method in served:
            for name, client in callers.items():
                found, wanted = outcome(call(client, method, address)), expected(route, method, name)
                if found != wanted:
                    wrong.append(f"{method} {address} by {name}: {found}, not {wanted}")
    assert not wrong, "\n".join(wrong)


def test_no_row_is_reached_through_the_address_of_another_cell(cell, other, users, callers):
    make_released(cell, "A")
    add_holidays(cell, "planner", date(2027, 2, 1))
    add_extra_shift(cell, "planner", at("2027-01-16 08:00"), at("2027-01-16 12:00"))
    set_badge(cell.memberships.first(), Actor(users["admin"]), "pin", "1234")
    issue_token(users["mapics"], "Test", cell)
    cell.imports.create(kind="tools", outcome="waiting")
    for rows in (other.magazine, other.tools, other.fixtures, other.shift_patterns):
        rows.all().delete()
    models = [model for model in apps.get_models() if getattr(model, "cell", None) and model is not Cell]
    numbers = {model.objects.filter(cell=cell).values_list("pk", flat=True).first() for model in models} - {None}
    numbers -= {other.memberships.get().pk, *tokens_reaching(other).values_list("pk", flat=True)}
    assert numbers
    for route in (route for route in all_routes() if "<int:pk>" in route.pattern):
        method = methods_served(callers["owner"], route.address())[0]
        for address in (route.address("OTHER", number) for number in numbers):
            assert call(callers["stranger"], method, address).status_code == 404, address


def test_no_two_routes_share_a_name():
    names = Counter((route.name, route.pattern.count("<")) for route in all_routes())
    assert [name for name, count in names.items() if count > 1] == []
