"""A Monday afternoon in the worked example. A release works the first hours, and this code takes over its data.

These functions run inside a site's own process, and go through the API wherever that can do it.
"""

import json
from datetime import UTC, datetime, timedelta

import time_machine
from django.contrib.auth.models import User
from django.test import Client
from shopfloor.plans.running import carry_out
from shopfloor.simulation.replicating import carry_out_replication

from planning.access.actors import Actor
from planning.access.members import amend
from planning.access.tokens import issue_token
from shopfloor.demo.example import create_example
from shopfloor.models import PlanRun, Replication

API = "/api/v1/cells/EXAMPLE/"
SHIFT_START = datetime(2027, 1, 11, 13, tzinfo=UTC)
HAND_OVER = SHIFT_START + timedelta(hours=3)
STORED = (
    *("", "members/", "shifts/", "holidays/", "tools/", "fixtures/", "items/", "orders/", "loads/", "magazine/"),
    *("bookings/", "actions/", "events/", "hand-over/", "imports/", "imports/history/1/", "imports/orders/mapping/"),
    *("plans/", "plans/current/", "plans/current/problem/", "studies/1/"),
)
ORDERS = "Job,item,quantity,due\n0099,P1,2,2027-01-20\n"


def caller(token, api=API):
    client = Client(headers={"Authorization": f"Token {token}"})

    def call(path, body=None, method="", status=None, content_type="application/json"):
        text = body if isinstance(body, str) else json.dumps(body or {})
        answer = client.generic(method or ("GET" if body is None else "POST"), api + path, text, content_type)
        assert answer.status_code == status if status else answer.status_code < 300, (path, answer.text)
        return answer.json()

    return call


def make_plans():
    for run in PlanRun.objects.filter(status="queued"):
        carry_out(run.pk)


def do_next_task(call, clock):
    make_plans()
    task = call("floor/steps/")["results"][0]
    clock.move_to(max(datetime.fromisoformat(task["start"]), datetime.now(UTC)))
    return call("bookings/", {"task": task["id"]}, status=201)


def answers(token):
    with time_machine.travel(HAND_OVER, tick=False):
        return {path: caller(token)(f"{path}?page_size=1000" if path else "") for path in STORED}


def begin():
    """Leaves work in progress, a booking that can be undone, a plan, a study, and a file that waits."""
    with time_machine.travel(SHIFT_START, tick=False) as clock:
        cell = create_example("Europe/Amsterdam", SHIFT_START)
        admin = User.objects.create_user("admin", password="admin", is_superuser=True)
        operator = cell.memberships.create(user=User.objects.create_user("operator"), role="operator")
        amend(operator, Actor(admin), {"badge": "B-0001"})
        token = issue_token(admin, "Test")
        call = caller(token)
        call("", {"method": "stepwise"}, "PATCH")
        call("imports/orders/mapping/", {"columns": {"order": "Job"}}, "PUT")
        call("imports/orders/?partial=1", ORDERS)
        call("hand-over/", {"text": "Kühlmittel is low"})
        call("studies/", {"change": "pallet-places", "days": 5, "replications": 2})
        for run in Replication.objects.all():
            carry_out_replication(run.pk)
        call("plans/", {})
        while not (cell.loads.filter(state="done").exists() and cell.loads.filter(state="running").exists()):
            do_next_task(call, clock)
        call("disturbances/scrap/", {"order": cell.loads.filter(state="done").first().order.number, "part": 1})
        make_plans()
        call("imports/orders/", ORDERS.splitlines()[0], status=409)
        assert datetime.now(UTC) < HAND_OVER
    return {"token": token, "answers": answers(token)}


def go_on(token):
    """Returns what came of each thing that a user does next."""
    call, browser = caller(token), Client()
    with time_machine.travel(HAND_OVER, tick=False) as clock:
        last_event, scrap = call("events/")["last"], call("bookings/")["results"][0]
        assert browser.login(username="admin", password="admin")
        pages = ("terminal/", "plan/", "release/", "what-if/1/", "imports/1/", "imports/2/", "results/")
        came = {
            "pages": {browser.get(f"/cells/EXAMPLE/{page}").status_code for page in pages},
            "badge": "operator" in browser.post("/cells/EXAMPLE/terminal/scan/", {"code": "B-0001"}).text,
            "confirmed": call("imports/history/2/confirm/", {})["counts"]["closed"],
        }
        call(f"bookings/{scrap['id']}/undo/", {})
        came["scrapped"] = call(f"orders/{scrap['order']}/")["scrapped"]
        while do_next_task(call, clock)["kind"] != "unclamp":
            pass
        came["events"] = {event["kind"] for event in call(f"events/?after={last_event}")["results"]}
        came["gap"] = call(f"events/?after={last_event}")["results"][0]["id"] > last_event + 1
        came["runs"] = {run["status"] for run in call("plans/")["results"]} - {"queued"}
    return {name: sorted(value) if isinstance(value, set) else value for name, value in came.items()}
