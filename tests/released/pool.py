"""The same afternoon on two machines around one pallet pool. M2 is linked, and is in a run at the hand-over.

As in `monday.py`, a release does `begin` and this code does the rest, each inside a site's own process.
"""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from hashlib import sha256

import time_machine
from django.contrib.auth.models import User
from django.test import Client

from planning.models import Cell, SetupPicture
from shopfloor.demo.agent import SmallAgent
from shopfloor.link.following import Follower
from shopfloor.link.linking import save_route
from shopfloor.models import AlertMessage
from tests.instructions.files import pdf, picture, upload
from tests.link.machine import cutting_tool
from tests.released.monday import HAND_OVER, SHIFT_START, caller, make_plans
from tests.shop import make_cell

API = "/api/v1/cells/POOL/"
ROUTINGS = """item,operation,minutes,fixture,program,tool set,setups,machines
FLANGE,10,30,A,1001,,2,M2
COVER,10,45,B,,S1,1,
"""
ORDERS = "order,item,quantity,due\nLOT,FLANGE,5,2027-01-20\nFEW,COVER,2,2027-01-20\n"
FILES = {
    "routings": ROUTINGS,
    "programs": "O1001\nT3 M6\nT4 M6\nM30\n",
    "tool-sets": "S1,T1,T5\n",
    "orders": ORDERS,
}
# Only what is stored. What is worked out from it, and how it is worded, may change.
STORED = {
    "machines/": "code magazine_slots ring blocked_pockets permanent_tools",
    "links/M2/": "address device by_pallet by_program follows_tools other_programs heard_at cause",
    "machine-runs/": "id machine program pallet start end ending cut_seconds load certain settled",
    "alerts/": "id machine kind alarm start end",
    "instructions/": "item operation text files",
    "items/": "code operations",
    "orders/": "order item status quantity unreleased good scrapped",
    "loads/": "id order operation parts state pallet machine",
    "bookings/": "id kind who at order",
    "events/": "id kind order",
    "plans/": "id status method",
}


def answers(token):
    call, cell = caller(token, API), Cell.objects.get(code="POOL")
    with time_machine.travel(HAND_OVER, tick=False):
        found = {}
        for path, fields in STORED.items():
            answer = call(f"{path}?page_size=1000")
            rows = answer if isinstance(answer, list) else answer.get("results", [answer])
            found[path] = [{field: row[field] for field in fields.split()} for row in rows]
        files = (file["id"] for sheet in found["instructions/"] for file in sheet["files"])
        client = Client(headers={"Authorization": f"Token {token}"})
        sent = [client.get(f"{API}instructions/files/{pk}/").getvalue() for pk in files]
        return found | {
            "questions": [run["id"] for run in call("machine-runs/")["results"] if run["doubt"]],
            "files": [sha256(content).hexdigest() for content in sent],
            "pictures": [sha256(one.content).hexdigest() for one in SetupPicture.objects.all()],
            "programs": list(cell.programs.values("code", "names", "tools", "in_doubt")),
            "tool sets": list(cell.tool_sets.values("code", "tools")),
            "magazines": list(cell.magazine.order_by("pk").values("machine", "tool__code", "copies")),
            "spells": list(cell.machine_spells.values("machine", "cause", "alarm")),
            "route": [getattr(cell.alert_route, name) for name in ("emails", "webhook", "after_minutes")],
            "messages": list(AlertMessage.objects.values("alert", "channel", "is_over", "tries")),
        }


@contextmanager
def running_agent():
    agent = SmallAgent("M2")
    agent.tools = [cutting_tool(pocket, "m2", pocket + 2, pocket) for pocket in (1, 2)]
    agent.start()
    try:
        yield agent
    finally:
        agent.stop()


def following(cell, agent, clock):
    """A function that lets some minutes pass, after which the control says something."""
    follower = Follower(cell.links.get().pk)

    def poll():
        while follower.poll():
            pass

    def after(minutes, **values):
        for _ in range(minutes):
            clock.shift(timedelta(minutes=1))
            poll()
        agent.say(**values)
        poll()

    return after


def set_up(token):
    call, cell = caller(token, API), make_cell("POOL", method="due-date")
    call("machines/", {"code": "M2", "magazine_slots": 8})
    for tool in ("T3", "T4"):
        call("bookings/put-tool/", {"tool": tool, "machine": "M2"})
    for kind, text in FILES.items():
        call(f"imports/{kind}/", text, content_type="text/plain")
    client = Client(headers={"Authorization": f"Token {token}"})
    for file in (upload(picture(size=(40, 30))), upload(pdf(), "Spannplan ü.pdf")):
        sheet = {"item": "FLANGE", "operation": "10", "text": "Jaws at 40 Nm", "file": file}
        assert client.post(f"{API}instructions/", sheet).status_code == 200
    call("release/", {"orders": ["LOT", "FEW"], "parts": [{"order": "LOT", "quantity": 3}]})
    return cell


def begin(token):
    """Leaves a load that the link booked, an alarm that is over, a run that is asked about, and one under way."""
    call = caller(token, API)
    with time_machine.travel(SHIFT_START, tick=False) as clock, running_agent() as agent:
        cell = set_up(token)
        first, second = cell.loads.filter(order__number="LOT").order_by("part")[:2]
        for load in (first, second):
            call("bookings/work/", {"kind": "clamp", "load": load.pk})
            load.refresh_from_db()
        clock.move_to(HAND_OVER - timedelta(minutes=80))
        call("links/M2/", {"address": agent.address, "other_programs": ["WARMUP"]}, "PUT")
        route = {"emails": ["lead@example.com"], "webhook": f"{agent.address}/hook", "after_minutes": 2}
        save_route(cell, "admin", route)
        after = following(cell, agent, clock)
        agent.condition("Normal")
        after(0, ControllerMode="AUTOMATIC", Execution="READY")
        after(1, PalletId=str(first.pallet), Program="O1001", Execution="ACTIVE")
        after(10)
        agent.condition("Fault", "401", "Kühlmittel low")
        after(0, Execution="INTERRUPTED")
        after(5)
        agent.condition("Normal")
        after(0, Execution="ACTIVE")
        after(20, Execution="PROGRAM_COMPLETED")
        after(4, PalletId="9", Program="O7777", Execution="ACTIVE")
        after(20, Execution="PROGRAM_COMPLETED")
        after(10, PalletId=str(second.pallet), Program="O1001", Execution="ACTIVE")
        after(10)
        make_plans()
        after(0)
        assert datetime.now(UTC) == HAND_OVER
    return answers(token)


def take_up(cell, agent):
    """The agent of before, at another port: its instance and sequence are those that the link has stored."""
    link, run = cell.links.get(), cell.machine_runs.get(end=None)
    agent.say(run.start, ControllerMode="AUTOMATIC", PalletId=run.pallet, Program=run.program, Execution="ACTIVE")
    agent.condition("Normal", at=run.start)
    behind = link.sequence - agent.next
    agent.buffer = type(agent.buffer)(said._replace(sequence=said.sequence + behind) for said in agent.buffer)
    agent.instance, agent.next = link.instance, link.sequence
    cell.links.update(address=agent.address)


def go_on(token):
    """Returns what came of each thing that the machine and the users do next."""
    call, cell, browser = caller(token, API), Cell.objects.get(code="POOL"), Client()
    with time_machine.travel(HAND_OVER, tick=False) as clock, running_agent() as agent:
        browser.force_login(User.objects.get(username="admin"))
        pages = ("terminal/", "plan/", "release/", "setup/link/2/", "setup/link/alerts/")
        came = {"pages": sorted({browser.get(f"/cells/POOL/{page}").status_code for page in pages})}
        take_up(cell, agent)
        after, cutting = following(cell, agent, clock), cell.loads.get(state="running")
        after(20, Execution="PROGRAM_COMPLETED")
        cutting.refresh_from_db()
        came["run under way"] = [cutting.state, cell.bookings.filter(kind="end_load", who="the machine").count()]
        [asked] = (run for run in call("machine-runs/")["results"] if run["doubt"])
        call("bookings/machine-run/", {"run": asked["id"], "answer": "no-load"})
        came["unsettled runs"] = len(call("machine-runs/?settled=false")["results"])
        call("bookings/work/", {"kind": "unclamp", "load": cutting.pk})
        call("release/", {"orders": ["LOT"]})
        make_plans()
        came["lot"] = [call("orders/LOT/")[field] for field in ("good", "unreleased")]
        came["to cut"] = sorted(load["order"] for load in call("plans/current/")["loads"])
        call("bookings/", {"task": call("floor/steps/")["results"][0]["id"]}, status=201)
    return came
